"""Restarts: a fresh population when the old one has converged."""

import numpy as np
from pydantic import Field

from solvers.core.population import PopulationSolver
from solvers.core.protocol import Parameters, Stages

_AGREEMENT = 1e-12


class RestartParameters(Parameters):
    restart: bool = Field(False, description="Start afresh when the whole population scores the same")


class Restarts(PopulationSolver):
    """Runs a method as a series of starts."""

    def stages(self) -> Stages:
        while True:
            self.start_began, self.start_length = self.spent, self.task.evaluations - self.spent
            yield from self.initialize()
            yield from self.next_generation()
            while not (self.parameters.restart and self._converged()):
                yield from self.next_generation()

    def _converged(self) -> bool:
        low, high = self.members.scores[:, :2].min(axis=0), self.members.scores[:, :2].max(axis=0)
        finite = self.rule.settled and np.isfinite((low, high)).all()
        return bool(finite and (high - low <= _AGREEMENT * np.abs(low)).all())
