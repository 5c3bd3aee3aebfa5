"""The best plan and the best bound so far."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.model import SCALE, Model
from allocation.heuristics.greedy import greedy_plan
from allocation.minimums import cover_minimums
from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import Allocation
from solvers.core.driver import Improvement

_ROUNDING = 1e-12
_CLOSED = 1e-10
_SLICES = 40
_WORK_PER_SLICE = 600_000
_WORK_PER_PAIR = 3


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
        from allocation.heuristics.local_search import polish

        self.offer(plan)
        problem, budget = self.problem, self._budget
        pairs = problem.kill_probability.size
        if (
            plan is not None
            and not self.proven
            and _WORK_PER_PAIR * pairs < budget.work_left
            and not budget.spent
        ):
            # Local search gives no bound, and on a large matrix it takes far longer than the proof.
            slices = iter(range(_SLICES + pairs // 100_000))

            def stop() -> bool:
                budget.charge(_WORK_PER_SLICE)
                return next(slices, None) is None or budget.spent

            budget.charge(_WORK_PER_PAIR * pairs + _WORK_PER_SLICE / 3)
            self.offer(polish(problem, plan, stop))

    def allocation(self) -> Allocation | None:
        """Return the plan, if any, with the bound. One that differs by rounding is the objective."""
        found, bound = self._found, self.bound
        if found is None:
            return None
        objective = found.history[-1].objective
        bound = objective if bound >= objective * (1 - _ROUNDING) else bound
        return replace(found, evaluations=self._evaluations, seconds=self._budget.elapsed, lower_bound=bound)

    def unsearched(self) -> Allocation:
        """Return a plan that only keeps the limits, for when time ends before greedy's is ready."""
        problem = self.problem
        plan = np.full(problem.missiles, HELD, dtype=np.int64)
        if problem.cost is None:
            room, spare = problem.ceiling - problem.floor, problem.shots - int(problem.floor.sum())
            even = bisect_left(range(spare + 1), spare, key=lambda most: np.minimum(room, most).sum())
            extra = np.minimum(room, even)
            extra[np.flatnonzero(extra == even)[: extra.sum() - spare]] -= 1
            plan[: problem.shots] = np.repeat(np.arange(len(room)), problem.floor + extra)
        elif problem.floor.any():
            plan = problem.plan_from_counts(cover_minimums(problem.allowed, problem.stock, problem.floor))
        bound = min(self.bound, problem.objective(plan))
        return Allocation(problem, plan, evaluations=1, seconds=self._budget.elapsed, lower_bound=bound)
