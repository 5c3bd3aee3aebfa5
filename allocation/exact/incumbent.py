"""The best plan and the best bound so far."""

import math
from dataclasses import replace

from allocation.exact.budget import Budget
from allocation.exact.model import SCALE, Model
from allocation.greedy import greedy_plan
from allocation.problem import AllocationProblem, Plan
from allocation.result import Allocation
from solvers.core.driver import Improvement

_ROUNDING = 1e-12
_CLOSED = 1e-10


class Incumbent:
    """One search writes to it, and any thread may read ``bound`` and ``allocation``.

    Each plan offered counts as one evaluation.
    """

    def __init__(self, problem: AllocationProblem, budget: Budget) -> None:
        self.problem, self._budget = problem, budget
        self.bound = 0.0
        self.objective = math.inf
        self._found: Allocation | None = None
        self._evaluations = 0

    @property
    def plan(self) -> Plan:
        """The best plan."""
        assert self._found is not None
        return self._found.plan

    @property
    def proven(self) -> bool:
        """Whether the bound has met the plan."""
        return self.bound >= self.objective * (1 - _CLOSED)

    def begin(self) -> None:
        """Offer the greedy plan, if there is none yet."""
        if self._found is None:
            self.offer(greedy_plan(self.problem))

    def cost(self, model: Model) -> float:
        """Return the best plan's objective in the model's units."""
        return self.objective / model.objective * SCALE

    def cutoff(self, model: Model) -> float:
        """Return the bound, in the model's units, that shows a region to hold no better plan."""
        return self.cost(model) * (1 - _CLOSED / 2)

    def outgrows(self, model: Model) -> bool:
        """Return whether the best plan is so far under the first that the units are too coarse."""
        return self.cost(model) < SCALE / 30

    def raise_bound(self, model: Model, bound: float) -> None:
        """Keep a bound on all plans, in the model's units, unless those are too coarse to trust."""
        if bound > SCALE / 1000 and not self.outgrows(model):
            self.bound = max(self.bound, min(float(bound) / SCALE * model.objective, self.objective))

    def offer(self, plan: Plan | None) -> None:
        """Keep a feasible plan if it is the best so far."""
        if plan is None:
            return
        self._evaluations += 1
        if (objective := self.problem.objective(plan)) < self.objective or self._found is None:
            earlier = () if self._found is None else self._found.history
            latest = Improvement(self._evaluations, objective, 0, self._budget.elapsed)
            self._found, self.objective = (
                Allocation(self.problem, plan, history=(*earlier, latest)),
                objective,
            )

    def offer_polished(self, plan: Plan | None) -> None:
        """Improve a feasible plan by local search, and keep it if it is the best so far."""
        from allocation.local_search import polish

        self.offer(plan)
        problem, budget = self.problem, self._budget
        work = 3 * len(problem.stock) * (problem.shots + len(problem.value))
        if plan is not None and not self.proven and work < budget.work_left / 4 and not budget.spent:

            def stop() -> bool:
                budget.charge(work / 3)
                return budget.spent

            budget.charge(work)
            self.offer(polish(problem, plan, stop))

    def allocation(self) -> Allocation | None:
        """Return the plan, if any, with the bound. One that differs by rounding is the objective."""
        found, bound = self._found, self.bound
        if found is None:
            return None
        objective = found.history[-1].objective
        bound = objective if bound >= objective * (1 - _ROUNDING) else bound
        return replace(found, evaluations=self._evaluations, seconds=self._budget.elapsed, lower_bound=bound)
