"""What the map is asked to show."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from allocation.result import Allocation
from sim.engine.fleet import Fleet
from sim.engine.frame import Event, Frame, Intent
from sim.scenario.model import Scenario, SideName, ThreatConstants
from skyalloc.viewer.jobs.computations import Field
from skyalloc.viewer.run.timeline import Timeline, positions
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.theme import Colour
from solvers.core.problem import Array

Shots = Counter[tuple[str, str]]
"""How many missiles a plan sends from each shooter to each target."""

FLASH_SECONDS = 5.0
"""How long a hit or a miss stays marked, in simulated time."""

PLANNED, HELD = theme.mix(theme.BLUE, 0.6), theme.mix(theme.GOLD, 0.6)


def shots_of(allocation: Allocation) -> Shots:
    """Return a plan by the fighters' ids."""
    return Counter(allocation.problem.pairs(allocation.plan))


class Links(NamedTuple):
    """Assignment lines that are drawn alike, one for each missile. A ``reserve`` is a mark at its fighter."""

    shots: Shots
    colour: Colour = PLANNED
    width: float = 1
    dashed: bool = False
    reserve: bool = False


def state_of(intent: Intent) -> str:
    """Tell whether a missile on the rail is ``planned``, ``held`` or ``in reserve``."""
    return "in reserve" if intent.reserve else intent.state


def intended(frame: Frame, state: str) -> Shots:
    """Return blue's missiles on the rail that are in one state, as ``state_of`` names it."""
    return _intended(frame, state).copy()


@lru_cache(maxsize=6)
def _intended(frame: Frame, state: str) -> Shots:
    return Counter((intent.shooter, intent.target) for intent in frame.intents if state_of(intent) == state)


def intent_links(frame: Frame, *, emphasised: bool = False) -> list[Links]:
    """Return a blue line for each planned missile, a dashed gold one for each held, and the reserves."""
    planned, held, width = (theme.BLUE, theme.GOLD, 2) if emphasised else (PLANNED, HELD, 1)
    return [
        Links(intended(frame, "planned"), planned, width),
        Links(intended(frame, "held"), held, width, dashed=True),
        Links(intended(frame, "in reserve"), reserve=True),
    ]


@dataclass
class Layers:
    """Which parts of the map are switched on."""

    labels: bool = True
    trails: bool = True
    rings: bool = True
    plan: bool = True
    radar: bool = False
    field: bool = False


@dataclass
class Scene:
    """A moment ``share`` of the way from one frame to the ``following``. Fighters are indexed blue first.

    ``marked`` fighters are ringed, ``notes`` follow fighters' labels, and ``callouts`` label any place.
    ``dimmed`` fighters are drawn faintly.
    A ``diagram`` has no distances, so nothing that depends on them is drawn. ``ask_field`` gives the threat
    field over some corners, once a worker has it. Without that, only Kong's can be drawn.
    """

    scenario: Scenario
    frame: Frame
    following: Frame
    threat: ThreatConstants
    share: float = 0.0
    diagram: bool = False
    trail: list[Array] = field(default_factory=list)
    recent: list[Event] = field(default_factory=list)
    links: list[Links] = field(default_factory=list)
    marked: tuple[str, ...] = ()
    dimmed: frozenset[str] = frozenset()
    notes: dict[str, str] = field(default_factory=dict)
    callouts: list[tuple[Array, str, Colour]] = field(default_factory=list)
    ask_field: Callable[[tuple[float, ...]], Field | None] | None = None

    def __post_init__(self) -> None:
        now, then = self.frame, self.following
        self.time_s = now.time_s + (then.time_s - now.time_s) * self.share
        self.ids = now.blue.ids + now.red.ids
        self.sides = ["blue"] * len(now.blue) + ["red"] * len(now.red)
        self.index = {name: row for row, name in enumerate(self.ids)}
        self.alive = np.concatenate([now.blue.alive, now.red.alive])
        self.position_km = positions(now) + (positions(then) - positions(now)) * self.share
        before, after = (np.concatenate([f.blue.heading_deg, f.red.heading_deg]) for f in (now, then))
        self.heading_deg = before + ((after - before + 180) % 360 - 180) * self.share

    @classmethod
    def at(cls, timeline: Timeline, position: float) -> "Scene":
        """Return the scene at a position in ticks, with blue's plan."""
        tick, share = int(position), position % 1
        frame = timeline[tick]
        since = timeline.events_until(tick - 1 - int(FLASH_SECONDS / timeline.scenario.tick_s))
        recent = timeline.events[since : timeline.events_until(tick)]
        following = timeline[tick + 1] if share else frame
        links = intent_links(frame)
        trail = timeline.trail(tick)
        return cls(timeline.scenario, frame, following, frame.threat, share, False, trail, recent, links)

    def locate(self, row: int) -> tuple[SideName, Fleet, int]:
        """Return a fighter's side, its fleet and its row there."""
        blue = len(self.frame.blue)
        return ("blue", self.frame.blue, row) if row < blue else ("red", self.frame.red, row - blue)
