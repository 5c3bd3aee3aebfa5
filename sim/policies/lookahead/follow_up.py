"""The plain policy that a rollout follows after each result, in place of the allocator and the search.

A target that is left uncovered goes to the fighter that should hit it soonest, the armed first. Spare
missiles are kept while there is time to see results. These are guesses to choose by, and decide no outcome.
"""

import math

from sim.engine.routing import Airspace
from sim.engine.state import Game
from sim.policies.lookahead.forecast import find_moment
from sim.threat.pair import distance_between
from solvers.core.jit import Record, Records, kernel_part
from solvers.core.problem import Array, Indices

_SURE_SHOT_S = 100.0
"""The wait that is worth as much as the whole of a kill probability."""
_POOR = 0.5
"""A shot is poor beside another if it has less than this share of the other's kill probability."""


@kernel_part
def give_orders(
    game: Game, own: int, enemy: int, queues: Records, orders: Indices, best: Array, cover: Indices
) -> None:
    """Drop the orders that are void, and cover each target that has neither an order nor a missile on it.

    ``own`` and ``enemy`` are the indices of each side's first fighter. ``cover`` is work space.
    """
    clock, fighters, spare, uncovered = game.clock[0], game.fighters, 0, 0
    for index in range(len(fighters)):
        cover[index] = fighters[index].inbound if fighters[index].alive else 1
    for row in range(len(queues)):
        queue, shooter, kept = queues[row], fighters[own + row], 0
        stock = shooter.missiles if shooter.alive else 0
        for slot in range(queue.orders):
            if fighters[orders[row, slot]].alive and kept < stock:
                cover[orders[row, slot]] += 1
                orders[row, kept] = orders[row, slot]
                kept += 1
            elif not slot:
                queue.best, queue.look_tick = 0.0, 0
        queue.orders, spare = kept, spare + stock - kept
        if stock and not (queue.watch >= 0 and fighters[queue.watch].alive):
            queue.watch, most = -1, -2.0
            for index in range(enemy, enemy + best.shape[1]):
                if fighters[index].alive:
                    rank = _facing(shooter, fighters[index]) + 2 * (fighters[index].missiles > 0)
                    if rank > most:
                        most, queue.watch = rank, index
    for index in range(enemy, enemy + best.shape[1]):
        uncovered += not cover[index]
    left_s = (clock.last_tick - clock.tick + 1) * clock.tick_s
    for turn in range(2 * best.shape[1] if uncovered else 0):
        armed, column = turn < best.shape[1], turn % best.shape[1]
        target, shots = fighters[enemy + column], 1.0
        if cover[target.index] or (target.missiles > 0) != armed:
            continue
        while cover[target.index] + 0.5 < shots and cover[target.index] < target.most_inbound:
            chosen, least, seconds = -1, math.inf, 0.0
            for row in range(len(queues) if spare > 0 or armed else 0):
                shooter, queued = fighters[own + row], queues[row].orders
                free = shooter.missiles > (0 if armed else queued) and queued < orders.shape[1]
                if shooter.alive and free and best[row, column]:
                    wait_s = _guess_wait(clock, shooter, target)
                    wait_s += queued * (2.0 if armed else shooter.launch_interval_s)
                    if wait_s <= left_s and wait_s - _SURE_SHOT_S * best[row, column] < least:
                        chosen, least, seconds = row, wait_s - _SURE_SHOT_S * best[row, column], wait_s
            if chosen < 0:
                break
            queue, slot = queues[chosen], queues[chosen].orders
            while armed and slot and not fighters[orders[chosen, slot - 1]].missiles:
                orders[chosen, slot] = orders[chosen, slot - 1]
                slot -= 1
            orders[chosen, slot] = target.index
            queue.orders += 1
            if not slot:
                queue.best, queue.look_tick = 0.0, 0
            if not cover[target.index]:
                looks = int(left_s / (seconds + clock.tick_s))
                shots = spare / (uncovered * (looks if looks > 1 else 1))
            cover[target.index] += 1
            spare -= 1
        uncovered -= 1


@kernel_part
def seek_better_shot(
    game: Game,
    airspaces: tuple[Airspace, Airspace] | None,
    threat_rule: Record,
    pair: Game,
    shot: Record,
    row: int,
    enemy: int,
    queues: Records,
    orders: Indices,
    best: Array,
) -> bool:
    """If ``shot`` is poor, change the fighter's first order for a far better one, and answer for that.

    Whoever had an order for the new target takes the old one. Return whether anything was changed.
    """
    clock, fighters, old, hoped = game.clock[0], game.fighters, shot.target, 0.0
    for column in range(best.shape[1]):
        hoped = best[row, column] if best[row, column] > hoped else hoped
    if shot.chance >= _POOR * hoped:
        return False
    new, chance, tick, arrives_tick, most = old, shot.chance, shot.tick, shot.arrives_tick, -math.inf
    least, shot.enough = chance / _POOR, hoped
    for index in range(enemy, enemy + best.shape[1]):
        if index != old and fighters[index].alive and not fighters[index].inbound:
            shot.target = index
            find_moment(clock, fighters, airspaces, threat_rule, pair, shot)
            worth = _SURE_SHOT_S * shot.chance - (shot.tick - clock.tick) * clock.tick_s
            if shot.chance > least and worth > most:
                new, chance, tick, arrives_tick, most = (
                    index,
                    shot.chance,
                    shot.tick,
                    shot.arrives_tick,
                    worth,
                )
    shot.target, shot.chance, shot.tick, shot.arrives_tick = new, chance, tick, arrives_tick
    for other in range(len(queues) if new != old else 0):
        for slot in range(queues[other].orders):
            if orders[other, slot] == new:
                orders[other, slot] = old
                if not slot:
                    queues[other].best, queues[other].look_tick = 0.0, 0
    orders[row, 0] = new
    return new != old


@kernel_part
def _guess_wait(clock: Record, shooter: Record, target: Record) -> float:
    """Guess the seconds until a shot would arrive: to turn, to close to range, and for the flight."""
    facing, chase_mps = _facing(shooter, target), shooter.speed_mps * shooter.pursues
    wait_s = 86 * math.sqrt(2.0000001 - 2 * facing) / shooter.turn_rate_dps * shooter.pursues
    wait_s = shooter.ready_s - clock.time_s if shooter.ready_s - clock.time_s > wait_s else wait_s
    closing_mps = chase_mps + target.speed_mps * _facing(target, shooter)
    metres = 1000 * distance_between(shooter, target) - wait_s * (closing_mps - chase_mps * (1 - facing) / 2)
    if metres > 1000 * shooter.missile_range_km:
        wait_s += (metres - 1000 * shooter.missile_range_km) / closing_mps if closing_mps > 0 else math.inf
        metres = 1000 * shooter.missile_range_km
    return wait_s + (metres if metres > 0 else 0.0) / shooter.missile_speed_mps


@kernel_part
def _facing(fighter: Record, other: Record) -> float:
    """Return the cosine of the angle at which a fighter sees another."""
    along_km = (other.x_km - fighter.x_km) * fighter.east + (other.y_km - fighter.y_km) * fighter.north
    distance_km = distance_between(fighter, other)
    return along_km / distance_km if distance_km else 1.0
