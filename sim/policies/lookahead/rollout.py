"""Play a plan out in the cheap model, many times over, with a plain rule for what follows each result.

The rule: a target that is left uncovered goes to the fighter that can hit it soonest, the armed first. Spare
missiles are kept while there is time to see results, and fired when time or their fighter is running out.
An armed enemy pursues a fighter that is near and ahead, and fires when in range.
"""

import math

import numpy as np

from sim.policies.lookahead.model import (
    FIGHTER,
    FLIGHT,
    NEVER,
    RULES,
    Model,
    Records,
    fly,
    kill_probability,
    record_type,
    sight,
)
from solvers.core.jit import compiled_in_place, kernel_part
from solvers.core.problem import Array

ORDER = record_type("wanted", "target")
"""A missile to fire at a row of the model, once its kill probability is ``wanted`` or more."""

DRAWS = 3
"""The draws that a rollout has for each fighter. Later shots at it reuse their low digits."""

_SECOND_COSTS, _MISSILE_COSTS = 1e-4, 2e-3  # in fighters: between equal scores, quick and thrifty wins
_TALLY = record_type("next_arrival last_result", "flying salvo changed")


class Rollouts:
    """Work space for playing plans from the model's present state."""

    def __init__(self, model: Model, best: Array) -> None:
        self._model, self._best = model, best
        self._fighters = np.empty_like(model.fighters)
        self._flights = np.empty(len(model.flights) + int(model.fighters["missiles"].sum()), FLIGHT)
        self._tally = np.zeros(1, _TALLY)
        self.steps = 0

    def play(self, orders: Records, draws: Array) -> Array:
        """Return each rollout's cost in the first row and its score in the second.

        ``orders`` has a row for each shooter. The model holds their counts, and each fighter's quarry.
        """
        model, found = self._model, np.empty((2, len(draws)))
        start = model.rules, model.fighters, model.flights, orders, model.waypoints, self._best
        work = self._fighters, self._flights, np.empty_like(orders), self._tally
        self.steps += _play(*start, draws, *work, found)
        return found


@compiled_in_place
def _play(
    all_rules: Records,
    first_fighters: Records,
    first_flights: Records,
    first_orders: Records,
    waypoints: Array,
    best: Array,
    draws: Array,
    fighters: Records,
    flights: Records,
    orders: Records,
    tallies: Records,
    found: Array,
) -> int:
    rules, tally, own, steps = all_rules[0], tallies[0], all_rules[0]["own"], 0
    for run in range(len(draws)):
        for row in range(len(fighters)):
            fighters[row] = first_fighters[row]
            fighters[row]["struck"] = NEVER
            for slot in range(fighters[row]["orders"]):
                orders[row, slot] = first_orders[row, slot]
        tally["flying"], tally["salvo"], tally["changed"] = 0, rules["salvo"], 0
        tally["next_arrival"], tally["last_result"], time = NEVER, 0.0, 0.0
        for flight in first_flights:
            _start_flight(
                rules, tally, fighters, flights, flight["target"], flight["chance"], flight["arrives"]
            )
        while time <= rules["horizon"]:
            steps += 1
            if tally["changed"]:
                _give_orders(rules, tally, fighters, orders, best, time)
            busy = _own_launches(rules, tally, fighters, flights, orders, time)
            busy |= _enemy_launches(rules, tally, fighters, flights, time)
            if not busy:
                break
            time += rules["step"]
            # The engine sees a result one tick before it can act on it.
            if tally["next_arrival"] <= time - rules["tick"] + 1e-9:
                _resolve(tally, fighters, flights, draws[run], time - rules["tick"] + 1e-9)
            for fighter in fighters:
                if fighter["alive"]:
                    chases = fighter["missiles"] > 0 and fighter["quarry"] >= 0
                    fly(fighter, fighters[fighter["quarry"]], chases, waypoints, rules["step"])
        # What is still in the air counts by its probability, which has less noise than a draw.
        for fighter in fighters:
            fighter["struck"] = fighter["alive"]
        for index in range(tally["flying"]):
            if flights[index]["arrives"] <= rules["time_left"] + 1e-9:
                fighters[flights[index]["target"]]["struck"] *= 1 - flights[index]["chance"]
        score = 0.0
        for row in range(len(fighters)):
            score += 1 - fighters[row]["struck"] if row < own else fighters[row]["struck"]
        spent = rules["salvo"] - tally["salvo"]
        found[0, run] = score + _SECOND_COSTS * tally["last_result"] + _MISSILE_COSTS * spent
        found[1, run] = score
    return steps


