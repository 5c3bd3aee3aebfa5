"""Solve a problem to proof, bound another allocator's plan, or trace the optimum against missiles spent."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from allocation.exact.budget import Budget
from allocation.exact.incumbent import Incumbent
from allocation.exact.model import Model
from allocation.exact.quick_bound import quick_bound
from allocation.exact.small import is_small, search_small
from allocation.heuristics.greedy import load_greedy
from allocation.problem import AllocationProblem
from allocation.result import Allocation
from allocation.worker import run_interruptibly
from solvers.core.driver import check_budget

Progress = Callable[[Allocation], None]

_CERTIFY_WORK = 3e8
_CERTIFY_WORK_PER_PAIR = 40
_GRACE_SECONDS = 0.02
_FIRST_PLAN_SECONDS = 0.07


def solve_exact(
    problem: AllocationProblem, *, time_limit: float | None = None, progress: Progress | None = None
) -> Allocation:
    """Return an optimal plan with its proof, or at ``time_limit`` seconds the best plan and bound so far.

    ``progress`` gets the best plan and bound when they have changed, up to ten times a second and once more
    at the end or on Ctrl-C. It is called in the caller's thread.
    """

    def report(best: Incumbent) -> None:
        if progress and (found := best.allocation()):
            progress(found)

    best = _solve(problem, time_limit, math.inf, report)
    return best.allocation() or best.unsearched()


def certify(
    allocation: Allocation, *, time_limit: float | None = None, progress: Progress | None = None
) -> Allocation:
    """Return ``allocation`` with a lower bound, after a fixed amount of work: a few seconds at most.

    The bound depends on the problem alone and repeats exactly, unless ``time_limit`` cuts the work short.
    An allocation that has a bound keeps it. ``progress`` gets the allocation with each better bound.
    """
    if allocation.lower_bound is not None:
        return allocation

    def bounded(best: Incumbent) -> Allocation:
        found = best.allocation()
        bound = best.bound if found is None else found.lower_bound or 0.0
        return replace(
            allocation, lower_bound=min(bound, allocation.objective) if allocation.feasible else bound
        )

    def report(best: Incumbent) -> None:
        if progress:
            progress(bounded(best))

    work = max(_CERTIFY_WORK, _CERTIFY_WORK_PER_PAIR * allocation.problem.kill_probability.size)
    return bounded(_solve(allocation.problem, time_limit, work, report))


def exact_front(
    problem: AllocationProblem, *, time_limit: float | None = None, progress: Progress | None = None
) -> list[Allocation]:
    """Return the optimum for each salvo from 0 to ``problem.shots``. ``time_limit`` is for each one.

    With costs or forbidden pairs every minimum must be met, so the first salvo is the sum of the minimums.
    ``progress`` gets each as it is finished.
    """
    front = []
    for salvo in range(0 if problem.cost is None else int(problem.floor.sum()), problem.shots + 1):
        front.append(solve_exact(replace(problem, salvo=salvo), time_limit=time_limit))
        if progress:
            progress(front[-1])
    return front


def _solve(
    problem: AllocationProblem,
    time_limit: float | None,
    work: float,
    report: Callable[[Incumbent], None],
) -> Incumbent:
    """Search in another thread, and leave it at the time limit: HiGHS cannot always be stopped at once."""
    check_budget(None, time_limit)
    small = is_small(problem)
    load_greedy(problem)
    if not small:
        _load_kernels()
    seconds = math.inf if time_limit is None else time_limit
    budget = Budget(seconds, work)
    best = Incumbent(problem, budget)
    reported = None

    def watch() -> float:
        nonlocal reported
        if reported != (latest := (best.objective, best.bound)):
            reported = latest
            report(best)
        return (
            seconds + (_GRACE_SECONDS if best.objective < math.inf else _FIRST_PLAN_SECONDS) - budget.elapsed
        )

    try:
        run_interruptibly(lambda: _search(best, budget, small), budget.cancel, watch)
    finally:
        watch()
    return best


def _search(best: Incumbent, budget: Budget, small: bool) -> None:
    problem = best.problem
    best.bound = quick_bound(problem)
    best.begin()
    if not problem.shots:
        best.bound = float(problem.value.sum())
    while not best.proven and not budget.spent:
        model = Model(problem, best.objective)
        if small:
            search_small(best, model, budget)
        if not best.proven and not budget.spent and not best.outgrows(model):
            from allocation.exact.tree import Tree

            Tree(best, model, budget).search()
        if not best.outgrows(model):
            break


@cache
def _load_kernels() -> None:
    """Compile the kernels, or load them from the cache, before any clock starts."""
    from allocation.exact.ascent import Ascent
    from allocation.exact.region import Region

    budget = Budget()
    best = Incumbent(AllocationProblem.build([[0.5, 0.6], [0.7, 0.8]], [1.0, 2.0]), budget)
    best.begin()
    best.offer_polished(best.plan)
    model = Model(best.problem, best.objective)
    plan = model.plan_columns(best.plan)
    Ascent(Region(model), plan, budget).step(plan)
