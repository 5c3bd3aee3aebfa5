"""Choose one column per target within the stocks, on HiGHS: as an LP for prices, or as a MILP for a plan."""

from typing import NamedTuple

import highspy
import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.model import SCALE, Columns, Model, Region
from allocation.exact.pricing import Counts
from solvers.problem import Array

_OPTIMAL = highspy.HighsModelStatus.kOptimal
_LARGEST_OPTION = 2**31 - 1
_COLUMNS_PER_ROW = 12


class Relaxed(NamedTuple):
    """An optimum of the LP over the columns so far.

    ``flow`` is the mean shots by (target, shooter), ``worth`` is each target's dual, and ``unserved`` is
    the weight on the stand-in columns.
    """

    objective: float
    flow: Array
    prices: Array
    worth: Array
    unserved: float


class Master:
    """The restricted LP. Each target has a dear stand-in column that uses nothing, so it is never infeasible."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self._model, self._budget = model, budget
        self._targets = targets = len(model.value)
        self._highs = _partitioning(model)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._stand_ins = every = np.arange(targets, dtype=np.int32)
        self.penalty = 2 * SCALE
        zeros, ones = np.zeros(targets), np.ones(targets)
        self._highs.addCols(targets, ones * self.penalty, zeros, ones * np.inf, targets, every, every, ones)
        self.columns = model.columns(np.zeros(0, np.int64), np.zeros((0, len(model.stock)), np.int32))
        self._known: set[tuple[int, bytes]] = set()

    def add(self, columns: Columns) -> bool:
        """Add the columns that are new, and return whether there were any."""
        columns = columns.unseen(self._known)
        if len(columns.target):
            _add_columns(self._highs, self._model, columns)
            self.columns = self.columns.joined(columns)
        return bool(len(columns.target))

    def restrict(self, region: Region) -> None:
        """Allow only the columns in ``region``, and go on by the dual simplex."""
        upper = np.where(region.holds(self.columns), np.inf, 0.0)
        index = np.arange(len(upper), dtype=np.int32) + self._targets
        self._highs.changeColsBounds(len(upper), index, np.zeros(len(upper)), upper)
        self._highs.setOptionValue("simplex_strategy", 1)

    def set_penalty(self, penalty: float) -> None:
        """Change what a stand-in column costs."""
        self.penalty = penalty
        self._highs.changeColsCost(self._targets, self._stand_ins, np.full(self._targets, penalty))

    def solve(self) -> Relaxed | None:
        """Solve the LP. Return None if the budget ends first, or HiGHS fails from a cold start too."""
        if not self._run():
            self._highs.clearSolver()
            self._highs.setOptionValue("simplex_strategy", 1)
            if not self._run():
                return None
        # Columns come next, and they leave the basis feasible for the primal simplex.
        self._highs.setOptionValue("simplex_strategy", 4)
        solution, targets = self._highs.getSolution(), self._targets
        weight, dual = np.array(solution.col_value), np.array(solution.row_dual)
        used = np.flatnonzero(weight[targets:] > 1e-9)
        flow = np.zeros(self._model.miss.shape)
        np.add.at(flow, self.columns.target[used], weight[targets + used, None] * self.columns.counts[used])
        relaxed = Relaxed(
            self._highs.getObjectiveValue(),
            flow,
            np.maximum(-dual[targets:], 0.0),
            dual[:targets],
            float(weight[:targets].sum()),
        )
        if len(weight) > max(_COLUMNS_PER_ROW * len(dual), 1000):
            self._drop_dearest(np.abs(solution.col_dual[targets:]))
        return relaxed

    def _run(self) -> bool:
        highs, budget = self._highs, self._budget
        if budget.spent:
            return False
        per_iteration = 4 * highs.getNumRow() + highs.getNumCol() // 2 + 100
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.seconds_left)
        highs.setOptionValue(
            "simplex_iteration_limit", int(min(budget.work / per_iteration + 1, _LARGEST_OPTION))
        )
        highs.run()
        budget.work -= per_iteration * (max(highs.getInfo().simplex_iteration_count, 0) + 30)
        return highs.getModelStatus() == _OPTIMAL

    def _drop_dearest(self, reduced_cost: Array) -> None:
        """Halve the columns, which bounds memory. Pricing finds a dropped one again if it is wanted."""
        basic = self._highs.getBasicVariables()[1]
        reduced_cost[basic[basic >= self._targets] - self._targets] = -1.0
        order = np.argsort(reduced_cost, kind="stable")
        kept, dropped = np.sort(order[: len(order) // 2]), np.sort(order[len(order) // 2 :])
        self._highs.deleteCols(len(dropped), (dropped + self._targets).astype(np.int32))
        self.columns = self.columns.select(kept)
        self._known = set(self.columns.identities())


def best_partition(
    model: Model, columns: Columns, cutoff: float, budget: Budget, nodes: int
) -> tuple[Counts | None, float]:
    """Solve the MILP over ``columns``. Return its best table of shots, and a bound of at most ``cutoff``."""
    highs, count = _partitioning(model), len(columns.target)
    _add_columns(highs, model, columns)
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    options = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        "objective_bound": cutoff,
        "time_limit": budget.seconds_left,
        "mip_max_nodes": nodes,
    }
    for name, setting in options.items():
        highs.setOptionValue(name, setting)
    highs.run()
    info = highs.getInfo()
    budget.work -= (max(info.simplex_iteration_count, 0) + 1000) * (4 * highs.getNumRow() + count)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None, cutoff
    counts = None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        chosen = columns.select(np.array(highs.getSolution().col_value) > 0.5)
        counts = np.zeros(model.miss.shape, np.int32)
        counts[chosen.target] = chosen.counts
    return counts, min(info.mip_dual_bound, cutoff) if info.mip_node_count >= 0 else -np.inf


def _partitioning(model: Model) -> highspy.Highs:
    """Return a model with no columns, and a row for each target, each shooter and the salvo."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    ones = np.ones(len(model.value))
    salvo = model.problem.shots if model.salvo_binds else np.inf
    upper = np.concatenate([ones, model.stock, [salvo]])
    lower = np.concatenate([ones, np.full(len(model.stock) + 1, -np.inf)])
    highs.addRows(len(upper), lower, upper, 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    return highs


def _add_columns(highs: highspy.Highs, model: Model, columns: Columns) -> None:
    count = len(columns.target)
    block = np.column_stack(
        [np.ones(count, np.int32), columns.counts, columns.counts.sum(axis=1, dtype=np.int32)]
    )
    column, place = np.nonzero(block)
    row = np.where(place == 0, columns.target[column], place + len(model.value) - 1)
    starts = np.searchsorted(column, np.arange(count))
    highs.addCols(
        count,
        columns.cost,
        np.zeros(count),
        np.full(count, np.inf),
        len(row),
        starts.astype(np.int32),
        row.astype(np.int32),
        block[column, place].astype(float),
    )
