"""What an engagement came to."""

from collections.abc import Iterable
from dataclasses import dataclass

from sim.frame import Event, EventKind, Frame, Outcome
from sim.scenario import SideName

_ENDINGS: dict[Outcome | None, str] = {
    "red_destroyed": "Red is destroyed",
    "blue_destroyed": "Blue is destroyed",
    "both_destroyed": "Both sides are destroyed",
    "missiles_spent": "No missiles are left",
    "time_up": "Time is up",
    None: "Stopped before the end",
}


@dataclass(frozen=True)
class Summary:
    """The end of an engagement, and every event on the way. ``outcome`` is None if it was stopped early.

    ``infeasible_plans`` counts the ticks on which blue's allocator broke a limit. Launches never do.
    """

    ticks: int
    time_s: float
    outcome: Outcome | None
    blue_alive: int
    red_alive: int
    infeasible_plans: int
    events: tuple[Event, ...]

    @property
    def missiles_fired(self) -> int:
        """The launches of both sides."""
        return self.count("launch")

    @property
    def ending(self) -> str:
        """The outcome in words."""
        return ending(self.outcome)

    def count(self, kind: EventKind, side: SideName | None = None) -> int:
        """Count the events of one kind among the missiles that ``side`` fired, or among all."""
        return sum(event.kind == kind and side in (None, event.side) for event in self.events)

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
            "events": [event._asdict() for event in self.events],
        }


def ending(outcome: Outcome | None) -> str:
    """Put a frame's outcome in words."""
    return _ENDINGS[outcome]


def summarise(frames: Iterable[Frame]) -> Summary:
    """Run through the frames, keeping only their events."""
    last = None
    events: list[Event] = []
    infeasible = 0
    for last in frames:
        events += last.events
        infeasible += not last.allocation.feasible
    if last is None:
        raise ValueError("there are no frames to summarise")
    alive = int(last.blue.alive.sum()), int(last.red.alive.sum())
    return Summary(last.tick, last.time_s, last.outcome, *alive, infeasible, tuple(events))
