"""The tables of a report, as text that the page, the terminal and LaTeX each escape in their own way."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from skyalloc.batch.judge.ranking import Comparison, Ranking, Standing
from skyalloc.batch.judge.results import OUTCOMES, Results
from skyalloc.batch.judge.statistics import effect_size, mean_interval
from skyalloc.batch.judge.threat_models import UnderModel
from skyalloc.batch.judge.verdict import show_p
from skyalloc.batch.kinds import number, share
from skyalloc.batch.store.folder import Folder
from solvers.core.problem import Array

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
    builders = (
        _summary,
        _combinations,
        _effort,
        _outcomes,
        _missiles,
        _pairs,
        _averages,
        _instances,
        _failures,
        _inputs,
    )
    tables = (build(results, ranking) for build in builders)
    return {table.name: table for table in tables if table.rows}


def stored_table(folder: Folder) -> ReportTable:
    """Return every run that an unfinished folder holds, whether or not the comparison can use it."""
    design, kind = folder.design, folder.design.wording
    rows = []
    for (i, instance), (c, contender) in itertools.product(
        enumerate(design.instances), enumerate(design.contenders)
    ):
        numbers = (design.number(i, repeat, c) for repeat in range(design.seeds))
        runs = (folder.runs[each] for each in numbers if each in folder.runs)
        if objectives := [run.objective if run.feasible else np.inf for run in runs]:
            spread = (number(float(x), _OBJECTIVE_DIGITS) for x in _spread(np.array(objectives)))
            count = f"{len(objectives):,} of {design.seeds:,}"
            rows.append([design.title(instance), contender.label, count, *spread])
    header = [kind.instance.title(), kind.contender.title(), "Runs", "Best", "Median", "Worst"]
    caption = f"The {'objective' if kind.hit else kind.score} over all runs stored so far."
    return ReportTable("stored", caption, header, rows, 2)


def tables_by_model(judged: dict[str, UnderModel], ranking: Ranking) -> dict[str, ReportTable]:
    """Return the tables that keep several threat models apart, by name."""
    tables = (_threat_models(judged, ranking), _pairs_by_model(judged)) if len(judged) > 1 else ()
    return {table.name: table for table in tables if table.rows}


def _pairs_by_model(judged: dict[str, UnderModel]) -> ReportTable:
    parts = {label: _pairs(*each) for label, each in judged.items()}
    widest = max(parts.values(), key=lambda part: len(part.header))
    blank = dict.fromkeys(widest.header, _EMPTY_CELL)
    rows = [
        {"Threat model": label, **blank, **dict(zip(part.header, row, strict=True))}
        for label, part in parts.items()
        for row in part.rows
    ]
    return _table("pairs", f"{widest.caption} Each threat model is tested alone.", rows, 4)


def _threat_models(judged: dict[str, UnderModel], ranking: Ranking) -> ReportTable:
    """Return each contender's score under each threat model, side by side."""

    def cell(results: Results, contender: int) -> str:
        if results.failed[contender].all():
            return "failed"
        if results.design.kind == "engagement":
            return _mean(results.score[contender])
        gap, objective = np.median(results.score[contender]), results.objective[contender].mean()
        return f"{results.kind.show(float(gap))} ({number(objective, 4)})"

    parts = [each.results for each in judged.values()]
    rows = [[s.label, *(cell(part, s.contender) for part in parts)] for s in ranking.standings]
    figure = (
        "The mean score under each threat model" + (", with its 95% interval" * (parts[0].design.seeds > 1))
        if parts[0].design.kind == "engagement"
        else "The median gap to each threat model's own bound, with the mean objective in brackets"
    )
    caption = f"{figure}. Lower is better. Compare down a column, since each column is another game."
    return ReportTable("threat-models", caption, [parts[0].kind.contender.title(), *judged], rows)


def _spread(values: Array) -> tuple[float, float, float]:
    return values.min(), float(np.median(values)), values.max()


