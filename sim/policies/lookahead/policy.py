"""Keep a schedule of shots, and improve it whenever there is news or time has passed."""

from dataclasses import replace

import numpy as np

from allocation.result import Allocation
from sim.policies.instant import Instant
from sim.policies.lookahead.forecast import Forecast, Forecaster, sides_of
from sim.policies.lookahead.holds import holds
from sim.policies.lookahead.launching import pressed_from
from sim.policies.lookahead.rollout import Rollouts
from sim.policies.lookahead.schedule import Schedule, Scheduler
from sim.policies.lookahead.search import Contest
from sim.policies.lookahead.variations import Variations
from sim.policies.protocol import Decision, Situation

_SEARCH_EVERY_S = 6.0
_FIRST_TRIES, _TRIES_AFTER_SETBACK, _USUAL_TRIES = 60, 12, 4
_MOST_TO_GAIN = 4.0
"""The first search has its tries for each fighter in the expected score, up to this many."""
_MOST_RENEWALS = 4
"""A gain renews a search's tries, up to this many times their number."""
_FIRST_WORK_A_TRY, _WORK_A_TRY = 10_000, 2_500
"""A search also stops after this many steps of single fighters for each try that it is allowed."""
_WORK_A_SECOND, _MOST_WORK_A_SECOND = 10_000, 500_000
"""After a dear search, the next waits to keep within the first rate. Even news waits, to keep the second."""


class Lookahead:
    """Plans for the rest of the engagement. See docs/concepts/policies.md."""

    forecasts = True

    def __init__(self) -> None:
        self._forecaster, self._schedule = Forecaster(), Schedule()
        self._rollouts: Rollouts | None = None
        self._ahead: Forecast | None = None
        self._allocation: Allocation | None = None
        self._planned_for: object = None
        self._counts, self._uncovered = (0, 0, 0), [-1]
        self._next_search_s: float | None = None
        self._rested_s = 0.0
        self._expected: float | None = None

    def __call__(self, situation: Situation, rng: np.random.Generator) -> Decision:
        if not situation.tick:
            # Nothing is fired yet, so the opening frame need not wait for the forecasts to be compiled.
            return Instant()(situation, rng)
        board, pressed = situation.board, _pressed(situation)
        rollouts = self._rollouts = self._rollouts or Rollouts(board.game, board.side, situation.limits)
        facts = board.game.clock["events"].item(), situation.salvo, pressed
        if (
            self._ahead is None
            or facts != self._planned_for
            or situation.time_s >= (self._next_search_s or 0)
        ):
            self._ahead, self._planned_for = self._forecaster.renew(board), facts
            rollouts.start_from(board, self._ahead.best)
            self._plan(Scheduler(situation, self._ahead), rollouts, pressed, rng)
        else:
            rollouts.start_from(board, self._ahead.best)
        self._avoid_poor_shots(situation, rollouts)
        launch, orders = rollouts.launches(self._schedule), self._schedule.orders
        left = rollouts.queues["orders"].tolist()
        if sum(left) < sum(map(len, orders.values())):
            orders = {row: targets[len(targets) - left[row] :] for row, targets in orders.items()}
            self._schedule, self._planned_for = replace(self._schedule, orders=orders), None
        hold = holds(situation, self._schedule, rollouts.queues, launch)
        return Decision(launch, hold, self._allocation, "forecast", self._expected)

    def _plan(
        self, scheduler: Scheduler, rollouts: Rollouts, pressed: list[int], rng: np.random.Generator
    ) -> None:
        """Bring the schedule, the allocation that shows it and the expected score up to date."""
        situation, ahead = scheduler.situation, scheduler.forecast
        schedule = self._schedule.still_possible(situation, ahead.best)
        counts = situation.own.survivors, len(situation.incoming), situation.enemy.survivors
        uncovered = scheduler.left_out(schedule)
        news = counts != self._counts or uncovered != self._uncovered
        if news and uncovered and scheduler.spendable:
            schedule = scheduler.assign(schedule, max(scheduler.usual_size(), len(schedule.pairs)))
        schedule = scheduler.with_watches(schedule)
        tries = self._tries(situation, setback=news and (bool(uncovered) or counts[:2] != self._counts[:2]))
        if (tries or news) and (situation.time_s >= self._rested_s or not situation.enemy.survivors):
            contest = Contest(rollouts, len(situation.own) + len(situation.enemy), schedule, rng)
            if tries and situation.own.can_fire and not _is_staged(situation, ahead):
                _improve(contest, scheduler, tries, rng)
            schedule, self._expected = contest.best, contest.expected_score()
            self._rested_s = situation.time_s + contest.work // _MOST_WORK_A_SECOND
            if tries:
                rest_s = min(max(contest.work / _WORK_A_SECOND, _SEARCH_EVERY_S), 4 * _SEARCH_EVERY_S)
                self._next_search_s = situation.time_s + rest_s
        if pressed:
            schedule = scheduler.spend_all(schedule, pressed)
        self._allocation = scheduler.allocation(schedule, fresh=schedule.solved is not self._schedule.solved)
        self._schedule, self._counts, self._uncovered = schedule, counts, scheduler.left_out(schedule)

    def _avoid_poor_shots(self, situation: Situation, rollouts: Rollouts) -> None:
        """Make the changes of target that the rollouts count on, through the allocator."""
        for _ in range(len(situation.own)):
            if (wish := rollouts.better_shot(self._schedule)) is None:
                return
            scheduler = Scheduler(situation, self._forecaster.renew(situation.board))
            self._schedule, self._planned_for = scheduler.favour(wish), None
            self._allocation = scheduler.allocation(self._schedule, fresh=True)

    def _tries(self, situation: Situation, *, setback: bool) -> int:
        """Return how many other schedules to try on this tick."""
        due_s = self._next_search_s
        if not (due_s is None or setback or situation.time_s >= due_s):
            return 0
        self._next_search_s = situation.time_s + _SEARCH_EVERY_S
        return _FIRST_TRIES if due_s is None else _TRIES_AFTER_SETBACK if setback else _USUAL_TRIES


