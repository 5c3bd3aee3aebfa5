"""The rule of moving. A fighter is a point with a constant speed and a limited turn rate.

``airspaces`` is blue's and red's ``Airspace``, or None where fighters may fly anywhere. With None, nothing
that concerns edges is compiled.
"""

import math

from sim.engine.outlines import contains, covers, nearest_edge, nearest_inside
from sim.engine.routing import Airspace, next_corner
from sim.engine.state import Game, rows_of, time_at, unit_vector
from sim.threat.pair import distance_between
from solvers.core.jit import Record, entry_part, kernel_part

BERTH_KM = 0.5
"""The room that a fighter tries to leave between itself and an edge."""
_ROUNDING_KM = 1e-6
_TURNED_BACK_DEG = 100.0
"""A fighter forced this far off its course takes its heading as the new one. Less, and it turns back."""


@entry_part()
def advance(game: Game, airspaces: tuple[Airspace, Airspace] | None, ticks: int) -> None:
    """Move the clock, the fighters and the missiles on in one stride. Only a rollout's is over one tick."""
    clock, fighters = game.clock[0], game.fighters
    clock.tick += ticks
    clock.time_s = time_at(clock.tick, clock.tick_s)
    seconds = ticks * clock.tick_s
    # All choose their goals before any moves, so that neither side sees the other's move.
    for index in range(len(fighters)):
        if fighters[index].alive:
            _choose_goal(game, fighters[index], 1 if index < clock.blues else 0, seconds)
    for index in range(len(fighters)):
        fighter = fighters[index]
        if not fighter.alive:
            continue
        step_km, most_deg, radius_km = stride(fighter.speed_mps, fighter.turn_rate_dps, seconds)
        if airspaces is not None:
            airspace = airspaces[0 if index < clock.blues else 1]
            if step_km > 0:
                _avoid_edges(fighter, airspace)
        wanted_deg, new_course = _wanted_turn(fighter)
        turn_deg = -most_deg if wanted_deg < -most_deg else most_deg if wanted_deg > most_deg else wanted_deg
        if airspaces is not None:  # noqa: SIM102 - numba drops a branch on None only if it stands alone
            if step_km > 0:
                turn_deg = _turn_with_room(fighter, airspace, step_km, radius_km, turn_deg, most_deg)
        _fly(fighter, step_km, turn_deg, new_course)
    for place in range(clock.flying):
        missile = game.missiles[place]
        _close_in(
            missile, fighters[missile.target], fighters[missile.shooter].missile_speed_mps * seconds / 1000
        )


@kernel_part
def stride(speed_mps: float, turn_rate_dps: float, seconds: float) -> tuple[float, float, float]:
    """Return how far a fighter flies in ``seconds``, the most that it turns, and its turning radius."""
    step_km, turn_deg = speed_mps / 1000 * seconds, turn_rate_dps * seconds
    # More than half a circle in one stride would be a smaller turn the other way.
    turn_deg = turn_deg if turn_deg < 180 else 180.0
    return step_km, turn_deg, step_km / (turn_deg * (math.pi / 180))


@kernel_part
def _choose_goal(game: Game, fighter: Record, enemy_side: int, seconds: float) -> None:
    """Head for the next waypoint, else for the nearest enemy that is pursued, else for the nearest of all."""
    if fighter.waypoint < fighter.end_waypoint:
        step_km, _, radius_km = stride(fighter.speed_mps, fighter.turn_rate_dps, seconds)
        east = game.waypoints[fighter.waypoint, 0] - fighter.x_km
        north = game.waypoints[fighter.waypoint, 1] - fighter.y_km
        # A point inside the turning circle can never be flown over, so that near counts as reached.
        if math.sqrt(east * east + north * north) <= (radius_km if radius_km > step_km else step_km):
            fighter.waypoint += 1
            if fighter.patrols and fighter.waypoint == fighter.end_waypoint:
                fighter.waypoint = fighter.first_waypoint
    fighter.steered = fighter.waypoint < fighter.end_waypoint
    if fighter.steered:
        fighter.goal_x, fighter.goal_y = (
            game.waypoints[fighter.waypoint, 0],
            game.waypoints[fighter.waypoint, 1],
        )
    elif fighter.pursues and fighter.missiles:
        first, end = rows_of(game, enemy_side)
        least_km, nearest = math.inf, -1
        for place in range(fighter.pursuits + end - first):
            pursued = place < fighter.pursuits
            if place == fighter.pursuits and nearest >= 0:
                break
            index = (
                game.pursued[fighter.first_pursuit + place] if pursued else first + place - fighter.pursuits
            )
            if game.fighters[index].alive:
                distance_km = distance_between(fighter, game.fighters[index])
                if distance_km < least_km or (distance_km == least_km and index < nearest):
                    least_km, nearest = distance_km, index
        if nearest >= 0:
            fighter.goal_x, fighter.goal_y = game.fighters[nearest].x_km, game.fighters[nearest].y_km
            fighter.steered = True


