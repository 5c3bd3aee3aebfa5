"""Problems of our own with the troubles that users' functions have: undefined places, and jumps.

Each optimum is worked out here without any of our solvers.
"""

import itertools

import numpy as np
from scipy.optimize import brentq

from solvers.core.problem import Problem
from solvers.problems import Benchmark

SLACK = 1e-4


def entropy():
    """A distribution over 12 states, undefined where any share is 0. The optimum is Gibbs's."""
    energy = np.linspace(0, 9, 12)

    @np.errstate(all="ignore")
    def free_energy(x):
        return 30 * (x * (energy + np.log(x))).sum(axis=1)

    problem = Problem(free_energy, np.zeros(12), np.full(12, 5), equalities=lambda x: x.sum(axis=1) - 1)
    best = np.outer([1 - SLACK, 1 + SLACK], np.exp(-energy) / np.exp(-energy).sum())
    return Benchmark("entropy", problem, free_energy(best).min())


def ledge():
    """A bowl in 8 variables, undefined beyond an edge in three of them. The optimum lies on those edges."""
    centre, edges = np.linspace(1, 3, 8), np.array([0.37, 0.91, 1.13])

    def objective(x):
        return np.where((x[:, :3] > edges).any(axis=1), np.nan, 50 * ((x - centre) ** 2).sum(axis=1))

    problem = Problem(objective, np.full(8, -4), np.full(8, 4), lambda x: x.sum(axis=1) - 9)
    excess = edges.sum() + centre[3:].sum() - 9
    return Benchmark("ledge", problem, 50 * (((centre[:3] - edges) ** 2).sum() + excess**2 / 5))


def tariffs(seed):
    """Buy from four suppliers, whose prices jump at two quantities each, to meet a demand with losses."""
    rng = np.random.default_rng(seed)
    breaks = np.sort(rng.uniform(10, 90, (4, 2)), axis=1)
    prices = rng.uniform(20, 24, (4, 1)) + rng.uniform(0.5, 2, (4, 3)).cumsum(axis=1)
    loss, demand = rng.uniform(5e-4, 2e-3, 4), 170.0

    def cost(x):
        return (x * prices[np.arange(4), (x[..., None] >= breaks).sum(axis=2)]).sum(axis=1)

    def shortfall(x):
        return demand - (x - loss * x * x).sum(axis=-1)

    def least_in(bands):
        """Within one band of each supplier the problem is convex, and one multiplier solves it."""
        ends = np.column_stack((np.zeros(4), breaks, np.full(4, 100.0)))
        low, high, price = ends[range(4), bands], ends[range(4), bands + 1], prices[range(4), bands]
        if shortfall(high) > SLACK or shortfall(low) < SLACK:
            return np.inf

        def bought(multiplier):
            return np.clip((1 - price / multiplier) / (2 * loss), low, high)

        return price @ bought(brentq(lambda each: shortfall(bought(each)) - SLACK, 1, 1e3, xtol=1e-14))

    best = min(least_in(np.array(bands)) for bands in itertools.product(range(3), repeat=4))
    return Benchmark(
        f"tariffs-{seed}", Problem(cost, np.zeros(4), np.full(4, 100), equalities=shortfall), best
    )


AWKWARD = {each.name: each for each in (entropy(), ledge(), tariffs(1), tariffs(2), tariffs(3))}
