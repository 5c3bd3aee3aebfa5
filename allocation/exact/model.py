"""The problem as set partitioning: each target picks one set of shots, which is a column.

Stocks and the salvo are upper limits here, so their prices are never negative. Where shots have a cost, that
is the problem as stated. Where they are free, an extra shot never raises the objective, so a plan is topped
up afterwards.
"""

from functools import cached_property

import numpy as np

from allocation.exact.columns import Columns, Shots
from allocation.heuristics.greedy import greedy_plan
from allocation.problem import HELD, AllocationProblem, Plan
from solvers.core.problem import Array, Indices
from userfiles.errors import InputError

SCALE = 1e6
"""What the first plan costs in the model's units. HiGHS's absolute tolerances are then rounding errors."""

MOST_ENTRIES = 4_000_000
"""How many entries a list of columns may hold, which bounds memory."""

_BLOCK = 64


class Model:
    """A problem's arrays with a row per target, in units where ``objective`` costs ``SCALE``.

    Shooters with the same probabilities and costs are pooled into one, since swapping them changes nothing.
    ``stock`` is what a pool could fire, and ``supply`` is the stocks followed by the salvo. ``shot_cost`` has
    no rows if shots are free. It is infinite for a pair that is forbidden, or too dear for any better plan.
    """

    def __init__(self, problem: AllocationProblem, objective: float) -> None:
        self.problem = problem
        self.objective = objective
        chance, cost = problem.kill_probability, problem.cost
        traits = chance if cost is None else np.hstack([chance, cost])
        first, self._pool = np.unique(_first_equal_rows(traits), return_inverse=True)
        self._held = np.bincount(self._pool, problem.stock).astype(np.int64)
        self.stock = np.minimum(self._held, problem.shots)
        self.supply = np.append(self.stock, problem.shots).astype(float)
        self.miss = np.empty((len(problem.value), len(first)))
        for row in range(0, len(first), _BLOCK):  # a transpose in one piece is several times slower
            self.miss[:, row : row + _BLOCK] = 1.0 - chance[first[row : row + _BLOCK]].T
        self.shot_cost = np.empty((0, len(first))) if cost is None else cost[first].T.copy()
        with np.errstate(over="ignore"):
            self.value = np.minimum(problem.value / objective * SCALE, 1e300)
            self.shot_cost = self.shot_cost / objective * SCALE
        self.shot_cost[self.shot_cost > 2 * SCALE] = np.inf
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
        cost = self._surviving(target, column, shooter, count)
        if len(self.shot_cost):
            cost += np.bincount(column, count * self.shot_cost[target[column], shooter], len(target))
        return Columns(target, cost, np.searchsorted(column, np.arange(len(target) + 1)), shooter, count)

    def surviving(self, columns: Columns) -> Array:
        """Return the value that survives each set, which is its cost without that of its shots."""
        if not len(self.shot_cost):
            return columns.cost
        return self._surviving(columns.target, columns.owner, columns.shooter, columns.taken)

    def _surviving(self, target: Indices, column: Indices, shooter: Indices, count: Indices) -> Array:
        left = self.value[target]
        np.multiply.at(left, column, self.miss[target[column], shooter] ** count)
        return left

    def cost_of(self, target: Indices | int, shooter: Indices | int) -> Array:
        """Return the cost of one shot for each of these pairs."""
        return self.shot_cost[target, shooter] if len(self.shot_cost) else np.zeros(np.shape(shooter))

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
        """Add to whole numbers of shots what greedy would. Return None if that breaks a limit."""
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
            try:
                rest = AllocationProblem.build(
                    problem.kill_probability[stock > 0],
                    problem.value * problem.survival(plan),
                    stock[stock > 0],
                    min_shots=owed,
                    max_shots=problem.ceiling - load,
                    salvo=problem.shots - int(load.sum()),
                    cost=None if problem.cost is None else problem.cost[stock > 0],
                )
            except InputError:  # the missiles left may not fire at the targets that are short
                return None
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
