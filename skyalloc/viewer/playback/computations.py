"""The work that the window hands to its workers. Nothing here imports pygame."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from allocation.allocator import Allocator, Run
from allocation.problem import AllocationProblem
from allocation.result import Allocation
from sim.engagement import Engagement
from sim.frame import Frame
from sim.scenario import Scenario
from skyalloc.viewer.playback.worker import Steps
from solvers.core.problem import Array

Changes = Mapping[int, Mapping[str, Any]]
"""The attributes of the engagement that the user set, by the first tick that they hold for."""

_BATCH_SECONDS = 0.03
_FRONT_SECONDS = 0.3
_PROOF_SECONDS = 3.0
_RACE_STRIDE = 1.15


def engagement_steps(
    scenario: Scenario, seed: int, known: int, last: int, changes: Changes
) -> Steps[list[Frame]]:
    """Yield batches of frames up to tick ``last``, and take a new ``last`` and ``changes`` after each.

    The first ``known`` frames are run again in silence, which brings a rewound run back to its state.
    """
    engagement, tick = Engagement(scenario, seed=seed), 0
    while True:
        batch: list[Frame] = []
        deadline = time.perf_counter() + _BATCH_SECONDS
        while tick <= last:
            for name, value in changes.get(tick, {}).items():
                setattr(engagement, name, value)
            frame = next(engagement)
            if tick >= known:
                batch.append(frame)
            tick += 1
            if frame.finished or time.perf_counter() > deadline:
                break
        last, changes = yield batch


def once(function: Callable[..., Any], *arguments: Any) -> Steps[Any]:
    """Make a computation of one call."""
    yield function(*arguments)


def optimum(problem: AllocationProblem) -> Allocation:
    """Return the optimum with its proof or, if that takes too long, the best plan and bound so far."""
    from allocation.exact import solve_exact

    return solve_exact(problem, time_limit=_PROOF_SECONDS)


class Comparison(NamedTuple):
    """A plan beside the exact solver's answer to the same problem."""

    plan: Allocation
    best: Allocation


def compare(allocation: Allocation) -> Comparison:
    """Set a plan beside the optimum."""
    return Comparison(allocation, optimum(allocation.problem))


def plan_and_compare(problem: AllocationProblem, allocator: Allocator, seed: int) -> Comparison:
    """Plan afresh, and set the plan beside the optimum."""
    return compare(allocator.solve(problem, seed))


class Progress(NamedTuple):
    """Where a search stands."""

    best: Allocation
    generation: int
    angles: Array | None
    done: bool

    @classmethod
    def of(cls, run: Run) -> "Progress":
        """Look at a run."""
        return cls(run.result(), run.generation, run.angles, run.done)


def search_steps(problem: AllocationProblem, allocator: Allocator, seed: int) -> Steps[Progress]:
    """Run the first generation, then as many more as each message asks for."""
    run, generations = allocator.start(problem, seed), 1
    while True:
        for _ in range(generations):
            run.step()
        generations = yield Progress.of(run)


def race_steps(
    problem: AllocationProblem, allocators: Sequence[Allocator], seed: int
) -> Steps[list[Progress]]:
    """Keep several searches level in evaluations, a stretch at a time."""
    runs, mark = [allocator.start(problem, seed) for allocator in allocators], 10.0
    while True:
        for run in runs:
            while not run.done and run.result().evaluations < mark:
                run.step()
        yield [Progress.of(run) for run in runs]
        mark *= _RACE_STRIDE


class Fronts(NamedTuple):
    """QICCA's front and as much of the exact one as is solved, each by the missiles spent."""

    problem: AllocationProblem
    found: dict[int, Allocation]
    exact: dict[int, Allocation]
    share: float | None

    @property
    def complete(self) -> bool:
        """Whether the exact front has all its points."""
        return len(self.exact) > self.problem.shots


def front_steps(problem: AllocationProblem, seed: int) -> Steps[Fronts]:
    """Track the trade-off. Each message is the next problem, or None to go on with the exact front.

    That is ``exact_front`` a few points at a time, coarse ones first, so a large one can be seen growing.
    """
    from allocation.tradeoff import TradeOffTracker, hypervolume_share

    tracker, fresh = TradeOffTracker(seed), True
    while True:
        if fresh:
            found = {plan.problem.shots: plan for plan in tracker.update(problem)}
            exact: dict[int, Allocation] = {}
            waiting = sorted(range(problem.shots + 1), key=lambda n: (n in (0, problem.shots), n & -n))
        deadline = time.perf_counter() + _FRONT_SECONDS
        while waiting and time.perf_counter() < deadline:
            salvo = waiting.pop()
            exact[salvo] = optimum(replace(problem, salvo=salvo))
        share = None if waiting else hypervolume_share(list(found.values()), list(exact.values()))
        following = yield Fronts(problem, found, dict(sorted(exact.items())), share)
        problem, fresh = following or problem, following is not None
