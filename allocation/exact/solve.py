"""Solve a problem to proof, bound another allocator's plan, or trace the optimum against missiles spent."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cache

from allocation.exact.budget import Budget
from allocation.exact.incumbent import Incumbent
from allocation.exact.tree import Tree
from allocation.problem import AllocationProblem
from allocation.result import Allocation
from solvers.core.driver import check_budget

_CERTIFY_WORK = 3e8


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
    """Search in a thread of its own, so that Ctrl-C is seen while HiGHS runs.

    HiGHS also fixes its thread count per thread, so the caller's own use of it cannot clash with ours.
    """
    check_budget(None, time_limit)
    _load_kernels()
    budget = Budget(math.inf if time_limit is None else time_limit, work)
    with ThreadPoolExecutor(1, "exact") as pool:
        try:
            search = pool.submit(_search, problem, budget)
            # On Windows a wait with no timeout cannot be interrupted.
            while not wait([search], timeout=0.2).done:
                pass
        finally:
            budget.cancel()
    return search.result()


def _search(problem: AllocationProblem, budget: Budget) -> Allocation:
    best = Incumbent(problem, budget)
    bound = 0.0 if problem.shots else best.objective
    if bound < best.objective:
        best.offer(best.plan)
    while bound < best.objective:
        tree = Tree(best, budget)
        bound = max(bound, tree.search())
        if not tree.outgrown or budget.spent:
            break
    return best.allocation(bound)


@cache
def _load_kernels() -> None:
    """Compile the kernels, or load them from the cache, before any clock starts."""
    problem = AllocationProblem.build([[0.5, 0.6], [0.7, 0.8]], [1.0, 2.0])
    _search(problem, Budget())
