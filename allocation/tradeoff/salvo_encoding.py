"""Plans of any salvo as one kind of point: a gene per missile, then a gene for the salvo.

A missile's gene rounds down to its target, or to one past the last target for the rail.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from allocation.heuristics.encoding import plan_of, score_all, tables_of, with_limits
from allocation.heuristics.exchange import Descent
from allocation.heuristics.greedy import greedy_plan
from allocation.heuristics.repair import repair_all
from allocation.problem import HELD, AllocationProblem, Plan
from solvers.core.jit import compiled
from solvers.core.multiobjective import MultiProblem
from solvers.core.problem import Array, Indices

POLISH_EFFORT = 200_000
"""The moves that polishing may price for each evaluation."""


class SalvoEncoding:
    """The two-objective form of a problem: missiles spent and threat left. Every point is a feasible plan.

    ``moves`` counts the exchanges that repair and polish have priced, which are not evaluations.
    """

    def __init__(
        self, problem: AllocationProblem, *, repair: bool, polish: bool, polish_effort: int = POLISH_EFFORT
    ) -> None:
        self.moves = 0
        self._problem = problem
        self._repair, self._polish, self._effort = repair, polish, polish_effort
        self._last = np.append(np.full(problem.missiles, len(problem.value)), problem.shots)
        self._descent = Descent(tables_of(replace(problem, salvo=0)))
        self._earned = 0
        self._best: dict[int, float] = {}  # the best local optimum of each salvo

    def search_problem(self) -> MultiProblem:
        """Return the problem that QICCA is given."""
        improve = self._improve if self._repair or self._polish else None
        return MultiProblem(self.objectives, np.zeros(len(self._last)), self._last + 1.0, improve)

    def encode(self, plans: Plan, salvos: Indices) -> Array:
        """Return the points for (P, missiles) plans and their P salvos."""
        return np.column_stack([self._genes(plans), salvos]) + 0.5

    def decode(self, x: Array) -> Plan:
        """Return the (P, missiles) plans. A missile that would break a limit or the salvo is held."""
        plans, salvos = self._wishes(x)
        if self._problem.cost is not None:
            plans[self._problem.forbidden_shots(plans)] = HELD
        _hold_surplus(plans, salvos, self._problem.min_shots.copy(), self._problem.max_shots.copy())
        return plans

    def greedy_starts(self, x: Array) -> Iterator[Array]:
        """Improve points for the salvos 1, 2, 3 and so on in place, and yield each as a batch of one.

        A salvo takes the best of its own plan, the greedy plan and the last salvo's with one more missile.
        """
        plans, salvos = self._wishes(x)
        for row, salvo in enumerate(salvos.tolist()):
            capped = replace(self._problem, salvo=salvo)
            tables = self._descent.tables = with_limits(self._descent.tables, capped)
            batch = self._genes(np.array([plans[row], greedy_plan(capped), plans[max(row - 1, 0)]]))
            self.moves += repair_all(tables, batch)
            genes = batch[[score_all(tables, batch)[0].argmin()]]
            self._descend(genes, salvo, 1)
            self._earned = self.moves  # the start is not charged to the search
            plans[row] = plan_of(capped, genes[0])
            x[row] = self.encode(plans[row : row + 1], salvos[row : row + 1])[0]
            yield x[row : row + 1]

    def _genes(self, plans: Plan) -> Indices:
        return np.where(plans == HELD, len(self._problem.value), plans)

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
        self._earned += self._effort * len(x)
        for salvo in dict.fromkeys(salvos.tolist()):
            capped, rows = replace(self._problem, salvo=salvo), np.flatnonzero(salvos == salvo)
            tables = self._descent.tables = with_limits(self._descent.tables, capped)
            batch = self._genes(plans[rows])
            self.moves += repair_all(tables, batch)
            self._descend(batch, salvo, self._earned - self.moves)
            plans[rows] = plan_of(capped, batch)
        return self.encode(plans, salvos)

    def _descend(self, batch: Indices, salvo: int, allowance: int) -> None:
        if self._polish:
            best = self._best.get(salvo, math.inf)
            moves, objectives = self._descent.improve(batch, known=best, allowance=allowance)
            self.moves += moves
            self._best[salvo] = min([best, *objectives])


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
