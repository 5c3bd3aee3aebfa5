"""The shortest way round zones and edges, as kernels find it. ``airspace.py`` prepares the map."""

import math
from typing import NamedTuple

from sim.engine.outlines import Outline, covers
from solvers.core.jit import entry_part, kernel_part
from solvers.core.problem import Array


class Airspace(NamedTuple):
    """Where one side may fly.

    ``inner`` is the part of ``free`` with room to turn, and ``passable`` leaves out only the gaps too narrow
    to turn in. A row of ``corners`` has a corner's x and y, then the ways to its two neighbours. ``between``
    has the shortest way from each corner to each other. ``legs`` is work space.
    """

    free: Outline
    inner: Outline
    passable: Outline
    corners: Array
    between: Array
    reached_km: float
    legs: Array


@kernel_part
def next_corner(airspace: Airspace, x: float, y: float, to_x: float, to_y: float) -> tuple[float, float]:
    """Return the corner to head for on the shortest way, or the end itself if there is no way."""
    corners, outward, inward = airspace.corners, airspace.legs[0], airspace.legs[1]
    # Seen from close by, a corner of the simplified outline may not look grazed.
    measure_legs(airspace.passable, corners, x, y, 8 * airspace.reached_km, outward)
    measure_legs(airspace.passable, corners, to_x, to_y, 8 * airspace.reached_km, inward)
    shortest = math.inf
    for first in range(len(corners)):
        # A corner already reached would otherwise tie with the next one.
        for last in range(len(corners) if airspace.reached_km <= outward[first] < math.inf else 0):
            length = outward[first] + (airspace.between[first, last] + inward[last])
            if length < shortest:
                shortest, to_x, to_y = length, corners[first, 0], corners[first, 1]
    return to_x, to_y


@entry_part()
def measure_legs(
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
