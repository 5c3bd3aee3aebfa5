"""Launch each scheduled missile when its moment comes, and say why the others are held."""

import math
from dataclasses import replace

from sim.engine.rules import ROUNDING_S
from sim.policies.lookahead.forecast import Forecast
from sim.policies.lookahead.model import Model
from sim.policies.lookahead.schedule import Order, Schedule
from sim.policies.protocol import Hold, Pair, Situation

_PRESSED_SHARE = 0.8
# The forecast knows no edges or zones, so a shot may never become what it promised.
_WORSENING_SHARE, _OVERDUE_SHARE_A_SECOND = 0.85, 0.005
_SPARES_SHOWN = 50


class Launcher:
    """Remembers when each shot that is waiting was due, and how good it last was."""

    def __init__(self) -> None:
        self._waiting: dict[tuple[int, int], tuple[float, float]] = {}

    def pressed(self, situation: Situation, model: Model) -> dict[int, float]:
        """Return the fighters that must fire now to be empty before a missile arrives, with that wait."""
        pressed: dict[int, float] = {}
        for missile in situation.incoming:
            row, life_s = missile.target, missile.arrives_s - situation.time_s
            needs_s = model.fighters["interval"][row] * (situation.own.missiles[row] - 1)
            if situation.own.armed[row] and life_s < needs_s + 2 * situation.scenario.tick_s:
                pressed[row] = min(life_s, pressed.get(row, math.inf))
        return pressed

    def launch(
        self, situation: Situation, model: Model, ahead: Forecast, schedule: Schedule
    ) -> tuple[list[Pair], list[Hold], Schedule]:
        """Return the launches, the holds, and the schedule that is left."""
        now_s, pressed = situation.time_s, self.pressed(situation, model)
        launch: list[Pair] = []
        hold: list[Hold] = []
        waited, self._waiting, left = self._waiting, {}, {}
        for shooter in situation.own.armed.nonzero()[0].tolist():
            orders = list(schedule.orders.get(shooter, ()))
            spare = int(situation.own.missiles[shooter]) - len(orders)
            interval_s, ready_s = (
                float(model.fighters["interval"][shooter]),
                float(situation.ready_s[shooter]),
            )
            while orders and ready_s <= now_s + ROUNDING_S and situation.allowed[shooter, orders[0].target]:
                pair, share = (shooter, orders[0].target), orders[0].share
                chance = situation.kill_probability.item(pair)
                due_s, before = waited.get(pair, (now_s + ahead.wait_s.item(pair), 0.0))
                share -= _OVERDUE_SHARE_A_SECOND * max(now_s - due_s - situation.scenario.tick_s, 0.0)
                if chance < before and model.fighters["pursues"][shooter] and shooter not in situation.routes:
                    share = min(share, _WORSENING_SHARE)
                if shooter in pressed:
                    share *= _PRESSED_SHARE * (pressed[shooter] >= situation.scenario.tick_s)
                if chance < share * ahead.best.item(pair):
                    self._waiting[pair] = due_s, chance
                    break
                launch.append(pair)
                del orders[0]
                ready_s = now_s + interval_s
            left[shooter] = tuple(orders)
            hold += _holds(situation, ahead, shooter, orders, ready_s, interval_s)
            if spare and shooter in schedule.watches:
                hold += [_spare(situation, shooter, schedule.watches[shooter], bool(orders))] * min(
                    spare, _SPARES_SHOWN
                )
        return launch, hold, replace(schedule, orders=left)


def _holds(
    situation: Situation,
    ahead: Forecast,
    shooter: int,
    orders: list[Order],
    ready_s: float,
    interval_s: float,
) -> list[Hold]:
    holds, now_s = [], situation.time_s
    for slot, (target, _) in enumerate(orders):
        pair = shooter, target
        until_s = max(now_s + max(ahead.wait_s.item(pair), situation.scenario.tick_s), ready_s)
        chance, best = situation.kill_probability.item(pair), ahead.best.item(pair)
        reason = ""  # the engine then gives the rule that stops it
        if slot:
            reason = f"its fighter first fires at {situation.enemy.ids[orders[0].target]}"
        elif (
            situation.distance_km[pair] <= situation.own.missile_range_km[shooter]
            and chance < orders[0].share * best
        ):
            places = int(best - chance < 0.015)
            reason = f"waiting for a better shot: {chance:.{places}%} now, {best:.{places}%} at best"
        holds.append(Hold(shooter, target, reason, round(until_s, 1), queued=slot > 0))
        ready_s = until_s + interval_s
    return holds


def _spare(situation: Situation, shooter: int, target: int, queued: bool) -> Hold:
    arrivals = [missile.arrives_s for missile in situation.in_flight if missile.target == target]
    arrivals = arrivals or [missile.arrives_s for missile in situation.in_flight]
    return Hold(
        shooter, target, "kept in reserve, in case a shot misses", min(arrivals, default=None), queued
    )
