"""Quantum-behaved particle swarm optimisation, as Fatemeh et al. 2018 give it in Eqs. 2-5."""

import numpy as np
from pydantic import Field

from solvers.core.problem import Array
from solvers.core.protocol import Method, Stages, Task
from solvers.evolution.parameters import LARGEST_POPULATION, SHARED_ADDITIONS, PopulationParameters
from solvers.evolution.population import Members, PopulationSolver, Scoring, inside

CONVERGENCE_LIMIT = 1.781
"""The contraction coefficient below which a particle converges (under Eq. 4)."""


class SwarmParameters(PopulationParameters):
    beta_start: float = Field(
        default=1.0, gt=0, lt=CONVERGENCE_LIMIT, description="Beta of Eq. 5 at the start"
    )
    beta_end: float = Field(
        default=0.5, gt=0, lt=CONVERGENCE_LIMIT, description="Beta when the budget is spent"
    )
    principal_axes: float = Field(
        default=0.0, ge=0, le=1, description="Share of the moves made along the swarm's principal axes"
    )


class QpsoParameters(SwarmParameters):
    population: int = Field(default=20, ge=2, le=LARGEST_POPULATION, description="Particles, N")


def quantum_move(x: Array, own_best: Array, swarm_best: Array, beta: float, draws: Array) -> Array:
    """Move (..., N, n) particles. ``draws`` holds three uniform numbers a coordinate: phi, u and a sign."""
    phi, u, side = draws
    attractor = phi * own_best + (1 - phi) * swarm_best  # Eq. 2
    mean_best = own_best.mean(axis=-2, keepdims=True)  # Eq. 4
    return attractor + np.where(side < 0.5, beta, -beta) * np.abs(mean_best - x) * -np.log1p(-u)  # Eq. 5


def fly(
    solver: PopulationSolver, parameters: SwarmParameters, positions: Array, memory: Members
) -> Scoring[Array]:
    """Move (swarms, N, n) positions once, update the personal bests in ``memory``, and return the new."""
    swarms, count, size = shape = positions.shape
    rows = np.arange(len(memory))
    rank = np.argsort(solver.rule.order(memory.scores)).reshape(swarms, count)
    x, own_best = solver.to_unit(positions), solver.to_unit(memory.points).reshape(shape)
    swarm_best = own_best[np.arange(swarms), rank.argmin(axis=1)][:, None]
    beta = parameters.beta_start + (parameters.beta_end - parameters.beta_start) * solver.progress
    draws = solver.rng.random((3, *shape))
    # A swarm with no more particles than variables spans too few axes, and labels have none.
    if count > size and not solver.labels and solver.rng.random() < parameters.principal_axes:
        centred = own_best - own_best.mean(axis=1, keepdims=True)
        axes = np.linalg.eigh(centred.mT @ centred).eigenvectors
        moved = quantum_move(x @ axes, own_best @ axes, swarm_best @ axes, beta, draws) @ axes.mT
    else:
        moved = quantum_move(x, own_best, swarm_best, beta, draws)
    trials = yield from solver.evaluate(solver.from_unit(inside(moved, own_best).reshape(-1, size)))
    solver.adapt_rule(memory.joined(trials))
    solver.select(memory, rows, trials)
    return trials.points.reshape(shape)


class Qpso(PopulationSolver):
    """One swarm from a uniform start."""

    def __init__(self, task: Task, parameters: QpsoParameters, rng: np.random.Generator) -> None:
        super().__init__(task, parameters, rng)
        self._parameters = parameters

    def evolve(self) -> Stages:
        memory = yield from self.populate(self.uniform(self._parameters.population))
        positions = memory.points[None].copy()
        while True:
            positions = yield from fly(self, self._parameters, positions, memory)
            if self.end_generation(memory):
                return


PAPER = QpsoParameters(constraints="penalty")  # Table 1
TUNED = PAPER.updated(
    {**SHARED_ADDITIONS, "population": 40, "principal_axes": 0.9, "beta_start": 0.9, "beta_end": 0.4}
)

METHOD = Method(Qpso, {"paper": PAPER, "tuned": TUNED})
