"""Hossain, Hossain and Hashem: HRCQEA, the hybrid real-coded quantum evolutionary algorithm.

An allele is a real variable with a Q-bit (Eq. 4), held as the complex number alpha + i beta, which keeps a
tiny alpha exact where an angle near pi/2 would round it away. Every problem is a minimisation (Eq. 8), so
Eqs. 12 and 17 are not needed. The test problems, Eqs. 24-28, 30 and 31, are in solvers/problems.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from solvers.core.population import LARGEST_POPULATION, Members, PopulationSolver
from solvers.core.problem import Array, Indices, Mask
from solvers.core.protocol import Parameters, Stages
from solvers.core.tunable import Tunable

Qubits = NDArray[np.complex128]


class HrcqeaParameters(Parameters):
    """Section 5.2."""

    population: Annotated[int, Tunable(2, 100)] = Field(
        10, ge=2, le=LARGEST_POPULATION, description="Particles, N"
    )
    fine_searches: int | None = Field(
        None, ge=1, description="Fine searches a generation, m1; 1.5 n if not set (Eq. 29)"
    )
    coarse_searches: int | None = Field(
        None, ge=0, description="Coarse searches a generation, m2; 0.5 n if not set (Eq. 29)"
    )
    multiple_period: Annotated[int, Tunable(1, 20)] = Field(
        5, ge=1, description="Generations between multiple-gene mutations, kappa"
    )
    crossover_period: int = Field(500, ge=1, description="Generations between crossovers, tau")
    crossovers: int = Field(10, ge=0, description="Crossovers of each particle when they are due, m")
    learning: Annotated[float, Tunable(0, 2 * math.pi)] = Field(
        math.pi, ge=0, description="Learning factor of the rotation angle, c2"
    )
    patience: int = Field(1, ge=0, description="Failures in a row before alpha shrinks, lambda")
    uniforms: int = Field(12, ge=1, le=1000, description="Uniform numbers summed in a step, delta")


COMBINATORIAL = {"fine_searches": 45, "coarse_searches": 15, "multiple_period": 1}
"""What Section 5.4 changes for the knapsack."""


def qubits_from(alpha: Array) -> Qubits:
    """Complete each alpha with beta = sqrt(1 - alpha^2), as Eqs. 16 and 21-23 do."""
    return alpha + 1j * np.sqrt(np.maximum(1 - alpha * alpha, 0.0))


def displacement(uniforms: Array) -> Array:
    """Eq. 10, from delta uniform numbers along the last axis. For delta = 12 it is close to N(0, 1)."""
    return uniforms.sum(axis=-1) - uniforms.shape[-1] / 2


def reflect(x: Array, lower: Array, upper: Array) -> Array:
    """Eq. 13, with its repeats in closed form. A value inside its bounds is not touched."""
    outside = (x < lower) | (x > upper)
    if not outside.any():
        return x
    width = upper - lower
    folded = (x - lower) % np.where(width > 0, 2 * width, 1.0)
    return np.where(outside, upper - np.abs(folded - width) * (width > 0), x)


def rotation_angle(x: Array, swarm_best: Array, learning: float) -> Array:
    """Eq. 15. Its first term is 0: under hill-climbing selection a particle is always at its own best."""
    return learning * (swarm_best - x)


def update_qubits(qubits: Qubits, failures: Indices, theta: Array, patience: int) -> Qubits:
    """Rotate by Eq. 14 after up to ``patience`` failures in a row, and shrink by Eq. 16 after more."""
    shrunk = qubits_from(qubits.real / (failures // 5 + 1))
    return np.where(failures > patience, shrunk, qubits * np.exp(1j * theta * (failures > 0)))


def multiple_gene_count(size: int, progress: float) -> int:
    """Eq. 18, rounded up as its text says."""
    return max(math.ceil(size / 4 * (1 - progress)), 1)


def arithmetic_crossover(own: Array, partner: Array, shares: Array) -> Array:
    """Return both offspring of Eqs. 21-23, the first of every parent and then the second."""
    average = (own + partner) / 2
    return np.vstack((shares * own + (1 - shares) * average, (1 - shares) * own + shares * average))


class Hrcqea(PopulationSolver):
    """Section 4.1. The particles move in step, so that each batch holds one trial of every particle."""

    parameters: HrcqeaParameters

    @property
    def angles(self) -> Array:
        """The angle of every Q-bit. Near pi/2, its fine search is very fine."""
        return np.angle(self.qubits)

    def initialize(self) -> Stages:
        shape = (self.parameters.population, self.task.size)
        self.everyone = np.arange(shape[0])
        self.qubits = qubits_from(np.full(shape, math.sqrt(0.5)))
        self.failures, self.theta = np.zeros(shape, dtype=np.int64), np.zeros(shape)
        yield from self.populate(self.rng.random(shape))

    def evolve(self) -> Stages:
        parameters, size = self.parameters, self.task.size
        fine = parameters.fine_searches or math.ceil(1.5 * size)  # Eq. 29
        coarse = math.ceil(0.5 * size) if parameters.coarse_searches is None else parameters.coarse_searches
        for search in range(fine + coarse):
            genes = self.rng.integers(size, size=(len(self.everyone), 1))
            yield from self.mutate(self.everyone, genes, fine=search < fine)
        rows = np.flatnonzero(self.theta.mean(axis=1) < 0)  # Eq. 19
        if (self.generation + 1) % parameters.multiple_period == 0 and len(rows):
            genes = self.rng.random((len(rows), size)).argsort(axis=1)
            yield from self.mutate(rows, genes[:, : multiple_gene_count(size, self.progress)], fine=True)
        if (self.generation + 1) % parameters.crossover_period == 0:
            for _ in range(parameters.crossovers):
                yield from self.cross()

    def mutate(self, rows: Indices, genes: Indices, *, fine: bool) -> Stages:
        """Section 4.1.2: try new values for (rows, k) genes, and update their Q-bits."""
        alleles = (rows[:, None], genes)
        qubits, x = self.qubits[alleles], self.members.points[alleles]
        points = self.members.points.copy()
        points[alleles] = self.moved(x, genes, np.abs(qubits.real if fine else qubits.imag))  # Eq. 11
        valid = self.accept(rows, (yield from self.evaluate(points[rows])))[:, None]
        self.failures[alleles] = (self.failures[alleles] + 1) * ~valid
        self.theta[alleles] = rotation_angle(x, self.swarm_best(rows, genes), self.parameters.learning)
        self.qubits[alleles] = self.updated_qubits(qubits, alleles, fine)

    def moved(self, x: Array, genes: Indices, reach: Array) -> Array:
        """Eq. 9, where ``reach`` is xi."""
        shift = displacement(self.rng.random((*genes.shape, self.parameters.uniforms)))
        return reflect(x + self.width[genes] * shift * reach, self.task.lower[genes], self.task.upper[genes])

    def updated_qubits(self, qubits: Qubits, alleles: tuple[Indices, Indices], fine: bool) -> Qubits:
        """Eqs. 14 and 16, which treat fine and coarse searches alike."""
        return update_qubits(qubits, self.failures[alleles], self.theta[alleles], self.parameters.patience)

    def swarm_best(self, rows: Indices, genes: Indices) -> Array:
        """Return x_g of Eq. 15 for (rows, k) genes."""
        return self.members.points[self.rule.order(self.members.scores)[0], genes]

    def partners(self) -> Indices:
        """Draw another particle for each."""
        count = len(self.everyone)
        return (self.everyone + self.rng.integers(1, count, count)) % count

    def cross(self) -> Stages:
        """Section 4.1.3."""
        points, alpha, partner = self.members.points, self.qubits.real, self.partners()
        shares = self.rng.random(alpha.shape)
        qubits = qubits_from(arithmetic_crossover(alpha, alpha[partner], shares))
        offspring = yield from self.evaluate(arithmetic_crossover(points, points[partner], shares))
        for half in (self.everyone, self.everyone + len(partner)):
            won = self.select(self.everyone, offspring[half])
            self.qubits[won] = qubits[half[won]]

    def accept(self, rows: Indices, trials: Members) -> Mask:
        """Hill-climbing selection (Section 4.1.4)."""
        return self.select(rows, trials)
