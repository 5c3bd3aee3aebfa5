"""What an engagement came to."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from sim.engine.frame import Event, EventKind, Frame, Outcome, Refusal
from sim.scenario.model import OPPONENT, SideName
from sim.threat.model import BUILT_IN

_ENDINGS: dict[Outcome | None, str] = {
    "red_destroyed": "Red is destroyed",
    "blue_destroyed": "Blue is destroyed",
    "both_destroyed": "Both sides are destroyed",
    "missiles_spent": "No missiles are left",
    "time_up": "Time is up",
    None: "Stopped before the end",
}
_DESTROYERS: dict[Outcome | None, tuple[SideName, ...]] = {
    "red_destroyed": ("blue",),
    "blue_destroyed": ("red",),
    "both_destroyed": ("blue", "red"),
}


@dataclass(frozen=True)
class Summary:
    """The end of an engagement, and every event on the way.

    Attributes:
        ticks: The number of the last tick.
        time_s: Its time.
        outcome: ``red_destroyed``, ``blue_destroyed``, ``both_destroyed``, ``missiles_spent`` or ``time_up``.
            It is None if the engagement was stopped early.
        blue_alive: How many blue fighters are left.
        red_alive: How many red fighters are left.
        infeasible_plans: The ticks on which blue's allocator broke a limit, or its policy asked for a launch
            that is not allowed. Such a launch is never made.
        events: Every launch, hit and miss, in order.
        blue_lost: How many blue fighters were destroyed.
        policy: The name of blue's policy.
        red_policy: The name of red's.
        first_refusal: The first launch of blue's that was refused, if any was.
        threat_model: The name of the threat model.
    """

    ticks: int
    time_s: float
    outcome: Outcome | None
    blue_alive: int
    red_alive: int
    infeasible_plans: int
    events: tuple[Event, ...]
    blue_lost: int = 0
    policy: str = "instant"
    red_policy: str = "instant"
    first_refusal: Refusal | None = None
    threat_model: str = BUILT_IN

    @property
    def score(self) -> int:
        """Red fighters left plus blue fighters lost. Blue wants it low."""
        return self.red_alive + self.blue_lost

    @property
    def missiles_fired(self) -> int:
        """The launches of both sides."""
        return self.count("launch")

    @property
    def ending(self) -> str:
        """The outcome in words."""
        return ending(self.outcome)

    @property
    def ending_s(self) -> float:
        """When the ``ending`` came about. Missiles in flight may keep a run going after that."""
        winners = _DESTROYERS.get(self.outcome, ())
        hits = (event.time_s for event in self.events if event.kind == "hit" and event.side in winners)
        return max(hits, default=self.time_s)

    def count(self, kind: EventKind, side: SideName | None = None) -> int:
        """Return the number of events of one kind.

        Args:
            kind: ``launch``, ``hit``, ``miss`` or ``wasted``.
            side: Count only the missiles that this side fired. By default both sides count.
        """
        return sum(event.kind == kind and side in (None, event.side) for event in self.events)

    def expected_kills(self, side: SideName = "blue") -> float:
        """Return the sum of the kill probabilities of a side's missiles that reached a living target.

        Over many seeds this equals the side's hits, so hits less this figure is its luck.

        Args:
            side: ``blue`` or ``red``.
        """
        arrived = (event for event in self.events if event.side == side and event.kind in ("hit", "miss"))
        return math.fsum(event.kill_probability for event in arrived)

    def report(self) -> dict[str, object]:
        """Return the summary as plain JSON data."""
        return {
            "ticks": self.ticks,
            "time_s": self.time_s,
            "outcome": self.outcome,
            "blue_alive": self.blue_alive,
            "red_alive": self.red_alive,
            "missiles_fired": self.missiles_fired,
            "blue_fired": self.count("launch", "blue"),
            "red_fired": self.count("launch", "red"),
            "infeasible_plans": self.infeasible_plans,
            "policy": self.policy,
            "red_policy": self.red_policy,
            "threat_model": self.threat_model,
            "score": self.score,
            "blue_lost": self.blue_lost,
            **{f"{side}_kills": self.count("hit", side) for side in OPPONENT},
            **{f"{side}_expected_kills": self.expected_kills(side) for side in OPPONENT},
            **{f"{side}_wasted": self.count("wasted", side) for side in OPPONENT},
            "events": [event._asdict() for event in self.events],
        }


def ending(outcome: Outcome | None) -> str:
    """Put a frame's outcome in words."""
    return _ENDINGS[outcome]


def summarise(frames: Iterable[Frame]) -> Summary:
    """Play or read an engagement to its end, keeping only the events.

    Args:
        frames: What ``simulate`` or ``open_recording`` returned, or any other frames in order.

    Returns:
        The outcome, the score and the events.

    Raises:
        ValueError: There are no frames.
    """
    last = refusal = None
    events: list[Event] = []
    infeasible = 0
    for last in frames:
        events += last.events
        infeasible += last.broke_limits
        if last.refused and refusal is None:
            refusal = next((each for each in last.refused if each.side == "blue"), None)
    if last is None:
        raise ValueError("there are no frames to summarise")
    alive = last.blue.survivors, last.red.survivors
    lost, policies = len(last.blue) - last.blue.survivors, (last.policy, last.red_policy)
    end = last.tick, last.time_s, last.outcome
    return Summary(*end, *alive, infeasible, tuple(events), lost, *policies, refusal, last.threat_model)
