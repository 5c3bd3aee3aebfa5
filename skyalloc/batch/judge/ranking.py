"""Put the contenders of a study in order, and test each pair."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from skyalloc.batch.judge.presets import preset_groups
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.statistics import ALPHA, bootstrap, can_differ, holm, mean_interval, rank_test, wins
from solvers.core.problem import Array

_FURTHER_TEST_FACTOR = 5
"""Multiplies the p-value of a pair that an earlier test has already had its chance to call different."""


class Standing(NamedTuple):
    """One contender's results over all its runs.

    The figures are gaps in allocation and optimisation, and scores in engagements. Lower is better.

    Attributes:
        contender: Its index in the study.
        label: Its name in the report.
        mean_rank: Its mean rank, from 1 to the number of contenders.
        best: The figure of its best run.
        median: That of its median run.
        interval: The 95% interval of the median, if there is one.
        worst: The figure of its worst run.
        feasible: The share of its runs that were feasible.
        hit: The share that reached the bound or the best known value.
        failed: How many runs failed.
        mean: The mean figure.
        mean_interval: The 95% interval of the mean, for engagements only.
        ert_evaluations: The expected running time: all evaluations spent before the target, by runs that
            reach it and by runs that never do, over the number that reach it. None if no run does.
        ert_seconds: The same in seconds.
    """

    contender: int
    label: str
    mean_rank: float
    best: float
    median: float
    interval: tuple[float, float] | None
    worst: float
    feasible: float
    hit: float
    failed: int
    mean: float
    mean_interval: tuple[float, float] | None
    ert_evaluations: float | None = None
    ert_seconds: float | None = None


class Comparison(NamedTuple):
    """The test of one contender against another.

    Attributes:
        better: The label of the one that wins more often.
        worse: The label of the other.
        effect: How often a run of ``better`` beats a run of ``worse``, counting a tie as half.
        p_value: The two-sided p-value.
        p_holm: The p-value after Holm's correction over all pairs. In a test of who is sooner, it also
            allows for the pair's earlier tests.
        record: The instances that ``better`` won, tied and lost.
    """

    better: str
    worse: str
    effect: float
    p_value: float
    p_holm: float
    record: tuple[int, int, int]

    @property
    def significant(self) -> bool:
        """Whether the difference stands after Holm's correction over all pairs."""
        return self.p_holm < ALPHA


class Ranking(NamedTuple):
    """The standings, best first, and every pair: by final result, then by the work to the target."""

    standings: list[Standing]
    comparisons: list[Comparison]
    sooner: Sequence[Comparison] = ()
    sooner_in_seconds: Sequence[Comparison] = ()

    def between(self, first: str, second: str) -> Comparison:
        """Return the comparison of two labels, in whichever order it has them."""
        return next(pair for pair in self.comparisons if {pair.better, pair.worse} == {first, second})

    def beats(self, first: str, second: str) -> bool:
        """Tell whether one contender is significantly better than another."""
        pair = self.between(first, second)
        return pair.significant and pair.better == first


def rank_contenders(results: Results) -> Ranking:
    """Rank runs within each instance, so that an instance with large scores weighs no more than another."""
    merit = _merit(results)
    standings = _best_first([_standing(results, *each) for each in enumerate(_mean_ranks(merit))])
    pairs = list(itertools.combinations((standing.contender for standing in standings), 2))
    tests = [_compare(results, pair, merit[pair[0]], merit[pair[1]]) for pair in pairs]
    adjusted = holm([test.p_value for test in tests])
    better = [test._replace(p_holm=p) for test, p in zip(tests, adjusted, strict=True)]
    if not results.kind.hit:
        return Ranking(standings, better)
    # Each test is another chance to call equal methods different. So a pair gets the whole level again only
    # if it is already known to differ, or if its final results tie too often for their test to use any.
    differs = [test.significant for test in better]
    whole_level = [
        known or not can_differ(*merit[list(pair)]) for known, pair in zip(differs, pairs, strict=True)
    ]
    sooner = _test_times(results, pairs, _evaluations_to_target, whole_level)
    differs = [known or test.significant for known, test in zip(differs, sooner, strict=True)]
    return Ranking(standings, better, sooner, _test_times(results, pairs, _seconds_to_target, differs))


