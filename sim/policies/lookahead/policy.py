"""Keep a schedule of shots, and improve it whenever there is news or time has passed."""

import numpy as np

from sim.policies.lookahead.forecast import Forecast, forecast
from sim.policies.lookahead.launching import Launcher
from sim.policies.lookahead.model import Model
from sim.policies.lookahead.schedule import Schedule, Scheduler
from sim.policies.lookahead.search import Contest
from sim.policies.lookahead.variations import Variations
from sim.policies.protocol import Decision, Situation

_SEARCH_EVERY_S = 6.0
_FIRST_TRIES, _TRIES_AFTER_SETBACK, _USUAL_TRIES = 60, 16, 8
_WORK_A_TRY = 150_000
"""A search also stops after this many steps of single fighters for each try that it is allowed."""


class Lookahead:
    """Plans for the rest of the engagement. See docs/policies.md."""

    forecasts = True

    def __init__(self) -> None:
        self._model: Model | None = None
        self._launcher = Launcher()
        self._schedule = Schedule()
        self._counts, self._uncovered = (0, 0, 0), [-1]
        self._next_search_s: float | None = None
        self._expected: float | None = None

    def __call__(self, situation: Situation, rng: np.random.Generator) -> Decision:
        model = self._model = self._model or Model(situation)
        model.update(situation)
        ahead = forecast(model)
        scheduler = Scheduler(situation, ahead)
        schedule = self._schedule.still_possible(situation, ahead.best)
        counts = situation.own.survivors, len(situation.incoming), situation.enemy.survivors
        uncovered = scheduler.left_out(schedule)
        news = counts != self._counts or uncovered != self._uncovered
        if news and uncovered and scheduler.spendable:
            schedule = scheduler.assign(schedule, max(scheduler.usual_size(), len(schedule.pairs)))
        schedule = scheduler.with_watches(schedule)
        tries = self._tries(situation, setback=news and (bool(uncovered) or counts[:2] != self._counts[:2]))
        # Nothing is fired on tick 0, so the opening plan is shown without waiting for rollouts.
        if situation.tick and (tries or news):
            contest = Contest(model, ahead, schedule, rng)
            if tries and situation.own.can_fire and not _is_staged(situation, ahead):
                _improve(contest, scheduler, tries, rng)
            schedule, self._expected = contest.best, contest.expected_score()
        if pressed := self._launcher.pressed(situation, model):
            schedule = scheduler.spend_all(schedule, pressed)
        allocation = scheduler.allocation(schedule, fresh=schedule.solved is not self._schedule.solved)
        self._counts, self._uncovered = counts, scheduler.left_out(schedule)
        launch, hold, self._schedule = self._launcher.launch(situation, model, ahead, schedule)
        return Decision(launch, hold, allocation, "forecast", self._expected)

    def _tries(self, situation: Situation, *, setback: bool) -> int:
        """Return how many other schedules to try on this tick."""
        due_s = self._next_search_s
        if not situation.tick or not (due_s is None or setback or situation.time_s >= due_s):
            return 0
        self._next_search_s = situation.time_s + _SEARCH_EVERY_S
        return _FIRST_TRIES if due_s is None else _TRIES_AFTER_SETBACK if setback else _USUAL_TRIES


def _improve(contest: Contest, scheduler: Scheduler, tries: int, rng: np.random.Generator) -> None:
    """Offer schedules near the best one. After a setback the first of them commits every missile."""
    vary = Variations(scheduler, rng)
    for attempt in range(tries):
        if contest.work > tries * _WORK_A_TRY or contest.settled():
            break
        if not attempt and tries > _USUAL_TRIES and len(contest.best.pairs) < scheduler.spendable:
            contest.offer(scheduler.assign(contest.best, scheduler.spendable))
        else:
            contest.offer(scheduler.with_watches(vary(contest.best)))


def _is_staged(situation: Situation, ahead: Forecast) -> bool:
    """Tell whether nothing moves or fires back and all shots are alike. ``salvo_size`` is then exact."""
    own, enemy = situation.own, situation.enemy
    if own.speed_mps.any() or enemy.speed_mps.any() or enemy.can_fire or situation.incoming:
        return False
    pairs = np.ix_(own.armed, enemy.alive)
    return not any(np.ptp(part[pairs]) > 1e-9 for part in ahead if part[pairs].size)
