"""Fly one side: each fighter is a point with a constant speed and a limited turn rate."""

import copy
from typing import Self

import numpy as np

from sim.engine import steering
from sim.engine.airspace import Airspace, airspace_of, nearest_inside
from sim.engine.fleet import Fleet
from sim.scenario.model import Scenario, Side
from solvers.core.problem import Array, Indices


class Pilots:
    """Steers a side's fighters through their waypoints, then by their behaviour, within the free space."""

    def __init__(self, side: Side, scenario: Scenario) -> None:
        self._pilots = pilots = np.zeros(len(side.fighters), steering.PILOT)
        pilots["step_km"] = np.array(side.traits("speed_mps")) / 1000 * scenario.tick_s
        # More than half a circle in one tick would be a smaller turn the other way.
        pilots["most_turn_deg"] = np.minimum(np.array(side.traits("turn_rate_dps")) * scenario.tick_s, 180.0)
        pilots["radius_km"] = pilots["step_km"] / np.radians(pilots["most_turn_deg"])
        pilots["course_deg"] = side.traits("heading_deg")
        behaviour = np.array(side.traits("behaviour"))
        pilots["pursues"], pilots["patrols"] = behaviour == "pursue", behaviour == "patrol"
        self._airspace = airspace_of(scenario, float(pilots["radius_km"].max()) + 2 * steering.BERTH_KM)
        routes = side.traits("waypoints_km")
        ends = np.cumsum([0, *map(len, routes)])
        pilots["first_waypoint"] = pilots["waypoint"] = ends[:-1]
        pilots["end_waypoint"] = ends[1:]
        points = [point for route in routes for point in route]
        if self._airspace is not None:
            points = [nearest_inside(self._airspace.inner, float(x), float(y)) for x, y in points]
        self._waypoints = np.array(points, float).reshape(-1, 2)
        self._waypoints.flags.writeable = False
        self._steering, self._bearing = True, np.zeros(len(pilots))
        self._make_work_space()

    def _make_work_space(self) -> None:
        self._toward = np.zeros((2, len(self._pilots)))
        self._east, self._north = self._toward

    def copy(self) -> Self:
        """Return pilots that go on from here, apart from these."""
        twin = copy.copy(self)
        twin._pilots = self._pilots.copy()
        twin._make_work_space()
        return twin

    def routes(self) -> dict[int, Array]:
        """Return the waypoints still ahead of each fighter that has any. A patrol has one whole round."""
        if not len(self._waypoints):
            return {}
        points = self._waypoints
        places = self._pilots[["first_waypoint", "waypoint", "end_waypoint", "patrols"]].tolist()
        return {
            row: np.concatenate([points[now:end], points[first : now if patrols else first]])
            for row, (first, now, end, patrols) in enumerate(places)
            if now < end
        }

    def fly(self, fleet: Fleet, enemy: Fleet, pairs: Indices) -> Fleet:
        """Return the fleet a tick later. ``pairs`` has a sorted row for each planned (shooter, target)."""
        pilots, airspace = self._pilots, self._airspace
        at, heading, alive = fleet.position_km, fleet.heading_deg, fleet.alive
        if fleet.can_fire or self._steering:
            steering.choose_goals(
                pilots, at, fleet.armed, enemy.position_km, enemy.alive, pairs, self._waypoints, self._toward
            )
            east, north = self._east, self._north
            if airspace:
                self._route(airspace, fleet)
                east, north = pilots["goal_x"] - at[:, 0], pilots["goal_y"] - at[:, 1]
            self._bearing = np.arctan2(east, north)
            # With no missiles, waypoints or edges, this pass has left every fighter on its course for good.
            self._steering = fleet.can_fire or bool(airspace or len(self._waypoints))
        position_km, heading_deg = np.empty(at.shape), np.empty(heading.shape)
        steering.advance(pilots, at, heading, alive, self._bearing, position_km, heading_deg)
        if airspace:
            steering.keep_room_to_turn(pilots, at, heading, alive, airspace.free, position_km, heading_deg)
        return fleet.moved(position_km, heading_deg)

    def _route(self, airspace: Airspace, fleet: Fleet) -> None:
        """Put each goal where there is room, and on the way round whatever blocks it."""
        pilots, regions = self._pilots, (airspace.free, airspace.inner, airspace.passable)
        if steering.avoid_edges(pilots, fleet.position_km, fleet.alive, *regions):
            for row in pilots["blocked"].nonzero()[0]:
                pilot = pilots[row]
                start, end = (pilot["from_x"], pilot["from_y"]), (pilot["goal_x"], pilot["goal_y"])
                pilot["goal_x"], pilot["goal_y"] = airspace.first_corner(start, end)
