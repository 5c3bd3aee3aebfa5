"""Compiled plane geometry: is a point in a region, how far is its edge, and does a line stay inside."""

import math

from solvers.core.jit import kernel_part
from solvers.core.problem import Array

Outline = Array
"""A region's edges in groups, (groups, 1 + edges, 4). An edge is x0, y0, x1, y1. The first row of a group is
its bounding box, which lets most groups be skipped."""

GROUP = 4


@kernel_part
def contains(outline: Outline, x: float, y: float) -> bool:
    """Tell whether a point lies in the region or on its edge."""
    inside = False
    for group in range(len(outline)):
        if y < outline[group, 0, 1] or y > outline[group, 0, 3] or x > outline[group, 0, 2]:
            continue
        for edge in range(1, GROUP + 1):
            x0, y0 = outline[group, edge, 0] - x, outline[group, edge, 1] - y
            x1, y1 = outline[group, edge, 2] - x, outline[group, edge, 3] - y
            cross = x0 * y1 - x1 * y0
            if cross == 0 and x0 * x1 + y0 * y1 <= 0:
                return True
            if (y0 > 0) != (y1 > 0) and (cross > 0) == (y1 > y0):
                inside = not inside
    return inside


@kernel_part
def nearest_edge(outline: Outline, x: float, y: float) -> tuple[float, float, float]:
    """Return the distance to the region's edge, and the nearest point on it."""
    least, near_x, near_y = math.inf, x, y
    for group in range(len(outline)):
        east = outline[group, 0, 0] - x if x < outline[group, 0, 0] else x - outline[group, 0, 2]
        north = outline[group, 0, 1] - y if y < outline[group, 0, 1] else y - outline[group, 0, 3]
        if (east > 0 and east * east > least) or (north > 0 and north * north > least):
            continue
        for edge in range(1, GROUP + 1):
            on_x, on_y = outline[group, edge, 0], outline[group, edge, 1]
            east, north = outline[group, edge, 2] - on_x, outline[group, edge, 3] - on_y
            along = ((x - on_x) * east + (y - on_y) * north) / (east * east + north * north)
            if along >= 1:
                on_x, on_y = outline[group, edge, 2], outline[group, edge, 3]
            elif along > 0:
                on_x, on_y = on_x + along * east, on_y + along * north
            squared = (x - on_x) * (x - on_x) + (y - on_y) * (y - on_y)
            if squared < least:
                least, near_x, near_y = squared, on_x, on_y
    return math.sqrt(least), near_x, near_y


@kernel_part
def nearest_inside(outline: Outline, x: float, y: float) -> tuple[float, float]:
    """Move a point the shortest way into the region."""
    if not contains(outline, x, y):
        _, x, y = nearest_edge(outline, x, y)
    return x, y


@kernel_part
def covers(outline: Outline, x: float, y: float, to_x: float, to_y: float) -> bool:
    """Tell whether the straight line between two points stays in the region."""
    east, north = to_x - x, to_y - y
    for group in range(len(outline)):
        x0, y0 = outline[group, 0, 0] - x, outline[group, 0, 1] - y
        x1, y1 = outline[group, 0, 2] - x, outline[group, 0, 3] - y
        if (x0 > 0 and x0 > east) or (x1 < 0 and x1 < east) or (y0 > 0 and y0 > north):
            continue
        aside = abs(east * (y0 + y1) - north * (x0 + x1)) - abs(east) * (y1 - y0) - abs(north) * (x1 - x0)
        if (y1 < 0 and y1 < north) or aside > 1e-9:
            continue
        for edge in range(1, GROUP + 1):
            x0, y0 = outline[group, edge, 0] - x, outline[group, edge, 1] - y
            x1, y1 = outline[group, edge, 2] - x, outline[group, edge, 3] - y
            if (east * y0 > north * x0) != (east * y1 > north * x1):
                start = (y1 - y0) * x0 - (x1 - x0) * y0
                if start * (start + (x1 - x0) * north - (y1 - y0) * east) < 0:
                    return False
    return contains(outline, x, y) and contains(outline, to_x, to_y)
