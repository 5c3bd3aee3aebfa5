"""Play one engagement on a worker, and score it."""

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from allocation.allocator import Allocator
from allocation.problem import AllocationProblem, Plan
from allocation.result import Allocation
from sim.engine.engagement import Engagement
from sim.engine.frame import Frame, Outcome
from sim.engine.summary import summarise
from sim.policies.protocol import Policy
from sim.scenario.model import Scenario
from sim.threat.model import ThreatModel
from skyalloc.batch.run.specs import RunSpec
from skyalloc.batch.workers.compilation import Progress

_OUTCOMES: dict[Outcome | None, str] = {
    "red_destroyed": "win",
    "both_destroyed": "draw",
    "blue_destroyed": "loss",
}


@dataclass(frozen=True)
class _CountingAllocator(Allocator):
    """Adds up its work. Frames would not show it all, since a policy may solve many matrices on one tick."""

    work: Counter[str] = field(default_factory=Counter)

    def solve(
        self, problem: AllocationProblem, seed: int = 0, warm: Plan | None = None, **more: Any
    ) -> Allocation:
        found = super().solve(problem, seed, warm, **more)
        self.work.update(evaluations=found.evaluations, moves=found.moves)
        return found


def play_engagement(
    spec: RunSpec,
    scenario: Scenario,
    players: tuple[Allocator, Policy | None, ThreatModel],
    progress: Progress,
) -> dict[str, Any]:
    """Return the fields of a ``RunRecord``. With no policy, blue plays the scenario's own."""
    chosen, policy, threat_model = players
    allocator = _CountingAllocator(
        chosen.name, chosen.preset, chosen.settings, chosen.evaluations, chosen.time_limit
    )

    def frames() -> Iterator[Frame]:
        for frame in Engagement(scenario, allocator, spec.seed, policy, threat_model=threat_model):
            progress()
            yield frame

    began = time.perf_counter()
    summary = summarise(frames())
    return {
        "objective": summary.score,
        "feasible": not summary.infeasible_plans,
        "evaluations": allocator.work["evaluations"],
        "moves": allocator.work["moves"],
        "seconds": time.perf_counter() - began,
        "details": {
            "outcome": _OUTCOMES.get(summary.outcome, "undecided"),
            "blue_alive": summary.blue_alive,
            "red_alive": summary.red_alive,
            "blue_lost": summary.blue_lost,
            "red_lost": len(scenario.red.fighters) - summary.red_alive,
            "missiles_fired": summary.count("launch", "blue"),
            "ticks": summary.ticks,
            "expected_kills": summary.expected_kills("blue"),
            "missiles_wasted": summary.count("wasted", "blue"),
            "refused": summary.first_refusal and str(summary.first_refusal),
        },
    }
