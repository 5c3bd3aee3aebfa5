"""Fatemeh, Loo, Kanagaraj and Ponnambalam 2018: SP-QPSO, and the two methods that it joins, QPSO and SP-UCI.

The paper gives no detail of SP-UCI, so its sizes and steps are those of Chu's version. The complexes move
in step, so that each batch holds trials of every complex. Eq. 3 is Eq. 5, and Eq. 8 is Eq. 7, in other terms.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.core.population import LARGEST_POPULATION, PopulationSolver, Scoring
from solvers.core.problem import Array, Indices
from solvers.core.protocol import Parameters, Stages
from solvers.core.ranking import EACH_CONSTRAINT, OBJECTIVE, FeasibleFirst, finite_rows, penalised
from solvers.core.tunable import Tunable

CONVERGENCE_LIMIT = 1.781
"""The contraction coefficient below which a particle converges (under Eq. 4)."""
LOST_SHARE = 0.01
"""A direction is lost when it holds under LOST_SHARE / n of the population's variance."""
REFLECTION, CONTRACTION = 1.0, 0.5
_SAMPLES_PER_CELL, _FEWEST_SAMPLES, _LLOYD_ROUNDS = 20, 1000, 10


class SwarmParameters(Parameters):
    beta_start: Annotated[float, Tunable(0.2, 1.5)] = Field(
        1.0, gt=0, lt=CONVERGENCE_LIMIT, description="Beta of Eq. 5 at the start"
    )
    beta_end: Annotated[float, Tunable(0.2, 1.5)] = Field(
        0.5, gt=0, lt=CONVERGENCE_LIMIT, description="Beta when the budget is spent"
    )


class QpsoParameters(SwarmParameters):
    population: Annotated[int, Tunable(2, 100)] = Field(
        20, ge=2, le=LARGEST_POPULATION, description="Particles, N"
    )


class ComplexParameters(Parameters):
    complexes: Annotated[int, Tunable(1, 20)] = Field(2, ge=1, le=100, description="Complexes")
    points: Annotated[int | None, Tunable(3, 100)] = Field(
        None, ge=3, le=2000, description="Points in each complex; 2n + 1 if not set"
    )
    dimension_check: bool = Field(True, description="Probe the directions that the population has lost")
    resampling: bool = Field(True, description="Redraw each complex from its own normal distribution")


class SpQpsoParameters(ComplexParameters, SwarmParameters):
    points: Annotated[int | None, Tunable(3, 100)] = Field(
        100, ge=3, le=2000, description="Points in each complex (Table 1)"
    )
    iterations: int = Field(10, ge=1, description="QPSO iterations between shuffles")
    cvt: bool = Field(True, description="Start from a centroidal Voronoi tessellation")


def quantum_move(x: Array, own_best: Array, swarm_best: Array, beta: float, draws: Array) -> Array:
    """Move (..., N, n) particles. ``draws`` holds three uniform numbers a coordinate: phi, u and a sign."""
    phi, u, side = draws
    attractor = phi * own_best + (1 - phi) * swarm_best  # Eq. 2
    mean_best = own_best.mean(axis=-2, keepdims=True)  # Eq. 4
    return attractor + np.where(side < 0.5, beta, -beta) * np.abs(mean_best - x) * -np.log1p(-u)  # Eq. 5


class AdaptivePenalty(FeasibleFirst):
    """The parameter-free penalty. An infeasible point can outrank a feasible one."""

    def __init__(self, scores: Array) -> None:
        self.coefficients = np.zeros(scores.shape[1] - 2)
        self.adapt(scores, 0)

    def keys(self, scores: Array) -> tuple[Array, Array]:
        return penalised(scores, scores[:, EACH_CONSTRAINT] @ self.coefficients)  # Eq. 6

    def adapt(self, scores: Array, progress: float) -> None:
        """Eq. 7. A constraint that no point breaks keeps its coefficient, where the equation gives 0."""
        defined = finite_rows(scores)
        if len(defined):
            mean = defined.mean(axis=0)
            violations = mean[EACH_CONSTRAINT]
            with np.errstate(all="ignore"):
                fresh = abs(mean[OBJECTIVE]) * violations / (violations @ violations)
            self.coefficients = np.where((violations > 0) & np.isfinite(fresh), fresh, self.coefficients)


def inside(shares: Array, anchors: Array) -> Array:
    """Put a coordinate that left the unit cube halfway between its anchor and the bound that it crossed.

    The paper has no rule for this. Clipping would pile the points on a bound, where they lose all spread.
    """
    return np.where(shares < 0, anchors / 2, np.where(shares > 1, (1 + anchors) / 2, shares))