@kernel_part
def _wanted_turn(fighter: Record) -> tuple[float, bool]:
    """Return the turn toward the goal, or back to the course, and whether the fighter takes a new course."""
    east, north = fighter.goal_x - fighter.x_km, fighter.goal_y - fighter.y_km
    steered = fighter.steered and (east != 0 or north != 0)
    course_deg = math.atan2(east, north) * (180 / math.pi) if steered else fighter.course_deg
    wanted_deg = _compass(course_deg - fighter.heading_deg + 180) - 180
    return wanted_deg, steered or abs(wanted_deg) > _TURNED_BACK_DEG


@kernel_part
def _fly(fighter: Record, step_km: float, turn_deg: float, new_course: bool) -> None:
    """Fly one step with a steady turn."""
    fighter.x_km, fighter.y_km, heading_deg = _along_arc(fighter, step_km, turn_deg)
    if heading_deg != fighter.heading_deg:
        fighter.heading_deg = heading_deg
        fighter.east, fighter.north = unit_vector(heading_deg)
    if new_course:
        fighter.course_deg = heading_deg


@kernel_part
def _avoid_edges(fighter: Record, airspace: Airspace) -> None:
    """Put the goal where there is room, and on the way round whatever blocks it."""
    x, y, to_x, to_y = fighter.x_km, fighter.y_km, fighter.goal_x, fighter.goal_y
    if not contains(airspace.free, x, y):
        fighter.goal_x, fighter.goal_y = nearest_inside(airspace.inner, x, y)
        fighter.steered = True
    elif fighter.steered and not covers(airspace.passable, x, y, to_x, to_y):
        x, y = nearest_inside(airspace.inner, x, y)
        to_x, to_y = nearest_inside(airspace.inner, to_x, to_y)
        if not covers(airspace.passable, x, y, to_x, to_y):
            to_x, to_y = next_corner(airspace, x, y, to_x, to_y)
        fighter.goal_x, fighter.goal_y = to_x, to_y


@kernel_part
def _turn_with_room(
    fighter: Record, airspace: Airspace, step_km: float, radius_km: float, wanted_deg: float, most_deg: float
) -> float:
    """Keep a turn that leaves a whole turning circle free; else fly straight instead, or turn hard.

    A hard turn stays on its circle, so a fighter that once has a free circle always has one.
    """
    free, x, y = airspace.free, fighter.x_km, fighter.y_km
    if nearest_edge(free, x, y)[0] > 2 * radius_km + step_km + BERTH_KM:
        return wanted_deg
    # The side that the fighter leans to comes first, and so wins a tie.
    hard_deg = -most_deg if wanted_deg < 0 else most_deg
    most_room, chosen_deg = -math.inf, wanted_deg
    for turn_deg in (wanted_deg, 0.0, hard_deg, -hard_deg):
        to_x, to_y, heading_deg = _along_arc(fighter, step_km, turn_deg)
        if not covers(free, x, y, to_x, to_y):
            continue
        (east, north), room = unit_vector(heading_deg + 90), -math.inf
        for reach_km in (radius_km, -radius_km):
            centre_x, centre_y = to_x + reach_km * east, to_y + reach_km * north
            distance_km = nearest_edge(free, centre_x, centre_y)[0]
            spare_km = (distance_km if contains(free, centre_x, centre_y) else -distance_km) - radius_km
            room = spare_km if spare_km > room else room
        room = room if room < BERTH_KM else BERTH_KM
        if room - _ROUNDING_KM > most_room:
            most_room, chosen_deg = room, turn_deg
        if most_room == BERTH_KM:
            break
    return chosen_deg


@kernel_part
def _along_arc(fighter: Record, step_km: float, turn_deg: float) -> tuple[float, float, float]:
    """Return where a step with a steady turn ends, and the heading there."""
    if turn_deg == 0:
        return (
            fighter.x_km + step_km * fighter.east,
            fighter.y_km + step_km * fighter.north,
            fighter.heading_deg,
        )
    half = math.pi * (turn_deg / 360)
    chord_km = step_km * (math.sin(half) / half)
    east, north = unit_vector(fighter.heading_deg + turn_deg / 2)
    # Twice, because a tiny negative heading first rounds up to 360.
    heading_deg = _compass(_compass(fighter.heading_deg + turn_deg))
    return fighter.x_km + chord_km * east, fighter.y_km + chord_km * north, heading_deg


@kernel_part
def _compass(degrees: float) -> float:
    """Return ``degrees % 360``. The remainder is slow, and seldom needed."""
    return degrees if 0 <= degrees < 360 else degrees % 360


@kernel_part
def _close_in(missile: Record, target: Record, step_km: float) -> None:
    """Shorten a missile's distance to its target, along the line to where the target now is."""
    missile.remaining_km = missile.remaining_km - step_km if missile.remaining_km > step_km else 0.0
    distance_km = distance_between(missile, target)
    share = missile.remaining_km / distance_km if distance_km else 0.0
    missile.x_km = target.x_km + (missile.x_km - target.x_km) * share
    missile.y_km = target.y_km + (missile.y_km - target.y_km) * share
