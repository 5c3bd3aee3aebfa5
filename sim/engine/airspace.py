"""Work out where each side may fly: the arena less the keep-out zones, and a map of the ways round them."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import shapely

from sim.engine.motion import BERTH_KM, stride
from sim.engine.outlines import GROUP, Outline, nearest_inside
from sim.engine.routing import Airspace, measure_legs
from sim.scenario.model import Points, Scenario, Side, Zone
from solvers.core.jit import as_kernel
from solvers.core.problem import Array

_WITHOUT_END_KM = 1e10
"""Further than any fighter can fly in the longest engagement."""


class Airspaces:
    """Both sides' airspace in one scenario. They differ, because a faster side needs more room to turn."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._regions = [
            _region(scenario.arena_km, scenario.zones, _margin_km(side, scenario.tick_s))
            for side in scenario.sides.values()
            if scenario.arena_km or scenario.zones
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return Airspaces, (self._scenario,)

    @cached_property
    def arrays(self) -> tuple[Airspace, Airspace] | None:
        """What the rule of moving takes. It is None if fighters may fly anywhere."""
        return (self._regions[0].airspace(), self._regions[1].airspace()) if self._regions else None

    def waypoints(self) -> list[list[tuple[float, float]]]:
        """Return each fighter's waypoints, blue first, moved to where it has room to turn."""
        return [
            [self._regions[number].with_room(*point) if self._regions else point for point in route]
            for number, side in enumerate(self._scenario.sides.values())
            for route in side.traits("waypoints_km")
        ]


def _margin_km(side: Side, tick_s: float) -> float:
    traits = set(zip(side.traits("speed_mps"), side.traits("turn_rate_dps"), strict=True))
    return max(stride(speed_mps, rate_dps, tick_s)[2] for speed_mps, rate_dps in traits) + 2 * BERTH_KM


@lru_cache(maxsize=4)  # a batch plays one scenario many times
def _region(arena_km: Points, zones: tuple[Zone, ...], margin_km: float) -> "_Region":
    far = _WITHOUT_END_KM
    arena = shapely.Polygon(arena_km) if arena_km else shapely.box(-far, -far, far, far)
    closed = shapely.union_all([shapely.Polygon(zone.points_km) for zone in zones])
    return _Region(arena.difference(closed), margin_km)


class _Region:
    """A free region, for fighters that need ``margin_km`` of room to turn."""

    def __init__(self, free: shapely.Geometry, margin_km: float) -> None:
        inner = free.buffer(-margin_km, quad_segs=2)
        self._roomy = free.representative_point() if inner.is_empty else inner
        self._margin_km = margin_km
        self._free, self._inner = _outline_of(free), _outline_of(self._roomy)
        self._passable = _outline_of(inner.buffer(0.8 * margin_km, quad_segs=2))

    def with_room(self, x: float, y: float) -> tuple[float, float]:
        with np.errstate(invalid="ignore"):  # an outline is padded with edges of no length
            return nearest_inside(self._inner, float(x), float(y))

    def airspace(self) -> Airspace:
        """Return the region as arrays, with work space of their own."""
        corners, between = self._roadmap
        outlines = self._free, self._inner, self._passable
        return Airspace(*outlines, corners, between, self._margin_km / 2, np.empty((2, len(corners))))

    @cached_property
    def _roadmap(self) -> tuple[Array, Array]:
        """A visibility graph. A shortest way bends only at corners that jut out, and grazes each of them."""
        region = self._roomy.simplify(self._margin_km / 4).normalize()
        rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.get_parts(region))]
        points, before, after = (
            np.concatenate([np.empty((0, 2)), *(np.roll(ring, shift, axis=0) for ring in rings)])
            for shift in (0, 1, -1)
        )
        back, forward = before - points, after - points
        # A normalised polygon lies to the right of its rings, so a left turn goes round an obstacle.
        jutting = back[:, 1] * forward[:, 0] - back[:, 0] * forward[:, 1] > 0
        corners = np.hstack([points, back, forward])[jutting]
        legs = np.empty((len(corners), len(corners)))
        if not len(corners):
            return corners, legs
        from scipy.sparse.csgraph import shortest_path

        for (x, y), lengths in zip(corners[:, :2], legs, strict=True):
            as_kernel(measure_legs)(self._passable, corners, x, y, 0.0, lengths)
        return corners, np.ascontiguousarray(shortest_path(np.maximum(legs, legs.T), directed=False))


def _outline_of(region: shapely.Geometry) -> Outline:
    """Return the edges of a polygon or of several. A point has one edge, of no length."""
    if isinstance(region, shapely.Point):
        rings = [np.repeat(shapely.get_coordinates(region), 2, axis=0)]
    else:
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(region))]
    groups = []
    for ring in rings:
        for first in range(0, len(ring) - 1, GROUP):
            points = ring[np.minimum(np.arange(first, first + GROUP + 1), len(ring) - 1)]
            box = np.concatenate([points.min(axis=0), points.max(axis=0)])
            groups.append(np.vstack([box, np.hstack([points[:-1], points[1:]])]))
    return np.array(groups, float).reshape(-1, GROUP + 1, 4)