@kernel_part
def _own_launches(
    rules: np.void, tally: np.void, fighters: Records, flights: Records, orders: Records, time: float
) -> bool:
    """Fire each fighter's first order once it is good or can wait no longer. Return whether more may come."""
    busy = False
    for row in range(rules["own"]):
        shooter = fighters[row]
        while shooter["missiles"] and tally["salvo"]:
            busy |= shooter["orders"] > 0 or tally["flying"] > 0
            if shooter["orders"]:
                shooter["quarry"] = orders[row, 0]["target"]
            pressed = (
                shooter["struck"] - time < shooter["interval"] * (shooter["missiles"] - 1) + rules["step"]
            )
            if shooter["ready"] > time + 1e-9 or shooter["quarry"] < 0 or not (shooter["orders"] or pressed):
                break
            target = fighters[shooter["quarry"]]
            distance, cosine = sight(shooter, target)
            if distance > shooter["range"] or target["inbound"] >= rules["most"]:
                break
            chance, arrives = (
                kill_probability(rules, shooter, target, cosine),
                time + distance / shooter["missile_speed"],
            )
            wanted = orders[row, 0]["wanted"] if shooter["orders"] else 0.5
            if pressed:
                wanted *= 0.0 if shooter["struck"] - time < rules["step"] else 0.8
            if chance < wanted and arrives + rules["step"] <= rules["time_left"]:
                break
            _start_flight(rules, tally, fighters, flights, shooter["quarry"], chance, arrives)
            shooter["missiles"] -= 1
            shooter["ready"] = time + shooter["interval"]
            tally["salvo"] -= 1
            if shooter["orders"]:
                shooter["orders"] -= 1
                for slot in range(shooter["orders"]):
                    orders[row, slot] = orders[row, slot + 1]
                if not shooter["orders"] and fighters[shooter["watch"]]["alive"] and shooter["watch"] >= 0:
                    shooter["quarry"] = shooter["watch"]
    return busy


@kernel_part
def _enemy_launches(rules: np.void, tally: np.void, fighters: Records, flights: Records, time: float) -> bool:
    """Have armed enemies pursue a fighter near and ahead, and fire in range. Return whether any is armed."""
    busy = False
    for row in range(rules["own"], len(fighters)):
        enemy = fighters[row]
        busy |= enemy["missiles"] > 0
        while enemy["missiles"] and enemy["ready"] <= time + 1e-9:
            nearest, chosen, least = NEVER, -1, NEVER
            for other in range(rules["own"]):
                if fighters[other]["alive"]:
                    distance, cosine = sight(enemy, fighters[other])
                    nearest = distance if distance < nearest else nearest
                    rank = distance / (enemy["range"] + 1e-9) + fighters[other]["inbound"] * 0.3 - cosine
                    if rank < least and fighters[other]["inbound"] < rules["enemy_most"]:
                        least, chosen = rank, other
            if chosen < 0:
                busy &= nearest < NEVER
                break
            enemy["quarry"] = chosen
            distance, cosine = sight(enemy, fighters[chosen])
            if distance > enemy["range"]:
                # It need not look again until it could have come in range.
                closing = enemy["speed"] + fighters[chosen]["speed"] + 1e-9
                enemy["ready"] = time + (nearest - enemy["range"]) / closing * 0.5
                break
            chance = kill_probability(rules, enemy, fighters[chosen], cosine)
            _start_flight(
                rules, tally, fighters, flights, chosen, chance, time + distance / enemy["missile_speed"]
            )
            enemy["missiles"] -= 1
            enemy["ready"] = time + enemy["interval"]
    return busy


@kernel_part
def _start_flight(
    rules: np.void,
    tally: np.void,
    fighters: Records,
    flights: Records,
    row: int,
    chance: float,
    arrives: float,
) -> None:
    flight, target = flights[tally["flying"]], fighters[row]
    arrives = math.ceil(arrives / rules["tick"] - 1e-6) * rules["tick"]
    flight["target"], flight["chance"], flight["arrives"], flight["draw"] = (
        row,
        chance,
        arrives,
        target["shot_at"],
    )
    target["shot_at"] += 1
    target["inbound"] += 1
    tally["flying"] += 1
    if arrives < target["struck"]:
        target["struck"] = arrives
    if arrives < tally["next_arrival"]:
        tally["next_arrival"] = arrives
    if row >= rules["own"] and arrives > tally["last_result"]:
        tally["last_result"] = arrives


@kernel_part
def _resolve(tally: np.void, fighters: Records, flights: Records, draws: Array, time: float) -> None:
    """End the flights that have arrived by ``time``, and those whose target is down."""
    for index in range(tally["flying"]):
        flight = flights[index]
        target, again = fighters[flight["target"]], flight["draw"] // DRAWS
        if flight["arrives"] <= time:
            draw = draws[flight["target"], flight["draw"] - again * DRAWS] * (1 + 7919 * again)
            target["struck"] = NEVER
            if draw - int(draw) < flight["chance"]:
                target["alive"] = target["missiles"] = target["orders"] = 0
    kept, tally["next_arrival"], tally["changed"] = 0, NEVER, 1
    for index in range(tally["flying"]):
        flight = flights[index]
        target = fighters[flight["target"]]
        if flight["arrives"] <= time or not target["alive"]:
            target["inbound"] -= 1
            continue
        if flight["arrives"] < target["struck"]:
            target["struck"] = flight["arrives"]
        if flight["arrives"] < tally["next_arrival"]:
            tally["next_arrival"] = flight["arrives"]
        flights[kept] = flight
        kept += 1
    tally["flying"] = kept


