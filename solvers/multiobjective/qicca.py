"""The quantum immune clonal coevolutionary algorithm of Shang et al. 2013 (Algorithm 3)."""

import numpy as np

from solvers.core.driver import check_budget
from solvers.core.problem import Array
from solvers.multiobjective.operators import cooperate, exchange, rotate, rotation_angles
from solvers.multiobjective.parameters import QiccaParameters
from solvers.multiobjective.problem import MultiProblem, Points
from solvers.multiobjective.selection import select, u_measure


class Qicca:
    """Follows the front of a problem from one moment to the next. ``evaluations`` counts them all."""

    def __init__(self, parameters: QiccaParameters, rng: np.random.Generator) -> None:
        self.evaluations = 0
        self._parameters = parameters
        self._rng = rng
        self._carried: list[Array] = []
        self._centres: list[Array] = []

    def advance(self, problem: MultiProblem, evaluations: int, start: Array | None = None) -> Points:
        """Spend ``evaluations`` on the next moment and return its front, empty if nothing was feasible.

        The last moment's antibodies are scored afresh, within the budget. ``start`` replaces them, and
        must do so when the variables change their number or meaning.
        """
        check_budget(evaluations, None)
        moment = _Moment(problem, evaluations, self._parameters, self._rng)
        if start is not None:
            self._carried, self._centres = [start[0::2], start[1::2]], []
        moment.begin(self._carried, self._drift())
        while moment.left:
            moment.generation()
        self.evaluations += evaluations
        front = moment.front()
        if len(front.x):
            self._centres = [*self._centres[-1:], np.median(front.x, axis=0)]
            halves = [front.x[0::2], front.x[1::2]]
            self._carried = halves if self._parameters.archive else [each.x for each in moment.populations]
        return front

    def _drift(self) -> Array | None:
        if not self._parameters.predict or len(self._centres) < 2:
            return None
        return self._centres[1] - self._centres[0]


class _Moment:
    """The search at one fixed time. Selection leaves each population its own Pareto set."""

    def __init__(
        self, problem: MultiProblem, evaluations: int, parameters: QiccaParameters, rng: np.random.Generator
    ) -> None:
        self.left = evaluations
        self.populations: list[Points] = []
        self._problem = problem
        self._budget = evaluations
        self._parameters = parameters
        self._rng = rng
        self._span = problem.upper - problem.lower
        self._archive: Points | None = None

    def begin(self, carried: list[Array], drift: Array | None) -> None:
        """Score the two starting populations (Steps 1 and 3)."""
        first, second = (x if len(x) else self._sample() for x in carried or [np.empty(0)] * 2)
        if drift is not None:
            second = second + drift
        self.populations = [select(each, self._parameters.population) for each in self._score(first, second)]

    def generation(self) -> None:
        """Clone, update and select in each population, then coevolve (Steps 4 to 7)."""
        clones = self._score(*(self._clones(each) for each in self.populations))
        self._admit(clones)
        if self._parameters.coevolution and self.left and all(len(each.x) for each in self.populations):
            self._coevolve()

    def front(self) -> Points:
        """Return the best points so far."""
        if self._archive is not None:
            return self._archive
        return select(Points.join(*self.populations), self._parameters.population)

    def _sample(self) -> Array:
        shape = (self._parameters.population, len(self._span))
        return self._rng.uniform(self._problem.lower, self._problem.upper, shape)

    def _score(self, *batches: Array) -> list[Points]:
        """Score the batches in one call, as far as the budget goes."""
        scored = self._problem.score(np.concatenate(batches)[: self.left])
        self.left -= len(scored.x)
        if self._parameters.archive:
            pool = scored if self._archive is None else self._archive.join(scored)
            self._archive = select(pool, self._parameters.archive)
        cuts = np.cumsum([len(batch) for batch in batches[:-1]], dtype=int)
        return list(map(Points, np.split(scored.x, cuts), np.split(scored.objectives, cuts)))

    def _admit(self, newcomers: list[Points]) -> None:
        self.populations = [
            select(old.join(new), self._parameters.population)
            for old, new in zip(self.populations, newcomers, strict=True)
        ]

    def _clones(self, population: Points) -> Array:
        """Proliferate (Eq. 5) and turn one Q-bit of each clone (Algorithm 1)."""
        parameters, rng, lower = self._parameters, self._rng, self._problem.lower
        if not len(population.x):
            return self._sample()
        # A population short of N is filled with random copies of its own members (Section 3.2.2).
        filling = rng.integers(len(population.x), size=parameters.population - len(population.x))
        clones = np.repeat(np.concatenate([population.x, population.x[filling]]), parameters.clones, axis=0)
        count = len(clones)
        if parameters.exchange:
            chosen = rng.random(count) < parameters.exchange
            clones[chosen] = exchange(clones[chosen], self.front().x, rng)
        progress = 1 - self.left / self._budget
        angles = rotation_angles(count, progress, parameters.step_ratio, parameters.final_step, rng)
        rows = np.flatnonzero(angles)
        bits = rng.integers(len(lower), size=len(rows))
        span = self._span[bits]
        alpha = np.clip((clones[rows, bits] - lower[bits]) / np.where(span > 0, span, 1), 0, 1)
        clones[rows, bits] = lower[bits] + span * rotate(alpha, angles[rows])
        return clones

    def _coevolve(self) -> None:
        """Algorithm 2: the clearly more even population annexes the other; near equals breed."""
        first, second = self.populations
        pooled = np.concatenate([first.objectives, second.objectives])
        gap = u_measure(first.objectives, pooled) - u_measure(second.objectives, pooled)
        if abs(gap) > self._parameters.threshold:
            self.populations = [first if gap < 0 else second] * 2  # Eq. 13
        else:
            self._admit(self._score(cooperate(first.x, second.x, self._parameters.offspring, self._rng)) * 2)