def among(results: Results, ranking: Ranking, labels: Mapping[int, str]) -> Ranking:
    """Return the ranking of some contenders, under new labels. The p-values stay those of the whole study."""
    ranks = dict(zip(labels, _mean_ranks(_merit(results)[list(labels)]), strict=True))
    standings = [
        each._replace(label=labels[each.contender], mean_rank=ranks[each.contender])
        for each in ranking.standings
        if each.contender in labels
    ]
    names = {results.labels[index]: label for index, label in labels.items()}

    def kept(pairs: Sequence[Comparison]) -> list[Comparison]:
        return [
            pair._replace(better=names[pair.better], worse=names[pair.worse])
            for pair in pairs
            if pair.better in names and pair.worse in names
        ]

    return Ranking(
        _best_first(standings),
        kept(ranking.comparisons),
        kept(ranking.sooner),
        kept(ranking.sooner_in_seconds),
    )


def _merit(results: Results) -> Array:
    # One seed gives every contender the same luck in combat, so its runs are compared with each other.
    paired = results.design.kind == "engagement"
    return results.merit.reshape(len(results.labels), -1, 1) if paired else results.merit


def _mean_ranks(merit: Array) -> list[float]:
    count, _, runs = merit.shape
    ranks = rankdata(np.hstack(tuple(merit)), axis=1).reshape(-1, count, runs).mean(axis=(0, 2))
    return [float((rank - 0.5) / runs + 0.5) for rank in ranks]


def _best_first(standings: list[Standing]) -> list[Standing]:
    return sorted(standings, key=lambda standing: round(standing.mean_rank, 9))


def _compare(results: Results, pair: tuple[int, int], first: Array, second: Array) -> Comparison:
    """Test one pair, with no correction yet."""
    better, worse = (results.labels[index] for index in pair)
    p_value, effect = rank_test(first, second)
    if round(effect, 9) < 0.5:
        better, worse, first, second, effect = worse, better, second, first, 1 - effect
    lead = (wins(first, second).reshape(len(results.design.instances), -1).mean(axis=1) - 0.5).round(9)
    record = int((lead > 0).sum()), int((lead == 0).sum()), int((lead < 0).sum())
    return Comparison(better, worse, effect, p_value, 1.0, record)


def _evaluations_to_target(results: Results, pair: tuple[int, int]) -> Array:
    """A run that is solved at the start shows only the size of its first batch. All as early as that tie."""
    taken = np.array([results.to_target("evaluations", index) for index in pair])
    start = np.where(results.at_start[list(pair)], taken, 0).max(axis=(0, 2))
    return np.maximum(taken, start[:, None])


def _seconds_to_target(results: Results, pair: tuple[int, int]) -> Array:
    return np.array([results.to_target("seconds", index) for index in pair])


def _test_times(
    results: Results,
    pairs: list[tuple[int, int]],
    times: Callable[[Results, tuple[int, int]], Array],
    whole_level: list[bool],
) -> list[Comparison]:
    """Test each pair on its times to the target.

    Pairs within a preset are corrected for each other, and so are pairs across presets. A pair in which
    every run ties cannot give a false finding, so it is left out of the correction.
    """
    group = {index: name for name, members in preset_groups(results.design).items() for index in members}
    tests = []
    families: dict[bool, list[int]] = {}
    for place, pair in enumerate(pairs):
        taken = times(results, pair)
        tests.append(_compare(results, pair, *taken))
        if (taken != taken[:1, :, :1]).any():
            families.setdefault(group.get(pair[0]) == group.get(pair[1]), []).append(place)
    for places in families.values():
        raw = [tests[at].p_value * (1 if whole_level[at] else _FURTHER_TEST_FACTOR) for at in places]
        for at, adjusted in zip(places, holm(raw), strict=True):
            tests[at] = tests[at]._replace(p_holm=adjusted)
    return tests


def _standing(results: Results, contender: int, mean_rank: float) -> Standing:
    score = results.score[contender]
    return Standing(
        contender,
        results.labels[contender],
        float(mean_rank),
        float(score.min()),
        float(np.median(score)),
        bootstrap(score),
        float(score.max()),
        float(results.feasible[contender].mean()),
        float(results.hit[contender].mean()),
        int(results.failed[contender].sum()),
        float(score.mean()),
        mean_interval(score) if results.design.kind == "engagement" else None,
        results.expected_running_time("evaluations", contender),
        results.expected_running_time("seconds", contender),
    )
