"""The multi-chain quantum-inspired evolutionary algorithm of Zhang et al. 2014, for any count of chains.

A Q-bit is a point on a sphere, held as angles: (beta, phi, theta) for four chains and (phi, theta) for
three. Each Cartesian coordinate is a gene chain, so one chromosome stands for several solutions.
Angles are (angles per Q-bit, population, n) arrays, with theta last.
"""

import numpy as np
from pydantic import Field

from solvers.core.problem import Array, Indices, Mask
from solvers.core.protocol import Stages, Task
from solvers.evolution.guided_steps import GuidedSteps
from solvers.evolution.parameters import LARGEST_POPULATION, SHARED_ADDITIONS, PopulationParameters
from solvers.evolution.population import Members, PopulationSolver, Scoring


class ChainParameters(PopulationParameters):
    population: int = Field(default=20, ge=2, le=LARGEST_POPULATION, description="Chromosomes, m")
    step: float = Field(
        default=0.015, gt=0, le=0.5, description="Rotation of each angle, as a multiple of pi"
    )
    mutation: float = Field(
        default=0.04, ge=0, le=1, description="Chance that a Q-bit passes the NOT gate, p_m"
    )
    selection: bool = Field(default=False, description="Keep a changed chromosome only if it is no worse")
    differences: bool = Field(
        default=False, description="Turn some Q-bits by differences between chromosomes"
    )
    side_chains: float = Field(
        default=1.0, ge=0, le=1, description="Share scored of the chains besides cos theta"
    )


ADDITIONS = {
    **SHARED_ADDITIONS,
    "population": 50,
    "mutation": 0.002,
    "selection": True,
    "differences": True,
    "side_chains": 0.03,
}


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


class ChainSolver(PopulationSolver):
    """Pseudocode 3."""

    def __init__(self, count: int, task: Task, parameters: ChainParameters, rng: np.random.Generator) -> None:
        super().__init__(task, parameters, rng)
        self._parameters = parameters
        self._colony = np.zeros((count - 1, parameters.population, task.size))

    @property
    def angles(self) -> Array:
        """Theta of every Q-bit."""
        return self._colony[-1]

    def evolve(self) -> Stages:
        parameters = self._parameters
        everyone = np.arange(parameters.population)
        guide = GuidedSteps(parameters.population, self.labels, self.rng)
        self._colony = self._first_colony()
        members = yield from self._observe(self._colony)  # Steps 2 and 3
        order = self.rule.order(members.scores)
        best, best_angles = members[order[:1]], self._colony[:, order[:1]]
        while True:
            turned = self._turn(guide, order, best_angles)  # Step 4
            mutated = self.rng.random(self.angles.shape) < parameters.mutation
            mutated[order[0]] = False  # Pseudocode 2 spares the best chromosome
            turned = not_gate(turned, mutated)
            trials = yield from self._observe(turned)  # Step 5
            guide.reward(self.rule.better(trials.scores, members.scores))
            if parameters.selection:
                kept = self.select(members, everyone, trials, ties=True)
                self._colony[:, kept] = turned[:, kept]
            else:
                members, self._colony = trials, turned
            if self.end_generation(members):
                return
            order = self.rule.order(members.scores)
            if not self.rule.better(best.scores, members.scores[order[:1]])[0]:  # Step 6
                best, best_angles = members[order[:1]], self._colony[:, order[:1]]

    def _first_colony(self) -> Array:
        """Step 1. The first angle goes round the circle, and the others lie in [0, pi] as in Theorem 1."""
        colony = self.rng.uniform(0, np.pi, self._colony.shape)
        colony[0] *= 2
        if self.start is not None:
            colony[-1, 0] = self._theta(self.start)
        return colony

    def _turn(self, guide: GuidedSteps, order: Indices, best_angles: Array) -> Array:
        turned = rotate(self._colony, best_angles, self._parameters.step * np.pi)
        if self._parameters.differences:
            theta, taken = guide.propose(self.angles, order)
            turned[-1] = np.where(taken, theta, self.angles)
        return turned

    def _observe(self, colony: Array) -> Scoring[Members]:
        """Score the chains (Section 2.3), and return the best solution of each chromosome."""
        genes = chains(colony)[::-1]
        scored = self.rng.random(genes.shape[:2]) < self._parameters.side_chains
        scored[0] = True
        solutions = yield from self.evaluate(self.from_unit((1 + genes[scored]) / 2))
        order = self.rule.order(solutions.scores)
        _, first = np.unique(np.nonzero(scored)[1][order], return_index=True)
        members = solutions[order[first]]
        if self._parameters.write_back:
            # Only cos theta can hold any point whatever the other angles are, so it takes the winner.
            colony[-1] = self._theta(members.points)
        return members

    def _theta(self, points: Array) -> Array:
        return np.arccos(np.clip(2 * self.to_unit(points) - 1, -1.0, 1.0))
