"""The compiled steps of one tick's motion. Each fighter is a record of type ``PILOT``."""

import math

import numpy as np
from numpy.typing import NDArray

from sim.engine.airspace import nearest_inside
from sim.engine.fleet import Mask
from sim.engine.outlines import Outline, contains, covers, nearest_edge
from solvers.core.jit import compiled_in_place, kernel_part
from solvers.core.problem import Array, Indices

PILOT = np.dtype(
    [
        *((name, float) for name in ("step_km", "most_turn_deg", "radius_km", "course_deg")),
        *((name, np.int64) for name in ("first_waypoint", "waypoint", "end_waypoint")),
        # The rest is worked out afresh on each tick.
        *((name, float) for name in ("goal_x", "goal_y", "from_x", "from_y", "goal_km", "turn_deg")),
        *((name, bool) for name in ("pursues", "patrols", "steered", "blocked", "new_course")),
    ],
    align=True,
)
Records = NDArray[np.void]

BERTH_KM = 0.5
"""The room that a fighter tries to leave between itself and an edge."""
_ROUNDING_KM = 1e-6
_TURNED_BACK_DEG = 100.0
"""A fighter forced this far off its course takes its heading as the new one. Less, and it turns back."""


@compiled_in_place
def choose_goals(
    pilots: Records,
    at: Array,
    armed: Mask,
    enemy_at: Array,
    enemy_alive: Mask,
    pairs: Indices,
    waypoints: Array,
    toward: Array,
) -> None:
    """Set each goal: the next waypoint, else the nearest enemy among ``pairs``, else the nearest of all.

    ``toward`` gets the way to it, east in its first row and north in its second.
    """
    pair = 0
    for row in range(len(pilots)):
        pilot, x, y = pilots[row], at[row, 0], at[row, 1]
        first = pair
        while pair < len(pairs) and pairs[pair, 0] == row:
            pair += 1
        pilot["goal_km"] = math.inf
        for place in range(first, pair + len(enemy_at) if pilot["pursues"] and armed[row] else first):
            if place == pair and pilot["goal_km"] < math.inf:
                break
            enemy = pairs[place, 1] if place < pair else place - pair
            east, north = enemy_at[enemy, 0] - x, enemy_at[enemy, 1] - y
            distance = math.sqrt(east * east + north * north)
            if enemy_alive[enemy] and distance < pilot["goal_km"]:
                pilot["goal_km"] = distance
                pilot["goal_x"], pilot["goal_y"] = enemy_at[enemy, 0], enemy_at[enemy, 1]
        pilot["steered"] = pilot["goal_km"] < math.inf
        if pilot["waypoint"] < pilot["end_waypoint"]:
            east, north = waypoints[pilot["waypoint"], 0] - x, waypoints[pilot["waypoint"], 1] - y
            # A point inside the turning circle can never be flown over, so that near counts as reached.
            if math.sqrt(east * east + north * north) <= max(pilot["radius_km"], pilot["step_km"]):
                pilot["waypoint"] += 1
                if pilot["patrols"] and pilot["waypoint"] == pilot["end_waypoint"]:
                    pilot["waypoint"] = pilot["first_waypoint"]
        if pilot["waypoint"] < pilot["end_waypoint"]:
            pilot["goal_x"], pilot["goal_y"] = (
                waypoints[pilot["waypoint"], 0],
                waypoints[pilot["waypoint"], 1],
            )
            pilot["steered"] = True
        toward[0, row], toward[1, row] = pilot["goal_x"] - x, pilot["goal_y"] - y


@compiled_in_place
def avoid_edges(
    pilots: Records, at: Array, alive: Mask, free: Outline, inner: Outline, passable: Outline
) -> bool:
    """Move goals to where there is room, and return whether any fighter is ``blocked`` from its own."""
    any_blocked = False
    for row in range(len(pilots)):
        pilot, x, y = pilots[row], at[row, 0], at[row, 1]
        pilot["blocked"] = False
        if not (alive[row] and pilot["step_km"] > 0):
            continue
        if not contains(free, x, y):
            pilot["goal_x"], pilot["goal_y"] = nearest_inside(inner, x, y)
            pilot["steered"] = True
        elif pilot["steered"] and not covers(passable, x, y, pilot["goal_x"], pilot["goal_y"]):
            x, y = nearest_inside(inner, x, y)
            pilot["from_x"], pilot["from_y"] = x, y
            pilot["goal_x"], pilot["goal_y"] = nearest_inside(inner, pilot["goal_x"], pilot["goal_y"])
            pilot["blocked"] = not covers(passable, x, y, pilot["goal_x"], pilot["goal_y"])
            any_blocked |= pilot["blocked"]
    return any_blocked


