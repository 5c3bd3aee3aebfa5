"""The kill probability that each shot will have when it can be taken, if its fighter turns to it now."""

from typing import NamedTuple

import numpy as np

from sim.policies.lookahead.model import FIGHTER, Model, Records, fly, kill_probability, sight
from solvers.core.jit import compiled_in_place
from solvers.core.problem import Array

NEAR_BEST = 0.998
"""A shot is worth taking once it has this share of the best kill probability that it will reach."""

_MOST_STEPS = 400


class Forecast(NamedTuple):
    """For each shooter and target: the best kill probability, the wait for it, and the wait for its result.

    ``best`` is 0 where no shot can arrive before the end.
    """

    best: Array
    wait_s: Array
    result_s: Array


def forecast(model: Model) -> Forecast:
    """Fly each pair forward by itself."""
    found = np.zeros((3, model.own, len(model.fighters) - model.own))
    _fly_pairs(model.rules, model.fighters, model.waypoints, np.empty(2, FIGHTER), found)
    return Forecast(found[0], found[1], found[2])


@compiled_in_place
def _fly_pairs(all_rules: Records, fighters: Records, waypoints: Array, pair: Records, found: Array) -> None:
    rules, shooter, target = all_rules[0], pair[0], pair[1]
    for row in range(found.shape[1]):
        for column in range(found.shape[2] if fighters[row]["missiles"] else 0):
            pair[0], pair[1] = fighters[row], fighters[rules["own"] + column]
            enough = NEAR_BEST * kill_probability(rules, shooter, target, 1.0)
            closing, time = shooter["speed"] + target["speed"], 0.0
            for _ in range(_MOST_STEPS if target["alive"] else 0):
                distance, cosine = sight(shooter, target)
                result = time + distance / shooter["missile_speed"]
                if distance <= shooter["range"] and result <= rules["time_left"] + 1e-9:
                    chance = kill_probability(rules, shooter, target, cosine)
                    if time + rules["step"] > shooter["ready"] and chance * NEAR_BEST > found[0, row, column]:
                        found[0, row, column], found[1, row, column], found[2, row, column] = (
                            chance,
                            time,
                            result,
                        )
                    if chance >= enough and found[0, row, column]:
                        break
                seconds = rules["step"]
                if distance > shooter["range"] and (cosine > 0.999 or not shooter["pursues"]):
                    if not closing:
                        break
                    if (
                        shooter["waypoint"] + target["waypoint"]
                        == shooter["end_waypoint"] + target["end_waypoint"]
                    ):
                        seconds += 0.5 * (distance - shooter["range"]) / closing
                time += seconds
                if time > rules["time_left"]:
                    break
                fly(shooter, target, time > 0, waypoints, seconds)
                fly(target, shooter, target["missiles"] > 0, waypoints, seconds)
