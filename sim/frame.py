"""What the simulator yields each tick. The window, the recorder and the batch runner all read this."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from allocation.result import Allocation
from sim.fleet import Fleet
from sim.scenario import SideName, ThreatConstants

EventKind = Literal["launch", "hit", "miss", "wasted"]
"""A missile is wasted when another destroys its target first."""

Outcome = Literal["red_destroyed", "blue_destroyed", "both_destroyed", "missiles_spent", "time_up"]


class Missile(NamedTuple):
    """A missile in flight. ``number`` counts launches from 1, over both sides; ``side`` fired it."""

    number: int
    side: SideName
    shooter: str
    target: str
    kill_probability: float
    x_km: float
    y_km: float
    remaining_km: float

    @property
    def position_km(self) -> tuple[float, float]:
        """East and north."""
        return self.x_km, self.y_km


class Event(NamedTuple):
    """The start or the end of the missile numbered ``missile``, which ``side`` fired."""

    tick: int
    time_s: float
    kind: EventKind
    side: SideName
    shooter: str
    target: str
    missile: int
    kill_probability: float

    @classmethod
    def of(cls, kind: EventKind, missile: Missile, tick: int, time_s: float) -> "Event":
        """Return the event in which ``kind`` happens to ``missile``."""
        who = missile.side, missile.shooter, missile.target
        return cls(tick, time_s, kind, *who, missile.number, missile.kill_probability)

    def __str__(self) -> str:
        return {
            "launch": f"{self.shooter} fires at {self.target} ({self.kill_probability:.0%})",
            "hit": f"{self.shooter} hits {self.target}",
            "miss": f"{self.shooter} misses {self.target}",
            "wasted": f"{self.shooter}'s missile is wasted: {self.target} is already down",
        }[self.kind]


@dataclass(frozen=True, eq=False)
class Frame:
    """The engagement at the end of one tick. Tick 0 is the opening position, planned but not yet fired on.

    ``allocation`` is blue's plan, made before this tick's launches and hits, over the fighters then
    alive; its problem names them by id. ``red_allocation`` is None while red has nothing to fire.
    ``allocator`` and ``preset`` say what planned for blue. ``outcome`` is set on the last frame alone.
    """

    tick: int
    time_s: float
    blue: Fleet
    red: Fleet
    missiles: tuple[Missile, ...]
    events: tuple[Event, ...]
    threat: ThreatConstants
    allocation: Allocation
    red_allocation: Allocation | None = None
    allocator: str = ""
    preset: str = ""
    outcome: Outcome | None = None

    @property
    def fleets(self) -> dict[SideName, Fleet]:
        """Blue and red, by name."""
        return {"blue": self.blue, "red": self.red}

    @property
    def finished(self) -> bool:
        """Whether this is the last frame."""
        return self.outcome is not None
