"""The policy's rule of launching, which real ticks and rollouts share."""

from sim.engine import rules
from sim.engine.state import NEVER, Game
from sim.policies.lookahead.forecast import seconds_to_launch
from solvers.core.jit import Record, kernel_part, record_type
from solvers.core.problem import Indices

QUEUE = record_type("haste best", "orders watch due_tick look_tick inbound")
"""One fighter's part of a schedule. It has ``orders`` targets to fire at in turn, and then one to ``watch``.

The first order is expected to go at ``due_tick`` with the chance ``best``. It is looked at again at
``look_tick``, or when the count of missiles ``inbound`` changes. Targets are indices into the game.
"""


_ARMED_HASTE = 4.0
"""How many times as much a second is worth when the target can fire back."""
_SOON_S = 8.0
_TRUSTED, _TRUSTED_IF_ARMED = 30, 3
"""For how many short strides a forecast is trusted. An armed target may turn toward another fighter."""


@kernel_part
def needs_a_look(
    game: Game, shot: Record, queue: Record, index: int, forecast: float, imagined: bool
) -> bool:
    """Tell whether it is time to ask when a fighter's first order should go. If so, put that in ``shot``.

    A real tick always asks, to say what the missile waits for. An ``imagined`` one asks only if it matters.
    """
    clock, shooter, target = game.clock[0], game.fighters[shot.shooter], game.fighters[index]
    if clock.tick < queue.look_tick and queue.inbound == shooter.inbound:
        return False
    wait_s = seconds_to_launch(clock, shooter, target)
    if imagined and shooter.pursues and wait_s > _SOON_S:
        queue.look_tick = clock.tick + int((wait_s - 1) / clock.tick_s) if wait_s < 1e6 else NEVER
        return False
    shot.target, shot.enough = index, queue.best if queue.best else forecast
    shot.haste = queue.haste * (_ARMED_HASTE if target.missiles else 1.0)
    shot.struck_tick, shot.survival = first_strike(game, shooter)
    queue.inbound = shooter.inbound
    return True


@kernel_part
def launch_if_due(game: Game, shot: Record, queue: Record, orders: Indices) -> bool:
    """Act on the answer in ``shot``. Return whether the order is done with: fired, or past all hope."""
    clock, shooter, target = game.clock[0], game.fighters[shot.shooter], game.fighters[shot.target]
    queue.best, queue.due_tick = shot.chance, shot.tick
    if shot.tick > clock.tick:
        trusted = clock.tick + shot.fine * (_TRUSTED_IF_ARMED if target.missiles else _TRUSTED)
        queue.look_tick = just_before(shot.tick, clock.tick, shot.fine) if shot.tick <= trusted else trusted
        return False
    if shot.chance:
        if rules.obstacle(clock, shooter, target) != rules.ALLOWED:
            queue.look_tick = clock.next_arrival
            return False
        rules.launch(game, shooter, target, shot.chance)
    queue.orders -= 1
    queue.best, queue.look_tick = 0.0, 0
    for slot in range(queue.orders):
        orders[slot] = orders[slot + 1]
    return True


@kernel_part
def first_strike(game: Game, fighter: Record) -> tuple[int, float]:
    """Return when the first missile arrives at a fighter, and its chance of outliving all that are coming."""
    tick, survival = NEVER, 1.0
    for place in range(game.clock[0].flying if fighter.inbound else 0):
        missile = game.missiles[place]
        if missile.target == fighter.index:
            tick = missile.arrives_tick if missile.arrives_tick < tick else tick
            survival *= 1 - missile.kill_probability
    return tick, survival


@kernel_part
def pressed_from(fighter: Record, struck_tick: int, tick_s: float) -> float:
    """Return the tick from which a fighter must be firing, to be empty when a missile strikes it."""
    return struck_tick - 1.5 - fighter.launch_interval_s * (fighter.missiles - 1) / tick_s


@kernel_part
def just_before(tick: int, now: int, fine: int) -> int:
    """Return where a stride toward ``tick`` should end, so that the last one is short."""
    return tick - fine if tick - now > 2 * fine else tick
