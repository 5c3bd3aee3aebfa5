"""The problem as set partitioning: each target picks one set of shots, which is a column.

An extra shot never raises the objective, so stocks and the salvo are upper limits here, their prices are
never negative, and a plan is topped up afterwards.
"""

from typing import NamedTuple

import numpy as np

from allocation.exact.pricing import Counts
from allocation.greedy import greedy_plan
from allocation.problem import HELD, AllocationProblem, Plan
from solvers.core.problem import Array, Indices

SCALE = 1e6
"""What the first plan costs in the model's units. HiGHS's absolute tolerances are then rounding errors."""

_MOST_CELLS = 16_000_000


class Columns(NamedTuple):
    """Sets of shots: the target of each, its missiles from each shooter, and the value that survives it."""

    target: Indices
    counts: Counts
    cost: Array

    def select(self, which: np.ndarray) -> "Columns":
        """Return the columns picked by a mask or by indices."""
        return Columns(self.target[which], self.counts[which], self.cost[which])

    def joined(self, other: "Columns") -> "Columns":
        """Return these columns followed by ``other``."""
        return Columns._make(np.concatenate([self[field], other[field]]) for field in range(len(self)))

    def priced_cost(self, prices: Array) -> Array:
        """Return what survives each set plus what its missiles cost. The last price is the salvo's."""
        return self.cost + np.einsum("ij,j->i", self.counts, prices[:-1] + prices[-1])

    def identities(self) -> list[int]:
        """Return a hash of each column. In 64 bits, a clash is too rare to matter."""
        return list(map(hash, zip(self.target.tolist(), map(bytes, self.counts), strict=True)))

    def unseen(self, seen: set[int]) -> "Columns":
        """Return the columns that are not in ``seen``, and add them to it."""
        identities = self.identities()
        fresh = np.array([identity not in seen for identity in identities], dtype=bool)
        seen.update(identities)
        return self.select(fresh)


class Model:
    """A problem's arrays with a row per target, in units where ``objective`` costs ``SCALE``.

    Shooters with the same probabilities are pooled into one, since swapping them changes nothing.
    ``room`` is how many columns may be held at once, which bounds memory.
    """

    def __init__(self, problem: AllocationProblem, objective: float) -> None:
        self.problem = problem
        self.objective = objective
        pools: dict[bytes, int] = {}
        self._pool = np.array([pools.setdefault(r.tobytes(), len(pools)) for r in problem.kill_probability])
        first = np.unique(self._pool, return_index=True)[1]
        self.stock = np.bincount(self._pool, problem.stock).astype(np.int64)
        self.miss = np.ascontiguousarray(1.0 - problem.kill_probability[first].T)
        # Strength only steers the search. A sure kill is taken alone, so it must not sway how others combine.
        self.strength = -np.log(np.where(self.miss > 0, self.miss, 1.0))
        with np.errstate(over="ignore"):
            self.value = np.minimum(problem.value / objective * SCALE, 1e300)
        self.floor = problem.floor
        self.ceiling = np.minimum(problem.ceiling, problem.shots - self.floor.sum() + self.floor)
        self.salvo_binds = problem.shots < min(problem.missiles, int(self.ceiling.sum()))
        self.room = _MOST_CELLS // len(self.stock)

    def columns(self, target: Indices, counts: Counts) -> Columns:
        """Work out what each set of shots costs."""
        row, shooter = np.nonzero(counts)
        cost = self.value[target]
        np.multiply.at(cost, row, self.miss[target[row], shooter] ** counts[row, shooter])
        return Columns(target, counts, cost)

    def plan_columns(self, plan: Plan) -> Columns:
        """Return the set of shots that ``plan`` gives each target."""
        counts, fired = np.zeros(self.miss.shape, np.int32), plan != HELD
        np.add.at(counts, (plan[fired], self._pool[self.problem.missile_shooter[fired]]), 1)
        return self.columns(np.arange(len(counts)), counts)

    def completed_plan(self, counts: Counts) -> Plan | None:
        """Top up a (targets, shooters) table of shots greedily. Return None if that breaks a limit."""
        problem, load = self.problem, counts.sum(axis=1)
        owed = np.maximum(problem.floor - load, 0)
        if (counts.sum(axis=0) > self.stock).any() or (load > problem.ceiling).any():
            return None
        if load.sum() + owed.sum() > problem.shots:
            return None
        plan, missile_pool = np.full(problem.missiles, HELD), self._pool[problem.missile_shooter]
        shooter, target = np.nonzero(counts.T)
        shooter, target = (np.repeat(index, counts[target, shooter]) for index in (shooter, target))
        rank = np.arange(len(shooter)) - np.searchsorted(shooter, shooter)
        pool_start = np.cumsum(self.stock) - self.stock
        plan[np.argsort(missile_pool, kind="stable")[pool_start[shooter] + rank]] = target
        if load.sum() < problem.shots:
            held = plan == HELD
            stock = np.bincount(problem.missile_shooter[held], minlength=len(problem.stock))
            rest = AllocationProblem.build(
                problem.kill_probability[stock > 0],
                problem.value * problem.survival(plan),
                stock[stock > 0],
                min_shots=owed,
                max_shots=problem.ceiling - load,
                salvo=problem.shots - int(load.sum()),
            )
            plan[held] = greedy_plan(rest)
        return plan
