"""The loop around a double-chain generation: starts, rotation, scoring and the local finish."""

from collections.abc import Generator

import numpy as np

from solvers.additions.finish import local_finish
from solvers.core.problem import Array, Indices, Mask, Scored, ranking
from solvers.core.protocol import StagedSolver, Stages, Task
from solvers.double_chain.operators import chains, falloff, rotate
from solvers.double_chain.parameters import DoubleChainParameters
from solvers.double_chain.population import Population, admit, better_chains, write_back
from solvers.double_chain.steps import angles_of, difference_steps, random_steps, redraw_scales
from solvers.tolerance import ShrinkingTolerance

_FIRST_SCALES = (0.6, 0.9)
_SHORTEST_START = 40
_LONGEST_FIRST_START = 1000


class DoubleChainSearch(StagedSolver):
    """All of a double-chain algorithm but its generation, which ``evolve`` supplies."""

    _tolerance: ShrinkingTolerance | None
    _leader: Array | None

    def __init__(self, task: Task, parameters: DoubleChainParameters, rng: np.random.Generator) -> None:
        self.task, self.parameters, self.rng = task, parameters, rng
        self._everyone = np.arange(parameters.population)
        self._box = np.array([task.lower, task.upper, 0.5 * task.integer])
        self._spent = 0 if task.start is None else 1
        self._scatter()
        if task.start is not None:
            # Updates that never worsen can all set out from the start; others would lose it at once.
            seeded = slice(None) if parameters.keep_better else slice(1)
            self.population.angles[seeded] = angles_of(task.start, task.lower, task.upper)

    @property
    def angles(self) -> Array:
        """The (m, n) Q-bit angles."""
        return self.population.angles[:-1]

    def evolve(self) -> Stages:
        """Run one generation."""
        raise NotImplementedError

    def stages(self) -> Stages:
        while True:
            began, length = self._spent, self._start_length()
            finishing = self.parameters.finish and not self.task.integer.all()
            reserve = min(length // 4, 200 * (self.task.size + 1)) if finishing else 0
            yield from self._score(self._everyone, self.angles.copy())
            while self._spent < began + length - reserve:
                if self._tolerance is not None:
                    progress = (self._spent - began) / (length - reserve)
                    self.population.violation[:] = self._tolerance.tighten(progress)
                yield from self.evolve()
                self.generation += 1
            if finishing and self._leader is not None:
                self._spent += yield from local_finish(self.task, self._leader, reserve)
            # What a finish leaves of the budget goes to the population at hand, unless a start fits in it.
            while self.task.evaluations - self._spent < max(length // 2, 1) or not self.parameters.restarts:
                yield from self.evolve()
                self.generation += 1
            self._scatter()

    def rotation(self, groups: Mask) -> Generator[Array, Scored, bool]:
        """Rotate and score everyone (Eq. 12 within each of two groups). Tell whether the best improved."""
        settings, rng, angles = self.parameters, self.rng, self.angles
        count, size = angles.shape
        best = self.population.angles[-1]
        factor = falloff(self.population.change[:-1], groups)
        scales = self._scales
        if settings.steps == "fixed":
            trial = rotate(angles, best, settings.step * factor, rng.random(angles.shape))
        elif settings.steps == "random":
            draws = rng.random((count, size + 2))
            trial = random_steps(angles, best, settings.step * factor, settings.turning, settings.pull, draws)
        else:
            if settings.adapt_scale:
                scales = redraw_scales(scales, rng.random((count, 2)))
            order = ranking(self.population.objective[:-1], self.population.violation[:-1])
            trial = difference_steps(angles, order, factor, scales, rng.random((count, size + 4)))
        taken = yield from self._score(self._everyone, trial)
        if scales is not self._scales:
            np.copyto(self._scales, scales, where=taken[:-1, None] >= 0)
        return bool(taken[-1] >= 0)

    def rescore(self, trial: Array, changed: Mask) -> Stages:
        """Score the rows that mutation or replacement changed. The others keep their scores."""
        rows = np.flatnonzero(changed)
        if len(rows):
            yield from self._score(rows, trial[rows])

    def _score(self, rows: Indices, trial: Array) -> Generator[Array, Scored, Indices]:
        points = chains(trial, self._box[0], self._box[1])
        scored = yield points
        self._spent += len(points)
        if self._tolerance is None and self.parameters.shrink_tolerance and scored.equalities.shape[1]:
            self._tolerance = ShrinkingTolerance(scored, len(self.angles) + 1, self.task.equality_tolerance)
        violation = scored.violation if self._tolerance is None else self._tolerance.violation(scored)
        objective = np.ascontiguousarray(scored.objective)
        better = better_chains(objective, violation)
        if self.parameters.write_back:
            write_back(trial, better, points, scored.x, self._box)
        taken = admit(self.population, rows, trial, better, objective, violation, self.parameters.keep_better)
        if self._tolerance is not None:
            self._tolerance.remember(scored, taken)
        if taken[-1] >= 0:
            self._leader = scored.x[taken[-1]]
        return taken

    def _scatter(self) -> None:
        """Draw a fresh population (Eq. 4)."""
        shape = (self.parameters.population, self.task.size)
        self.population = Population.unscored(self.rng.uniform(-np.pi, np.pi, shape))
        self._scales = np.tile(_FIRST_SCALES, (shape[0], 1))
        self._tolerance = self._leader = None

    def _start_length(self) -> int:
        """Return the evaluations of the next start. Doubling serves easy and hard problems alike."""
        left = self.task.evaluations - self._spent
        if not self.parameters.restarts:
            return left
        batch = 2 * self.parameters.population
        first = min(self.task.evaluations >> self.parameters.restarts, _LONGEST_FIRST_START * batch)
        length = max(first, _SHORTEST_START * batch, self._spent)
        return left if left < 1.5 * length else length
