"""Solve a problem to proof, bound another allocator's plan, or trace the optimum against missiles spent."""

import math
from dataclasses import replace

from allocation.exact.budget import Budget
from allocation.exact.tree import Tree
from allocation.greedy import greedy_plan
from allocation.problem import AllocationProblem
from allocation.result import Allocation
from solvers.driver import Improvement, check_budget

_CERTIFY_WORK = 3e8
_ROUNDING = 1e-12


def solve_exact(problem: AllocationProblem, *, time_limit: float | None = None) -> Allocation:
    """Return an optimal plan with its proof, or at ``time_limit`` seconds the best plan and bound so far."""
    return _solve(problem, time_limit, math.inf)


def certify(allocation: Allocation, *, time_limit: float | None = None) -> Allocation:
    """Return ``allocation`` with a lower bound, after a fixed amount of work: a few seconds at most.

    The bound depends on the problem alone and repeats exactly, unless ``time_limit`` cuts the work short.
    An allocation that has a bound keeps it.
    """
    if allocation.lower_bound is not None:
        return allocation
    bound = _solve(allocation.problem, time_limit, _CERTIFY_WORK).lower_bound or 0.0
    return replace(allocation, lower_bound=min(bound, allocation.objective) if allocation.feasible else bound)


def exact_front(problem: AllocationProblem, *, time_limit: float | None = None) -> list[Allocation]:
    """Return the optimum for each salvo from 0 to ``problem.shots``. ``time_limit`` is for each one."""
    return [
        solve_exact(replace(problem, salvo=salvo), time_limit=time_limit)
        for salvo in range(problem.shots + 1)
    ]


def _solve(problem: AllocationProblem, time_limit: float | None, work: float) -> Allocation:
    check_budget(None, time_limit)
    budget = Budget(math.inf if time_limit is None else time_limit, work)
    plan = greedy_plan(problem)
    objective = problem.objective(plan)
    bound = 0.0 if problem.shots else objective
    while bound < objective:
        tree = Tree(problem, plan, budget)
        tree.search()
        plan, objective, bound = tree.plan, tree.objective, max(bound, tree.lower_bound)
        if not tree.outgrown:
            break
    if bound >= objective * (1 - _ROUNDING):
        bound = objective
    seconds = budget.elapsed
    found = Improvement(1, objective, 0, seconds)
    return Allocation(problem, plan, evaluations=1, seconds=seconds, history=(found,), lower_bound=bound)
