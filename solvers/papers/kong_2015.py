"""Kong, Li and Shen 2015: DCQGA, the double-chain quantum genetic algorithm, and ADCQGA, its adaptive form.

An individual is a row of Q-bit angles r (Eq. 4). Some equations serve every method, and live in the core:
Eq. 7 is ``PopulationSolver.evaluate_chains``, Eq. 10 ``total_violation`` and Eq. 25 ``Problem.decode``.
Eq. 18 is the problem g09. The model is in allocation/problem.py (Eq. 19) and sim/threat/ (Eqs. 20-24).
"""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from solvers.core.jit import as_kernel, kernel_part
from solvers.core.population import Members, PopulationSolver, Scoring, put_rows
from solvers.core.problem import Array, Indices, Mask, first_ranked
from solvers.core.protocol import Observer, Parameters, Stages
from solvers.core.ranking import OBJECTIVE, VIOLATION, FeasibleFirst
from solvers.core.tunable import Tunable

_NO_DETERMINANT = 1e-12
_DERIVATIVE_STEP = 1e-7  # of a variable's range
_PROBED_NUMBERS = 10**6  # in one batch, which bounds the memory


class DcqgaParameters(Parameters):
    """Section 4."""

    population: Annotated[int, Tunable(2, 100)] = Field(
        30, ge=2, le=100_000, description="Double individuals (m)"
    )
    step: Annotated[float, Tunable(0.003, 2 * math.pi, log=False)] = Field(
        0.001 * math.pi, gt=0, description="The rotation angle theta_0, in radians"
    )
    mutation: Annotated[float, Tunable()] = Field(
        0.2, ge=0, le=1, description="The mutation probability p_m0"
    )
    gradient: Literal["derivative", "difference"] = Field(
        "derivative",
        description="For real variables: Eq. 13, where each derivative costs an evaluation, or Eq. 14",
    )


class AdcqgaParameters(DcqgaParameters):
    max_rotations: Annotated[int, Tunable(1, 10)] = Field(
        5, ge=1, description="The most rotations in one generation (Q_max)"
    )
    replacement: Annotated[float, Tunable()] = Field(
        0.2, ge=0, le=1, description="The replacement probability p_r0"
    )


def chains(angles: Array, sine_rows: Indices | None = None) -> tuple[Array, Array]:
    """Eqs. 5 and 6: the cosine chains, and the sine chains of every individual or of ``sine_rows``."""
    return np.cos(angles), np.sin(angles if sine_rows is None else angles.take(sine_rows, axis=0))


def fitness(scores: Array, feasible: Mask) -> Array:
    """Eq. 11: f for feasible points and G for infeasible ones."""
    return np.where(feasible, scores[..., OBJECTIVE], scores[..., VIOLATION])


@np.errstate(all="ignore")
def difference(scores: Array, others: Array, individuals: Array) -> Array:
    """Eqs. 13-15: how far two scores differ, in f where the individual is feasible and in G where not."""
    return np.abs(fitness(scores - others, individuals[..., VIOLATION] == 0))


class StepEvolution(FeasibleFirst):
    """Section 3.2: an update is better if it is a G-SE, a GF-SE or an F-SE. f counts only when feasible."""

    def keys(self, scores: Array) -> tuple[Array, Array]:
        objective, violation = scores[..., OBJECTIVE], scores[..., VIOLATION]
        if np.count_nonzero(violation):
            objective = np.where(violation == 0, objective, 0.0)
        return objective, violation


def extremes(values: Array, feasible: Mask) -> tuple[Array, Array]:
    """Return the least and the greatest finite value among the individuals (last axis) of each one's kind."""
    usable = np.isfinite(values)
    if np.count_nonzero(usable & feasible) == values.size:  # the usual case, in fewer steps
        ordered = values.copy()
        ordered.sort()
        return ordered[..., :1], ordered[..., -1:]
    kinds = np.where((usable & feasible, usable & ~feasible), values, np.nan)
    low, high = (each.reduce(kinds, axis=-1, keepdims=True) for each in (np.fmin, np.fmax))
    return np.where(feasible, low[0], low[1]), np.where(feasible, high[0], high[1])


