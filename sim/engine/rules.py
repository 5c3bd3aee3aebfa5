"""The rules of launching, resolving and ending, each written once. ``motion.py`` has the rule of moving.

A tick is ``motion.advance``, each side's launches, a ``draw`` for each missile that has arrived, and
``resolve``. Engagements, rollouts and the learning environments all play these functions.
"""

import math

from sim.engine import state
from sim.engine.state import NEVER, Game
from sim.threat.pair import distance_between
from solvers.core.jit import Record, entry_part, kernel_part

ROUNDING_S, ARRIVED_KM = 1e-9, 1e-9

ALLOWED, SHOOTER_DOWN, NO_MISSILE, TARGET_DOWN, OUT_OF_RANGE, NOT_READY, TARGET_FULL, SALVO_SPENT, OPENING = (
    range(9)
)


@kernel_part
def obstacle(clock: Record, shooter: Record, target: Record) -> int:
    """Return the first rule that forbids a launch, or ``ALLOWED``, which is 0."""
    if not shooter.alive:
        return SHOOTER_DOWN
    if not shooter.missiles:
        return NO_MISSILE
    if not target.alive:
        return TARGET_DOWN
    if not in_range(distance_between(shooter, target), shooter.missile_range_km):
        return OUT_OF_RANGE
    if shooter.ready_s > clock.time_s + ROUNDING_S:
        return NOT_READY
    if target.inbound >= target.most_inbound:
        return TARGET_FULL
    if shooter.index < clock.blues and clock.salvo <= 0:
        return SALVO_SPENT
    return ALLOWED if clock.tick else OPENING


@kernel_part
def in_range(distance_km: Record, missile_range_km: Record) -> Record:
    """Tell whether a target is near enough to be fired at. Python may pass arrays."""
    return distance_km <= missile_range_km


@kernel_part
def flight_ticks(distance_km: float, missile_speed_mps: float, tick_s: float) -> int:
    """Return the ticks in which a missile closes a distance."""
    return math.ceil((distance_km - ARRIVED_KM) / (missile_speed_mps * tick_s / 1000))


@kernel_part
def launch(game: Game, shooter: Record, target: Record, kill_probability: float) -> None:
    """Start a missile that has no ``obstacle``. It will hit with the kill probability that it has now."""
    clock = game.clock[0]
    missile = game.missiles[clock.flying]
    clock.flying += 1
    clock.launched += 1
    missile.number, missile.shooter, missile.target = clock.launched, shooter.index, target.index
    missile.kill_probability, missile.earlier_shots = kill_probability, target.shots_at
    missile.x_km, missile.y_km = shooter.x_km, shooter.y_km
    missile.remaining_km = distance_between(shooter, target)
    missile.arrives_tick = clock.tick + flight_ticks(
        missile.remaining_km, shooter.missile_speed_mps, clock.tick_s
    )
    if missile.arrives_tick < clock.next_arrival:
        clock.next_arrival = missile.arrives_tick
    shooter.missiles -= 1
    shooter.ready_s = clock.time_s + shooter.launch_interval_s
    target.inbound += 1
    target.shots_at += 1
    if shooter.index < clock.blues:
        clock.salvo -= 1
    _log(game, state.LAUNCH, missile)


@kernel_part
def hold(game: Game, shooter: Record, target: Record, pursue: bool) -> bool:
    """Keep a missile for a target, and return whether there was one to keep.

    A pursuer turns toward the nearest target that it holds with ``pursue``. Holds stand until ``drop_holds``.
    """
    if not (shooter.alive and target.alive and shooter.held < shooter.missiles):
        return False
    shooter.held += 1
    if pursue:
        game.pursued[shooter.first_pursuit + shooter.pursuits] = target.index
        shooter.pursuits += 1
    return True


@kernel_part
def drop_holds(shooter: Record) -> None:
    """Free a fighter's missiles of their targets."""
    shooter.held = shooter.pursuits = 0


@entry_part()
def resolve(game: Game) -> None:
    """End each missile that has arrived, by its ``draw``, or lost its target. Then see if the game ends."""
    clock, missiles, fighters = game.clock[0], game.missiles, game.fighters
    if clock.next_arrival <= clock.tick:
        for place in range(clock.flying):
            missile = missiles[place]
            target = fighters[missile.target]
            if missile.arrives_tick <= clock.tick and target.alive:
                target.alive = missile.draw >= missile.kill_probability
                _log(game, state.MISS if target.alive else state.HIT, missile)
                missile.number = 0  # marks it as ended
        kept, clock.next_arrival = 0, NEVER
        for place in range(clock.flying):
            missile = missiles[place]
            target = fighters[missile.target]
            if missile.number and target.alive:
                if missile.arrives_tick < clock.next_arrival:
                    clock.next_arrival = missile.arrives_tick
                missiles[kept] = missile
                kept += 1
                continue
            if missile.number:
                _log(game, state.WASTED, missile)
            target.inbound -= 1
        clock.flying = kept
    clock.outcome = outcome(game)


@kernel_part
def outcome(game: Game) -> int:
    """Return why the game is over, or ``PLAYING``, which is 0."""
    clock = game.clock[0]
    # A missile in the air outlives its shooter, so nothing is settled until it lands.
    if clock.tick and not clock.flying:
        blue = red = armed = False
        for index in range(len(game.fighters)):
            if game.fighters[index].alive:
                blue, red = blue or index < clock.blues, red or index >= clock.blues
                armed = armed or game.fighters[index].missiles > 0
        if not blue:
            return state.BLUE_DESTROYED if red else state.BOTH_DESTROYED
        if not red:
            return state.RED_DESTROYED
        if not armed:
            return state.MISSILES_SPENT
    return state.TIME_UP if clock.tick >= clock.last_tick else state.PLAYING


@kernel_part
def _log(game: Game, kind: int, missile: Record) -> None:
    clock = game.clock[0]
    event = game.events[clock.events]
    clock.events += 1
    event.tick, event.kind, event.kill_probability = clock.tick, kind, missile.kill_probability
    event.shooter, event.target, event.number = missile.shooter, missile.target, missile.number
