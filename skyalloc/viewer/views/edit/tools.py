"""What the pointer does on the editor's map."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
import shapely

from sim.scenario.model import SideName
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.draft import Data
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.widgets import Position, Ui
from skyalloc.viewer.views.edit import edits
from skyalloc.viewer.views.edit.edits import Address, is_fighter, part
from solvers.core.problem import Array
from userfiles.errors import InputError

TOOLS = {
    "Select": "Drag a fighter or a point to move it, or the gold dot to turn. Right click deletes.",
    "Add blue": "Click the map to add a blue fighter.",
    "Add red": "Click the map to add a red fighter.",
    "Route": "Click a fighter, then the places it should fly through. Enter finishes.",
    "Zone": "Click the corners of a no-fly zone, then the first one again.",
    "Arena": "Click the corners of the arena, then the first one again.",
}
_KNOB_DISTANCE = 42
_REACH = 9


@dataclass(eq=False)
class Tools:
    """The tool in hand, the selection and the outline that is being drawn."""

    run: CurrentRun
    dialogs: Dialogs
    camera: Camera

    def __post_init__(self) -> None:
        self.tool = "Select"
        self.selected: Address | None = None
        self.outline: list[list[float]] = []

    def apply(self, change: Callable[[Data], object], gesture: object = None) -> bool:
        """Edit the draft, or say why not."""
        try:
            self.run.draft.edit(change, gesture)
        except InputError as error:
            fault = error.faults[0]
            self.dialogs.notify(f"Not changed. {fault}")
            return False
        return True

    def take(self, tool: str) -> None:
        """Pick up a tool."""
        self.tool, self.outline = tool, []

    def forget_missing(self) -> None:
        """Drop a selection that undo or redo has removed."""
        try:
            exists = self.selected is not None and bool(part(self.run.draft.scenario, self.selected))
        except IndexError:
            exists = False
        self.selected = self.selected if exists else None

    def delete(self) -> None:
        """Delete the selection."""
        if self.selected is None or self.selected in (("blue",), ("red",)):
            return
        if self.apply(partial(edits.remove, self.selected)):
            self.selected = None

    def finish(self) -> None:
        """Close the outline, and go back to selecting."""
        if self.tool == "Zone" and self.outline:
            if not self.apply(partial(edits.add_zone, self.outline)):
                return
            self.selected = "zones", len(self.run.draft.scenario.zones) - 1
        elif self.tool == "Arena" and self.outline:
            if not self.apply(partial(edits.put, ("arena_km",), self.outline)):
                return
            self.selected = ("arena_km",)
        self.take("Select")

    def grab(self, pointer: Position, fighter: Address | None) -> Callable[[Position], object] | None:
        """Select what is under the pointer, and return what dragging it does."""
        if self.tool in ("Zone", "Arena"):
            return None
        to_km, gesture, knob = self.camera.to_world, object(), self._knob()
        if self.selected is not None and knob is not None and _near(knob[1], pointer):
            address, centre = (*self.selected, "heading_deg"), knob[0]

            def turn(to: Position) -> None:
                heading = round(np.degrees(np.arctan2(to[0] - centre[0], centre[1] - to[1]))) % 360
                self.apply(partial(edits.put, address, heading), gesture)

            return turn
        if fighter is not None:
            self.selected, offset = fighter, self._position(fighter) - to_km(pointer)
            return lambda to: self.apply(partial(edits.place_fighter, fighter, to_km(to) + offset), gesture)
        if (corner := self._corner_at(pointer)) is not None:
            self.selected = corner.owner
            return lambda to: self.apply(
                partial(edits.put, corner.address, edits.snapped(to_km(to))), gesture
            )
        return None

    def click(self, pointer: Position) -> None:
        """Use the tool on open ground."""
        camera, scenario = self.camera, self.run.draft.scenario
        km = camera.to_world(pointer)
        if self.tool in ("Add blue", "Add red"):
            side: SideName = "blue" if self.tool == "Add blue" else "red"
            if self.apply(partial(edits.add_fighter, side, km)):
                self.selected = side, "fighters", len(scenario.sides[side].fighters)
        elif self.tool == "Route" and self.selected is not None and is_fighter(self.selected):
            self.apply(partial(edits.add_waypoint, self.selected, km))
        elif self.tool == "Route":
            self.dialogs.notify("Click a fighter first, then the places it should fly through.")
        elif self.tool == "Select":
            inside = (shapely.contains_xy(shapely.Polygon(zone.points_km), *km) for zone in scenario.zones)
            self.selected = next((("zones", n) for n, within in enumerate(inside) if within), None)
        elif len(self.outline) > 2 and _near(camera.to_screen(self.outline[0]), pointer):
            self.finish()
        else:
            self.outline.append(edits.snapped(km))

    def context(self, pointer: Position, fighter: Address | None) -> None:
        """Delete what is under the pointer, or the last corner of the outline."""
        corner = self._corner_at(pointer)
        if self.outline:
            self.outline.pop()
        elif fighter is not None:
            self.selected = fighter
            self.delete()
        elif corner is not None:
            self.apply(partial(edits.remove, corner.address))

    def draw(self, ui: Ui) -> None:
        """Draw the routes, the handles and the outline."""
        camera, scenario = self.camera, self.run.draft.scenario
        for name, side in scenario.sides.items():
            for fighter in side.fighters:
                if route := side.trait(fighter, "waypoints_km"):
                    points = camera.to_screen([(fighter.x_km, fighter.y_km), *route])
                    for start, end in pairwise(points):
                        ui.dashes(theme.mix(theme.SIDES[name], 0.6), start, end)
        for corner in edits.corners(scenario):
            colour = theme.SIDES.get(str(corner.owner[0]), theme.MUTED)
            ui.circle(theme.TEXT if corner.owner == self.selected else colour, camera.to_screen(corner.km), 4)
        if (knob := self._knob()) is not None:
            ui.line(theme.TEXT, knob[0] + (knob[1] - knob[0]) * 0.4, knob[1])
            ui.circle(theme.GOLD, knob[1], 6)
        if self.outline:
            points = camera.to_screen(self.outline)
            ui.path(theme.GOLD, np.vstack([points, ui.pointer]))
            for index, point in enumerate(points):
                ui.circle(theme.GOLD, point, 3 if index else 6)

    def _position(self, fighter: Address) -> Array:
        found = part(self.run.draft.scenario, fighter)
        return np.array([found.x_km, found.y_km])

    def _knob(self) -> tuple[Array, Array] | None:
        """Return where the selected fighter is on the screen, and the knob that turns it."""
        if self.selected is None or not is_fighter(self.selected):
            return None
        scenario = self.run.draft.scenario
        heading = np.radians(
            part(scenario, self.selected[:1]).trait(part(scenario, self.selected), "heading_deg")
        )
        centre = self.camera.to_screen(self._position(self.selected))
        return centre, centre + _KNOB_DISTANCE * np.array([np.sin(heading), -np.cos(heading)])

    def _corner_at(self, pointer: Position) -> edits.Corner | None:
        corners = edits.corners(self.run.draft.scenario)
        return next((each for each in corners if _near(self.camera.to_screen(each.km), pointer)), None)


def _near(place: Array, pointer: Position) -> bool:
    return bool(np.hypot(*(place - pointer)) <= _REACH)
