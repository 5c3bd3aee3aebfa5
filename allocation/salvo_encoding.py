"""Plans of any salvo as one kind of point: a gene per missile, then a gene for the salvo.

A missile's gene rounds down to its target, or to one past the last target for the rail.
"""

from dataclasses import replace

import numpy as np

from allocation.encoding import genes_of, plan_of, tables_of
from allocation.exchange import descend
from allocation.problem import HELD, AllocationProblem, Plan
from allocation.repair import repair_all
from solvers.core.jit import compiled
from solvers.core.problem import Array, Indices
from solvers.multiobjective.problem import MultiProblem


class SalvoEncoding:
    """The two-objective form of a problem: missiles spent and threat left. Every point is a feasible plan.

    ``moves`` counts the exchanges that repair and polish have priced, which are not evaluations.
    """

    def __init__(self, problem: AllocationProblem, *, repair: bool, polish: bool) -> None:
        self.moves = 0
        self._problem = problem
        self._repair, self._polish = repair, polish
        self._last = np.append(np.full(problem.missiles, len(problem.value)), problem.shots)

    def search_problem(self) -> MultiProblem:
        """Return the problem that QICCA is given."""
        improve = self._improve if self._repair or self._polish else None
        return MultiProblem(self.objectives, np.zeros(len(self._last)), self._last + 1.0, improve)

    def encode(self, plans: Plan, salvos: Indices) -> Array:
        """Return the points for (P, missiles) plans and their P salvos."""
        return np.column_stack([np.where(plans == HELD, len(self._problem.value), plans), salvos]) + 0.5

    def decode(self, x: Array) -> Plan:
        """Return the (P, missiles) plans. A missile that would break a limit or the salvo is held."""
        plans, salvos = self._wishes(x)
        _hold_surplus(plans, salvos, self._problem.min_shots.copy(), self._problem.max_shots.copy())
        return plans

    def _wishes(self, x: Array) -> tuple[Plan, Indices]:
        genes = np.minimum(x.astype(np.int64), self._last)
        return plan_of(self._problem, genes[:, :-1]), genes[:, -1].copy()

    def objectives(self, x: Array) -> Array:
        """Return the missiles spent and the threat left by each point."""
        problem, plans = self._problem, self.decode(x)
        rows, missiles = np.nonzero(plans != HELD)
        targets = plans[rows, missiles]
        left = np.tile(problem.value, (len(x), 1))
        miss = 1.0 - problem.kill_probability[problem.missile_shooter[missiles], targets]
        np.multiply.at(left, (rows, targets), miss)
        return np.column_stack([(plans != HELD).sum(axis=1), left.sum(axis=1)])

    def _improve(self, x: Array) -> Array:
        if self._repair:
            plans, salvos = self._wishes(x)
        else:
            plans = self.decode(x)
            salvos = (plans != HELD).sum(axis=1)
        for salvo in np.unique(salvos).tolist():
            capped = replace(self._problem, salvo=salvo)
            tables, rows = tables_of(capped), np.flatnonzero(salvos == salvo)
            batch = np.array([genes_of(capped, plan) for plan in plans[rows]])
            self.moves += repair_all(tables, batch)
            if self._polish:
                self.moves += sum(descend(tables, genes) for genes in batch)
            plans[rows] = plan_of(capped, batch)
        return self.encode(plans, salvos)


@compiled
def _hold_surplus(plans: Plan, salvos: Indices, least: Indices, most: Indices) -> None:
    """Fire missiles in order, first toward the minimums and, only if all of those are met, beyond them."""
    for row in range(len(plans)):
        wishes = plans[row].copy()
        load = np.zeros(len(least), np.int64)
        plans[row] = HELD
        fired = 0
        for limit in (least, most):
            for missile in range(len(wishes)):
                target = wishes[missile]
                if target != HELD and fired < salvos[row] and load[target] < limit[target]:
                    plans[row, missile], wishes[missile] = target, HELD
                    load[target] += 1
                    fired += 1
            if fired < least.sum():
                break
