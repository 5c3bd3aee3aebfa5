"""Restarts: a search as a series of starts, each with a fresh population and perhaps a local finish."""

import numpy as np
from pydantic import Field

from solvers.additions.finish import FINISH_PER_VARIABLE, local_finish
from solvers.core.population import PopulationSolver
from solvers.core.protocol import Parameters, Stages

_AGREEMENT = 1e-12
_SHORTEST_START, _LONGEST_FIRST_START = 12_800, 320_000  # evaluations


class RestartParameters(Parameters):
    restart: bool = Field(False, description="Start afresh when the whole population scores the same")
    restarts: int = Field(0, ge=0, le=30, description="Fresh starts, each as long as all before it together")
    finish: bool = Field(False, description="End each start with a local search from its best point")


class Restarts(PopulationSolver):
    """With every setting off there is one start, as in the papers."""

    def stages(self) -> Stages:
        parameters, task = self.parameters, self.task
        finishing = parameters.finish and not task.integer.all()
        while True:
            length = self._next_length()
            reserve = min(length // 4, FINISH_PER_VARIABLE * (task.size + 1)) if finishing else 0
            self.start_began, self.start_length = self.spent, length - reserve
            yield from self.initialize()
            yield from self.next_generation()
            while self.spent - self.start_began < self.start_length and not self._converged():
                yield from self.next_generation()
            if finishing:
                best = self.members.points[self.rule.order(self.members.scores)[0]]
                self.spent += yield from local_finish(task, best, reserve)

    def _next_length(self) -> int:
        """Return the evaluations of the next start. Doubling serves easy and hard problems alike."""
        left = self.task.evaluations - self.spent
        if not self.parameters.restarts:
            return left
        first = min(self.task.evaluations >> self.parameters.restarts, _LONGEST_FIRST_START)
        length = max(first, _SHORTEST_START, self.spent)
        return left if left < 1.5 * length else length

    def _converged(self) -> bool:
        if not (self.parameters.restart and self.rule.settled):
            return False
        low, high = self.members.scores[:, :2].min(axis=0), self.members.scores[:, :2].max(axis=0)
        return bool(np.isfinite((low, high)).all() and (high - low <= _AGREEMENT * np.abs(low)).all())
