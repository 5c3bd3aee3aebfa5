"""Zhang et al. 2014: FCQIEA, the four-chain quantum-inspired evolutionary algorithm, and three-chain TCQIEA.

A Q-bit is a point on a sphere, held as angles: (beta, phi, theta) for four chains and (phi, theta) for
three. Each Cartesian coordinate is a gene chain, so one chromosome stands for several solutions. A colony
is an (angles per Q-bit, m, n) array, with theta last. Our copy lacks most equations, so sections are cited.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.core.population import LARGEST_POPULATION, Members, PopulationSolver, Scoring
from solvers.core.problem import Array, Indices, Mask
from solvers.core.protocol import Parameters, Stages
from solvers.core.tunable import Tunable


class ChainParameters(Parameters):
    """Section 5.2."""

    population: Annotated[int, Tunable(2, 100)] = Field(
        20, ge=2, le=LARGEST_POPULATION, description="Chromosomes, m"
    )
    step: Annotated[float, Tunable(0.001, 0.5)] = Field(
        0.015, gt=0, le=0.5, description="Rotation of each angle, as a multiple of pi"
    )
    mutation: Annotated[float, Tunable(0.0001, 0.2)] = Field(
        0.04, ge=0, le=1, description="Chance that a Q-bit passes the NOT gate, p_m"
    )


THREE_CHAINS = {"step": 0.01}
"""What Section 5.2 changes for TCQIEA."""


def chains(angles: Array) -> Array:
    """Return the gene chains, in [-1, 1] (Section 2.2).

    For (b, p, t) they are cos b sin p sin t, sin b sin p sin t, cos p sin t and cos t.
    """
    coordinates = [np.cos(angles[0]), np.sin(angles[0])]
    for angle in angles[1:]:
        sine = np.sin(angle)
        coordinates = [*(coordinate * sine for coordinate in coordinates), np.cos(angle)]
    return np.array(coordinates)


def rotate(angles: Array, best: Array, step: float) -> Array:
    """Turn every angle by ``step`` the short way toward the best chromosome's (Theorem 1 and Table 1)."""
    return angles - step * np.sign(np.sin(angles - best))


def not_gate(angles: Array, chosen: Mask) -> Array:
    """Map each angle a of the chosen Q-bits to pi/2 - a (Section 2.5)."""
    return np.where(chosen, np.pi / 2 - angles, angles)


class Fcqiea(PopulationSolver):
    """Pseudocode 3."""

    parameters: ChainParameters
    angles_per_qubit = 3
    best: Members

    @property
    def angles(self) -> Array:
        """Theta of every Q-bit."""
        return self.colony[-1]

    def initialize(self) -> Stages:
        # Step 1. The first angle goes round the circle, and the others lie in [0, pi] as in Theorem 1.
        shape = (self.angles_per_qubit, self.parameters.population, self.task.size)
        self.colony = self.rng.uniform(0, np.pi, shape)
        self.colony[0] *= 2
        if self.warm_start is not None:
            self.colony[-1, 0] = self.cosine_angles(self.warm_start)
        self.members = yield from self.observe(self.colony)  # Steps 2 and 3
        self.best = self.members[self.rule.order(self.members.scores)[:1]]

    def evolve(self) -> Stages:
        order = self.rule.order(self.members.scores)
        if not self.rule.better(self.best.scores, self.members.scores[order[:1]])[0]:  # Steps 3 and 6
            self.best, self.best_angles = self.members[order[:1]], self.colony[:, order[:1]]
        turned = self.turn(order)  # Step 4
        mutated = self.rng.random(self.angles.shape) < self.parameters.mutation
        mutated[order[0]] = False  # Pseudocode 2 spares the best chromosome
        turned = not_gate(turned, mutated)
        kept = self.accept(np.arange(len(order)), (yield from self.observe(turned)))  # Step 5
        self.colony[:, kept] = turned[:, kept]

    def turn(self, order: Indices) -> Array:
        """Pseudocode 1. ``order`` lists the chromosomes best first."""
        return rotate(self.colony, self.best_angles, self.parameters.step * np.pi)

    def observe(self, colony: Array) -> Scoring[Members]:
        """Score the chains (Section 2.3), and return the best solution of each chromosome."""
        members, _ = yield from self.evaluate_chains(chains(colony)[::-1])
        return members
