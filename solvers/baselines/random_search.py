"""Uniform sampling: the control that shows what a method itself contributes."""

from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.additions.finish import FINISH_PER_VARIABLE, local_finish
from solvers.core.problem import ranking
from solvers.core.protocol import Parameters, StagedSolver, Stages, Task
from solvers.core.tunable import Tunable


class RandomParameters(Parameters):
    population: Annotated[int, Tunable(2, 100)] = Field(
        60, ge=1, le=100_000, description="Points per generation"
    )
    finish: bool = Field(False, description="Run the local finish from each generation's best point")


class RandomSearch(StagedSolver):
    """Draws every point afresh and learns nothing. With ``finish`` it is random starts with SLSQP."""

    def __init__(self, task: Task, parameters: RandomParameters, rng: np.random.Generator) -> None:
        self.task, self.parameters, self.rng = task, parameters, rng

    def stages(self) -> Stages:
        task = self.task
        while True:
            scored = yield self.rng.uniform(task.lower, task.upper, (self.parameters.population, task.size))
            if self.parameters.finish and not task.integer.all():
                best = scored.x[ranking(scored.objective, scored.violation)[0]]
                yield from local_finish(task, best, FINISH_PER_VARIABLE * (task.size + 1))
            self.generation += 1