def centroidal_points(count: int, size: int, rng: np.random.Generator) -> Array:
    """Spread points over the unit cube, each near the centroid of its Voronoi cell.

    This is Lloyd's algorithm, with the cells measured by a scrambled Halton sequence.
    """
    # SciPy takes a second to load, which a command that only lists settings should not pay.
    from scipy.cluster.vq import vq
    from scipy.stats.qmc import Halton

    samples = Halton(size, rng=rng).random(max(_SAMPLES_PER_CELL * count, _FEWEST_SAMPLES))
    generators = samples[:count].copy()
    for _ in range(_LLOYD_ROUNDS):
        cell, _ = vq(samples, generators, check_finite=False)
        totals = np.zeros_like(generators)
        np.add.at(totals, cell, samples)
        sizes = np.bincount(cell, minlength=count)[:, None]
        np.divide(totals, sizes, out=generators, where=sizes > 0)
    return generators


def deal(order: Indices, complexes: int) -> Indices:
    """Deal ranked points out like cards, so that every complex (a row) gets good and bad ones."""
    return order.reshape(-1, complexes).T


def principal_axes(scatter: Array) -> tuple[Array, Array]:
    """Return the variances and axes (columns) of scatter matrices, with signs that every BLAS agrees on."""
    variance, axes = np.linalg.eigh(scatter)
    # The largest entry would not do: in two standardised variables, both entries are equally large.
    lean = np.sqrt(np.arange(2.0, axes.shape[-1] + 2)) @ axes
    return variance, axes * np.where(lean < 0, -1.0, 1.0)[..., None, :]


def lost_directions(points: Array) -> Array:
    """Return a row for each principal axis with too little variance, as long as the widest axis's spread.

    The variables are standardised first, so a narrow variable is not taken for a lost one.
    """
    spread = points.std(axis=0)
    spread[spread == 0] = spread.max() or 1.0
    standard = (points - points.mean(axis=0)) / spread
    variance, axes = principal_axes(standard.T @ standard / len(points))
    lost = variance < LOST_SHARE / len(variance) * variance.sum()
    return axes.T[lost] * spread * np.sqrt(variance[-1])


def multinormal(points: Array, rng: np.random.Generator) -> Array:
    """Draw as many points again from the mean and covariance of each (..., m, n) complex."""
    count = points.shape[-2]
    mean = points.mean(axis=-2, keepdims=True)
    # Normal mixtures of the deviations have their covariance, even where it is singular.
    return mean + rng.standard_normal((*points.shape[:-1], count)) @ (points - mean) / np.sqrt(count - 1)


