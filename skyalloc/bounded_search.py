"""Run an allocator and bound the optimum, both within one time limit."""

import time
from collections.abc import Callable
from dataclasses import replace

from allocation.allocator import Allocator
from allocation.exact import certify
from allocation.greedy import greedy_plan
from allocation.problem import AllocationProblem
from allocation.result import Allocation

_BOUND_SHARE = 0.2
"""The part of a time limit that the bound may take before the search."""

_LEAST_SEARCH_SHARE = 0.5


def search_with_bound(
    allocator: Allocator,
    problem: AllocationProblem,
    seed: int,
    progress: Callable[[Allocation], None] | None,
) -> Allocation:
    """Return the allocator's plan with a lower bound. The allocator never sees the bound.

    The bound comes first, so that progress can show a gap and the search gets all the time that is left.
    Until the search has a plan, ``progress`` is given the bounding solver's, whose ``evaluations`` is 0.
    """
    if allocator.name == "exact":
        return allocator.solve(problem, seed, progress=progress)
    limit = allocator.time_limit
    _load_kernels()
    began = time.perf_counter()
    start = Allocation(problem, greedy_plan(problem))
    bound = certify(start, time_limit=limit and limit * _BOUND_SHARE).lower_bound or 0.0
    spent = time.perf_counter() - began
    if limit is not None:
        allocator = replace(allocator, time_limit=max(limit - spent, limit * _LEAST_SEARCH_SHARE))
    report = progress and (lambda found: progress(_with_bound(found, bound)))
    found = allocator.solve(problem, seed, progress=report)
    # A search that ended early leaves time for a bound that was cut short to be worked out again.
    left = 0.0 if limit is None else limit - spent - found.seconds
    if limit is not None and left > spent > limit * _BOUND_SHARE / 2:
        if progress:
            progress(_with_bound(found, bound))
        bound = max(bound, certify(found, time_limit=left).lower_bound or 0.0)
    return _with_bound(found, bound)


def _with_bound(found: Allocation, bound: float) -> Allocation:
    """Rounding may leave a bound just above an optimal plan."""
    return replace(found, lower_bound=min(bound, found.objective) if found.feasible else bound)


def _load_kernels() -> None:
    """Have the exact solver compiled or loaded, which no time limit counts."""
    problem = AllocationProblem.build([[0.5]], [1.0])
    certify(Allocation(problem, greedy_plan(problem)))
