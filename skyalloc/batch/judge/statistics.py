"""Rank tests, effect sizes and intervals.

Every sample is a (strata, runs) array in which lower is better. A run without a result is +inf, so it
ranks worst and is never left out.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.stats import norm, rankdata, t

from solvers.core.problem import Array

ALPHA = 0.05
RESAMPLES = 2000

_EXACT_RUNS = 50
_EXACT_PAIRS = 10_000
_RESAMPLED_AT_ONCE = 200_000


class RankTest(NamedTuple):
    """A two-sided p-value, and Vargha and Delaney's A: how often the first sample wins, with ties as half."""

    p_value: float
    effect: float


def wins(first: Array, second: Array) -> Array:
    """Return Vargha and Delaney's A in each stratum."""
    runs = first.shape[1]
    ranks = rankdata(np.hstack((first, second)), axis=1)
    return (ranks[:, runs:].sum(axis=1) - runs * (runs + 1) / 2) / runs**2


def rank_test(first: Array, second: Array) -> RankTest:
    """Compare two samples of one shape by van Elteren's test, which ranks within each stratum.

    With one stratum this is the Mann-Whitney test, and with one run in each it is the sign test. Small
    samples get the exact permutation distribution, because most runs of a good allocator tie at the
    optimum and the normal approximation then finds differences that are not there.
    """
    runs = first.shape[1]
    effect = float(wins(first, second).mean())
    ranks = rankdata(np.hstack((first, second)), axis=1)
    ranks = ranks[np.ptp(ranks, axis=1) > 0]
    if not len(ranks):
        return RankTest(1.0, effect)
    excess = abs(ranks[:, :runs].sum() - ranks.sum() / 2)
    if runs <= _EXACT_RUNS and len(ranks) * runs**2 <= _EXACT_PAIRS:
        tail = _exact_tail(ranks, excess)
    else:
        variance = runs / 2 * ranks.var(axis=1, ddof=1).sum()
        tail = norm.sf((excess - 0.5) / math.sqrt(variance))
    return RankTest(min(1.0, 2 * float(tail)), effect)


def can_differ(first: Array, second: Array) -> bool:
    """Tell whether any split of these runs into two samples would be significant. With many ties, none is."""
    pooled = np.sort(np.hstack((first, second)), axis=1)
    return rank_test(*np.hsplit(pooled, 2)).p_value < ALPHA


def _exact_tail(ranks: Array, excess: float) -> float:
    """Return the chance that a random half of each stratum has a rank sum this far above its mean."""
    total = np.ones(1)
    # Doubling makes the ranks of ties whole, so that sums can index an array.
    for doubled in np.sort(np.rint(2 * ranks).astype(int)).tolist():
        total = np.convolve(total, _half_sums(tuple(doubled)))
    # The halves are equal, so the distribution is symmetric about the middle of the array.
    return float(total[len(total) // 2 + round(2 * excess) :].sum())


@lru_cache(maxsize=256)
def _half_sums(ranks: tuple[int, ...]) -> Array:
    """Return the chance of each sum of half of the sorted ``ranks``, from the least sum to the greatest."""
    half = len(ranks) // 2
    ways = np.zeros((half + 1, sum(ranks[half:]) + 1))
    ways[0, 0] = 1.0
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank]
    return ways[half, sum(ranks[:half]) :] / ways[half].sum()


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust p-values by Holm's method, so that the chance of any false finding stays under the level."""
    raw = np.array(p_values, dtype=float)
    order = np.argsort(raw, kind="stable")
    adjusted = np.empty_like(raw)
    adjusted[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1))
    return np.minimum(adjusted, 1.0).tolist()


def effect_size(effect: float) -> str:
    """Name an A by the thresholds of Vargha and Delaney (2000)."""
    distance = round(max(effect, 1 - effect), 9)
    sizes = ((0.71, "large"), (0.64, "medium"), (0.56, "small"))
    return next((word for least, word in sizes if distance >= least), "negligible")


def bootstrap(sample: Array, statistic: Callable[..., Array] = np.median) -> tuple[float, float] | None:
    """Return the 95% percentile interval of a statistic of all runs, resampling within each stratum.

    One run in each stratum shows nothing of the spread, and gives None.
    """
    strata, runs = sample.shape
    if runs < 2:
        return None
    rng = np.random.default_rng(0)
    rows = np.arange(strata)[:, None]
    block = max(1, _RESAMPLED_AT_ONCE // sample.size)
    estimates = []
    for done in range(0, RESAMPLES, block):
        picks = rng.integers(runs, size=(min(block, RESAMPLES - done), strata, runs))
        estimates.append(statistic(sample[rows, picks].reshape(len(picks), -1), axis=1))
    low, high = quantiles(np.concatenate(estimates), (ALPHA / 2, 1 - ALPHA / 2))
    return float(low), float(high)


def mean_interval(sample: Array, least: float = 0.0) -> tuple[float, float] | None:
    """Return Student's 95% interval of the mean over engagements. One seed or a missing result gives None.

    A seed brings the same draws to every scenario, so its mean over them counts as one observation.
    ``least`` is the lowest value that the mean can have.
    """
    means = sample.mean(axis=0)
    if len(means) < 2 or not np.isfinite(means).all():
        return None
    half = t.ppf(1 - ALPHA / 2, len(means) - 1) * means.std(ddof=1) / math.sqrt(len(means))
    return max(least, float(means.mean() - half)), float(means.mean() + half)


def quantiles(values: Array, shares: Sequence[float]) -> Array:
    """Return quantiles along the first axis. They are order statistics, so infinities are safe."""
    return np.quantile(values, shares, axis=0, method="inverted_cdf")
