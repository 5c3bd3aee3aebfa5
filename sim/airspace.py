"""Where fighters may fly: the arena less the keep-out zones, and the way round what blocks them."""

from functools import cached_property

import numpy as np
import shapely

from sim.fleet import Mask
from sim.scenario import Scenario
from solvers.core.problem import Array, Indices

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
        inner = free.buffer(-margin_km, quad_segs=2)
        # Growing the inner region back leaves out the gaps that are too narrow to turn in.
        self._passable = inner.buffer(0.8 * margin_km, quad_segs=2)
        self._inner = free.representative_point() if inner.is_empty else inner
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
        for index, start, end in zip(blocked, origins, ends, strict=True):
            clear = self._passable.covers(shapely.LineString([start, end]))
            aims[index] = end if clear else self._roadmap.first_corner(start, end)
        return aims

    @cached_property
    def _roadmap(self) -> "_Roadmap":
        return _Roadmap(self._inner.simplify(self._margin_km / 4), self._passable, self._margin_km / 2)


class _Roadmap:
    """A visibility graph. A shortest way bends only at corners that jut out, and grazes each of them."""

    def __init__(self, region: shapely.Geometry, passable: shapely.Geometry, reached_km: float) -> None:
        from scipy.sparse.csgraph import shortest_path

        self._passable, self._reached_km = passable, reached_km
        rings = [
            shapely.get_coordinates(ring)[:-1]
            for ring in shapely.get_rings(shapely.get_parts(region.normalize()))
        ]
        corners, before, after = (
            np.concatenate([np.empty((0, 2)), *(np.roll(ring, shift, axis=0) for ring in rings)])
            for shift in (0, 1, -1)
        )
        # A normalised polygon lies to the right of its rings, so a left turn goes round an obstacle.
        jutting = _cross(corners - before, after - corners) > 0
        self._corners = corners[jutting]
        self._sides = (before - corners)[jutting], (after - corners)[jutting]
        count = len(self._corners)
        grazing = np.array([self._grazed(corner) for corner in self._corners], bool).reshape(count, count)
        first, second = np.nonzero(np.triu(grazing & grazing.T, 1))
        legs = np.full((count, count), np.inf)
        legs[first, second] = self._lengths(self._corners[first], self._corners[second])
        self._between = shortest_path(legs, directed=False) if count else legs

    def first_corner(self, start: Array, end: Array) -> Array:
        """Return the corner to head for on the shortest way, or ``end`` if there is no way."""
        (near, outward), (far, inward) = self._legs(start), self._legs(end)
        # A corner already reached would otherwise tie with the next one.
        outward[outward < self._reached_km] = np.inf
        length = outward + (self._between[np.ix_(near, far)] + inward).min(axis=1, initial=np.inf)
        return self._corners[near[length.argmin()]] if np.isfinite(length).any() else end

    def _legs(self, point: Array) -> tuple[Indices, Array]:
        # Seen from close by, a corner of the simplified outline may not look grazed.
        close = np.linalg.norm(self._corners - point, axis=1) < 8 * self._reached_km
        which = np.flatnonzero(self._grazed(point) | close)
        return which, self._lengths(np.broadcast_to(point, (len(which), 2)), self._corners[which])

    def _grazed(self, point: Array) -> Mask:
        sight = point - self._corners
        return _cross(sight, self._sides[0]) * _cross(sight, self._sides[1]) >= 0

    def _lengths(self, starts: Array, ends: Array) -> Array:
        seen = shapely.covers(self._passable, _segments(starts, ends))
        return np.where(seen, np.linalg.norm(ends - starts, axis=1), np.inf)


def _cross(first: Array, second: Array) -> Array:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _segments(starts: Array, ends: Array) -> Array:
    return shapely.linestrings(np.stack([starts, ends], axis=1))
