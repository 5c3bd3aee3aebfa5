"""Close the gap that the relaxation leaves, with a MILP over the few columns that could close it.

At any prices, a plan costs at least the Lagrangian bound plus how much dearer each of its sets is than
that target's cheapest. So a plan within ``slack`` of the bound uses only sets within ``slack`` of the
cheapest. These are the core, and any plan outside the core costs at least the bound plus ``slack``.
"""

from typing import NamedTuple

import highspy
import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.highs_model import add_columns, configure, partitioning
from allocation.exact.model import Columns, Model
from allocation.exact.pricing import Counts
from allocation.exact.region import Priced, Region
from solvers.problem import Array

_LISTING_STEPS = 4_000_000
_MOST_NODES = 5000
_WORK_PER_COLUMN = 3000
_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt)
_NO_HEURISTICS = {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}


class Partition(NamedTuple):
    """The best table of shots that a MILP found, a bound on its region, and whether it ran to its end."""

    counts: Counts | None
    bound: float
    finished: bool


class Core(NamedTuple):
    """Every column whose ``excess`` over its target's cheapest is under ``slack``, least excess first."""

    model: Model
    columns: Columns
    excess: Array
    slack: float
    base: float

    def within(self, slack: float, size: int) -> "Core":
        """Narrow the core to ``slack``, and then to its first ``size`` columns."""
        size = min(size, int(np.searchsorted(self.excess, slack)))
        slack = min(slack, self.slack, *self.excess[size : size + 1])
        return Core(self.model, self.columns.select(np.arange(size)), self.excess[:size], slack, self.base)

    def solve(self, cutoff: float, budget: Budget) -> Partition:
        """Look for the best plan that costs less than ``cutoff``."""
        count, outside = len(self.excess), min(self.base + self.slack, cutoff)
        # The root's cuts cannot be metered, so they are paid for first; they grow faster than the columns.
        root_work = _WORK_PER_COLUMN * (count + 500) * (1 + count / 20_000)
        if root_work > budget.work_left or budget.spent:
            return Partition(None, self.base, False)
        if len(np.unique(self.columns.target)) < len(self.model.value):
            return Partition(None, outside, True)
        budget.charge(root_work)
        highs = partitioning(self.model)
        add_columns(highs, self.model, self.columns)
        highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
        node_work = root_work / 20
        configure(
            highs,
            mip_rel_gap=0.0,
            mip_abs_gap=0.0,
            mip_detect_symmetry=False,
            objective_bound=cutoff,
            time_limit=budget.seconds_left,
            mip_max_nodes=int(min(budget.work_left / node_work + 1, _MOST_NODES)),
            **_NO_HEURISTICS,
        )
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(budget.spent))
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        budget.charge(node_work * max(info.mip_node_count - 1, 0))
        if status == _Status.kInfeasible:
            return Partition(None, outside, True)
        if status != _Status.kOptimal and status not in _STOPPED:
            return Partition(None, self.base, False)
        counts = None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            chosen = self.columns.select(np.array(highs.getSolution().col_value) > 0.5)
            counts = np.zeros(self.model.miss.shape, np.int32)
            counts[chosen.target] = chosen.counts
        bound = info.mip_dual_bound if status == _Status.kOptimal or info.mip_node_count > 0 else self.base
        return Partition(counts, min(bound, outside), status == _Status.kOptimal)


def list_core(region: Region, priced: Priced, slack: float, room: int, budget: Budget) -> Core | None:
    """List the sets within ``slack`` of the cheapest. Return None if there are more than ``room``."""
    columns = region.listed(priced, slack, min(room, region.model.room), _LISTING_STEPS, budget)
    if columns is None:
        return None
    excess = columns.priced_cost(priced.prices) - priced.cheapest[columns.target]
    order = np.argsort(excess, kind="stable")
    return Core(region.model, columns.select(order), excess[order], slack, priced.bound)
