"""Shuffled complex evolution with principal components: the outer stage of Fatemeh et al. 2018.

SP-UCI and SP-QPSO differ only in how they start and in how a complex evolves.
"""

import numpy as np
from pydantic import Field

from solvers.core.problem import Array, Indices
from solvers.core.protocol import Stages, Task
from solvers.evolution.parameters import PopulationParameters
from solvers.evolution.population import Members, PopulationSolver, inside

LOST_SHARE = 0.01
"""A direction is lost when it holds under LOST_SHARE / n of the population's variance."""


class ComplexParameters(PopulationParameters):
    complexes: int = Field(default=2, ge=1, le=100, description="Complexes")
    points: int | None = Field(default=None, ge=3, le=2000, description="Points a complex; 2n + 1 if not set")
    dimension_check: bool = Field(
        default=True, description="Probe the directions that the population has lost"
    )
    resampling: bool = Field(default=True, description="Redraw each complex from its own normal distribution")


def deal(order: Indices, complexes: int) -> Indices:
    """Deal ranked points out like cards, so that every complex (a row) gets good and bad ones."""
    return order.reshape(-1, complexes).T


def lost_directions(points: Array) -> Array:
    """Return a row for each principal axis with too little variance, as long as the widest axis's spread.

    The variables are standardised first, so a narrow variable is not taken for a lost one.
    """
    spread = points.std(axis=0)
    spread[spread == 0] = spread.max() or 1.0
    standard = (points - points.mean(axis=0)) / spread
    variance, axes = np.linalg.eigh(standard.T @ standard / len(points))
    lost = variance < LOST_SHARE / len(variance) * variance.sum()
    return axes.T[lost] * spread * np.sqrt(variance[-1])


def multinormal(points: Array, rng: np.random.Generator) -> Array:
    """Draw as many points again from the mean and covariance of each (..., m, n) complex."""
    count = points.shape[-2]
    mean = points.mean(axis=-2, keepdims=True)
    # Normal mixtures of the deviations have their covariance, even where it is singular.
    return mean + rng.standard_normal((*points.shape[:-1], count)) @ (points - mean) / np.sqrt(count - 1)


class ShuffledComplexes(PopulationSolver):
    """Steps 1 to 8, with Step 5 left to a subclass."""

    def __init__(self, task: Task, parameters: ComplexParameters, rng: np.random.Generator) -> None:
        super().__init__(task, parameters, rng)
        self._outer = parameters
        self.shape = (parameters.complexes, parameters.points or 2 * task.size + 1, task.size)

    def first_points(self, count: int) -> Array:
        """Step 2."""
        return self.uniform(count)

    def evolve_complexes(self, members: Members) -> Stages:
        """Step 5: improve ``members`` in place. Each complex is a block of rows, best first."""
        raise NotImplementedError

    def evolve(self) -> Stages:
        complexes, count, _ = self.shape
        members = yield from self.populate(self.first_points(complexes * count))
        while True:
            if self._outer.dimension_check:
                yield from self._restore_dimensions(members)  # Step 3
            members = members[deal(self.rule.order(members.scores), complexes).ravel()]  # Steps 4 and 7
            yield from self.evolve_complexes(members)
            if self._outer.resampling:
                yield from self._resample(members)  # Step 6
            if self.end_generation(members):
                return

    def _restore_dimensions(self, members: Members) -> Stages:
        """Probe either side of the centroid along lost directions. A good probe replaces a worst point."""
        shares = self.to_unit(members.points)
        directions = self.rng.permutation(lost_directions(shares))[: len(members) // 3]
        if len(directions):
            centre = shares.mean(axis=0)
            steps = directions * self.rng.normal(2, 1, (len(directions), 1))
            probes = yield from self.evaluate(
                self.from_unit(inside(centre + np.vstack((steps, -steps)), centre))
            )
            self.adapt_rule(members.joined(probes))
            worst = self.rule.order(members.scores)[::-1][: len(probes)]
            self.select(members, worst, probes[self.rule.order(probes.scores)])

    def _resample(self, members: Members) -> Stages:
        """Let each complex keep the better half of its own points and as many drawn ones."""
        complexes, count, size = self.shape
        shares = self.to_unit(members.points).reshape(self.shape)
        drawn = inside(multinormal(shares, self.rng), shares).reshape(-1, size)
        pool = members.joined((yield from self.evaluate(self.from_unit(drawn))))
        self.adapt_rule(pool)
        order = self.rule.order(pool.scores)
        by_complex = order[np.argsort(order % len(members) // count, kind="stable")]
        members[np.arange(len(members))] = pool[by_complex.reshape(complexes, -1)[:, :count].ravel()]
