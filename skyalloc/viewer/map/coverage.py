"""The ground that a side's radars cover, for display. The threat itself has no hard edge in angle."""

import numpy as np
import shapely

from sim.engine.fleet import Fleet

_ARC_POINTS = 33


def radar_coverage(fleet: Fleet, half_angle_deg: float = 60.0) -> shapely.Geometry:
    """Return the union of a sector ahead of each living fighter, out to its radar range, in kilometres."""
    seeing = fleet.alive & (fleet.radar_range_km > 0)
    spread = np.linspace(-half_angle_deg, half_angle_deg, _ARC_POINTS)
    bearing = np.radians(fleet.heading_deg[seeing, None] + spread)
    apex = fleet.position_km[seeing, None]
    arc = apex + fleet.radar_range_km[seeing, None, None] * np.stack(
        [np.sin(bearing), np.cos(bearing)], axis=2
    )
    return shapely.union_all(shapely.make_valid(shapely.polygons(np.concatenate([apex, arc], axis=1))))
