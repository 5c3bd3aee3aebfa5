"""A plain, sound genetic algorithm: binary tournaments, crossover, mutation and an elite.

Kong 2015 compares with a GA but its settings (Table 2) are not in our copy, so these are textbook ones.
Labels cross uniformly and mutate to a random label. Numbers use Deb's simulated binary crossover and
polynomial mutation.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.core.problem import Array, ranking
from solvers.core.protocol import Parameters, StagedSolver, Stages, Task
from solvers.core.tunable import Tunable

_CROSSOVER_INDEX = 15.0
_MUTATION_INDEX = 20.0


class GaParameters(Parameters):
    population: Annotated[int, Tunable(2, 100)] = Field(60, ge=2, le=100_000, description="Individuals")
    crossover: Annotated[float, Tunable()] = Field(
        0.9, ge=0, le=1, description="The chance that a child has two parents"
    )
    mutations: Annotated[float, Tunable(0.2, 10)] = Field(
        1.0, ge=0, description="The mean number of genes that mutate in a child"
    )
    write_back: bool = Field(False, description="Children keep their repaired genes")
    keep_better: bool = Field(False, description="The best distinct parents and children survive together")


class GeneticAlgorithm(StagedSolver):
    """The population is kept best first, so a tournament is the lesser of two random ranks."""

    def __init__(self, task: Task, parameters: GaParameters, rng: np.random.Generator) -> None:
        self.task, self.parameters, self.rng = task, parameters, rng

    def stages(self) -> Stages:
        task, settings = self.task, self.parameters
        genes, scores = np.empty((0, task.size)), np.empty((0, 2))
        children = self.rng.uniform(task.lower, task.upper, (settings.population, task.size))
        if task.start is not None:
            children[0] = task.start
        while True:
            scored = yield children
            elite = settings.population if settings.keep_better else 1
            genes = np.vstack((genes[:elite], scored.x if settings.write_back else children))
            scores = np.vstack((scores[:elite], np.column_stack((scored.objective, scored.violation))))
            order = ranking(scores[:, 0], scores[:, 1])
            if settings.keep_better:
                repeat = np.append(False, (scores[order[1:]] == scores[order[:-1]]).all(axis=1))
                order = order[np.argsort(repeat, kind="stable")]
            genes, scores = genes[order[: settings.population]], scores[order[: settings.population]]
            if self.observer:
                self.observer("survive", scores=scores, survivors=order[: settings.population], elite=elite)
            self.generation += 1
            children = np.clip(self._mutate(self._cross(genes)), task.lower, task.upper)

    def _cross(self, genes: Array) -> Array:
        rng, count = self.rng, len(genes)
        rivals = rng.integers(count, size=(2, 2, count))
        first, second = genes[rivals.min(axis=0)]
        crossed = (rng.random(genes.shape) < 0.5) & (rng.random((count, 1)) < self.parameters.crossover)
        if not self.task.categorical:
            draw = rng.random(genes.shape)
            spread = np.where(draw < 0.5, 2 * draw, 0.5 / (1 - draw)) ** (1 / (_CROSSOVER_INDEX + 1))
            second = 0.5 * ((1 + spread) * second + (1 - spread) * first)
        children = np.where(crossed, second, first)
        if self.observer:
            self.observer("select", rivals=rivals, first=first, second=second)
            self.observer("cross", points=children, crossed=crossed)
        return children

    def _mutate(self, genes: Array) -> Array:
        task, draw = self.task, self.rng.random(genes.shape)
        mutated = self.rng.random(genes.shape) < self.parameters.mutations / task.size
        width = task.upper - task.lower
        if task.categorical:
            children = np.where(mutated, task.lower + draw * width, genes)
            if self.observer:
                self.observer("redraw", points=children, mutated=mutated)
            return children
        shift = np.sign(draw - 0.5) * (1 - (1 - np.abs(2 * draw - 1)) ** (1 / (_MUTATION_INDEX + 1)))
        # A whole number moves by at least one, or written-back genes of a small range would never change.
        step = np.where(task.integer, np.sign(shift) * np.ceil(np.abs(shift) * width), shift * width)
        return np.where(mutated, genes + step, genes)
