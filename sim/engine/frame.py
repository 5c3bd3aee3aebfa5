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
    """A missile in flight.

    Attributes:
        number: Its place among the launches of both sides, from 1.
        side: The side that fired it.
        shooter: The id of the fighter that fired it.
        target: The id of its target.
        kill_probability: Its chance of destroying the target.
        x_km: Kilometres east.
        y_km: Kilometres north.
        remaining_km: How far it still has to go.
    """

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
    """The launch or the end of a missile.

    Attributes:
        tick: The tick on which it happened.
        time_s: The time of that tick.
        kind: ``launch``, ``hit``, ``miss``, or ``wasted`` if the target was already destroyed.
        side: The side that fired the missile.
        shooter: The id of the fighter that fired it.
        target: The id of its target.
        missile: The missile's number.
        kill_probability: Its chance of destroying the target.
    """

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
        """Return the event in which something happens to a missile.

        Args:
            kind: What happens.
            missile: The missile.
            tick: The tick on which it happens.
            time_s: The time of that tick.
        """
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
    """A missile on the rail that has a target.

    Attributes:
        shooter: The id of the fighter that carries it.
        target: The id of its target.
        state: ``planned`` if it goes as soon as it may, or ``held`` if it is kept back for a better shot or a
            result.
        reason: Why it has not gone.
        until_s: The time until which it waits, if that is known.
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
    """A launch that a policy asked for and the rules do not allow. The missile stays on the rail.

    Attributes:
        side: The side that asked.
        shooter: The id of the fighter that was to launch.
        target: The id of the target.
        reason: The rule that forbids it.
    """

    side: SideName
    shooter: str
    target: str
    reason: str

    def __str__(self) -> str:
        return f"{self.shooter} may not fire at {self.target}: {self.reason}"


@dataclass(frozen=True, eq=False)
class Frame:
    """The engagement at the end of one tick. Tick 0 is the opening position, before any launch.

    Attributes:
        tick: The number of the tick.
        time_s: The time since the start.
        blue: Blue's fighters.
        red: Red's fighters.
        missiles: The missiles in flight.
        events: This tick's launches, hits and misses.
        threat: The constants of Kong's model that were in force.
        allocation: Blue's plan, made before this tick's launches and hits. Its problem holds the fighters
            that were then alive, by id.
        red_allocation: Red's plan, or None while red has nothing to fire.
        allocator: The name of blue's allocator.
        preset: Its preset.
        outcome: Why the engagement ended. It is None on every frame but the last.
        policy: The name of blue's policy.
        red_policy: The name of red's.
        matrix: Which matrix blue's allocator solved: ``instant`` or ``forecast``. It is empty if the policy
            chose for itself, and ``allocation`` then shows that choice on the present matrix.
        red_matrix: The same for red.
        intents: Blue's missiles that have a target and are still on the rail after this tick's launches.
        refused: The launches that either side asked for and the rules did not allow.
        expected_score: The forecast of the final score by blue's policy, if it makes one.
        threat_model: The name of the threat model.
        threats: Under your own model, blue's threats to red and red's to blue, each with a row for each
            attacker. They let a frame be studied without that code. Under Kong's model this is None.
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
