"""What the simulator yields each tick. The window, the recorder and the batch runner all read this."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from allocation.result import Allocation
from sim.engine.fleet import Fleet
from sim.scenario.model import SideName, ThreatConstants
from solvers.core.problem import Array

EventKind = Literal["launch", "hit", "miss", "wasted"]
"""A missile is wasted when another destroys its target first."""

Outcome = Literal["red_destroyed", "blue_destroyed", "both_destroyed", "missiles_spent", "time_up"]

Matrix = Literal["instant", "forecast", ""]
"""What the allocator solved: the present kill probabilities, those that a policy forecasts, or nothing."""

IN_RESERVE = "kept in reserve, in case a shot misses"
"""The reason that marks a held missile as a reserve: one that is not meant to go unless another fails."""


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


class Intent(NamedTuple):
    """A missile on the rail that has a target, with why it has not gone and, if known, until when.

    A ``planned`` one goes as soon as it may. A ``held`` one is kept back, for a better shot or a result.
    """

    shooter: str
    target: str
    state: Literal["planned", "held"]
    reason: str
    until_s: float | None

    @property
    def reserve(self) -> bool:
        """Whether it is only kept in case another shot misses, so that its target may well change."""
        return self.reason == IN_RESERVE


class Refusal(NamedTuple):
    """A launch that a policy asked for and the rules do not allow. The missile stays on the rail."""

    side: SideName
    shooter: str
    target: str
    reason: str

    def __str__(self) -> str:
        return f"{self.shooter} may not fire at {self.target}: {self.reason}"


@dataclass(frozen=True, eq=False)
class Frame:
    """The engagement at the end of one tick. Tick 0 is the opening position, planned but not yet fired on.

    ``allocation`` is blue's plan, made before this tick's launches and hits, over the fighters then
    alive; its problem names them by id. ``red_allocation`` is None while red has nothing to fire.
    ``allocator`` and ``preset`` say what planned for blue. ``outcome`` is set on the last frame alone.

    ``matrix`` says which problem ``allocation`` is the allocator's answer to. If it is empty, the policy
    chose for itself, and ``allocation`` shows its choice on the present matrix. ``intents`` are blue's,
    after the launches. ``expected_score`` is blue's policy's own forecast of the end, if it makes one.

    ``threat_model`` names what gave the threats. Under a user's own, ``threats`` keeps blue's to red and
    red's to blue, each with a row per attacker, so that a frame can be studied without that code.

    A field that is declared here reaches recordings and the window. Give a new one a default, which is what
    earlier recordings then get.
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
    policy: str = "instant"
    red_policy: str = "instant"
    matrix: Matrix = "instant"
    red_matrix: Matrix = "instant"
    intents: tuple[Intent, ...] = ()
    refused: tuple[Refusal, ...] = ()
    expected_score: float | None = None
    threat_model: str = "kong"
    threats: tuple[Array, Array] | None = None

    @property
    def score(self) -> int:
        """Red fighters left plus blue fighters lost, so far. Blue wants it low."""
        return self.red.survivors + len(self.blue) - self.blue.survivors

    @property
    def broke_limits(self) -> bool:
        """Whether blue's allocator broke a limit in its plan, or its policy asked for a forbidden launch."""
        if self.refused and any(refusal.side == "blue" for refusal in self.refused):
            return True
        return bool(self.matrix and self.allocation.problem.missiles and self.allocation.broken_limits)

    @property
    def fleets(self) -> dict[SideName, Fleet]:
        """Blue and red, by name."""
        return {"blue": self.blue, "red": self.red}

    @property
    def finished(self) -> bool:
        """Whether this is the last frame."""
        return self.outcome is not None