def _table(name: str, caption: str, rows: list[dict[str, str]], text_columns: int = 1) -> ReportTable:
    """Build a table from rows of named cells, without the columns that hold nothing."""
    header = [key for key in (rows[0] if rows else ()) if any(row[key] != _EMPTY_CELL for row in rows)]
    return ReportTable(name, caption, header, [[row[key] for key in header] for row in rows], text_columns)


def _span(interval: tuple[float, float] | None, show: Callable[[float], str]) -> str:
    return _EMPTY_CELL if interval is None else " to ".join(map(show, interval))


def _two_places(value: float) -> str:
    return f"{value:.2f}" if np.isfinite(value) else "∞"


def _mean(values: Array, *, interval: bool = True, least: float = 0.0) -> str:
    """Format the mean over engagements, with its interval."""
    if not np.isfinite(mean := values.mean()):
        return "∞" if mean == np.inf else _EMPTY_CELL
    span = mean_interval(values, least) if interval else None
    return f"{mean:.2f}" + (f" ({_span(span, _two_places)})" if span else "")


def _combinations(results: Results, _: Ranking) -> ReportTable:
    rows: dict[str, dict[str, str]] = {}
    played = [(index, each.policy) for index, each in enumerate(results.design.contenders) if each.policy]
    allocators = list(dict.fromkeys(policy.allocator_label for _, policy in played))
    for index, policy in played:
        rows.setdefault(policy.label, {})[policy.allocator_label] = _mean(results.score[index])
    cells = [[name, *(row.get(each, _EMPTY_CELL) for each in allocators)] for name, row in rows.items()]
    caption = (
        "The mean score of each policy with each allocator. Read down a column for what the policy adds, "
        "and along a row for what the allocator adds."
    )
    crossed = len(rows) > 1 and len(allocators) > 1
    return ReportTable("combinations", caption, ["Policy", *allocators], cells if crossed else [])


def _summary(results: Results, ranking: Ranking) -> ReportTable:
    kind, engaged = results.kind, results.design.kind == "engagement"
    rows = [
        {
            kind.contender.title(): standing.label,
            "Mean": _mean(results.score[standing.contender]) if engaged else _EMPTY_CELL,
            "Mean rank": f"{standing.mean_rank:.2f}",
            "Best": kind.show(standing.best),
            "Median": kind.show(standing.median),
            "95% interval": _EMPTY_CELL if engaged else _span(standing.interval, kind.show),
            "Worst": kind.show(standing.worst),
            "Feasible": share(standing.feasible),
            kind.hit or "": share(standing.hit) if kind.hit else _EMPTY_CELL,
            "Failed": f"{standing.failed:,}" if results.failed.any() else _EMPTY_CELL,
        }
        for standing in ranking.standings
    ]
    caption = f"The {kind.score} over all runs, best {kind.contender} first. Lower is better."
    if engaged and results.design.seeds > 1:
        caption += " Each mean has its 95% interval."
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
    happened = [outcome for outcome in OUTCOMES if any(counts[outcome] for counts in results.outcomes)]
    rows = [
        {
            results.kind.contender.title(): s.label,
            **{o.title(): share(results.outcomes[s.contender][o] / results.score[0].size) for o in happened},
            "Red lost": _mean_of(results, "red_lost", s),
            "Blue lost": _mean_of(results, "blue_lost", s),
        }
        for s in (ranking.standings if results.design.kind == "engagement" else ())
    ]
    caption = "How the engagements end for blue, and the mean losses with their 95% intervals."
    if not results.feasible.all():
        caption += " A row with failed or infeasible runs has no means, as those would flatter it."
    return _table("outcomes", caption, rows)


