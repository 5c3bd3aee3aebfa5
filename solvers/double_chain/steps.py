"""Step control: the tuned ways to choose a rotation, in place of the printed fixed angle."""

import math

import numpy as np

from solvers.core.jit import compiled
from solvers.core.problem import Array, Indices
from solvers.double_chain.operators import direction

_LEADING_SHARE = 0.3
_REDRAW_CHANCE = 0.15


@compiled
def random_steps(angles: Array, best: Array, step: Array, turning: float, pull: float, draws: Array) -> Array:
    """Turn about ``turning`` Q-bits of each row toward the best's, each by a random share of ``step``.

    Each other Q-bit lands on the best's with a chance of up to ``pull``. ``draws`` is (m, n + 2) uniform
    numbers: one per Q-bit, then the row's own pull, then the Q-bit that turns in any case.
    """
    count, size = angles.shape
    chance = min(max(turning - 1.0, 0.0) / size, 1.0)
    turned = angles.copy()
    for row in range(count):
        landing = 1.0 - pull * draws[row, size]
        certain = int(draws[row, size + 1] * size)
        for gene in range(size):
            draw = draws[row, gene]
            if gene == certain or draw < chance:
                doubled = 2.0 * (draw if gene == certain else draw / chance)
                sign = direction(angles[row, gene], best[gene], doubled / 2.0)
                turned[row, gene] += sign * step[row] * (doubled % 1.0)
            elif draw > landing:
                turned[row, gene] = best[gene]
    return turned


@compiled
def redraw_scales(scales: Array, draws: Array) -> Array:
    """Now and then give a row a new step scale, or a new share of Q-bits to turn, to try."""
    tried = scales.copy()
    for row in range(len(scales)):
        if draws[row, 0] < _REDRAW_CHANCE:
            tried[row, 0] = 0.3 + 0.7 * draws[row, 0] / _REDRAW_CHANCE
        if draws[row, 1] < _REDRAW_CHANCE:
            tried[row, 1] = draws[row, 1] / _REDRAW_CHANCE
    return tried


@compiled
def difference_steps(angles: Array, order: Indices, factor: Array, scales: Array, draws: Array) -> Array:
    """Turn each row toward one of the leading rows, and by the difference between two others.

    ``factor`` is that of Eq. 15 and damps the turn toward the leader. Angles lie within [-pi, pi], and r
    and -r have the same cosine chain, so differences are of |r|. ``draws`` is (m, n + 4) uniform numbers.
    """
    count, size = angles.shape
    turned = angles.copy()
    for row in range(count):
        leader = order[int(draws[row, size] * _LEADING_SHARE * count)]
        first = int(draws[row, size + 1] * count)
        second = (first + 1 + int(draws[row, size + 2] * (count - 1))) % count
        certain = int(draws[row, size + 3] * size)
        for gene in range(size):
            if gene == certain or draws[row, gene] < scales[row, 1]:
                own = abs(angles[row, gene])
                toward = factor[row] * (abs(angles[leader, gene]) - own)
                apart = abs(angles[first, gene]) - abs(angles[second, gene])
                turned[row, gene] += math.copysign(1.0, angles[row, gene]) * scales[row, 0] * (toward + apart)
    return turned


@compiled
def cosine_angle(value: float, low: float, high: float) -> float:
    """Return the angle in [0, pi] whose cosine chain gives ``value``: Eq. 7 backwards."""
    if high <= low:
        return 0.0
    return math.acos(min(max(2.0 * (value - low) / (high - low) - 1.0, -1.0), 1.0))


def angles_of(point: Array, lower: Array, upper: Array) -> Array:
    """Return the individual whose cosine chain is ``point``."""
    width = np.where(upper > lower, upper - lower, 1.0)
    return np.arccos(np.clip(2.0 * (point - lower) / width - 1.0, -1.0, 1.0))
