"""Say who reaches the target sooner, in evaluations and in seconds."""

import math
from collections.abc import Iterator, Sequence

from skyalloc.batch.judge.ranking import Comparison, Ranking, Standing
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.wording import figures_for, listed, show_target
from skyalloc.batch.kinds import number

_NOTABLE_TIME_RATIO = 1.2  # the order of the runs and the machine's load alone can give less


def soonest(results: Results, ranking: Ranking) -> tuple[str, list[str]] | None:
    """Return the search that leads in evaluations, and those that it is significantly sooner than.

    There is none if fewer than two search, if no run reaches the target, or if all do so at the start.
    """
    searches = [each for each in ranking.standings if results.searches(each.contender)]
    if len(searches) < 2 or not any(each.ert_evaluations for each in searches):
        return None
    leader, behind = _leader({each.label: each.ert_evaluations for each in searches}, ranking.sooner)
    return None if not behind and _early(results, searches) else (leader, behind)


def soonest_in_seconds(ranking: Ranking) -> tuple[str, list[str]] | None:
    """Return the contender that leads in seconds, and those that it is significantly and notably ahead of."""
    seconds = _expected_seconds(ranking)
    if len(seconds) < 2:
        return None
    leader, behind = _leader(dict(seconds), ranking.sooner_in_seconds)
    return leader, [label for label in behind if seconds[label] >= _NOTABLE_TIME_RATIO * seconds[leader]]


def _expected_seconds(ranking: Ranking) -> dict[str, float]:
    return {each.label: each.ert_seconds for each in ranking.standings if each.ert_seconds}


def describe_running_times(results: Results, ranking: Ranking) -> Iterator[str]:
    """Give the expected running times, and say who is sooner in seconds."""
    standings, target = ranking.standings, show_target(results.design)
    if not results.kind.hit or not any(each.feasible for each in standings):
        return
    if not any(each.ert_evaluations for each in standings):
        yield f"No run reaches {target}{', so none is sooner' if standings[1:] else ''}."
        return
    if _early(results, standings):
        return
    searches = [each for each in standings if results.searches(each.contender)]
    if arrived := sorted((s.ert_evaluations, s.label) for s in searches if s.ert_evaluations):
        expected = figures_for({label: number(ert) for ert, label in arrived})
        missed = [each.label for each in searches if each.feasible and not each.ert_evaluations]
        never = f" No run of {listed(missed, 'or')} gets there." if missed else ""
        yield f"Expected evaluations to reach {target}: {expected}.{never}"
    if found := soonest_in_seconds(ranking):
        (leader, behind), seconds = found, _expected_seconds(ranking)
        finding = (
            f"{leader} is significantly sooner than {listed(behind)}" if behind else "none is clearly sooner"
        )
        expected = figures_for(
            {x: f"{number(seconds[x], 2)} s" for x in sorted(seconds, key=seconds.__getitem__)}
        )
        yield f"In seconds, {finding}: {expected}."


def _early(results: Results, standings: Sequence[Standing]) -> bool:
    """Tell whether each contender that reaches the target mostly does so at the start."""
    shares = [results.at_start[each.contender].mean() for each in standings if each.ert_evaluations]
    return bool(min(shares) > 0.5)


def _leader(times: dict[str, float | None], pairs: Sequence[Comparison]) -> tuple[str, list[str]]:
    """Return the label with the most significant wins, or else the least time, and those that it beats."""
    won = {(pair.better, pair.worse) for pair in pairs if pair.significant}
    behind = {label: [other for other in times if (label, other) in won] for label in times}
    leader = min(times, key=lambda label: (-len(behind[label]), times[label] or math.inf))
    return leader, behind[leader]
