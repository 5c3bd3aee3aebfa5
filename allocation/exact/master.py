"""The linear relaxation over the columns found so far, which HiGHS solves for prices."""

from typing import TYPE_CHECKING, NamedTuple

import highspy
import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.columns import Columns, Shots
from allocation.exact.highs_model import add_columns, add_cuts, configure, partitioning
from allocation.exact.model import MOST_ENTRIES, SCALE, Model
from solvers.core.problem import Array

if TYPE_CHECKING:
    from allocation.exact.cuts import Cuts
    from allocation.exact.region import Region

WHOLE = 1e-6
"""A count of shots in the LP that is this near a whole number is one."""

FIRST_PENALTY = 20 * SCALE
"""What a stand-in column costs, until the LP is found to prefer it to real ones."""

_DUAL, _PRIMAL = 1, 4
_ITERATIONS_PER_SLICE = 2000
_MOST_SLICES = 500
_WORK_PER_RUN = 50_000


class Relaxed(NamedTuple):
    """An optimum of the LP.

    Each of the ``used`` sets has a ``weight``, ``worth`` is each target's dual, and ``served`` says
    that no stand-in column is used.
    """

    objective: float
    used: Columns
    weight: Array
    prices: Array
    cut_prices: Array
    worth: Array
    served: bool

    @property
    def flow(self) -> Shots:
        """The mean shots of each pair."""
        return self.used.shots(self.weight)

    def whole_shots(self) -> Shots:
        """Return the flow, rounded down."""
        flow = self.flow
        return flow._replace(taken=np.floor(flow.taken + WHOLE).astype(np.int64))


class Master:
    """The restricted LP. It is never infeasible: each target has a dear stand-in column that uses nothing."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self.model, self._budget = model, budget
        self.cuts: Cuts | None = None
        self._targets = targets = len(model.value)
        self._highs = partitioning(model)
        configure(self._highs, simplex_scale_strategy=0)
        none = np.zeros(0, np.int64)
        self._columns = model.columns(none, none, none, none)
        self._known: set[int] = set()
        self.penalty = FIRST_PENALTY
        stand_ins = model.columns(np.arange(targets), none, none, none)
        add_columns(self._highs, model, stand_ins._replace(cost=np.full(targets, self.penalty)))

    def add(self, columns: Columns) -> bool:
        """Add the columns that are new, and return whether there were any."""
        columns = columns.unseen(self._known)
        if columns.size:
            add_columns(self._highs, self.model, columns, self.cuts)
            self._columns = self._columns.joined(columns)
        return bool(columns.size)

    def add_cuts(self, cuts: "Cuts") -> None:
        """Hold the LP to ``cuts`` from now on."""
        add_cuts(self._highs, cuts, self._columns)
        self.cuts = cuts if self.cuts is None else self.cuts.joined(cuts)
        configure(self._highs, simplex_strategy=_DUAL)

    def restrict(self, region: "Region") -> None:
        """Allow only the columns in ``region``."""
        upper = np.where(region.holds(self._columns), np.inf, 0.0)
        index = np.arange(len(upper), dtype=np.int32) + self._targets
        self._highs.changeColsBounds(len(upper), index, np.zeros(len(upper)), upper)
        self.set_penalty(FIRST_PENALTY)
        configure(self._highs, simplex_strategy=_DUAL)

    def set_penalty(self, penalty: float) -> None:
        """Change what a stand-in column costs."""
        self.penalty, targets = penalty, self._targets
        self._highs.changeColsCost(targets, np.arange(targets, dtype=np.int32), np.full(targets, penalty))

    def solve(self) -> Relaxed | None:
        """Solve the LP. Return None if the budget ends first, or if HiGHS fails from a cold start too."""
        if not self._run():
            self._highs.clearSolver()
            configure(self._highs, simplex_strategy=_DUAL)
            if not self._run():
                return None
        # Columns come next, and they leave the basis feasible for the primal simplex.
        configure(self._highs, simplex_strategy=_PRIMAL)
        solution, targets, columns = self._highs.getSolution(), self._targets, self._columns
        weight, dual = np.array(solution.col_value), np.array(solution.row_dual)
        used = np.flatnonzero(weight[targets:] > 1e-9)
        prices, cut_prices = np.split(np.maximum(-dual[targets:], 0.0), [len(self.model.supply)])
        objective, served = self._highs.getObjectiveValue(), weight[:targets].sum() < 1e-7
        if columns.size > max((12 if len(columns.shooter) < MOST_ENTRIES else 4) * len(dual), 5000):
            self._drop_dearest(np.abs(solution.col_dual[targets:]))
        return Relaxed(
            objective,
            columns.select(used),
            weight[targets + used],
            prices,
            cut_prices,
            dual[:targets],
            served,
        )

    def _run(self) -> bool:
        """Run the simplex in slices, between which the budget is checked."""
        highs, budget = self._highs, self._budget
        entries = highs.getNumNz()
        per_iteration = entries // 6 + highs.getNumRow() * (2 + 2 * entries // highs.getNumCol())
        for _ in range(_MOST_SLICES):
            if budget.spent:
                break
            configure(
                highs,
                time_limit=highs.getRunTime() + budget.seconds_left,
                simplex_iteration_limit=int(min(budget.work_left / per_iteration + 1, _ITERATIONS_PER_SLICE)),
            )
            highs.run()
            budget.charge(
                per_iteration * (max(highs.getInfo().simplex_iteration_count, 0) + 30) + _WORK_PER_RUN
            )
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return False

    def _drop_dearest(self, reduced_cost: Array) -> None:
        """Halve the columns, which bounds memory. Pricing finds a dropped one again if it is wanted."""
        basic = (
            np.array(self._highs.getBasis().col_status[self._targets :]) == highspy.HighsBasisStatus.kBasic
        )
        order = np.argsort(np.where(basic, -1.0, reduced_cost), kind="stable")
        kept, dropped = np.sort(order[: len(order) // 2]), np.sort(order[len(order) // 2 :])
        self._highs.deleteCols(len(dropped), (dropped + self._targets).astype(np.int32))
        self._columns = self._columns.select(kept)
        self._known = set(self._columns.identities().tolist())
