"""The problem as set partitioning: each target picks one set of shots, which is a column.

An extra shot never raises the objective, so stocks and the salvo are upper limits here, their prices are
never negative, and a plan is topped up afterwards.
"""

from functools import cached_property

import numpy as np

from allocation.exact.columns import Columns, Shots
from allocation.heuristics.greedy import greedy_plan
from allocation.problem import HELD, AllocationProblem, Plan
from solvers.core.problem import Array, Indices

SCALE = 1e6
"""What the first plan costs in the model's units. HiGHS's absolute tolerances are then rounding errors."""

MOST_ENTRIES = 4_000_000
"""How many entries a list of columns may hold, which bounds memory."""

_BLOCK = 64


class Model:
    """A problem's arrays with a row per target, in units where ``objective`` costs ``SCALE``.

    Shooters with the same probabilities are pooled into one, since swapping them changes nothing. ``stock``
    is what a pool could fire, and ``supply`` is the stocks followed by the salvo.
    """

    def __init__(self, problem: AllocationProblem, objective: float) -> None:
        self.problem = problem
        self.objective = objective
        first, self._pool = np.unique(_first_equal_rows(problem.kill_probability), return_inverse=True)
        self._held = np.bincount(self._pool, problem.stock).astype(np.int64)
        self.stock = np.minimum(self._held, problem.shots)
        self.supply = np.append(self.stock, problem.shots).astype(float)
        self.miss = np.empty((len(problem.value), len(first)))
        for row in range(0, len(first), _BLOCK):  # a transpose in one piece is several times slower
            self.miss[:, row : row + _BLOCK] = 1.0 - problem.kill_probability[first[row : row + _BLOCK]].T
        with np.errstate(over="ignore"):
            self.value = np.minimum(problem.value / objective * SCALE, 1e300)
        self.floor = problem.floor.copy()
        self.ceiling = np.minimum(problem.ceiling, problem.shots - self.floor.sum() + self.floor)
        self.salvo_binds = problem.shots < min(int(self.stock.sum()), int(self.ceiling.sum()))

    @cached_property
    def strength(self) -> Array:
        """Minus the log of ``miss``, which adds up over shots. A sure kill is taken alone, and has 0."""
        strength = np.log(self.miss, out=np.zeros(self.miss.shape), where=self.miss > 0)
        return np.negative(strength, out=strength)

    def columns(self, target: Indices, column: Indices, shooter: Indices, count: Indices) -> Columns:
        """Work out what each set costs. The entries are in order of ``column``, with each shooter once."""
        cost = self.value[target]
        np.multiply.at(cost, column, self.miss[target[column], shooter] ** count)
        return Columns(target, cost, np.searchsorted(column, np.arange(len(target) + 1)), shooter, count)

    def plan_columns(self, plan: Plan) -> Columns:
        """Return the set of shots that ``plan`` gives each target."""
        fired = np.flatnonzero(plan != HELD)
        shots = Shots(plan[fired], self._pool[self.problem.missile_shooter[fired]], np.ones_like(fired))
        return self.columns(np.arange(len(self.value)), *shots.merged())

    def with_salvo(self, columns: Columns) -> Columns:
        """Return ``columns`` with an entry for the salvo, as one shooter more, if the salvo binds."""
        if not self.salvo_binds:
            return columns
        ends = columns.start[1:]
        return columns._replace(
            start=columns.start + np.arange(columns.size + 1),
            shooter=np.insert(columns.shooter, ends, len(self.stock)),
            taken=np.insert(columns.taken, ends, columns.load),
        )

    def bound(self, cheapest: Array, prices: Array) -> float:
        """Return the Lagrangian bound: the targets' cheapest priced sets, less the worth of all missiles."""
        return float(cheapest.sum() - (prices * self.supply).sum())

    def completed_plan(self, shots: Shots) -> Plan | None:
        """Top up whole numbers of shots greedily. Return None if that breaks a limit."""
        problem, order = self.problem, np.argsort(shots.shooter, kind="stable")
        shooter, target = (
            np.repeat(each[order], shots.taken[order]) for each in (shots.shooter, shots.target)
        )
        load = np.bincount(target, minlength=len(self.value))
        owed = np.maximum(problem.floor - load, 0)
        if (np.bincount(shooter, minlength=len(self.stock)) > self.stock).any():
            return None
        if (load > problem.ceiling).any() or load.sum() + owed.sum() > problem.shots:
            return None
        plan, missile_pool = np.full(problem.missiles, HELD), self._pool[problem.missile_shooter]
        rank = np.arange(len(shooter)) - np.searchsorted(shooter, shooter)
        pool_start = np.cumsum(self._held) - self._held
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


def _first_equal_rows(matrix: Array) -> Indices:
    """Return the index of the first row that equals each row."""
    seen: dict[int, int] = {}
    first = np.arange(len(matrix))
    for index, row in enumerate(matrix):
        earlier = seen.setdefault(hash(row.tobytes()), index)
        if earlier != index and np.array_equal(row, matrix[earlier]):
            first[index] = earlier
    return first
