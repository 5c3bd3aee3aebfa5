"""The work that the window hands to its workers. Nothing here imports pygame."""

import copy
import importlib
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from allocation.allocator import Allocator, Run
from allocation.problem import AllocationProblem, Plan
from allocation.result import Allocation
from sim.engine.engagement import Engagement
from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.engine.problem import opening_problem
from sim.scenario.model import Scenario, ThreatConstants
from sim.threat.model import KONG, ThreatModel
from skyalloc.course.practice.attempt import best_plan
from skyalloc.viewer.jobs.worker import Steps
from solvers.core.problem import Array

Changes = Mapping[int, Mapping[str, Any]]
"""The attributes of the engagement that the user set, by the first tick that they hold for."""

_BATCH_SECONDS = 0.03
PROOF_SECONDS = 3.0


class Batch(NamedTuple):
    """New frames, and the labels of the threat models so far that numba could not compile."""

    frames: list[Frame]
    in_python: set[str]


def engagement_steps(scenario: Scenario, seed: int, known: int, last: int, changes: Changes) -> Steps[Batch]:
    """Yield batches of frames up to tick ``last``, and take a new ``last`` and ``changes`` after each.

    The first ``known`` frames are run again and dropped, which brings a rewound run back to its state.
    """
    from sim.threat.rule import ThreatRule

    engagement, tick, in_python = Engagement(scenario, seed=seed), 0, set[str]()

    def batch() -> Iterator[Frame]:
        nonlocal tick
        deadline = time.perf_counter() + _BATCH_SECONDS
        while tick <= last and not engagement.finished:
            frame = _step(engagement, changes.get(tick, {}))
            changed = "threat_model" in changes.get(tick, {})
            if changed and not ThreatRule(engagement.threat_model, frame.threat, ()).fast:
                in_python.add(frame.threat_model)
            if tick >= known:
                yield frame
            tick += 1
            if time.perf_counter() > deadline:
                return

    while True:
        last, changes = yield Batch(list(batch()), in_python)


def _step(engagement: Engagement, changed: Mapping[str, Any]) -> Frame:
    for name, value in changed.items():
        # Naming the policy that is already at work must not start it afresh.
        if not isinstance(value, str) or value != getattr(engagement, name):
            setattr(engagement, name, copy.deepcopy(value))
    return next(engagement)


def debrief_steps(scenario: Scenario, seed: int, changes: Changes) -> Steps[Any]:
    """Debrief a commanded engagement. Playing it again here is quicker than sending its frames."""
    from skyalloc.course.command.debrief import debrief

    engagement, frames = Engagement(scenario, seed=seed), list[Frame]()
    while not engagement.finished:
        frames.append(_step(engagement, changes.get(len(frames), {})))
    models = [made.get("threat_model", KONG) for made in changes.values()]
    yield from debrief(scenario, seed, frames, threat_models=models)


def once(function: Callable[..., Any], *arguments: Any) -> Steps[Any]:
    """Make a computation of one call."""
    yield function(*arguments)


def optimum(problem: AllocationProblem, stages: int = 1) -> Allocation:
    """Return the optimum with its proof or, if that takes too long, the best plan and bound so far."""
    return best_plan(problem, stages, PROOF_SECONDS)


def load_engine() -> None:
    """Import the compiler and the engine's loops, which the first tick needs."""
    importlib.import_module("sim.threat.rule")


def exercise(topic: str, seed: int) -> Scenario:
    """Make an exercise. The generator is imported here, so that only a worker loads its solvers."""
    from skyalloc.course.practice.exercises import make_exercise

    return make_exercise(topic, seed)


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


def plan_opening(scenario: Scenario, model: ThreatModel, allocator: Allocator, seed: int) -> Comparison:
    """Plan a scenario's opening salvo under a threat model, and set the plan beside the optimum."""
    return plan_and_compare(opening_problem(scenario, model), allocator, seed)


@dataclass(frozen=True, eq=False)
class Field:
    """Red's total threat on a grid over ``corners``: left, top, right and bottom, in kilometres."""

    corners: tuple[float, ...]
    totals: Array


def threat_field(
    blue: Fleet, red: Fleet, constants: ThreatConstants, model: ThreatModel, corners: tuple[float, ...]
) -> Field:
    """Work out the threat field. The kernel is imported here, so that the window need not load it."""
    from skyalloc.viewer.map.field import total_threats

    return Field(corners, total_threats(blue, red, constants, model, corners))


class SearchStep(NamedTuple):
    """Where a search stands. ``targets`` has what each of the ``angles`` decodes to, in each chain.

    ``slots`` names the equal parts of a chain's range: the targets, and the rail if a missile may stay there.
    """

    best: Allocation
    generation: int
    done: bool
    angles: Array | None = None
    targets: tuple[Plan, Plan] | None = None
    slots: tuple[str, ...] = ()

    @classmethod
    def of(cls, run: Run) -> "SearchStep":
        """Take the present state of a run."""
        best, angles = run.result(), run.angles
        if angles is None or not angles.size or angles.shape[1:] != (best.problem.missiles,):
            return cls(best, run.generation, run.done)
        from allocation.heuristics.encoding import angle_targets, has_rail

        slots = (*best.problem.targets, *["rail"] * has_rail(best.problem))
        return cls(best, run.generation, run.done, angles, angle_targets(best.problem, angles), slots)


def search_steps(problem: AllocationProblem, allocator: Allocator, seed: int) -> Steps[SearchStep]:
    """Run the first generation, then as many more as each message asks for."""
    run, generations = allocator.start(problem, seed), 1
    while True:
        for _ in range(generations):
            run.step()
        generations = yield SearchStep.of(run)
