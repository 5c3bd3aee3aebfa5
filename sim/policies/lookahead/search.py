"""Choose among schedules by playing each out on the same imagined luck."""

import math

import numpy as np

from sim.policies.lookahead.rollout import DRAWS, Rollouts
from sim.policies.lookahead.schedule import Schedule
from solvers.core.problem import Array

_ROUNDS = (4, 12, 32, 96)
"""A schedule plays this many rollouts, and goes on to each further round only while it is ahead."""
_SURE, _CLEAR = 1.0, 3.0
"""The standard errors by which it must end ahead, and by which it wins early after the second round."""
_LEAST_GAIN, _NOTHING_LEFT = 2e-4, 0.01
_FORECAST_RUNS = 96
_FEW_FIGHTERS = 30


class Contest:
    """Keeps the best schedule so far, for one situation."""

    def __init__(self, rollouts: Rollouts, fighters: int, first: Schedule, rng: np.random.Generator) -> None:
        self._rollouts, self._fighters, self._rng = rollouts, fighters, rng
        self._play, self._earlier_work = rollouts.play, rollouts.work
        self._draws: list[Array] = []
        self.best = first
        self._results: list[Array] = []
        self._tried = {self._key(first)}

    @property
    def work(self) -> int:
        """The steps of single fighters played so far."""
        return self._rollouts.work - self._earlier_work

    def expected_score(self) -> float:
        """Return the best schedule's mean score, on other luck than it was chosen on."""
        return float(self._play(self.best, self._stratified(_FORECAST_RUNS))[1].mean())

    def rough_score(self) -> float:
        """Return the best schedule's mean score in the first two rounds."""
        return float(np.concatenate([self._best_results(index)[1] for index in range(2)]).mean())

    def settled(self) -> bool:
        """Tell whether the best schedule leaves next to nothing to gain."""
        return all(self._best_results(index)[1].mean() < _NOTHING_LEFT for index in range(3))

    def offer(self, schedule: Schedule) -> None:
        """Make a schedule the best if it clearly costs less."""
        if (key := self._key(schedule)) in self._tried:
            return
        self._tried.add(key)
        results, gains = [], np.empty(0)
        for index in range(len(_ROUNDS)):
            results.append(self._play(schedule, self._luck(index)))
            gains = np.concatenate([gains, self._best_results(index)[0] - results[-1][0]])
            mean = gains.mean()
            if mean <= _LEAST_GAIN:
                return
            error = gains.std() / math.sqrt(len(gains))
            if index and mean > _CLEAR * error:
                break
        if mean > _SURE * error:
            self.best, self._results = schedule, results

    def _key(self, schedule: Schedule) -> object:
        parts = schedule.orders, schedule.watches, schedule.hastes
        return tuple(frozenset(item for item in part.items() if item[1] != ()) for part in parts)

    def _best_results(self, index: int) -> Array:
        if index == len(self._results):
            self._results.append(self._play(self.best, self._luck(index)))
        return self._results[index]

    def _luck(self, index: int) -> Array:
        if index == len(self._draws):
            self._draws.append(self._stratified(_ROUNDS[index]))
        return self._draws[index]

    def _stratified(self, runs: int) -> Array:
        """Return draws that cover 0 to 1 evenly for each shot, so a rare miss comes at its true rate."""
        fighters = self._fighters
        # A large engagement averages its own luck, and its rollouts are dear.
        runs = max(round(runs * min(_FEW_FIGHTERS / fighters, 1.0)), 2)
        shape = runs, fighters, DRAWS
        return (self._rng.random(shape).argsort(axis=0) + self._rng.random(shape)) / runs
