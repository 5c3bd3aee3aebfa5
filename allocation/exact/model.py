"""The problem as set partitioning: each target picks one set of shots, which is a column.

An extra shot never raises the objective, so stocks and the salvo are upper limits here, their prices are
never negative, and a plan is topped up afterwards.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.pricing import Counts, search_targets
from allocation.greedy import greedy_plan
from allocation.problem import HELD, AllocationProblem, Plan
from solvers.problem import Array, Indices

SCALE = 1e6
"""What the first plan costs in the model's units. HiGHS's absolute tolerances are then rounding errors."""

_WORK_PER_CELL = 8
_WORK_PER_CALL = 20_000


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
        return Columns(*map(np.concatenate, zip(self, other, strict=True)))

    def identities(self) -> list[tuple[int, bytes]]:
        """Return a key for each column, equal for equal sets of shots at one target."""
        return list(zip(self.target.tolist(), map(bytes, self.counts), strict=True))

    def unseen(self, seen: set[tuple[int, bytes]]) -> "Columns":
        """Return the columns that are not in ``seen``, and add them to it."""
        identities = self.identities()
        fresh = np.array([identity not in seen for identity in identities], dtype=bool)
        seen.update(identities)
        return self.select(fresh)


class Branch(NamedTuple):
    """A decision that a target gets from ``least`` to ``most`` of one shooter's missiles."""

    target: int
    shooter: int
    least: int
    most: int


class Priced(NamedTuple):
    """A bound on each target's cheapest set, the sets found, and whether every search ran to its end."""

    cheapest: Array
    columns: Columns
    complete: bool


class Model:
    """A problem's arrays with a row per target, in units where ``objective`` costs ``SCALE``.

    Shooters with the same probabilities are pooled into one, since swapping them changes nothing.
    """

    def __init__(self, problem: AllocationProblem, objective: float) -> None:
        self.problem = problem
        self.objective = objective
        pools: dict[bytes, int] = {}
        self._pool = np.array([pools.setdefault(r.tobytes(), len(pools)) for r in problem.kill_probability])
        first = np.unique(self._pool, return_index=True)[1]
        self.stock = np.bincount(self._pool, problem.stock).astype(np.int64)
        self.miss = np.ascontiguousarray(1.0 - problem.kill_probability[first].T)
        self.strength = -np.log(np.maximum(self.miss, 1e-300))
        with np.errstate(over="ignore"):
            self.value = np.minimum(problem.value / objective * SCALE, 1e300)
        self.floor = problem.floor
        self.ceiling = np.minimum(problem.ceiling, problem.shots - self.floor.sum() + self.floor)
        self.salvo_binds = problem.shots < min(problem.missiles, self.ceiling.sum())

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

    def charge(self, prices: Array) -> float:
        """Return what all stocks and the salvo are worth at ``prices``, whose last entry is the salvo's."""
        return float(prices[:-1] @ self.stock + prices[-1] * self.problem.shots)


@dataclass
class Region:
    """The sets of shots that keep some branching decisions."""

    model: Model
    branches: tuple[Branch, ...]

    def __post_init__(self) -> None:
        model = self.model
        self.least = np.zeros(model.miss.shape, np.int32)
        self.most = np.minimum(model.stock, model.ceiling[:, None]).astype(np.int32)
        for target, shooter, least, most in self.branches:
            self.least[target, shooter] = max(self.least[target, shooter], least)
            self.most[target, shooter] = min(self.most[target, shooter], most)
        forced = self.least.sum(axis=1)
        self._value = model.columns(np.arange(len(forced)), self.least).cost
        self._copies = np.minimum(self.most - self.least, model.stock - self.least.sum(axis=0)).astype(
            np.int32
        )
        self._loads = np.maximum(model.floor - forced, 0), model.ceiling - forced

    def holds(self, columns: Columns) -> np.ndarray:
        """Return a mask of the columns that keep the decisions."""
        keep = np.ones(len(columns.target), dtype=bool)
        for target, shooter, least, most in self.branches:
            rows = np.flatnonzero(columns.target == target)
            taken = columns.counts[rows, shooter]
            keep[rows] &= (least <= taken) & (taken <= most)
        return keep

    def search(
        self, prices: Array, limit: Array, budget: Budget, steps: int, slack: float = 0.0, room: int = 0
    ) -> Priced:
        """Find each target's cheapest set under ``limit``, or with ``slack`` up to ``room`` sets in all."""
        model, price = self.model, prices[:-1] + prices[-1]
        targets, shooters = model.miss.shape
        prepaid = self.least @ price
        found, target = np.empty((room or targets, shooters), np.int32), np.empty(room or targets, np.int64)
        cheapest = np.full(targets, -np.inf)
        sets, taken, complete = search_targets(
            self._value,
            model.miss,
            model.strength,
            price,
            self._copies,
            *self._loads,
            limit - prepaid,
            slack,
            max(steps // targets, 1),
            found,
            target,
            cheapest,
        )
        budget.work -= taken + _WORK_PER_CELL * (targets + sets) * shooters + _WORK_PER_CALL
        columns = model.columns(target[:sets], found[:sets] + self.least[target[:sets]])
        return Priced(cheapest + prepaid, columns, complete)
