"""Say what each missile that stays on the rail is waiting for."""

from sim.engine.frame import IN_RESERVE
from sim.engine.rules import in_range
from sim.policies.lookahead.forecast import sides_of
from sim.policies.lookahead.schedule import Schedule
from sim.policies.protocol import Hold, Situation
from solvers.core.jit import Records

_SPARES_SHOWN = 50


def holds(
    situation: Situation, schedule: Schedule, queues: Records, fired: list[tuple[int, int]]
) -> list[Hold]:
    """Return the holds of the schedule left after the launches ``fired``. ``queues`` tells its times."""
    held: list[Hold] = []
    tick_s, stock = situation.scenario.tick_s, (situation.own.missiles * situation.own.alive).tolist()
    for shooter, _ in fired:
        stock[shooter] -= 1
    game, side, *_ = situation.board
    intervals_s = game.fighters["launch_interval_s"][sides_of(game, side)[0]].tolist()
    for shooter, (_, best, _, _, due_tick, *_) in enumerate(queues.tolist()):
        orders = schedule.orders.get(shooter, ())
        for slot, target in enumerate(orders):
            pair, reason = (shooter, target), ""  # with no reason, the engine gives the rule that stops it
            chance = situation.kill_probability.item(pair)
            if slot:
                reason = f"its fighter first fires at {situation.enemy.ids[orders[0]]}"
            elif chance < 0.998 * best and in_range(
                situation.distance_km.item(pair), situation.own.missile_range_km.item(shooter)
            ):
                places = int(best - chance < 0.015)
                reason = f"waiting for a better shot: {chance:.{places}%} now, {best:.{places}%} at best"
            until_s = round(due_tick * tick_s + slot * intervals_s[shooter], 1)
            held.append(
                Hold(shooter, target, reason, until_s if due_tick > situation.tick else None, slot > 0)
            )
        if shooter in schedule.watches and (spare := stock[shooter] - len(orders)):
            held += [_spare(situation, shooter, schedule.watches[shooter], bool(orders))] * min(
                spare, _SPARES_SHOWN
            )
    return held


def _spare(situation: Situation, shooter: int, target: int, queued: bool) -> Hold:
    arrivals = [missile.arrives_s for missile in situation.in_flight if missile.target == target]
    arrivals = arrivals or [missile.arrives_s for missile in situation.in_flight]
    return Hold(shooter, target, IN_RESERVE, min(arrivals, default=None), queued)
