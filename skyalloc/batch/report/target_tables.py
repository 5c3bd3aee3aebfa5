"""The tables of how soon the target is reached. They have no rows if no run reaches one."""

import numpy as np

from skyalloc.batch.judge.ranking import Comparison, Ranking
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.statistics import effect_size
from skyalloc.batch.judge.wording import show_p, show_target
from skyalloc.batch.kinds import number, share
from skyalloc.batch.report.cells import ReportTable, named_table, time_cell


def running_time_table(results: Results, ranking: Ranking) -> ReportTable:
    """Return each contender's expected running times, soonest first."""
    rows = []
    for each in sorted(ranking.standings, key=lambda each: each.ert_evaluations or np.inf):
        taken = results.to_target("evaluations", each.contender)
        rows.append(
            {
                results.kind.contender.title(): each.label,
                "Reached": share(np.isfinite(taken).mean()),
                "At the start": share(results.at_start[each.contender].mean()),
                "Median evaluations": number(float(np.median(taken))),
                "Expected evaluations": time_cell(each.ert_evaluations),
                "Expected seconds": time_cell(each.ert_seconds),
            }
        )
    caption = (
        f"How soon the runs reach {show_target(results.design)}. An expected running time is all the work "
        "done before the target, also by runs that never reach it, over the number that reach it. "
        "“At the start” means with the starting plan or the first batch of points."
    )
    return named_table("running-time", caption, rows if _any_reached(ranking) else [])


def sooner_table(results: Results, ranking: Ranking) -> ReportTable:
    """Return the test of each pair on evaluations to the target, and on seconds."""

    def finding(pair: Comparison, first: str) -> str:
        who = "first" if pair.better == first else "second"
        return (
            f"{who} is sooner, {effect_size(pair.effect)} effect" if pair.significant else "not significant"
        )

    rows = [
        {
            "First": pair.better,
            "Second": pair.worse,
            "In evaluations": finding(pair, pair.better),
            "In seconds": finding(timed, pair.better),
            "A": f"{pair.effect:.2f}",
            "p": show_p(pair.p_value),
            "p (Holm)": show_p(pair.p_holm),
        }
        for pair, timed in zip(ranking.sooner, ranking.sooner_in_seconds, strict=True)
    ]
    caption = (
        "Every pair, by the work that it takes to reach the target. A miss ranks last. The figures are for "
        "evaluations, where runs that are solved at the start tie."
    )
    return named_table("sooner", caption, rows if _any_reached(ranking) else [], 4)


def _any_reached(ranking: Ranking) -> bool:
    return any(each.ert_evaluations for each in ranking.standings)
