"""The printed operators of Kong, Li and Shen 2015. An individual is a row of Q-bit angles r (Eq. 4)."""

import math

import numpy as np

from solvers.core.jit import compiled
from solvers.core.problem import Array, Mask

_NO_DETERMINANT = 1e-12


@compiled
def chains(angles: Array, lower: Array, upper: Array) -> Array:
    """Map m individuals to 2m points: all the cosine chains, then all the sine chains (Eqs. 5-7)."""
    count, size = angles.shape
    points = np.empty((2 * count, size))
    for row in range(count):
        for gene in range(size):
            low, half, angle = lower[gene], 0.5 * (upper[gene] - lower[gene]), angles[row, gene]
            points[row, gene] = min(low + (math.cos(angle) + 1.0) * half, upper[gene])
            points[count + row, gene] = min(low + (math.sin(angle) + 1.0) * half, upper[gene])
    return points


def fitness(objective: Array, violation: Array) -> Array:
    """Return f for feasible points and G for infeasible ones (Eq. 11)."""
    return np.where(violation == 0, objective, violation)


@compiled
def falloff(values: Array, feasible: Mask) -> Array:
    """Return exp(-(v - min) / (max - min)), taken over the feasible and the infeasible rows apart.

    Eqs. 12 and 15-17 all have this factor. It is 1 where max = min, and for a value that is not finite.
    """
    extremes = np.empty((2, 2))
    for group in range(2):
        extremes[group, 0], extremes[group, 1] = np.inf, -np.inf
    for row in range(len(values)):
        if math.isfinite(values[row]):
            group = 1 if feasible[row] else 0
            extremes[group, 0] = min(extremes[group, 0], values[row])
            extremes[group, 1] = max(extremes[group, 1], values[row])
    factor = np.ones(len(values))
    for row in range(len(values)):
        group = 1 if feasible[row] else 0
        spread = extremes[group, 1] - extremes[group, 0]
        if math.isfinite(values[row]) and 0 < spread < np.inf:
            factor[row] = math.exp((extremes[group, 0] - values[row]) / spread)
    return factor


@compiled
def direction(angle: float, best: float, coin: float) -> float:
    """Return -sgn A of Eq. 12, where A = sin(r - r_best). Where A is 0, ``coin`` in [0, 1) picks the sign."""
    determinant = math.sin(angle - best)
    if abs(determinant) < _NO_DETERMINANT:
        return 1.0 if coin < 0.5 else -1.0
    return -1.0 if determinant > 0 else 1.0


@compiled
def rotate(angles: Array, best: Array, step: Array, coins: Array) -> Array:
    """Turn every Q-bit toward the best individual's by its row's ``step`` (Eqs. 8, 9 and 12)."""
    turned = angles.copy()
    for row in range(angles.shape[0]):
        for gene in range(angles.shape[1]):
            turned[row, gene] += step[row] * direction(angles[row, gene], best[gene], coins[row, gene])
    return turned


def mutate(angles: Array, probability: Array | float, rng: np.random.Generator) -> Mask:
    """Pass one random Q-bit of some rows through the NOT gate, in place. Return which rows changed."""
    chosen = rng.random(len(angles)) < probability
    rows = np.flatnonzero(chosen)
    genes = rng.integers(angles.shape[1], size=len(rows))
    angles[rows, genes] = np.pi / 2 - angles[rows, genes]
    return chosen


def mutation_probability(objective: Array, violation: Array, initial: float, effort: float) -> Array:
    """Return p_tm of Eq. 16, where ``effort`` is Q_d / Q_max. The worst row gets the most."""
    return effort * initial * falloff(-fitness(objective, violation), violation == 0)


def replacement_probability(violation: Array, initial: float) -> Array:
    """Return p_tr of Eq. 17, which is 0 for a feasible row."""
    feasible = violation == 0
    share = 1.0 - np.count_nonzero(feasible) / len(feasible)
    return np.where(feasible, 0.0, initial * share * falloff(-violation, feasible))
