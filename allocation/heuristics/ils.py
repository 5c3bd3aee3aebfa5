"""Iterated local search, the control that shows what a population adds to local search.

It only changes the best plan at random. The local search is the ``polish`` that every tuned solver gets.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.core.problem import Array, Scored
from solvers.core.protocol import Method, Parameters, Task
from solvers.core.tunable import Tunable


class IlsParameters(Parameters):
    population: Annotated[int, Tunable(1, 100)] = Field(
        default=48, ge=1, le=100_000, description="Changed copies per generation"
    )
    changes: Annotated[int, Tunable(1, 20)] = Field(
        default=3, ge=1, le=100_000, description="Missiles aimed at random in each copy"
    )
    changes_share: float = Field(
        default=1.0, gt=0, le=1, description="The changes are capped at one missile plus this share of them"
    )


class IteratedLocalSearch:
    """Keeps one plan, and takes the best of its changed copies whenever that is no worse."""

    def __init__(self, task: Task, parameters: IlsParameters, rng: np.random.Generator) -> None:
        self._task, self._parameters, self._rng = task, parameters, rng
        self._current = rng.uniform(task.lower, task.upper) if task.start is None else task.start
        self._score = np.inf, np.inf

    def ask(self) -> Array:
        count, task = self._parameters.population, self._task
        copies = np.tile(self._current, (count, 1))
        changes = min(self._parameters.changes, 1 + round(self._parameters.changes_share * task.size))
        genes = self._rng.integers(task.size, size=(count, changes))
        copies[np.arange(count)[:, None], genes] = self._rng.uniform(task.lower[genes], task.upper[genes])
        return copies

    def tell(self, scored: Scored) -> None:
        best = np.lexsort((scored.objective, scored.violation))[0]
        score = scored.violation[best], scored.objective[best]
        if score <= self._score:
            self._current, self._score = scored.x[best], score


METHOD = Method(
    IteratedLocalSearch,
    {"paper": IlsParameters(), "tuned": IlsParameters()},
    {"search": IlsParameters(population=3, changes=2)},
)
