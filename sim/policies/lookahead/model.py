"""A cheap copy of the engagement for imagining futures. It knows waypoints and pursuit, but no airspace.

Fighters are records of type ``FIGHTER``: the side's own first, then the enemy's. Times count from now.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sim.policies.protocol import Situation
from sim.scenario.model import OPPONENT
from solvers.core.jit import kernel_part
from solvers.core.problem import Array

Records = NDArray[np.void]


def record_type(floats: str, integers: str = "") -> np.dtype[np.void]:
    """Return the type of a record with the fields named."""
    return np.dtype(
        [(name, float) for name in floats.split()] + [(name, np.int64) for name in integers.split()]
    )


FIGHTER = record_type(
    "x y east north speed turn_rate turn_cos turn_sin range missile_speed interval ready struck",
    "alive missiles pursues patrols first_waypoint waypoint end_waypoint quarry watch orders "
    "inbound ordered shot_at",
)
"""``east`` and ``north`` are the heading as a unit vector. Speeds are in km a second. ``struck`` is when the
first missile aimed at it arrives. ``orders`` counts its own, and ``ordered`` those that have it as target."""

FLIGHT = record_type("chance arrives", "target draw")
RULES = record_type("w1 w2 lambda1 lambda2 step tick time_left horizon", "own most enemy_most salvo")

NEVER = 1e18
_STEP_S = 2.0


class Model:
    """The state that forecasts and rollouts start from. ``update`` brings it to the present tick."""

    def __init__(self, situation: Situation) -> None:
        scenario = situation.scenario
        sides = scenario.sides[situation.side], scenario.sides[OPPONENT[situation.side]]

        def trait(key: str) -> Array:
            return np.array(sides[0].traits(key) + sides[1].traits(key))

        self.own = len(situation.own)
        self.fighters = fighters = np.zeros(self.own + len(situation.enemy), FIGHTER)
        self.rules = np.zeros(1, RULES)
        tick_s = scenario.tick_s
        self.step_s = tick_s * max(1, int(min(_STEP_S, scenario.duration_s / 50) / tick_s))
        fighters["speed"], fighters["missile_speed"] = (
            trait("speed_mps") / 1000,
            trait("missile_speed_mps") / 1000,
        )
        fighters["range"], fighters["interval"] = trait("missile_range_km"), trait("launch_interval_s")
        fighters["turn_rate"] = np.radians(trait("turn_rate_dps"))
        turn = np.minimum(fighters["turn_rate"] * self.step_s, math.pi)
        fighters["turn_cos"], fighters["turn_sin"] = np.cos(turn), np.sin(turn)
        fighters["pursues"], fighters["patrols"] = (
            trait("behaviour") == "pursue",
            trait("behaviour") == "patrol",
        )
        self._enemy_most = 1 if sides[1].firing_rule == "wait" else scenario.limits.max_per_target
        self.waypoints = np.zeros((0, 2))

    def update(self, situation: Situation) -> None:
        """Copy in the situation."""
        fighters, own, now = self.fighters, self.own, situation.time_s
        for part, fleet, ready_s in (
            (fighters[:own], situation.own, situation.ready_s),
            (fighters[own:], situation.enemy, situation.enemy_ready_s),
        ):
            heading = np.radians(fleet.heading_deg)
            part["x"], part["y"] = fleet.position_km.T
            part["east"], part["north"] = np.sin(heading), np.cos(heading)
            part["alive"], part["missiles"], part["ready"] = (
                fleet.alive,
                fleet.missiles * fleet.alive,
                ready_s - now,
            )
        routes = {**situation.routes, **{own + row: route for row, route in situation.enemy_routes.items()}}
        if routes or len(self.waypoints):
            ends = np.cumsum([0, *(len(routes.get(row, ())) for row in range(len(fighters)))])
            fighters["first_waypoint"] = fighters["waypoint"] = ends[:-1]
            fighters["end_waypoint"] = ends[1:]
            self.waypoints = np.concatenate([np.zeros((0, 2)), *routes.values()])
        flying = [(it.kill_probability, it.arrives_s - now, own + it.target, 0) for it in situation.in_flight]
        flying += [(it.kill_probability, it.arrives_s - now, it.target, 0) for it in situation.incoming]
        self.flights = np.array(flying, FLIGHT)
        threat, left = situation.threat, situation.time_left_s
        salvo = int(fighters["missiles"][:own].sum()) if situation.salvo is None else situation.salvo
        constants = threat.w1, threat.w2, threat.lambda1, threat.lambda2
        clock = self.step_s, situation.scenario.tick_s, left, left
        self.rules[0] = (*constants, *clock, own, situation.most_in_flight, self._enemy_most, salvo)


@kernel_part
def kill_probability(rules: np.void, shooter: np.void, target: np.void, cosine: float) -> float:
    """Eq. 20 within missile range, given the cosine of the angle off the nose."""
    ratio = 1.0 if shooter["speed"] == target["speed"] else target["speed"] / shooter["speed"]
    fast = 0.1 if ratio > 1.4 else 1.0 if ratio < 0.5 else 1.5 - ratio
    angle = 0.0 if cosine >= 1 else math.pi if cosine <= -1 else math.acos(cosine)
    power = angle * angle if rules["lambda2"] == 2 else angle ** rules["lambda2"]
    return rules["w1"] * math.exp(-rules["lambda1"] * power) + rules["w2"] * fast


@kernel_part
def sight(shooter: np.void, target: np.void) -> tuple[float, float]:
    """Return the distance to a target, and the cosine of its angle off the nose."""
    east, north = target["x"] - shooter["x"], target["y"] - shooter["y"]
    distance = math.sqrt(east * east + north * north)
    return distance, (east * shooter["east"] + north * shooter["north"]) / distance if distance else 1.0


@kernel_part
def fly(fighter: np.void, quarry: np.void, chases: bool, waypoints: Array, seconds: float) -> None:
    """Turn for one step toward the next waypoint, or else the quarry, and fly for ``seconds``."""
    to_x, to_y, east, north = quarry["x"], quarry["y"], fighter["east"], fighter["north"]
    routed = fighter["waypoint"] < fighter["end_waypoint"]
    if routed:
        to_x, to_y = waypoints[fighter["waypoint"], 0], waypoints[fighter["waypoint"], 1]
    if routed or (chases and fighter["pursues"]):
        to_x, to_y = to_x - fighter["x"], to_y - fighter["y"]
        distance = math.sqrt(to_x * to_x + to_y * to_y)
        if routed and (
            distance * fighter["turn_rate"] <= fighter["speed"] or distance <= fighter["speed"] * seconds
        ):
            fighter["waypoint"] += 1
            if fighter["patrols"] and fighter["waypoint"] == fighter["end_waypoint"]:
                fighter["waypoint"] = fighter["first_waypoint"]
        elif to_x * east + to_y * north < fighter["turn_cos"] * distance:
            sin = fighter["turn_sin"] if to_x * north > to_y * east else -fighter["turn_sin"]
            fighter["east"] = east * fighter["turn_cos"] + north * sin
            fighter["north"] = north * fighter["turn_cos"] - east * sin
        elif distance:
            fighter["east"], fighter["north"] = to_x / distance, to_y / distance
    fighter["x"] += (east + fighter["east"]) * 0.5 * fighter["speed"] * seconds
    fighter["y"] += (north + fighter["north"]) * 0.5 * fighter["speed"] * seconds