@np.errstate(all="ignore")
def falloff(values: Array, first: Array, last: Array) -> Array:
    """The factor of Eqs. 12 and 15-17: 1 at ``first``, falling to 1/e at ``last``. It is 1 if undefined."""
    exponent = (first - values) / (last - first)
    exponent[~np.isfinite(exponent)] = 0.0
    return np.exp(exponent)


@kernel_part
def direction(angles: Array, best: Array, coins: Array) -> Array:
    """-sgn A of Eq. 12, where A = sin(r - r_best). Where A is 0, ``coins`` in [0, 1) pick the sign."""
    determinant = np.sin(angles - best)
    upward = (determinant <= -_NO_DETERMINANT) | ((determinant < _NO_DETERMINANT) & (coins < 0.5))
    return 2.0 * upward - 1.0


def not_gate(angles: Array, probability: Array | float, rng: np.random.Generator) -> Mask:
    """Section 3.5: swap the amplitudes of one random Q-bit of some rows, in place. Return which rows."""
    chosen = rng.random(len(angles)) < probability
    if len(rows := chosen.nonzero()[0]):
        genes = rng.integers(angles.shape[1], size=len(rows))
        angles[rows, genes] = np.pi / 2 - angles[rows, genes]
    return chosen


def mutation_probability(badness: Array, initial: float, effort: Array | float) -> Array:
    """Eq. 16, where ``effort`` is Q_d / Q_max and ``badness`` is the exponential."""
    return effort * initial * badness


def replacement_probability(badness: Array, initial: float, feasible: Mask) -> Array:
    """Eq. 17, which is 0 for a feasible individual."""
    feasible_share = feasible.sum(axis=-1, keepdims=True) / feasible.shape[-1]
    return np.where(feasible, 0.0, initial * (1.0 - feasible_share) * badness)


