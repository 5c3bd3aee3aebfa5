"""The best plan so far, and when it improved."""

from allocation.exact.budget import Budget
from allocation.greedy import greedy_plan
from allocation.local_search import polish
from allocation.problem import AllocationProblem, Plan
from allocation.result import Allocation
from solvers.core.driver import Improvement

_ROUNDING = 1e-12
_WORK_PER_SECOND = 1e8


class Incumbent:
    """Starts as the greedy plan. Each plan offered counts as one evaluation."""

    def __init__(self, problem: AllocationProblem, budget: Budget) -> None:
        self.problem, self._budget = problem, budget
        self.plan = greedy_plan(problem)
        self.objective = problem.objective(self.plan)
        self._evaluations = 1
        self._history = [Improvement(1, self.objective, 0, budget.elapsed)]

    def offer(self, plan: Plan | None) -> None:
        """Polish a feasible plan, and keep it if it is the best so far."""
        if plan is None:
            return
        budget, work = self._budget, 20 * self.problem.missiles**2
        # Local search gives no bound, so it starts only with ample budget left.
        if work < min(budget.work_left, budget.seconds_left * _WORK_PER_SECOND) / 4:
            budget.charge(work)
            plan = polish(self.problem, plan, lambda: budget.spent)
        self._evaluations += 1
        if (objective := self.problem.objective(plan)) < self.objective:
            self.plan, self.objective = plan, objective
            self._history.append(Improvement(self._evaluations, objective, 0, budget.elapsed))

    def allocation(self, bound: float) -> Allocation:
        """Return the plan with a bound. One that differs from the objective by rounding is the objective."""
        return Allocation(
            self.problem,
            self.plan,
            evaluations=self._evaluations,
            seconds=self._budget.elapsed,
            history=tuple(self._history),
            lower_bound=self.objective if bound >= self.objective * (1 - _ROUNDING) else bound,
        )