def _pressed(situation: Situation) -> list[int]:
    """Return the fighters that must be firing now, to be empty before a missile arrives."""
    game, side, *_ = situation.board
    fighters, tick_s = game.fighters[sides_of(game, side)[0]], situation.scenario.tick_s
    return sorted(
        {
            it.target
            for it in situation.incoming
            if situation.own.armed[it.target]
            and situation.tick >= pressed_from(fighters[it.target], round(it.arrives_s / tick_s), tick_s)
        }
    )


def _improve(contest: Contest, scheduler: Scheduler, tries: int, rng: np.random.Generator) -> None:
    """Offer schedules near the best one. After a setback the first of them commits every missile."""
    work_a_try = _WORK_A_TRY
    if tries == _FIRST_TRIES:
        work_a_try = _FIRST_WORK_A_TRY
        tries = round(tries * min(max(contest.rough_score(), 1.0), _MOST_TO_GAIN))
    vary, allowed = Variations(scheduler, rng), tries
    for attempt in range(_MOST_RENEWALS * tries):
        if attempt >= allowed or contest.work > allowed * work_a_try or contest.settled():
            break
        before = contest.best
        if not attempt and tries > _USUAL_TRIES and len(contest.best.pairs) < scheduler.spendable:
            contest.offer(scheduler.assign(contest.best, scheduler.spendable))
        else:
            contest.offer(scheduler.with_watches(vary(contest.best)))
        if contest.best is not before:
            allowed = attempt + 1 + tries


def _is_staged(situation: Situation, ahead: Forecast) -> bool:
    """Tell whether nothing moves or fires back and all shots are alike. ``salvo_size`` is then exact."""
    own, enemy = situation.own, situation.enemy
    if own.speed_mps.any() or enemy.speed_mps.any() or enemy.can_fire or situation.incoming:
        return False
    pairs = np.ix_(own.armed, enemy.alive)
    return not any(np.ptp(part[pairs]) > 1e-9 for part in ahead if part[pairs].size)
