"""Keep a schedule of shots, improve it as time allows, and fire each missile when its moment comes."""

from dataclasses import replace

import numpy as np

from sim.lookahead.forecast import Forecast, forecast
from sim.lookahead.model import Model
from sim.lookahead.schedule import Order, Schedule, Scheduler
from sim.lookahead.search import Contest
from sim.policy import ROUNDING_S, Decision, Hold, Pair, Situation

_SEARCH_EVERY_S = 6.0
_FIRST_TRIES, _TRIES_AFTER_NEWS, _USUAL_TRIES = 60, 16, 8
_WORK_A_TRY = 150_000
_OVERDUE_SHARE = 0.005
"""What each second past a shot's forecast moment takes off the kill probability that it waits for."""


class Lookahead:
    """Plans for the rest of the engagement. See docs/policies.md."""

    def __init__(self) -> None:
        self._model: Model | None = None
        self._schedule = Schedule()
        self._known: tuple[int, ...] = ()
        self._next_search_s: float | None = None
        self._expected: float | None = None
        self._due_s: dict[tuple[int, int], float] = {}

    def __call__(self, situation: Situation, rng: np.random.Generator) -> Decision:
        model = self._model = self._model or Model(situation)
        model.update(situation)
        ahead = forecast(model)
        scheduler = Scheduler(situation, ahead, rng)
        before, schedule = self._schedule, self._schedule.still_possible(situation, ahead.best)
        counts = situation.own.survivors, situation.enemy.survivors, len(situation.incoming)
        uncovered = scheduler.uncovered.copy()
        uncovered[[target for _, target in schedule.pairs]] = False
        known = *counts, *uncovered.nonzero()[0].tolist()
        news = known != self._known
        if news and uncovered.any() and scheduler.spendable:
            schedule = scheduler.assign(schedule, max(scheduler.usual_size(), len(schedule.pairs)))
        schedule = scheduler.with_watches(schedule)
        # Nothing is fired on tick 0, so the opening plan is shown without waiting for rollouts.
        if situation.tick and (news or situation.time_s >= (self._next_search_s or 0.0)):
            surprise = news and (bool(uncovered.any()) or counts[::2] != self._known[:3:2])
            schedule = self._search(situation, model, ahead, scheduler, schedule, surprise, rng)
        allocation = scheduler.allocation(schedule, fresh=schedule.solved is not before.solved)
        launch, hold, self._schedule = self._fire(situation, ahead, schedule)
        uncovered = scheduler.uncovered.copy()
        uncovered[[target for _, target in schedule.pairs]] = False
        self._known = *counts, *uncovered.nonzero()[0].tolist()
        return Decision(launch, hold, allocation, "forecast", self._expected)

    def _search(
        self,
        situation: Situation,
        model: Model,
        ahead: Forecast,
        scheduler: Scheduler,
        schedule: Schedule,
        surprise: bool,
        rng: np.random.Generator,
    ) -> Schedule:
        """Try schedules near the present one, and return the best."""
        tries = (
            _FIRST_TRIES if self._next_search_s is None else _TRIES_AFTER_NEWS if surprise else _USUAL_TRIES
        )
        if not surprise and situation.time_s < (self._next_search_s or 0.0):
            tries = 0
        else:
            self._next_search_s = situation.time_s + _SEARCH_EVERY_S
        contest = Contest(model, ahead, schedule, rng)
        if situation.own.can_fire and not _is_staged(situation, ahead):
            if tries and surprise and len(schedule.pairs) < scheduler.spendable:
                contest.offer(scheduler.assign(schedule, scheduler.spendable))
            for _ in range(tries):
                if contest.work > tries * _WORK_A_TRY or contest.settled():
                    break
                contest.offer(scheduler.with_watches(scheduler.vary(contest.best)))
        self._expected = contest.expected_score()
        return contest.best

    def _fire(
        self, situation: Situation, ahead: Forecast, schedule: Schedule
    ) -> tuple[list[Pair], list[Hold], Schedule]:
        """Launch each shooter's first orders that are good or can wait no longer, and hold the rest."""
        assert self._model is not None
        now, tick_s, fighters = situation.time_s, situation.scenario.tick_s, self._model.fighters
        struck_s: dict[int, float] = {}
        for missile in situation.incoming:
            struck_s[missile.target] = min(missile.arrives_s, struck_s.get(missile.target, np.inf))
        launch: list[Pair] = []
        hold: list[Hold] = []
        due_s, left = {}, {}
        for shooter in situation.own.armed.nonzero()[0].tolist():
            orders, stock = list(schedule.orders.get(shooter, ())), int(situation.own.missiles[shooter])
            interval_s, ready_s = float(fighters["interval"][shooter]), float(situation.ready_s[shooter])
            while orders and ready_s <= now + ROUNDING_S and situation.allowed[shooter, orders[0].target]:
                pair = shooter, orders[0].target
                due_s[pair] = self._due_s.get(pair, now + ahead.wait_s[pair])
                share = orders[0].share - _OVERDUE_SHARE * max(now - due_s[pair] - tick_s, 0.0)
                life_s = struck_s.get(shooter, np.inf) - now
                if life_s < interval_s * (stock - 1) + tick_s:
                    share *= 0.0 if life_s < tick_s else 0.8
                if situation.kill_probability[pair] < share * ahead.best[pair]:
                    break
                launch.append(pair)
                del orders[0], due_s[pair]
                stock, ready_s = stock - 1, now + interval_s
            left[shooter] = tuple(orders)
            hold += self._holds(situation, ahead, shooter, orders, ready_s, interval_s)
            if stock > len(orders) and shooter in schedule.watches:
                spare = _spare(situation, shooter, schedule.watches[shooter], queued=bool(orders))
                hold += [spare] * min(stock - len(orders), _SPARES_SHOWN)
        self._due_s = due_s
        return launch, hold, replace(schedule, orders=left)

    def _holds(
        self,
        situation: Situation,
        ahead: Forecast,
        shooter: int,
        orders: list[Order],
        ready_s: float,
        interval_s: float,
    ) -> list[Hold]:
        holds = []
        for slot, (target, _) in enumerate(orders):
            pair = shooter, target
            until_s = max(
                situation.time_s + float(ahead.wait_s[pair]),
                ready_s,
                situation.time_s + situation.scenario.tick_s,
            )
            chance, best = situation.kill_probability[pair], ahead.best[pair]
            if slot:
                reason = f"its fighter first takes {situation.enemy.ids[orders[0].target]}"
            elif (
                situation.distance_km[pair] <= situation.own.missile_range_km[shooter]
                and best - chance > 0.005
            ):
                reason = f"waiting for a better shot: {chance:.0%} now, {best:.0%} at best"
            else:
                reason = ""
            holds.append(Hold(shooter, target, reason, round(until_s, 1), queued=slot > 0))
            ready_s = until_s + interval_s
        return holds


_SPARES_SHOWN = 50


def _spare(situation: Situation, shooter: int, target: int, *, queued: bool) -> Hold:
    arrivals = [missile.arrives_s for missile in situation.in_flight]
    own = [missile.arrives_s for missile in situation.in_flight if missile.target == target]
    reason = "kept in reserve, in case a shot misses"
    return Hold(shooter, target, reason, min(own or arrivals, default=None), queued)


def _is_staged(situation: Situation, ahead: Forecast) -> bool:
    """Tell whether nothing moves or fires back and all shots are alike. ``salvo_size`` is then exact."""
    own, enemy = situation.own, situation.enemy
    if own.speed_mps.any() or enemy.speed_mps.any() or enemy.can_fire or situation.incoming:
        return False
    pairs = np.ix_(own.armed, enemy.alive)
    return not any(np.ptp(part[pairs]) > 1e-9 for part in ahead if part[pairs].size)
