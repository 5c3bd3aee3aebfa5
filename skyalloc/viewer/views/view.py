"""What the window asks of a view."""

from collections.abc import Callable

import numpy as np
from pygame import Rect

from sim.threat.model import ThreatModel
from skyalloc.viewer.map.scene import Scene
from skyalloc.viewer.playback.timeline import positions
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.widgets import Action, Position, Ui
from solvers.core.problem import Array

_REACH = 16


class View:
    """A tab: a side panel, its marks on the map and perhaps a drawer. It lasts as long as its run."""

    title = ""
    tip = ""
    tallest_drawer = 10_000
    freezes = False
    """Whether it works on one frozen moment, so that playing leaves it."""

    def __init__(self, state: WindowState) -> None:
        self.state = state
        self.session = state.session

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
        distance = np.hypot(*(self.state.camera.to_screen(scene.position_km) - pointer).T)
        distance[~scene.alive] = np.inf
        return int(distance.argmin()) if distance.min() <= _REACH else None
