"""Uniform sampling: the control that shows what a method itself contributes."""

import numpy as np
from pydantic import Field

from solvers.core.problem import Array, Scored
from solvers.core.protocol import Parameters, Task


class RandomParameters(Parameters):
    population: int = Field(default=60, ge=1, le=100_000, description="Points per generation")


class RandomSearch:
    """Draws every point afresh and learns nothing."""

    def __init__(self, task: Task, parameters: RandomParameters, rng: np.random.Generator) -> None:
        self._task = task
        self._shape = (parameters.population, task.size)
        self._rng = rng

    def ask(self) -> Array:
        return self._rng.uniform(self._task.lower, self._task.upper, self._shape)

    def tell(self, scored: Scored) -> None:
        """Ignore the scores."""
