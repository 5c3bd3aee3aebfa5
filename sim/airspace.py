"""Where fighters may fly: the arena less the keep-out zones, and the way round what blocks them."""

from functools import cached_property

import numpy as np
import shapely

from sim.fleet import Mask
from sim.scenario import Scenario
from solvers.problem import Array

_WITHOUT_END_KM = 1e10
"""Further than any fighter can fly in the longest engagement."""


def free_space(scenario: Scenario) -> shapely.Geometry | None:
    """Return the region that fighters keep to, or None if they may fly anywhere."""
    if not scenario.arena_km and not scenario.zones:
        return None
    far = _WITHOUT_END_KM
    arena = shapely.Polygon(scenario.arena_km) if scenario.arena_km else shapely.box(-far, -far, far, far)
    return arena.difference(shapely.union_all([shapely.Polygon(zone.points_km) for zone in scenario.zones]))


class Airspace:
    """A free region, for fighters that need ``margin_km`` of room to turn."""

    def __init__(self, free: shapely.Geometry, margin_km: float) -> None:
        self._free = free
        self._edge = free.boundary
        inner = free.buffer(-margin_km, join_style="mitre", mitre_limit=2)
        # Growing the inner region back leaves out the gaps that are too narrow to turn in.
        self._passable = inner.buffer(0.9 * margin_km, join_style="mitre").intersection(free)
        self._inner = shapely.maximum_inscribed_circle(free).interpolate(0) if inner.is_empty else inner
        self._margin_km = margin_km
        shapely.prepare([self._free, self._passable, self._inner])

    def contains(self, points: Array) -> Mask:
        """Return which points lie in the free region or on its edge."""
        return shapely.intersects_xy(self._free, points)

    def clearance(self, points: Array) -> Array:
        """Return each point's distance from the nearest edge, negative outside the free region."""
        distance = shapely.distance(self._edge, shapely.points(points))
        return np.where(self.contains(points), distance, -distance)

    def is_clear(self, starts: Array, ends: Array) -> Mask:
        """Return which straight lines stay in the free region."""
        return shapely.covers(self._free, _segments(starts, ends))

    def nearest_inside(self, points: Array) -> Array:
        """Move each point the shortest way to where there is room to turn."""
        moved = points.copy()
        outside = ~shapely.intersects_xy(self._inner, points)
        if outside.any():
            links = shapely.shortest_line(self._inner, shapely.points(points[outside]))
            moved[outside] = shapely.get_coordinates(links)[::2]
        return moved

    def next_points(self, starts: Array, goals: Array) -> Array:
        """Return where to head on the shortest way to each goal: the goal itself, or a corner to round."""
        aims = goals.copy()
        blocked = np.flatnonzero(~shapely.covers(self._passable, _segments(starts, goals)))
        if not len(blocked):
            return aims
        origins, ends = self.nearest_inside(starts[blocked]), self.nearest_inside(goals[blocked])
        corners, between = self._roadmap
        for index, start, end in zip(blocked, origins, ends, strict=True):
            aims[index] = end
            if not len(corners) or self._passable.covers(shapely.LineString([start, end])):
                continue
            first_leg = self._legs(start, corners)
            # A corner already reached would otherwise tie with the next one.
            first_leg[first_leg < self._margin_km / 2] = np.inf
            length = first_leg + (between + self._legs(end, corners)).min(axis=1)
            if np.isfinite(length.min()):
                aims[index] = corners[length.argmin()]
        return aims

    @cached_property
    def _roadmap(self) -> tuple[Array, Array]:
        """The inner region's corners, and the shortest distance between each two (a visibility graph)."""
        outline = self._inner.simplify(self._margin_km / 4)
        corners = np.unique(shapely.get_coordinates(outline), axis=0)
        corners = corners[np.abs(corners).max(axis=1) < _WITHOUT_END_KM / 2]
        between = np.array([self._legs(corner, corners) for corner in corners]).reshape(2 * [len(corners)])
        np.fill_diagonal(between, 0.0)
        for via in range(len(corners)):
            np.minimum(between, between[:, via, None] + between[via], out=between)
        return corners, between

    def _legs(self, point: Array, corners: Array) -> Array:
        seen = shapely.covers(self._passable, _segments(np.broadcast_to(point, corners.shape), corners))
        return np.where(seen, np.linalg.norm(corners - point, axis=1), np.inf)


def _segments(starts: Array, ends: Array) -> Array:
    return shapely.linestrings(np.stack([starts, ends], axis=1))
