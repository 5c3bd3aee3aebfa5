"""Put the contenders of a study in order, and test each pair."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.statistics import ALPHA, bootstrap, holm, mean_interval, rank_test, wins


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


class Comparison(NamedTuple):
    """The test of one contender against another.

    Attributes:
        better: The label of the one that wins more often.
        worse: The label of the other.
        effect: How often a run of ``better`` beats a run of ``worse``, counting a tie as half.
        p_value: The two-sided p-value.
        p_holm: The p-value after Holm's correction over all pairs.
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
    """The standings, best first, and every pair."""

    standings: list[Standing]
    comparisons: list[Comparison]

    def between(self, first: str, second: str) -> Comparison:
        """Return the comparison of two labels, in whichever order it has them."""
        return next(pair for pair in self.comparisons if {pair.better, pair.worse} == {first, second})

    def beats(self, first: str, second: str) -> bool:
        """Tell whether one contender is significantly better than another."""
        pair = self.between(first, second)
        return pair.significant and pair.better == first


def rank_contenders(results: Results) -> Ranking:
    """Rank runs within each instance, so that an instance with large scores weighs no more than another."""
    merit = results.merit
    count, instances, _ = merit.shape
    if results.design.kind == "engagement":
        # One seed gives every contender the same luck in combat, so its runs are compared with each other.
        merit = merit.reshape(count, -1, 1)
    runs = merit.shape[2]
    ranks = rankdata(np.hstack(tuple(merit)), axis=1).reshape(-1, count, runs).mean(axis=(0, 2))
    standings = [_standing(results, index, (rank - 0.5) / runs + 0.5) for index, rank in enumerate(ranks)]
    standings.sort(key=lambda standing: round(standing.mean_rank, 9))
    pairs = []
    for first, second in itertools.combinations((standing.contender for standing in standings), 2):
        p_value, effect = rank_test(merit[first], merit[second])
        if round(effect, 9) < 0.5:
            first, second, effect = second, first, 1 - effect
        lead = (wins(merit[first], merit[second]).reshape(instances, -1).mean(axis=1) - 0.5).round(9)
        record = int((lead > 0).sum()), int((lead == 0).sum()), int((lead < 0).sum())
        pairs.append(Comparison(results.labels[first], results.labels[second], effect, p_value, 1.0, record))
    adjusted = holm([pair.p_value for pair in pairs])
    return Ranking(standings, [pair._replace(p_holm=p) for pair, p in zip(pairs, adjusted, strict=True)])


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
    )
