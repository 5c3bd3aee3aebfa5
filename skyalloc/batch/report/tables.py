"""Choose the tables of a report, and build those that every kind of study has."""

import itertools
from collections.abc import Iterator

import numpy as np

from skyalloc.batch.judge.ranking import Comparison, Ranking, Standing
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.statistics import effect_size
from skyalloc.batch.judge.wording import show_p, show_target
from skyalloc.batch.kinds import number, share
from skyalloc.batch.report.cells import (
    EMPTY_CELL,
    OBJECTIVE_DIGITS,
    ReportTable,
    mean_cell,
    named_table,
    span_cell,
    time_cell,
    two_places,
)
from skyalloc.batch.report.engagement_tables import combinations_table, missiles_table, outcomes_table
from skyalloc.batch.report.target_tables import running_time_table, sooner_table
from skyalloc.batch.store.folder import Folder
from solvers.core.problem import Array


def build_tables(results: Results, ranking: Ranking) -> dict[str, ReportTable]:
    """Return each table that has something to show, by name."""
    builders = (
        _summary,
        combinations_table,
        _effort,
        outcomes_table,
        missiles_table,
        pairs_table,
        running_time_table,
        sooner_table,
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
            spread = (number(float(x), OBJECTIVE_DIGITS) for x in _spread(np.array(objectives)))
            count = f"{len(objectives):,} of {design.seeds:,}"
            rows.append([design.title(instance), contender.label, count, *spread])
    header = [kind.instance.title(), kind.contender.title(), "Runs", "Best", "Median", "Worst"]
    caption = f"The {'objective' if kind.hit else kind.score} over all runs stored so far."
    return ReportTable("stored", caption, header, rows, 2)


def _spread(values: Array) -> tuple[float, float, float]:
    return values.min(), float(np.median(values)), values.max()


def _summary(results: Results, ranking: Ranking) -> ReportTable:
    kind, engaged = results.kind, results.design.kind == "engagement"
    timed = any(standing.ert_evaluations for standing in ranking.standings)
    rows = [
        {
            kind.contender.title(): standing.label,
            "Mean": mean_cell(results.score[standing.contender]) if engaged else EMPTY_CELL,
            "Mean rank": f"{standing.mean_rank:.2f}",
            "Best": kind.show(standing.best),
            "Median": kind.show(standing.median),
            "95% interval": EMPTY_CELL if engaged else span_cell(standing.interval, kind.show),
            "Worst": kind.show(standing.worst),
            "Feasible": share(standing.feasible),
            kind.hit or "": share(standing.hit) if kind.hit else EMPTY_CELL,
            "ERT": time_cell(standing.ert_evaluations) if timed else EMPTY_CELL,
            "Failed": f"{standing.failed:,}" if results.failed.any() else EMPTY_CELL,
        }
        for standing in ranking.standings
    ]
    caption = f"The {kind.score} over all runs, best {kind.contender} first. Lower is better."
    if engaged and results.design.seeds > 1:
        caption += " Each mean has its 95% interval."
    if len(rows) > 1:
        caption += f" The mean rank runs from 1 (always best) to {len(rows)} (always worst)."
    if timed:
        caption += (
            f" ERT is the expected running time: the evaluations to reach {show_target(results.design)}."
        )
    if not results.feasible.all():
        caption += " A failed or infeasible run counts as ∞."
    return named_table("summary", caption, rows)


def _effort(results: Results, ranking: Ranking) -> ReportTable:
    def typical(measure: str, standing: Standing) -> str:
        value = results.typical(measure, standing.contender)
        return EMPTY_CELL if not value else number(value)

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
    if any(row["Local-search moves"] != EMPTY_CELL for row in rows):
        caption += " Moves priced by repair and local search are not charged to the budget of evaluations."
    return named_table("effort", caption, rows)


def pairs_table(results: Results, ranking: Ranking) -> ReportTable:
    """Return the test of each pair of contenders."""
    several, engaged = len(results.design.instances) > 1, results.design.kind == "engagement"

    def lead(pair: Comparison) -> str:
        first, second = (results.score[results.labels.index(label)] for label in (pair.better, pair.worse))
        return (
            mean_cell(second - first, least=-np.inf)
            if engaged and np.isfinite(first + second).all()
            else EMPTY_CELL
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
            "Won, tied, lost": ", ".join(map(str, pair.record)) if several else EMPTY_CELL,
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
    return named_table("pairs", caption, rows, 3)


def _averages(results: Results, ranking: Ranking) -> ReportTable:
    kind, instances = results.kind, results.design.instances
    engaged = results.design.kind == "engagement"
    name, average, show = ("mean", np.mean, two_places) if engaged else ("median", np.median, kind.show)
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
                    "Best": number(objective.min(), OBJECTIVE_DIGITS),
                    "Median": number(float(np.median(objective)), OBJECTIVE_DIGITS),
                    "Worst": number(objective.max(), OBJECTIVE_DIGITS),
                    "Median gap": kind.show(float(np.median(results.score[at]))) if kind.hit else EMPTY_CELL,
                    "Feasible": share(results.feasible[at].mean()),
                    kind.hit or "": share(results.hit[at].mean()) if kind.hit else EMPTY_CELL,
                }

    caption = f"The best, median and worst {'objective' if kind.hit else kind.score} on each {kind.instance}."
    return named_table("instances", caption, list(rows()), 2)


def _failures(results: Results, ranking: Ranking) -> ReportTable:
    rows = [
        {results.kind.contender.title(): standing.label, "Cause": cause, "Runs": f"{count:,}"}
        for standing in ranking.standings
        for cause, count in results.errors[standing.contender].most_common()
    ]
    return named_table(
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
                "Blue's policy": instance.policy if engaged and not chosen else EMPTY_CELL,
                "Red's policy": instance.red_policy if engaged else EMPTY_CELL,
                "Evaluations": f"{instance.evaluations:,}" if instance.evaluations else EMPTY_CELL,
                "Lower bound" if bounded else "Best known": number(reference.value, OBJECTIVE_DIGITS)
                if reference
                else EMPTY_CELL,
                "Proven optimal": ("yes" if reference.proven else "no")
                if reference and bounded
                else EMPTY_CELL,
                "SHA-256": instance.sha256[:12] if instance.sha256 else EMPTY_CELL,
            }
        )
    return named_table("inputs", f"The {results.kind.instance}s of the study.", rows, 2)