@kernel_part
def _give_orders(
    rules: np.void, tally: np.void, fighters: Records, orders: Records, best: Array, time: float
) -> None:
    """Drop the orders that are void, and cover each target that has neither an order nor a missile on it."""
    own, spare, uncovered, tally["changed"] = rules["own"], 0, 0, 0
    for fighter in fighters:
        fighter["ordered"] = 0
    for row in range(own):
        shooter, kept = fighters[row], 0
        for slot in range(shooter["orders"]):
            if fighters[orders[row, slot]["target"]]["alive"] and kept < shooter["missiles"]:
                fighters[orders[row, slot]["target"]]["ordered"] += 1
                orders[row, kept] = orders[row, slot]
                kept += 1
        shooter["orders"] = kept
        spare += shooter["missiles"] - kept
    for row in range(own, len(fighters)):
        uncovered += fighters[row]["alive"] and not fighters[row]["ordered"] + fighters[row]["inbound"]
    for armed in range(1, -1 if uncovered else 1, -1):
        for row in range(own, len(fighters)):
            target, shots = fighters[row], 1.0
            if (
                not target["alive"]
                or target["ordered"] + target["inbound"]
                or (target["missiles"] > 0) != armed
            ):
                continue
            while (
                target["ordered"] + 0.5 < shots and target["ordered"] < rules["most"] and (spare > 0 or armed)
            ):
                seconds = _order_soonest(rules, fighters, orders, best, row, rules["time_left"] - time, time)
                if seconds == NEVER:
                    break
                if target["ordered"] == 1:
                    looks = int((rules["time_left"] - time + rules["tick"]) / (seconds + rules["tick"]))
                    shots = spare / (uncovered * (looks if looks > 1 else 1))
                spare -= 1
            uncovered -= 1
    for row in range(own):
        shooter = fighters[row]
        if shooter["missiles"] and not (shooter["quarry"] >= 0 and fighters[shooter["quarry"]]["alive"]):
            shooter["quarry"], least = -1, NEVER
            for other in range(own, len(fighters)):
                if fighters[other]["alive"]:
                    rank = -sight(shooter, fighters[other])[1] - 2 * (fighters[other]["missiles"] > 0)
                    if rank < least:
                        least, shooter["quarry"] = rank, other


@kernel_part
def _order_soonest(
    rules: np.void, fighters: Records, orders: Records, best: Array, row: int, time_left: float, time: float
) -> float:
    """Order a shot at a target from the fighter that would hit it soonest, and return that wait."""
    target, chosen, least = fighters[row], -1, NEVER
    urgent = target["missiles"] > 0
    for index in range(rules["own"]):
        shooter = fighters[index]
        if (
            shooter["missiles"] <= (0 if urgent else shooter["orders"])
            or shooter["orders"] >= orders.shape[1]
        ):
            continue
        distance, cosine = sight(shooter, target)
        wait = 1.5 * math.sqrt(2.0000001 - 2 * cosine) / shooter["turn_rate"] * shooter["pursues"]
        if shooter["ready"] - time > wait:
            wait = shooter["ready"] - time
        closing = shooter["speed"] * shooter["pursues"] + target["speed"] * sight(target, shooter)[1]
        distance -= wait * (closing - shooter["speed"] * shooter["pursues"] * (1 - cosine) / 2)
        if distance > shooter["range"]:
            wait += (distance - shooter["range"]) / closing if closing > 0 else NEVER
            distance = shooter["range"]
        wait += (distance if distance > 0 else 0.0) / shooter["missile_speed"]
        wait += shooter["orders"] * (2.0 if urgent else shooter["interval"])
        if wait < least and wait <= time_left + rules["step"] and best[index, row - rules["own"]]:
            least, chosen = wait, index
    if chosen >= 0:
        shooter = fighters[chosen]
        slot = shooter["orders"]
        while urgent and slot and not fighters[orders[chosen, slot - 1]["target"]]["missiles"]:
            orders[chosen, slot] = orders[chosen, slot - 1]
            slot -= 1
        share = 0.98 if shooter["pursues"] else 0.8
        orders[chosen, slot]["target"] = row
        orders[chosen, slot]["wanted"] = share * best[chosen, row - rules["own"]]
        shooter["orders"] += 1
        target["ordered"] += 1
    return least


def compile_ahead() -> None:
    """Compile or load the rollouts, so that another process finds them in the cache on its first tick."""
    fighters, flights, orders = np.zeros(0, FIGHTER), np.zeros(0, FLIGHT), np.zeros((0, 0), ORDER)
    matrix = np.zeros((0, 0))
    start = np.zeros(1, RULES), fighters, flights, orders, matrix, matrix
    _play(*start, np.zeros((0, 0, DRAWS)), fighters, flights, orders, np.zeros(1, _TALLY), matrix)