@compiled_in_place
def advance(
    pilots: Records, at: Array, heading_deg: Array, alive: Mask, bearing: Array, to: Array, to_deg: Array
) -> None:
    """Turn each fighter toward its goal, at ``bearing`` radians, or back to its course, and fly the arc."""
    for row in range(len(pilots)):
        pilot = pilots[row]
        steered = pilot["steered"] and (pilot["goal_x"] != at[row, 0] or pilot["goal_y"] != at[row, 1])
        course = bearing[row] * (180 / math.pi) if steered else pilot["course_deg"]
        wanted = (course - heading_deg[row] + 180) % 360 - 180
        most = pilot["most_turn_deg"] if alive[row] else 0.0
        pilot["turn_deg"] = min(max(wanted, -most), most)
        pilot["new_course"] = steered or abs(wanted) > _TURNED_BACK_DEG
        step = pilot["step_km"] if alive[row] else 0.0
        to[row, 0], to[row, 1], to_deg[row] = _along_arc(
            at[row, 0], at[row, 1], heading_deg[row], step, pilot["turn_deg"]
        )
        if pilot["new_course"]:
            pilot["course_deg"] = to_deg[row]


@compiled_in_place
def keep_room_to_turn(
    pilots: Records, at: Array, heading_deg: Array, alive: Mask, free: Outline, to: Array, to_deg: Array
) -> None:
    """Keep each move that leaves a whole turning circle free; else fly straight instead, or turn hard.

    A hard turn stays on its circle, so a fighter that once has a free circle always has one.
    """
    for row in range(len(pilots)):
        pilot, x, y = pilots[row], at[row, 0], at[row, 1]
        step, radius, wanted = pilot["step_km"], pilot["radius_km"], pilot["turn_deg"]
        if not (alive[row] and step > 0 and nearest_edge(free, x, y)[0] <= 2 * radius + step + BERTH_KM):
            continue
        # The side that the fighter leans to comes first, and so wins a tie.
        hard = -pilot["most_turn_deg"] if wanted < 0 else pilot["most_turn_deg"]
        best = -math.inf
        for turn in (wanted, 0.0, hard, -hard):
            to_x, to_y, heading = _along_arc(x, y, heading_deg[row], step, turn)
            if not covers(free, x, y, to_x, to_y):
                continue
            across, room = (heading + 90) * (math.pi / 180), -math.inf
            for reach in (radius, -radius):
                centre_x, centre_y = to_x + reach * math.sin(across), to_y + reach * math.cos(across)
                distance = nearest_edge(free, centre_x, centre_y)[0]
                room = max(room, (distance if contains(free, centre_x, centre_y) else -distance) - radius)
            if min(room, BERTH_KM) - _ROUNDING_KM > best:
                best, to[row, 0], to[row, 1], to_deg[row] = min(room, BERTH_KM), to_x, to_y, heading
        if pilot["new_course"]:
            pilot["course_deg"] = to_deg[row]


@compiled_in_place
def close_in(places: Array, blue_at: Array, red_at: Array) -> float:
    """Move each missile a step nearer to its target, and return the least distance that is left.

    The columns are x, y, the distance left, the step, the target's row, and 1 if the target is red.
    """
    least = math.inf
    for row in range(len(places)):
        at, target = red_at if places[row, 5] else blue_at, int(places[row, 4])
        left = places[row, 2] - places[row, 3] if places[row, 2] > places[row, 3] else 0.0
        east, north = places[row, 0] - at[target, 0], places[row, 1] - at[target, 1]
        share = left / math.hypot(east, north) if east or north else 0.0
        places[row, 0], places[row, 1] = at[target, 0] + east * share, at[target, 1] + north * share
        places[row, 2], least = left, left if left < least else least
    return least


@kernel_part
def _along_arc(
    x: float, y: float, heading_deg: float, step_km: float, turn_deg: float
) -> tuple[float, float, float]:
    half = math.pi * (turn_deg / 360)
    chord = step_km * (math.sin(half) / half if half else 1.0)
    along = (heading_deg + turn_deg / 2) * (math.pi / 180)
    # Twice, because a tiny negative heading first rounds up to 360.
    return x + chord * math.sin(along), y + chord * math.cos(along), (heading_deg + turn_deg) % 360 % 360
