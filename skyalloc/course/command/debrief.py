"""Set a commanded engagement beside both policies on the same luck, and say what cost most."""

import time
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.frame import Frame
from sim.engine.summary import Summary, summarise
from sim.scenario.model import Scenario
from sim.threat.model import ThreatChoice, ThreatModel, find_threat_model
from skyalloc.course.command.decisions import Costly, adopt_threats, choices, costliest
from solvers.core.errors import SolverError

_RIVALS = ("lookahead", "instant")
_REPORT_SECONDS = 0.2
_FIGURES: dict[str, Callable[[Summary], str]] = {
    "Score (lower is better)": lambda end: str(end.score),
    "Red left": lambda end: str(end.red_alive),
    "Blue lost": lambda end: str(end.blue_lost),
    "Missiles fired": lambda end: str(end.count("launch", "blue")),
    "Wasted": lambda end: str(end.count("wasted", "blue")),
    "Hits": lambda end: str(end.count("hit", "blue")),
    "Hits expected": lambda end: f"{end.expected_kills():.1f}",
}


@dataclass(frozen=True)
class Debrief:
    """The debrief so far. ``ends`` has the student's summary as ``You``, then each policy's as it comes."""

    ends: dict[str, Summary]
    costly: list[Costly] = field(default_factory=list)
    progress: float = 0.0
    done: bool = False
    trouble: str = ""

    @property
    def header(self) -> tuple[str, ...]:
        """The headings of ``rows``."""
        return "", "You", *_RIVALS

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """A label and each player's figure, as text."""
        return [
            (label, *(figure(self.ends[name]) if name in self.ends else "…" for name in self.header[1:]))
            for label, figure in _FIGURES.items()
        ]

    @property
    def verdict(self) -> str:
        """Say how the student did, how much of that was luck, and whether any decision was costly."""
        mine, parts = self.ends["You"], []
        if mine.outcome is None:
            parts.append("You stopped before the end, and the policies played on.")
        elif all(name in self.ends for name in _RIVALS):
            results = (_compared(mine.score, self.ends[name].score, name) for name in _RIVALS)
            parts.append(f"On the same luck, you {' and '.join(results)}.")
        if abs(luck := mine.count("hit", "blue") - mine.expected_kills()) >= 1:
            parts.append(f"Your shots had {'good' if luck > 0 else 'bad'} luck: {luck:+.1f} hits.")
        if self.done and not self.costly:
            parts.append(self.trouble or "None of your decisions had a clear cost.")
        return " ".join(parts)


def debrief(
    scenario: Scenario,
    seed: int,
    frames: Iterable[Frame],
    allocator: Allocator | None = None,
    threat_models: Iterable[ThreatChoice] = (),
) -> Generator[Debrief, Any, None]:
    """Yield the debrief as it grows, a few times a second. ``frames`` may be a recording.

    ``allocator`` solves for the two policies, and is the scenario's own unless it is given.
    ``threat_models`` has each model of the user's own that the frames were played under.
    """
    played, models = list(frames), [find_threat_model(each) for each in threat_models]
    allocator = allocator or scenario.blue.make_allocator()
    report = Debrief({"You": summarise(played)})
    yield report
    for name in _RIVALS:
        end = summarise(_rival(scenario, seed, played, allocator, name, models))
        report = replace(report, ends=report.ends | {name: end}, progress=report.progress + 0.1)
        yield report
    reported = time.monotonic()
    try:
        for share, costly in costliest(choices(scenario, seed, played, allocator, models)):
            report = replace(report, costly=costly, progress=0.2 + 0.8 * share)
            if time.monotonic() - reported > _REPORT_SECONDS:
                yield report
                reported = time.monotonic()
    except SolverError as error:
        report = replace(report, trouble=f"Decisions are not priced: {error}.")
    yield replace(report, progress=1.0, done=True)


def _rival(
    scenario: Scenario,
    seed: int,
    played: list[Frame],
    allocator: Allocator,
    policy: str,
    models: list[ThreatModel],
) -> Iterable[Frame]:
    """Play a policy under the threat constants and model that the student had on each tick."""
    engagement = Engagement(scenario, allocator, seed, policy)
    for frame in played:
        if not engagement.finished:
            adopt_threats(engagement, frame, models)
            yield engagement.step()
    yield from engagement


def _compared(mine: int, theirs: int, name: str) -> str:
    if mine == theirs:
        return f"matched {name}"
    return f"{'beat' if mine < theirs else 'trailed'} {name} by {abs(mine - theirs)}"
