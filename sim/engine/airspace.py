"""Where fighters may fly: the arena less the keep-out zones, and the way round what blocks them."""

import math
from functools import cached_property, lru_cache

import numpy as np
import shapely

from sim.engine.outlines import Outline, contains, covers, nearest_edge, outline_of
from sim.scenario.model import Points, Scenario, Zone
from solvers.core.jit import compiled_in_place
from solvers.core.problem import Array, Indices

_WITHOUT_END_KM = 1e10
"""Further than any fighter can fly in the longest engagement."""


def airspace_of(scenario: Scenario, margin_km: float) -> "Airspace | None":
    """Return the region that fighters keep to, or None if they may fly anywhere."""
    if not scenario.arena_km and not scenario.zones:
        return None
    return _airspace(scenario.arena_km, scenario.zones, margin_km)


@lru_cache(maxsize=4)  # a batch plays one scenario many times
def _airspace(arena_km: Points, zones: tuple[Zone, ...], margin_km: float) -> "Airspace":
    far = _WITHOUT_END_KM
    arena = shapely.Polygon(arena_km) if arena_km else shapely.box(-far, -far, far, far)
    closed = shapely.union_all([shapely.Polygon(zone.points_km) for zone in zones])
    return Airspace(arena.difference(closed), margin_km)


class Airspace:
    """A free region, for fighters that need ``margin_km`` of room to turn.

    ``inner`` is the part with that room, and ``passable`` leaves out only the gaps too narrow to turn in.
    """

    def __init__(self, free: shapely.Geometry, margin_km: float) -> None:
        inner = free.buffer(-margin_km, quad_segs=2)
        self._inner = free.representative_point() if inner.is_empty else inner
        self._margin_km = margin_km
        self.free, self.inner = outline_of(free), outline_of(self._inner)
        self.passable = outline_of(inner.buffer(0.8 * margin_km, quad_segs=2))

    def first_corner(self, start: tuple[float, float], end: tuple[float, float]) -> Array:
        """Return the corner to head for on the shortest way, or ``end`` if there is no way."""
        return self._roadmap.first_corner(start, end)

    @cached_property
    def _roadmap(self) -> "_Roadmap":
        return _Roadmap(self._inner.simplify(self._margin_km / 4), self.passable, self._margin_km / 2)


@compiled_in_place
def nearest_inside(region: Outline, x: float, y: float) -> tuple[float, float]:
    """Move a point the shortest way into a region."""
    if not contains(region, x, y):
        _, x, y = nearest_edge(region, x, y)
    return x, y


class _Roadmap:
    """A visibility graph. A shortest way bends only at corners that jut out, and grazes each of them."""

    def __init__(self, region: shapely.Geometry, passable: Outline, reached_km: float) -> None:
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
        back, forward = before - corners, after - corners
        # A normalised polygon lies to the right of its rings, so a left turn goes round an obstacle.
        jutting = back[:, 1] * forward[:, 0] - back[:, 0] * forward[:, 1] > 0
        self._corners = np.hstack([corners, back, forward])[jutting]
        count = len(self._corners)
        legs = np.array([self._legs(x, y, 0.0) for x, y in self._corners[:, :2]]).reshape(count, count)
        self._between = shortest_path(np.maximum(legs, legs.T), directed=False) if count else legs
        self._onward = lru_cache(maxsize=256)(self._lengths_to)  # many fighters have one goal

    def first_corner(self, start: tuple[float, float], end: tuple[float, float]) -> Array:
        # Seen from close by, a corner of the simplified outline may not look grazed.
        outward = self._legs(*start, 8 * self._reached_km)
        # A corner already reached would otherwise tie with the next one.
        outward[outward < self._reached_km] = np.inf
        length = outward + self._onward(*end)
        return self._corners[length.argmin(), :2] if np.isfinite(length).any() else np.array(end)

    def _lengths_to(self, x: float, y: float) -> Array:
        """Return the length of the shortest way from each corner to a point."""
        inward = self._legs(x, y, 8 * self._reached_km)
        seen: Indices = np.isfinite(inward).nonzero()[0]
        return (self._between[:, seen] + inward[seen]).min(axis=1, initial=np.inf)

    def _legs(self, x: float, y: float, close_km: float) -> Array:
        lengths = np.empty(len(self._corners))
        _measure_legs(self._passable, self._corners, x, y, close_km, lengths)
        return lengths


@compiled_in_place
def _measure_legs(
    passable: Outline, corners: Array, x: float, y: float, close_km: float, lengths: Array
) -> None:
    """Write the distance to each corner that is in sight, and grazed or close. The rest get infinity."""
    for index in range(len(corners)):
        east, north = x - corners[index, 0], y - corners[index, 1]
        length = math.sqrt(east * east + north * north)
        back = east * corners[index, 3] - north * corners[index, 2]
        forward = east * corners[index, 5] - north * corners[index, 4]
        useful = back * forward >= 0 or length < close_km
        seen = useful and covers(passable, x, y, corners[index, 0], corners[index, 1])
        lengths[index] = length if seen else math.inf
