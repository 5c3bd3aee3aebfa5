"""What the window asks of a view."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any, ClassVar

import numpy as np
from pygame import Rect

from sim.threat.model import ThreatModel
from skyalloc.viewer.export.offers import Offer
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.map.scene import Scene
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.run.timeline import positions
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.widgets import Action, Position, Ui
from solvers.core.problem import Array

_REACH = 16


class Need(Flag):
    """What a view cannot be shown without."""

    NOTHING = 0
    PROBLEM = auto()
    """The kill probabilities. Until a user's threat model has given them, another view stands in."""
    SCENARIO = auto()
    """Fighters with places and headings, which a matrix file lacks."""
    LIVE_RUN = auto()
    """The means to simulate, which a recording made under a user's threat model lacks."""
    NO_TEST = auto()
    """A scenario that is not a test, since the view would show the answer."""


@dataclass(eq=False)
class View:
    """A side panel, marks on the map and perhaps a drawer. It lasts as long as its run, ``session``.

    A view is a dataclass whose fields name the parts of the window that it is given. A field with a
    ``default_factory`` is its own, and is kept from run to run. Other state is set in ``__post_init__``.
    """

    session: Session
    camera: Camera

    id = caption = tip = ""
    key = ""
    """Its shortcut. A view with none has no tab, and lights that of its ``parent``."""
    parent = ""
    needs = Need.PROBLEM | Need.NO_TEST
    help: ClassVar[Mapping[str, Mapping[str, str]]] = {}
    """What its keys do, by topic. Views with the same topic share a section of the help."""
    tallest_drawer = 10_000
    freezes = False
    """Whether it works on one frozen moment, so that playing leaves it."""
    has_timeline = True
    """Whether it follows the run's clock. If not, ``draw_footer`` takes the timeline's place."""
    shows_restart = False
    """Whether it stays on show when the run starts again."""
    poses_lesson = False
    """Whether it holds a lesson at its start, so that running again means flying the student's plan."""

    @classmethod
    def stands_in(cls, chosen: type["View"], run: CurrentRun) -> bool:
        """Tell whether this view is to be shown in place of the chosen one."""
        return False

    @classmethod
    def on_open(cls, run: CurrentRun) -> None:
        """Set up a run that has just been opened in this view."""

    @property
    def has_drawer(self) -> bool:
        """Whether there is a panel under the map."""
        return True

    @property
    def has_key(self) -> bool:
        """Whether a key to the map's marks stands under it."""
        return False

    @property
    def threat_model(self) -> ThreatModel | None:
        """The threat model of what is on show, unless a recording lacks its code."""
        return self.session.threat_model

    def enter(self) -> None:
        """Get ready to be shown."""

    def leave(self) -> None:
        """Tidy up, since the user is going to another view."""

    def take(self, request: Any) -> None:
        """Act on a request from another view. The kinds are in ``routes``."""
        raise NotImplementedError

    def offers(self) -> Iterator[Offer]:
        """Yield the files of its own that Export can save by now."""
        yield from ()

    def update(self, seconds: float) -> None:
        """Ask the workers for what is missing, and take in what has come."""

    def scene(self) -> Scene:
        """Return what the map shows."""
        scene = Scene.at(self.session.timeline, self.session.position)
        scene.threat, scene.diagram = self.session.threat, self.session.matrix is not None
        return scene

    def subject(self, scene: Scene) -> Array:
        """Return the places to keep in sight. A full-height map keeps the start too, and holds still."""
        if self.freezes or self.has_drawer:
            return scene.position_km
        return np.vstack([scene.position_km, positions(self.session.timeline.opening)])

    def draw_side(self, ui: Ui, column: Column) -> None:
        """Draw the side panel."""
        raise NotImplementedError

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        """Draw the panel under the map."""

    def draw_footer(self, ui: Ui, rect: Rect) -> None:
        """Draw the bar at the bottom, if the view has no timeline."""

    def draw_marks(self, ui: Ui, scene: Scene) -> None:
        """Draw over the map."""

    def covers(self) -> list[Rect]:
        """Return the parts of the map that ``draw_marks`` hides."""
        return []

    def about_fighter(self, name: str) -> list[str]:
        """Return more lines for the tip of a fighter that is pointed at."""
        return []

    def about_place(self, scene: Scene, pointer: Position) -> str:
        """Return the tip for a place on the map that has no fighter."""
        return ""

    def play(self) -> bool:
        """Take a press of Play, and tell whether it was taken. If not, the run plays or pauses."""
        return False

    def keys(self) -> dict[str, Action]:
        """Return this view's shortcuts, by names such as ``n`` and ``ctrl+s``."""
        return {}

    def grab(self, pointer: Position) -> Callable[[Position], object] | None:
        """Take a press on the map, and return what a drag then does. None leaves the drag to pan."""
        return None

    def click(self, pointer: Position) -> None:
        """Take a click on the map."""

    def context(self, pointer: Position) -> None:
        """Take a right click on the map."""

    def fighter_at(self, scene: Scene, pointer: Position) -> int | None:
        """Return the row of the living fighter under the pointer."""
        distance = np.hypot(*(self.camera.to_screen(scene.position_km) - pointer).T)
        distance[~scene.alive] = np.inf
        return int(distance.argmin()) if distance.min() <= _REACH else None