def _missiles(results: Results, ranking: Ranking) -> ReportTable:
    columns = {
        "Fired": "missiles_fired",
        "Expected kills": "expected_kills",
        "Kills": "red_lost",
        "Wasted": "missiles_wasted",
    }
    rows = [
        {
            results.kind.contender.title(): standing.label,
            "Score": _mean(results.score[standing.contender], interval=False),
            **{title: _mean_of(results, name, standing, interval=False) for title, name in columns.items()},
        }
        for standing in (ranking.standings if results.design.kind == "engagement" else ())
    ]
    caption = (
        "Blue's missiles in the mean engagement. Expected kills add up the kill probabilities of those that "
        "reached a living target, so kills above that figure are luck. A missile is wasted when another "
        "destroys its target first."
    )
    return _table("missiles", caption, rows)


def _mean_of(results: Results, measure: str, standing: Standing, *, interval: bool = True) -> str:
    return (
        _mean(results.measures[measure][standing.contender], interval=interval)
        if standing.feasible == 1
        else "n/a"
    )


def _pairs(results: Results, ranking: Ranking) -> ReportTable:
    several, engaged = len(results.design.instances) > 1, results.design.kind == "engagement"

    def lead(pair: Comparison) -> str:
        first, second = (results.score[results.labels.index(label)] for label in (pair.better, pair.worse))
        return (
            _mean(second - first, least=-np.inf)
            if engaged and np.isfinite(first + second).all()
            else _EMPTY_CELL
        )

    rows = [
        {
            "First": pair.better,
            "Second": pair.worse,
            "Finding": f"first is better, {effect_size(pair.effect)} effect"
            if pair.significant
            else "not significant",
            "Mean lead": lead(pair),
            "A": f"{pair.effect:.2f}",
            "p": show_p(pair.p_value),
            "p (Holm)": show_p(pair.p_holm),
            "Won, tied, lost": ", ".join(map(str, pair.record)) if several else _EMPTY_CELL,
        }
        for pair in ranking.comparisons
    ]
    caption = "Every pair. A is how often a run of the first beats a run of the second, with ties as half."
    if engaged:
        caption += " The mean lead is how much lower the first one's score is on the same luck."
    if several:
        caption += (
            f" The last column counts the {results.kind.instance}s on which A is over, at and under 0.5."
        )
    return _table("pairs", caption, rows, 3)


def _averages(results: Results, ranking: Ranking) -> ReportTable:
    kind, instances = results.kind, results.design.instances
    engaged = results.design.kind == "engagement"
    name, average, show = ("mean", np.mean, _two_places) if engaged else ("median", np.median, kind.show)
    scores = average(results.score[[standing.contender for standing in ranking.standings]], axis=2).T
    rows = [
        [results.design.title(instance), *map(show, row)]
        for instance, row in zip(instances, scores, strict=True)
    ]
    header = [kind.instance.title(), *(standing.label for standing in ranking.standings)]
    caption = f"The {name} {kind.score} on each {kind.instance}."
    return ReportTable(f"{name}s", caption, header, rows if len(rows) > 1 else [])


def _instances(results: Results, ranking: Ranking) -> ReportTable:
    kind = results.kind

    def rows() -> Iterator[dict[str, str]]:
        for index, instance in enumerate(results.design.instances):
            for standing in ranking.standings:
                at = standing.contender, index
                objective = results.objective[at]
                yield {
                    kind.instance.title(): results.design.title(instance),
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
    return _table(
        "failures",
        "Why runs failed, or the first launch that was refused. runs.csv has the cause of each.",
        rows,
        2,
    )


def _inputs(results: Results, _: Ranking) -> ReportTable:
    bounded, engaged = results.design.kind == "allocation", results.design.kind == "engagement"
    chosen = results.design.contenders[0].policy
    rows = []
    for index, instance in enumerate(results.design.instances):
        reference = results.references[index] if results.references else None
        reference = reference if reference and reference.error is None else None
        rows.append(
            {
                results.kind.instance.title(): results.design.title(instance),
                "Description": instance.description,
                "Blue's policy": instance.policy if engaged and not chosen else _EMPTY_CELL,
                "Red's policy": instance.red_policy if engaged else _EMPTY_CELL,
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
