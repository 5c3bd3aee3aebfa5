"""The tables of a report, as text that the page, the terminal and LaTeX each escape in their own way."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from skyalloc.batch.judge.ranking import Ranking, Standing
from skyalloc.batch.judge.results import OUTCOMES, Results
from skyalloc.batch.judge.statistics import bootstrap, effect_size
from skyalloc.batch.judge.verdict import show_p
from skyalloc.batch.kinds import number, share

_EMPTY_CELL = "–"
_OBJECTIVE_DIGITS = 7


class ReportTable(NamedTuple):
    """The first ``text_columns`` columns hold words, and the rest hold figures."""

    name: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1


def build_tables(results: Results, ranking: Ranking) -> dict[str, ReportTable]:
    """Return each table that has something to show, by name."""
    builders = (_summary, _effort, _outcomes, _pairs, _medians, _instances, _failures, _inputs)
    tables = (build(results, ranking) for build in builders)
    return {table.name: table for table in tables if table.rows}


def _table(name: str, caption: str, rows: list[dict[str, str]], text_columns: int = 1) -> ReportTable:
    """Build a table from rows of named cells, without the columns that hold nothing."""
    header = [key for key in (rows[0] if rows else ()) if any(row[key] != _EMPTY_CELL for row in rows)]
    return ReportTable(name, caption, header, [[row[key] for key in header] for row in rows], text_columns)


def _span(interval: tuple[float, float] | None, show: Callable[[float], str]) -> str:
    return _EMPTY_CELL if interval is None else " to ".join(map(show, interval))


def _summary(results: Results, ranking: Ranking) -> ReportTable:
    kind = results.kind
    rows = [
        {
            kind.contender.title(): standing.label,
            "Mean rank": f"{standing.mean_rank:.2f}",
            "Best": kind.show(standing.best),
            "Median": kind.show(standing.median),
            "95% interval": _span(standing.interval, kind.show),
            "Worst": kind.show(standing.worst),
            "Feasible": share(standing.feasible),
            kind.hit or "": share(standing.hit) if kind.hit else _EMPTY_CELL,
            "Failed": f"{standing.failed:,}" if results.failed.any() else _EMPTY_CELL,
        }
        for standing in ranking.standings
    ]
    caption = f"The {kind.score} over all runs, best {kind.contender} first. Lower is better."
    if len(rows) > 1:
        caption += f" The mean rank runs from 1 (always best) to {len(rows)} (always worst)."
    if not results.feasible.all():
        caption += " A failed or infeasible run counts as ∞."
    return _table("summary", caption, rows)


def _effort(results: Results, ranking: Ranking) -> ReportTable:
    def typical(measure: str, standing: Standing) -> str:
        value = results.typical(measure, standing.contender)
        return _EMPTY_CELL if not value else number(value)

    rows = [
        {
            results.kind.contender.title(): standing.label,
            "Evaluations": typical("evaluations", standing),
            "Local-search moves": typical("moves", standing),
            "Seconds": typical("seconds", standing),
        }
        for standing in ranking.standings
    ]
    caption = "The work of the median finished run. Seconds leave out compilation."
    if any(row["Local-search moves"] != _EMPTY_CELL for row in rows):
        caption += " Moves priced by repair and local search are not charged to the budget of evaluations."
    return _table("effort", caption, rows)


def _outcomes(results: Results, ranking: Ranking) -> ReportTable:
    def mean(measure: str, contender: int) -> str:
        values = results.measures[measure][contender]
        if not results.feasible[contender].all():
            return "n/a"
        interval = bootstrap(values, np.mean)
        return f"{values.mean():.2f}" + (f" ({_span(interval, '{:.2f}'.format)})" if interval else "")

    happened = [outcome for outcome in OUTCOMES if any(counts[outcome] for counts in results.outcomes)]
    rows = [
        {
            "Allocator": s.label,
            **{o.title(): share(results.outcomes[s.contender][o] / results.score[0].size) for o in happened},
            "Red lost": mean("red_lost", s.contender),
            "Blue lost": mean("blue_lost", s.contender),
            "Missiles fired": mean("missiles_fired", s.contender),
        }
        for s in (ranking.standings if results.design.kind == "engagement" else ())
    ]
    caption = "How the engagements end for blue, and the mean losses with their 95% intervals."
    if not results.feasible.all():
        caption += " An allocator with failed or infeasible runs has no means, as those would flatter it."
    return _table("outcomes", caption, rows)


def _pairs(results: Results, ranking: Ranking) -> ReportTable:
    several = len(results.design.instances) > 1
    rows = [
        {
            "First": pair.better,
            "Second": pair.worse,
            "Finding": f"first is better, {effect_size(pair.effect)} effect"
            if pair.significant
            else "not significant",
            "A": f"{pair.effect:.2f}",
            "p": show_p(pair.p_value),
            "p (Holm)": show_p(pair.p_holm),
            "Won, tied, lost": ", ".join(map(str, pair.record)) if several else _EMPTY_CELL,
        }
        for pair in ranking.comparisons
    ]
    caption = "Every pair. A is how often a run of the first beats a run of the second, with ties as half."
    if several:
        caption += (
            f" The last column counts the {results.kind.instance}s on which A is over, at and under 0.5."
        )
    return _table("pairs", caption, rows, 3)


def _medians(results: Results, ranking: Ranking) -> ReportTable:
    kind, instances = results.kind, results.design.instances
    medians = np.median(results.score[[standing.contender for standing in ranking.standings]], axis=2).T
    rows = [[instance.name, *map(kind.show, row)] for instance, row in zip(instances, medians, strict=True)]
    header = [kind.instance.title(), *(standing.label for standing in ranking.standings)]
    caption = f"The median {kind.score} on each {kind.instance}."
    return ReportTable("medians", caption, header, rows if len(rows) > 1 else [])


def _instances(results: Results, ranking: Ranking) -> ReportTable:
    kind = results.kind

    def rows() -> Iterator[dict[str, str]]:
        for index, instance in enumerate(results.design.instances):
            for standing in ranking.standings:
                at = standing.contender, index
                objective = results.objective[at]
                yield {
                    kind.instance.title(): instance.name,
                    kind.contender.title(): standing.label,
                    "Best": number(objective.min(), _OBJECTIVE_DIGITS),
                    "Median": number(float(np.median(objective)), _OBJECTIVE_DIGITS),
                    "Worst": number(objective.max(), _OBJECTIVE_DIGITS),
                    "Median gap": kind.show(float(np.median(results.score[at]))) if kind.hit else _EMPTY_CELL,
                    "Feasible": share(results.feasible[at].mean()),
                    kind.hit or "": share(results.hit[at].mean()) if kind.hit else _EMPTY_CELL,
                }

    caption = f"The best, median and worst {'objective' if kind.hit else kind.score} on each {kind.instance}."
    return _table("instances", caption, list(rows()), 2)


def _failures(results: Results, ranking: Ranking) -> ReportTable:
    rows = [
        {results.kind.contender.title(): standing.label, "Cause": cause, "Runs": f"{count:,}"}
        for standing in ranking.standings
        for cause, count in results.errors[standing.contender].most_common()
    ]
    return _table("failures", "Why runs failed. runs.csv has the cause of each.", rows, 2)


def _inputs(results: Results, _: Ranking) -> ReportTable:
    bounded = results.design.kind == "allocation"
    rows = []
    for index, instance in enumerate(results.design.instances):
        reference = results.references[index] if results.references else None
        rows.append(
            {
                results.kind.instance.title(): instance.name,
                "Description": instance.description,
                "Evaluations": f"{instance.evaluations:,}" if instance.evaluations else _EMPTY_CELL,
                "Lower bound" if bounded else "Best known": number(reference.value, _OBJECTIVE_DIGITS)
                if reference
                else _EMPTY_CELL,
                "Proven optimal": ("yes" if reference.proven else "no")
                if reference and bounded
                else _EMPTY_CELL,
                "SHA-256": instance.sha256[:12] if instance.sha256 else _EMPTY_CELL,
            }
        )
    return _table("inputs", f"The {results.kind.instance}s of the study.", rows, 2)
