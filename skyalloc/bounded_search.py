"""Run an allocator and bound the optimum, both within one time limit."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from allocation.allocator import Allocator
from allocation.exact import certify
from allocation.heuristics.greedy import greedy_allocation
from allocation.problem import AllocationProblem
from allocation.result import Allocation, nothing_assigned

_BOUND_SHARE = 0.2
"""The part of a time limit that the bound may take before the search."""

_BOUND_OVERRUN_SECONDS = 0.03
_WATCHED_SECONDS = 1.0
"""Under a shorter limit, no time is spent on a plan that is only for show."""


def search_with_bound(
    allocator: Allocator,
    problem: AllocationProblem,
    seed: int,
    progress: Callable[[Allocation], None] | None,
) -> Allocation:
    """Return the allocator's plan with a lower bound. The allocator never sees the bound.

    The bound comes first, so that progress can show a gap and the search gets all the time that is left.
    Meanwhile ``progress`` is given the greedy plan, marked by having 0 ``evaluations``.
    """
    if allocator.name == "exact":
        return allocator.solve(problem, seed, progress=progress)
    limit = allocator.time_limit or math.inf
    start = nothing_assigned(problem)
    early = progress if problem.shots and limit >= _WATCHED_SECONDS else None
    if early:
        start = replace(greedy_allocation(problem), evaluations=0)
        early(start)
    allowed, began = limit * _BOUND_SHARE, time.perf_counter()
    bound = certify(start, time_limit=allocator.time_limit and allowed, progress=early).lower_bound or 0.0
    # The bound keeps to its limit, so any more time went on compiling, which is not counted.
    spent = min(time.perf_counter() - began, allowed + min(allowed, _BOUND_OVERRUN_SECONDS))
    left = max(limit - spent - start.seconds, limit / 2)
    if allocator.time_limit:
        allocator = replace(allocator, time_limit=left)
    found = allocator.solve(
        problem, seed, progress=progress and (lambda each: progress(_with_bound(each, bound)))
    )
    # A search that ended early leaves time to work out again a bound that was cut short.
    left -= found.seconds
    if left > spent >= allowed / 2 and not _with_bound(found, bound).proven_optimal:
        bound = max(bound, certify(found, time_limit=left).lower_bound or 0.0)
    return _with_bound(found, bound)


def _with_bound(found: Allocation, bound: float) -> Allocation:
    """Rounding may leave a bound just above an optimal plan."""
    return replace(found, lower_bound=min(bound, found.objective) if found.feasible else bound)
