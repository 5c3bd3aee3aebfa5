"""Clonal selection (Eqs. 6 and 7) and the U-measure of a front (Table 1)."""

import numpy as np

from solvers.core.jit import compiled
from solvers.core.multiobjective import Points
from solvers.core.problem import Array, Indices, Mask


def select(points: Points, size: int) -> Points:
    """Return at most ``size`` feasible points that nothing dominates, sorted by the first objective.

    Of points that score the same, the first stands.
    """
    rows = np.flatnonzero(np.isfinite(points.objectives).all(axis=1))
    rows = rows[np.lexsort(points.objectives[rows].T[::-1])]
    rows = rows[_undominated(points.objectives[rows])]
    if len(rows) > size:
        values = points.objectives[rows]
        span = np.ptp(values, axis=0)
        rows = rows[_thin(values / np.where(span > 0, span, 1), values.argmin(axis=0), size)]
    return points.take(rows)


def u_measure(front: Array, pooled: Array) -> float:
    """Return the deviation of the gaps between neighbours: small for a front that is even and wide.

    The extreme points of ``pooled``, the fronts being compared, close the gaps at the ends.
    """
    first, last = pooled[pooled.argmin(axis=0)], pooled[pooled.argmax(axis=0)]
    if front.shape[1] != 2:
        return float(_gaps(front, first, last).std(ddof=1))
    chain = np.concatenate([first[:1], front[np.argsort(front[:, 0])], last[:1]])
    return float(np.hypot(*np.diff(chain, axis=0).T).std(ddof=1))


@compiled
def _undominated(values: Array) -> Indices:
    """In lexical order only an earlier row can dominate, and the latest kept row is the likeliest to."""
    kept = np.empty(len(values), np.int64)
    count = 0
    for row in range(len(values)):
        covered = False
        for place in range(count - 1, -1, -1):
            covered = True
            for column in range(1, values.shape[1]):
                covered &= values[kept[place], column] <= values[row, column]
            if covered:
                break
        if not covered:
            kept[count] = row
            count += 1
    return kept[:count]


@compiled
def _squared_distance(a: Array, row: int, b: Array, other: int) -> float:
    total = 0.0
    for column in range(a.shape[1]):
        total += (a[row, column] - b[other, column]) ** 2
    return total


@compiled
def _thin(values: Array, extremes: Indices, size: int) -> Mask:
    """Drop the point nearest to its two neighbours, again and again, leaving the extremes till last."""
    count = len(values)
    kept = np.ones(count, np.bool_)
    room = np.zeros(count)
    nearest, second = np.full(count, -1), np.full(count, -1)
    dropped = -1
    for _ in range(count - size):
        tightest = -1
        for row in range(count):
            if not kept[row]:
                continue
            if nearest[row] == dropped or second[row] == dropped:
                near = far = np.inf
                for other in range(count):
                    if kept[other] and other != row:
                        distance = _squared_distance(values, row, values, other)
                        if distance < near:
                            far, second[row] = near, nearest[row]
                            near, nearest[row] = distance, other
                        elif distance < far:
                            far, second[row] = distance, other
                room[row] = near * far
                for extreme in extremes:
                    if row == extreme:
                        room[row] = np.inf
            if tightest < 0 or room[row] < room[tightest]:
                tightest = row
        dropped = tightest
        kept[dropped] = False
    return kept


@compiled
def _gaps(front: Array, first: Array, last: Array) -> Array:
    """The distance from each point to its nearest neighbour on either side in each objective."""
    count, objectives = front.shape
    gaps = np.empty((count, objectives, 2))
    for row in range(count):
        for column in range(objectives):
            gaps[row, column, 0] = _squared_distance(front, row, first, column)
            gaps[row, column, 1] = _squared_distance(front, row, last, column)
        for other in range(count):
            distance = _squared_distance(front, row, front, other)
            for column in range(objectives):
                if front[other, column] != front[row, column]:
                    side = int(front[other, column] > front[row, column])
                    gaps[row, column, side] = min(gaps[row, column, side], distance)
    return np.sqrt(gaps)
