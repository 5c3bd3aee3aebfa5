"""Close the gap that the relaxation leaves, with a MILP over the few columns that could close it.

At any prices, a plan costs at least the Lagrangian bound plus how much dearer each of its sets is than
that target's cheapest. So a plan within ``slack`` of the bound uses only sets within ``slack`` of the
cheapest. These are the core, and any plan outside the core costs at least the bound plus ``slack``.
"""

import itertools
from typing import TYPE_CHECKING, Any, NamedTuple

import highspy
import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.columns import Columns, Shots
from allocation.exact.highs_model import add_columns, add_cuts, configure, partitioning
from allocation.exact.model import Model

if TYPE_CHECKING:
    from allocation.exact.cuts import Cuts

_FREE_CHECKS = 10
_MOST_NODES = 5000
_WORK_PER_COLUMN = 3000
_Status = highspy.HighsModelStatus
_TRUSTED = (_Status.kOptimal, _Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt)
_NO_HEURISTICS = {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}


class Partition(NamedTuple):
    """The best table of shots that a MILP found, a bound on its region, and whether its core is used up."""

    shots: Shots | None
    bound: float
    finished: bool


class Core(NamedTuple):
    """Every column within ``slack`` of its target's cheapest, at prices whose bound is ``base``.

    Where those prices have a surcharge, the MILP needs its ``cuts`` to start from that bound.
    """

    model: Model
    columns: Columns
    slack: float
    base: float
    cuts: "Cuts | None" = None

    def solve(self, start: Columns, budget: Budget) -> Partition:
        """Look for a better plan than the one whose columns are ``start``."""
        size = self.columns.size
        # The root LP cannot be stopped, so it is paid for first; it grows faster than the columns.
        root_work = _WORK_PER_COLUMN * (size + 500) * (1 + size / 20_000)
        if root_work > budget.work_left or budget.spent:
            return Partition(None, self.base, False)
        budget.charge(root_work)
        columns = start.joined(self.columns.unseen(set(start.identities().tolist())))
        highs = _binary_program(self.model, columns, self.cuts)
        if self.cuts is not None and not budget.counts_work:
            # Rounded plans are far from a bound with cuts. HiGHS finds better, by work that is not counted.
            configure(highs, mip_heuristic_run_rins=True, mip_heuristic_run_rens=True)
        checks = itertools.count()

        def used_up(bound: float) -> bool:
            # Costs leave wide gaps, so a core that can raise the bound no more gives way to a wider one.
            return bool(len(self.model.shot_cost)) and bound >= self.base + self.slack

        def check(event: Any) -> None:
            # HiGHS asks after each round of cuts and at each node. The first nodes cost as much as the root.
            if slow := next(checks) >= _FREE_CHECKS:
                budget.charge(root_work if event.data_out.mip_node_count < 20 else root_work / 6)
            event.interrupt(budget.spent or (slow and used_up(event.data_out.mip_dual_bound)))

        configure(highs, time_limit=budget.seconds_left, mip_max_nodes=_MOST_NODES)
        highs.cbMipInterrupt.subscribe(check)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status not in _TRUSTED or info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Partition(None, self.base, False)
        chosen = columns.select(np.array(highs.getSolution().col_value) > 0.5)
        bound = info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else self.base
        finished = status == _Status.kOptimal or used_up(bound)
        return Partition(chosen.shots(), min(bound, self.base + self.slack), finished)


def _binary_program(model: Model, columns: Columns, cuts: "Cuts | None") -> highspy.Highs:
    """Return the MILP over ``columns``, with the first one of each target as its starting plan."""
    highs, count = partitioning(model), columns.size
    add_columns(highs, model, columns)
    if cuts is not None:
        add_cuts(highs, cuts, columns)
    every = np.arange(count, dtype=np.int32)
    highs.changeColsBounds(count, every, np.zeros(count), np.ones(count))
    highs.changeColsIntegrality(count, every, np.ones(count, np.uint8))
    highs.setSolution(count, every, (every < len(model.value)).astype(float))
    configure(highs, mip_rel_gap=0.0, mip_abs_gap=0.0, **_NO_HEURISTICS)
    configure(highs, mip_detect_symmetry=False, mip_find_analytic_centre=False)
    return highs