class Dcqga(PopulationSolver):
    """Fig. 1: rotate once, and mutate at a fixed rate."""

    def initialize(self) -> Stages:
        self.everyone = np.arange(self.parameters.population)
        self.probed = (~self.task.integer & (self.parameters.gradient == "derivative")).nonzero()[0]
        self.angles = self.first_angles()
        if self.observer:
            self.observer("draw", angles=self.angles, warm=self.warm_start is not None)
        self.members = yield from self.observe(self.angles)
        self.change = np.full(len(self.angles), np.inf)
        first = self.rule.order(self.members.scores)[:1]
        self.best, self.best_angles = self.members.scores[first], self.angles[first]
        if self.observer:
            self._report_ranks(self.observer, self.everyone, bettered=True)

    def evolve(self) -> Stages:
        yield from self.rotate(np.ones(len(self.angles), dtype=bool))
        trial = self.angles.copy()
        yield from self.update(self.mutate(trial, self.parameters.mutation).nonzero()[0], trial)

    def new_rule(self, scores: Array, equalities: int) -> FeasibleFirst:
        return StepEvolution()

    def first_angles(self) -> Array:
        """Eq. 4."""
        angles = self.rng.uniform(-np.pi, np.pi, (self.parameters.population, self.task.size))
        if self.warm_start is not None:
            angles[0] = self.cosine_angles(self.warm_start)
        return angles

    def observe(self, angles: Array) -> Scoring[Members]:
        """Score both chains of each individual, and return its better one, x^b."""
        members, _ = yield from self.evaluate_chains(chains(angles))
        return members

    def rotate(self, kinds: Mask) -> Scoring[bool]:
        """Rotate everyone, with the factor of Eq. 12 taken within each of two kinds (Eq. 15)."""
        slopes = (yield from self.derivatives()) if len(self.probed) else self.change[None]
        factor = falloff(slopes, *extremes(slopes, kinds)).T
        angles = self.turned(factor)
        if self.observer:
            self.observer("rotate", angles=angles, factor=factor)
        return (yield from self.update(self.everyone, angles))

    def mutate(self, angles: Array, chance: Array | float) -> Mask:
        """Put some rows of ``angles`` through the NOT gate, in place. Return which."""
        mutated = not_gate(angles, chance, self.rng)
        if self.observer:
            self.observer("mutate", angles=angles, chance=chance, picked=mutated)
        return mutated

    def derivatives(self) -> Scoring[Array]:
        """Eq. 13: the (n, m) sizes of the fitness's slopes at each x^b. Whole numbers keep Eq. 14."""
        x, scores = self.members.points, self.members.scores
        slopes, real = np.tile(self.change, (self.task.size, 1)), self.probed
        steps = np.where(self.to_unit(x) < 0.5, _DERIVATIVE_STEP, -_DERIVATIVE_STEP) * self.width
        for genes in np.array_split(real, min(1 + len(real) * x.size // _PROBED_NUMBERS, len(real))):
            probes = x + steps * (np.arange(self.task.size) == genes[:, None, None])
            probed = (yield from self.evaluate(probes.reshape(-1, self.task.size))).scores
            # Eq. 12 divides one variable's slopes by each other, so the length of the step drops out.
            slopes[genes] = difference(probed.reshape(len(genes), *scores.shape), scores, scores)
        return slopes

    def turned(self, factor: Array) -> Array:
        """Add theta of Eq. 12 to every angle, which is what the gate of Eqs. 8 and 9 does."""
        signs = direction(self.angles, self.best_angles, self.rng.random(self.angles.shape))
        return self.angles + self.parameters.step * factor * signs

    def update(self, rows: Indices, angles: Array) -> Scoring[bool]:
        """Score some rows of new angles and take them in. Tell whether one bettered the best so far."""
        if not len(rows):
            return False
        angles, before = angles.take(rows, axis=0), self.members.scores.take(rows, axis=0)
        if self.observer:
            self.observer("rows", rows=rows)
        trials = yield from self.observe(angles)
        kept = self.accept(rows, trials).nonzero()[0]
        as_kernel(put_rows)(self.angles, rows, angles, kept)
        after = self.members.scores.take(rows, axis=0)
        self.change[rows] = difference(trials.scores, before, after)  # Eq. 14
        # A tie keeps the old best.
        first = first_ranked(*self.rule.keys(np.concatenate((self.best, trials.scores))))
        if first:
            self.best, self.best_angles = trials.scores[first - 1 : first], angles[first - 1 : first]
        if self.observer:
            self._report_ranks(self.observer, kept, bettered=first > 0)
        return first > 0

    def _report_ranks(self, observer: Observer, kept: Indices, *, bettered: bool) -> None:
        scores = self.members.scores
        ranks = {"scores": scores[:, :2], "order": self.rule.order(scores), "leader": self.best_angles}
        observer("rank", angles=self.angles, kept=kept, bettered=bettered, **ranks)


class Adcqga(Dcqga):
    """Fig. 3."""

    def initialize(self) -> Stages:
        self.least, self.greatest = np.full((2, 2), np.nan)  # of G, then of f
        return super().initialize()

    def save_extremes(self) -> tuple[Array, Indices]:
        """Save the global best and worst of each kind. Return each individual's fitness and kind."""
        feasible = self.members.scores[:, VIOLATION] == 0
        values, kind = fitness(self.members.scores, feasible), feasible.astype(int)
        finite = np.where(np.isfinite(values), values, np.nan)
        np.fmin.at(self.least, kind, finite)
        np.fmax.at(self.greatest, kind, finite)
        return values, kind

    def badness(self) -> Array:
        """The exponential of Eqs. 16 and 17, between the global worst and best as they now stand."""
        values, kind = self.save_extremes()
        return falloff(values, self.greatest[kind], self.least[kind])

    def evolve(self) -> Stages:
        parameters = self.parameters
        self.save_extremes()  # Steps 2 and 6
        rotations, bettered = 0, False
        while not bettered and rotations < parameters.max_rotations:  # Step 3, and Fig. 2
            bettered = yield from self.rotate(self.members.scores[:, VIOLATION] == 0)
            rotations += 1

        trial, feasible = self.angles.copy(), self.members.scores[:, VIOLATION] == 0
        badness, effort = self.badness(), rotations / parameters.max_rotations
        mutated = self.mutate(trial, mutation_probability(badness, parameters.mutation, effort))  # Step 4
        chance = replacement_probability(badness, parameters.replacement, feasible)
        replaced = self.rng.random(len(trial)) < chance  # Step 5
        trial[replaced] = self.best_angles
        if self.observer:
            self.observer("replace", angles=trial, chance=chance, picked=replaced)
        yield from self.update((mutated | replaced).nonzero()[0], trial)  # Step 6
