"""Seeded 0-1 knapsacks, drawn as in Hossain's Section 5.4, with their exact optima."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.core.errors import SettingError
from solvers.core.problem import Array, Indices, Problem
from solvers.problems.benchmark import Benchmark

HEAVIEST = 10
PROFIT_OVER_WEIGHT = 5
_REPAIR_ORDERS = 251


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Choose items of the greatest total profit (Eq. 30) that fit the capacity (Eq. 31)."""

    weights: Indices
    profits: Indices
    capacity: int

    def loss(self, x: Array) -> Array:
        """Eq. 30, negated."""
        return -(x @ self.profits)

    def excess(self, x: Array) -> Array:
        """Eq. 31: the weight over the capacity."""
        return x @ self.weights - self.capacity

    def repair(self, orders: Indices, x: Array) -> Array:
        """Drop random items until the load fits, then add random items until the next would not.

        It never looks at profits, so it does none of the solver's work. Each point's checksum picks
        one of the shuffled ``orders``, so that a point always has the same score.
        """
        packed = x > 0.5
        order = orders[[zlib.crc32(row.tobytes()) % len(orders) for row in packed]]
        rows = np.arange(len(x))[:, None]
        taken, weights = packed[rows, order], self.weights[order]
        taken &= (taken * weights).cumsum(axis=1) <= self.capacity
        room = self.capacity - (taken * weights).sum(axis=1, keepdims=True)
        packed[rows, order] = taken | ((~taken * weights).cumsum(axis=1) <= room)
        return packed.astype(float)

    def optimum(self) -> Array:
        """Return a best choice, by dynamic programming over the capacity."""
        profit = np.zeros(self.capacity + 1, dtype=np.int64)
        takes = np.zeros((len(self.weights), len(profit)), dtype=bool)
        for item in np.flatnonzero(self.weights <= self.capacity).tolist():
            weight = self.weights[item]
            with_item = profit[: len(profit) - weight] + self.profits[item]
            takes[item, weight:] = with_item > profit[weight:]
            profit[weight:] = np.maximum(profit[weight:], with_item)
        choice, room = np.zeros(len(self.weights)), self.capacity
        for item in reversed(range(len(choice))):
            if takes[item, room]:
                choice[item] = 1
                room -= self.weights[item]
        return choice


def knapsack_benchmark(items: int, *, seed: int = 0, repair: bool = False) -> Benchmark:
    """Draw an instance. The capacity is left to the solver, unless ``repair`` adds the paper's repair."""
    if items < 1:
        raise SettingError(f"a knapsack needs at least 1 item, not {items}")
    rng = np.random.default_rng([items, seed])
    weights = rng.integers(1, HEAVIEST, items, endpoint=True)
    knapsack = Knapsack(weights, weights + PROFIT_OVER_WEIGHT, int(weights.sum()) // 2)
    orders = rng.random((_REPAIR_ORDERS, items)).argsort(axis=1)
    problem = Problem(
        knapsack.loss,
        np.zeros(items),
        np.ones(items),
        inequalities=knapsack.excess,
        integer=np.ones(items, dtype=bool),
        categorical=True,
        improve=partial(knapsack.repair, orders) if repair else None,
    )
    best = knapsack.optimum()
    summary = f"0-1 knapsack of {items} items, profit negated"
    return Benchmark(f"knapsack-{items}", problem, float(knapsack.loss(best)), best, summary)


BENCHMARKS: dict[str, Callable[[], Benchmark]] = {
    f"knapsack-{items}": partial(knapsack_benchmark, items) for items in (100, 250, 500)
}
