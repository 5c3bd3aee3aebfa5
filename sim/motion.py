"""Fly one side: each fighter is a point with a constant speed and a limited turn rate."""

from dataclasses import replace

import numpy as np
import shapely

from sim.airspace import Airspace
from sim.fleet import Fleet, Mask
from sim.scenario import Side
from solvers.core.problem import Array, Indices

NO_QUARRY = -1

_BERTH_KM = 0.5
"""The room that a fighter tries to leave between itself and an edge."""
_ROUNDING_KM = 1e-6
_TURNED_BACK_DEG = 100.0
"""A fighter forced this far off its course takes its heading as the new one. Less, and it turns back."""


class Pilots:
    """Steers a side's fighters through their waypoints, then by their behaviour, within the free space."""

    def __init__(self, side: Side, tick_s: float, free: shapely.Geometry | None) -> None:
        speed_kmps = np.array(side.traits("speed_mps")) / 1000
        turn_rate = np.array(side.traits("turn_rate_dps"))
        self._step_km = speed_kmps * tick_s
        # More than half a circle in one tick would be a smaller turn the other way.
        self._most_turn = np.minimum(turn_rate * tick_s, 180.0)
        self._radius_km = self._step_km / np.radians(self._most_turn)
        self._course_deg = np.array(side.traits("heading_deg"), float)
        behaviour = np.array(side.traits("behaviour"))
        self._pursues, self._patrols = behaviour == "pursue", behaviour == "patrol"
        self._airspace = None if free is None else Airspace(free, self._radius_km.max() + 2 * _BERTH_KM)
        self._routes = {
            index: self._reachable(np.array(points, float))
            for index, points in enumerate(side.traits("waypoints_km"))
            if points
        }

    def fly(self, fleet: Fleet, enemy: Fleet, quarry: Indices) -> Fleet:
        """Return the fleet a tick later. ``quarry`` is the enemy that each would pursue, or ``NO_QUARRY``."""
        moving = fleet.alive & (self._step_km > 0)
        goals, steered = self._goals(fleet, enemy, quarry)
        if self._airspace is not None:
            inside = self._airspace.contains(fleet.position_km)
            if (routed := steered & moving & inside).any():
                goals[routed] = self._airspace.next_points(fleet.position_km[routed], goals[routed])
            if (astray := moving & ~inside).any():
                goals[astray] = self._airspace.nearest_inside(fleet.position_km[astray])
            steered |= astray
        east, north = (goals - fleet.position_km).T
        steered &= (east != 0) | (north != 0)
        bearing = np.where(steered, np.degrees(np.arctan2(east, north)), self._course_deg)
        wanted = (bearing - fleet.heading_deg + 180) % 360 - 180
        turn = np.where(fleet.alive, np.clip(wanted, -self._most_turn, self._most_turn), 0.0)
        if self._airspace is not None and len(which := np.flatnonzero(moving & inside)):
            turn[which] = self._safe_turns(self._airspace, fleet, which, turn[which])
        step = np.where(moving, self._step_km, 0.0)
        position, heading = _along_arc(fleet.position_km, fleet.heading_deg, step, turn)
        self._course_deg = np.where(steered | (np.abs(wanted) > _TURNED_BACK_DEG), heading, self._course_deg)
        return replace(fleet, position_km=position, heading_deg=heading)

    def _reachable(self, points: Array) -> Array:
        return points if self._airspace is None else self._airspace.nearest_inside(points)

    def _goals(self, fleet: Fleet, enemy: Fleet, quarry: Indices) -> tuple[Array, Mask]:
        goals, steered = enemy.position_km[quarry], self._pursues & (quarry != NO_QUARRY)
        for index, route in list(self._routes.items()):
            # A point inside the turning circle can never be flown over, so that near counts as reached.
            reach = max(self._radius_km[index], self._step_km[index])
            if np.linalg.norm(route[0] - fleet.position_km[index]) <= reach:
                route = np.roll(route, -1, axis=0) if self._patrols[index] else route[1:]
                self._routes[index] = route
            if len(route):
                goals[index], steered[index] = route[0], True
            else:
                del self._routes[index]
        return goals, steered

    def _safe_turns(self, airspace: Airspace, fleet: Fleet, which: Indices, wanted: Array) -> Array:
        """Keep each wanted turn that leaves a whole turning circle free; else turn hard.

        A hard turn stays on its circle, so a fighter that once has a free circle always has one.
        """
        turns = wanted.copy()
        reach = 2 * self._radius_km[which] + self._step_km[which] + _BERTH_KM
        near = np.flatnonzero(airspace.clearance(fleet.position_km[which]) <= reach)
        if not len(near):
            return turns
        most = self._most_turn[which[near]]
        # The side that the fighter leans to comes first, and so wins a tie.
        hard = np.where(wanted[near] < 0, -most, most)
        choices = np.stack([wanted[near], np.zeros_like(hard), hard, -hard])
        room = self._room(airspace, fleet, np.tile(which[near], len(choices)), choices.ravel())
        room = room.reshape(choices.shape)
        best = (room >= np.minimum(room.max(axis=0), _BERTH_KM) - _ROUNDING_KM).argmax(axis=0)
        turns[near] = choices[best, np.arange(len(near))]
        return turns

    def _room(self, airspace: Airspace, fleet: Fleet, which: Indices, turn: Array) -> Array:
        """Return the gap between an edge and the better turning circle, after a tick of ``turn``."""
        start, radius = fleet.position_km[which], self._radius_km[which]
        position, heading = _along_arc(start, fleet.heading_deg[which], self._step_km[which], turn)
        to_centre = radius[:, None] * _unit(heading + 90)
        room = np.maximum(airspace.clearance(position + to_centre), airspace.clearance(position - to_centre))
        return np.where(airspace.is_clear(start, position), room - radius, -np.inf)


def _along_arc(
    position_km: Array, heading_deg: Array, step_km: Array, turn_deg: Array
) -> tuple[Array, Array]:
    chord = step_km * np.sinc(turn_deg / 360)
    position = position_km + chord[:, None] * _unit(heading_deg + turn_deg / 2)
    return position, (heading_deg + turn_deg) % 360 % 360


def _unit(heading_deg: Array) -> Array:
    heading = np.radians(heading_deg)
    return np.column_stack([np.sin(heading), np.cos(heading)])