def choose_simplices(complexes: int, count: int, rng: np.random.Generator) -> Indices:
    """Draw half the ranks of each complex, in order: the best, and others with triangular weights."""
    arrival = rng.exponential(size=(complexes, count)) / np.arange(count, 0, -1)
    arrival[:, 0] = -1.0
    return np.sort(arrival.argsort(axis=1)[:, : (count + 1) // 2], axis=1)


def simplex_trials(simplices: Array, normals: Array) -> tuple[Array, Array, Array]:
    """Return the reflection, the contraction and the Gaussian fallback of (..., k, n) ranked simplices."""
    centroid, worst = simplices[..., :-1, :].mean(axis=-2), simplices[..., -1, :]
    variance = simplices.var(axis=-2, ddof=1)
    # Adding the mean variance gives a variable on which the simplex has collapsed some spread again.
    spread = np.sqrt(variance + variance.mean(axis=-1, keepdims=True))
    return (
        centroid + REFLECTION * (centroid - worst),
        centroid + CONTRACTION * (worst - centroid),
        centroid + spread * normals,
    )


class Penalised(PopulationSolver):
    """All three methods compare points by the adaptive penalty."""

    def new_rule(self, scores: Array, equalities: int) -> FeasibleFirst:
        return AdaptivePenalty(scores) if scores.shape[1] > 2 else FeasibleFirst()


class Swarms(Penalised):
    """One or more swarms, whose personal bests are blocks of rows in ``members``."""

    def fly(self, positions: Array) -> Scoring[Array]:
        """Step 5 b-d: move (swarms, N, n) positions once, update the personal bests, and return the new."""
        swarms, count, size = shape = positions.shape
        rank = np.argsort(self.rule.order(self.members.scores)).reshape(swarms, count)
        own_best = self.to_unit(self.members.points).reshape(shape)
        swarm_best = own_best[np.arange(swarms), rank.argmin(axis=1)][:, None]
        first, last = self.parameters.beta_start, self.parameters.beta_end
        beta, draws = first + (last - first) * self.progress, self.rng.random((3, *shape))
        moved = self.move(self.to_unit(positions), own_best, swarm_best, beta, draws)
        trials = yield from self.evaluate(self.from_unit(inside(moved, own_best).reshape(-1, size)))
        self.adapt_rule(self.members.joined(trials))
        self.select(np.arange(len(trials)), trials)
        return trials.points.reshape(shape)

    def move(self, x: Array, own_best: Array, swarm_best: Array, beta: float, draws: Array) -> Array:
        """Eqs. 2-5, along the axes of the variables."""
        return quantum_move(x, own_best, swarm_best, beta, draws)


class Qpso(Swarms):
    """One swarm from a uniform start."""

    def initialize(self) -> Stages:
        yield from self.populate(self.rng.random((self.parameters.population, self.task.size)))
        self.positions = self.members.points[None].copy()

    def evolve(self) -> Stages:
        self.positions = yield from self.fly(self.positions)


class ShuffledComplexes(Penalised):
    """The procedural Steps 1 to 8, with Step 5 left to a subclass."""

    def initialize(self) -> Stages:
        size = self.task.size
        self.shape = (self.parameters.complexes, self.parameters.points or 2 * size + 1, size)  # Step 1
        yield from self.populate(self.first_points(self.shape[0] * self.shape[1]))

    def evolve(self) -> Stages:
        if self.parameters.dimension_check:
            yield from self.restore_dimensions()
        dealt = deal(self.rule.order(self.members.scores), self.parameters.complexes)  # Steps 4 and 7
        self.members = self.members[dealt.ravel()]
        yield from self.evolve_complexes()
        if self.parameters.resampling:
            yield from self.resample()

    def first_points(self, count: int) -> Array:
        """Step 2, in the unit cube."""
        return self.rng.random((count, self.task.size))

    def restore_dimensions(self) -> Stages:
        """Step 3: probe either side of the centroid along lost directions. Good probes replace the worst."""
        shares = self.to_unit(self.members.points)
        directions = self.rng.permutation(lost_directions(shares))[: len(shares) // 3]
        if len(directions):
            centre, steps = shares.mean(axis=0), directions * self.rng.normal(2, 1, (len(directions), 1))
            probed = inside(centre + np.vstack((steps, -steps)), centre)
            probes = yield from self.evaluate(self.from_unit(probed))
            self.adapt_rule(self.members.joined(probes))
            worst = self.rule.order(self.members.scores)[::-1][: len(probes)]
            self.select(worst, probes[self.rule.order(probes.scores)])

    def evolve_complexes(self) -> Stages:
        """Step 5: improve ``members``, in which each complex is a block of rows, best first."""
        raise NotImplementedError

    def resample(self) -> Stages:
        """Step 6: let each complex keep the better half of its own points and as many drawn ones."""
        complexes, count, size = self.shape
        shares = self.to_unit(self.members.points).reshape(self.shape)
        drawn = inside(multinormal(shares, self.rng), shares).reshape(-1, size)
        pool = self.members.joined((yield from self.evaluate(self.from_unit(drawn))))
        self.adapt_rule(pool)
        order = self.rule.order(pool.scores)
        by_complex = order[np.argsort(order % len(drawn) // count, kind="stable")]
        self.members = pool[by_complex.reshape(complexes, -1)[:, :count].ravel()]


class SpQpso(ShuffledComplexes, Swarms):
    """Each complex is a swarm with its own best point and mean best position."""

    def first_points(self, count: int) -> Array:
        if self.parameters.cvt:
            return centroidal_points(count, self.task.size, self.rng)
        return super().first_points(count)

    def evolve_complexes(self) -> Stages:
        positions = self.members.points.reshape(self.shape).copy()
        for _ in range(self.parameters.iterations):
            positions = yield from self.fly(positions)


class SpUci(ShuffledComplexes):
    """With 2n + 1 points a complex, each takes n + 1 steps a shuffle on simplices of n + 1 points."""

    def evolve_complexes(self) -> Stages:
        complexes, count, size = self.shape
        for _ in range((count + 1) // 2):
            order = self.rule.order(self.members.scores)
            ranked = order[np.argsort(order // count, kind="stable")].reshape(complexes, count)
            vertices = np.take_along_axis(ranked, choose_simplices(complexes, count, self.rng), axis=1)
            simplices = self.to_unit(self.members.points[vertices])
            trials = np.array(simplex_trials(simplices, self.rng.standard_normal((complexes, size))))
            *attempts, fallback = self.from_unit(inside(trials, simplices[:, -1]))
            yield from self._replace_worst(vertices[:, -1], attempts, fallback)

    def _replace_worst(self, worst: Indices, attempts: list[Array], fallback: Array) -> Stages:
        waiting = np.arange(len(worst))
        for points in attempts:
            trials = yield from self.evaluate(points[waiting])
            self.adapt_rule(self.members.joined(trials))
            waiting = waiting[~self.select(worst[waiting], trials)]
            if not len(waiting):
                return
        self.accept(worst[waiting], (yield from self.evaluate(fallback[waiting])))
