"""The worker's side of Trade-off. Nothing here imports pygame."""

import time
from typing import NamedTuple

from allocation.problem import AllocationProblem
from allocation.result import Allocation
from skyalloc.viewer.jobs.computations import PROOF_SECONDS
from skyalloc.viewer.jobs.worker import Steps

_FRONT_SECONDS = 0.3


class Fronts(NamedTuple):
    """A trade-off's ``Fronts`` as plain data, so that the window need not load the solvers to read it."""

    problem: AllocationProblem
    found: dict[int, Allocation]
    exact: dict[int, Allocation]
    share: float | None

    @property
    def complete(self) -> bool:
        """Whether the exact front has all its points."""
        return self.share is not None


def front_steps(problem: AllocationProblem, seed: int) -> Steps[Fronts]:
    """Track the trade-off. Each message is the next problem, or None to go on with the exact front."""
    from allocation.tradeoff.fronts import trace_fronts
    from allocation.tradeoff.tracker import TradeOffTracker

    tracker = TradeOffTracker(seed)
    growing = trace_fronts(problem, tracker, time_limit=PROOF_SECONDS)
    while True:
        deadline = None
        for fronts in growing:  # noqa: B007 (the last one is wanted)
            deadline = deadline or time.perf_counter() + _FRONT_SECONDS
            if time.perf_counter() > deadline:
                break
        following = yield Fronts(fronts.problem, fronts.found, fronts.exact, fronts.share)
        if following is not None:
            growing = trace_fronts(following, tracker, time_limit=PROOF_SECONDS)
