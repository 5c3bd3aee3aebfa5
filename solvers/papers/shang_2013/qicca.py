"""QICCA, the quantum immune clonal coevolutionary algorithm (Shang et al. 2013, Section 3).

Clonal selection (Eqs. 6 and 7) and the U-measure (Table 1) are compiled, in selection.py. The metrics
(Eqs. 15-17) are in metrics.py, and the test problems (Eqs. 18-22) in solvers/problems/fda.py.
"""

import numpy as np
from pydantic import Field

from solvers.core.driver import check_budget
from solvers.core.multiobjective import MultiProblem, Points
from solvers.core.problem import Array
from solvers.core.protocol import Settings


class PrintedParameters(Settings):
    """Section 4.2, and our values where it gives none."""

    population: int = Field(300, ge=1, le=5000, description="N: antibodies in each of the two populations")
    clones: int = Field(6, ge=1, le=100, description="q: clones of each antibody")
    step_ratio: float = Field(0.1, ge=0, le=1, description="k of Eq. 11: smallest step over largest")
    final_step: float = Field(0.01, gt=0, le=1, description="b of Eq. 11: the largest angle at the end")
    threshold: float = Field(0.01, ge=0, description="theta: the U-measure gap that starts competition")
    offspring: int = Field(30, ge=1, le=5000, description="k of Algorithm 2: points bred by cooperation")
    coevolution: bool = Field(True, description="Let the two populations compete and cooperate")


def rotation_angles(
    count: int, progress: float, step_ratio: float, final_step: float, rng: np.random.Generator
) -> Array:
    """Draw step sizes (Eq. 11), each with a direction of -1, 0 or 1 (Eq. 10). ``progress`` runs 0 to 1."""
    largest = final_step**progress
    return rng.uniform(step_ratio * largest, largest, count) * rng.integers(-1, 2, count)


def rotate(alpha: Array, angle: Array) -> Array:
    """Turn the Q-bits whose first amplitudes are ``alpha`` (Eqs. 8, 9 and 12), within [0, 1]."""
    turned = np.cos(angle) * alpha - np.sin(angle) * np.sqrt(1 - alpha * alpha)
    # Step 4 of Algorithm 1 halves the move until it fits. This counts the halvings, and so also ends
    # for a Q-bit that starts on the bound.
    outside = turned < 0
    start, move = alpha[outside], alpha[outside] - turned[outside]
    with np.errstate(divide="ignore", over="ignore"):
        turned[outside] = start - move * 0.5 ** np.ceil(np.log2(move / start))
    return np.clip(turned, 0, 1)


def cooperate(first: Array, second: Array, count: int, rng: np.random.Generator) -> Array:
    """Breed ``count`` points from two populations (Eq. 14). After selection each is its own Pareto set."""
    x1, r1 = first[rng.integers(len(first), size=(2, count))]
    x2, r2 = second[rng.integers(len(second), size=(2, count))]
    u1, u2 = rng.uniform(-1, 1, (2, count, 1))
    return (r2 + u1 * (r2 - x1) + r1 + u2 * (r1 - x2)) / 2


class PrintedQicca:
    """Algorithm 3. It follows a front from one moment to the next, and ``evaluations`` counts them all."""

    def __init__(self, parameters: PrintedParameters, rng: np.random.Generator) -> None:
        from solvers.papers.shang_2013 import selection  # loads numba, which a list of settings need not

        self.parameters, self.rng, self.selection = parameters, rng, selection
        self.evaluations = 0
        self.carried = [np.empty(0)] * 2

    def advance(self, problem: MultiProblem, evaluations: int, start: Array | None = None) -> Points:
        """Spend ``evaluations`` on the next moment and return its front, empty if nothing was feasible.

        The last moment's antibodies are scored afresh, within the budget. ``start`` replaces them, and
        must do so when the variables change their number or meaning.
        """
        check_budget(evaluations, None)
        self.problem, self.budget, self.left = problem, evaluations, evaluations
        if start is not None:
            self.carried = [start[0::2], start[1::2]]
        self.populations = [self.select(each) for each in self.score(*self.first_antibodies())]  # Step 3
        while self.left:
            self.admit(self.score(*(self.update(each.x) for each in self.populations)))  # Steps 4 and 5
            if self.parameters.coevolution and self.left and all(len(each.x) for each in self.populations):
                self.coevolve()  # Steps 6 and 7
        self.evaluations += evaluations
        front = self.front()
        if len(front.x):
            self.carried = [each.x for each in self.populations]
        return front

    def first_antibodies(self) -> list[Array]:
        """Return the two populations that a moment begins with: the last moment's, or new ones (Step 1)."""
        return [x if len(x) else self.sample() for x in self.carried]

    def front(self) -> Points:
        """Return the best points so far."""
        return self.select(Points.join(*self.populations))

    def sample(self) -> Array:
        """Draw a population from the box."""
        lower, upper = self.problem.lower, self.problem.upper
        return self.rng.uniform(lower, upper, (self.parameters.population, len(lower)))

    def score(self, *batches: Array) -> list[Points]:
        """Score the batches in one call, as far as the budget goes."""
        scored = self.problem.score(np.concatenate(batches)[: self.left])
        self.left -= len(scored.x)
        cuts = np.cumsum([len(batch) for batch in batches[:-1]], dtype=int)
        return list(map(Points, np.split(scored.x, cuts), np.split(scored.objectives, cuts)))

    def select(self, points: Points) -> Points:
        """Eqs. 6 and 7."""
        return self.selection.select(points, self.parameters.population)

    def admit(self, newcomers: list[Points]) -> None:
        """Select each population from its antibodies and its newcomers."""
        pairs = zip(self.populations, newcomers, strict=True)
        self.populations = [self.select(old.join(new)) for old, new in pairs]

    def proliferate(self, x: Array) -> Array:
        """Eq. 5. A population short of N is first filled with random copies of its own (Section 3.2.2)."""
        filling = self.rng.integers(len(x), size=self.parameters.population - len(x))
        return np.repeat(np.concatenate([x, x[filling]]), self.parameters.clones, axis=0)

    def update(self, x: Array) -> Array:
        """Algorithm 1: clone the antibodies, and turn one Q-bit of each clone."""
        if not len(x):
            return self.sample()
        clones, parameters, progress = self.proliferate(x), self.parameters, 1 - self.left / self.budget
        angles = rotation_angles(
            len(clones), progress, parameters.step_ratio, parameters.final_step, self.rng
        )
        rows = np.flatnonzero(angles)
        bits = self.rng.integers(x.shape[1], size=len(rows))
        lower, span = self.problem.lower[bits], (self.problem.upper - self.problem.lower)[bits]
        alpha = np.clip((clones[rows, bits] - lower) / np.where(span > 0, span, 1), 0, 1)
        clones[rows, bits] = lower + span * rotate(alpha, angles[rows])
        return clones

    def coevolve(self) -> None:
        """Algorithm 2: a clearly more even population replaces the other, and near equals breed."""
        first, second = self.populations
        pooled = np.concatenate([first.objectives, second.objectives])
        one, other = (self.selection.u_measure(each.objectives, pooled) for each in self.populations)
        if abs(one - other) > self.parameters.threshold:
            self.populations = [first if one < other else second] * 2  # Eq. 13
        else:
            self.admit(self.score(cooperate(first.x, second.x, self.parameters.offspring, self.rng)) * 2)
