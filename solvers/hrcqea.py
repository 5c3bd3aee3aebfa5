"""HRCQEA, the hybrid real-coded quantum evolutionary algorithm of Hossain, Hossain and Hashem.

The particles move in step, so that each batch holds one trial of every particle. Every problem is a
minimisation (Eq. 8), so the mirror-image Eqs. 12 and 17 are not needed.
"""

import math

import numpy as np
from pydantic import Field

from solvers.core.problem import Array, Indices
from solvers.core.protocol import Method, Stages, Task
from solvers.evolution import triploid
from solvers.evolution.guided_steps import GuidedSteps
from solvers.evolution.parameters import LARGEST_POPULATION, SHARED_ADDITIONS, PopulationParameters
from solvers.evolution.population import Members, PopulationSolver

_GROWTH, _DECAY = 2.0, 0.6


class HrcqeaParameters(PopulationParameters):
    population: int = Field(default=10, ge=2, le=LARGEST_POPULATION, description="Particles, N")
    fine_searches: int | None = Field(
        default=None, ge=1, description="m1 a generation; 1.5 n if not set (Eq. 29)"
    )
    coarse_searches: int | None = Field(
        default=None, ge=0, description="m2 a generation; 0.5 n if not set (Eq. 29)"
    )
    multiple_period: int = Field(
        default=5, ge=1, description="Generations between multiple-gene mutations, kappa"
    )
    crossover_period: int = Field(default=500, ge=1, description="Generations between crossovers, tau")
    crossovers: int = Field(default=10, ge=0, description="Crossovers of each particle when they are due, m")
    learning: float = Field(default=math.pi, ge=0, description="Learning factor of the rotation angle, c2")
    patience: int = Field(default=1, ge=0, description="Failures in a row before alpha shrinks, lambda")
    uniforms: int = Field(default=12, ge=1, le=1000, description="Uniform numbers summed in a step, delta")
    step_control: bool = Field(default=False, description="Let alpha follow the success of fine searches")
    whole_steps: bool = Field(
        default=False, description="Always move a mutated whole number to another value"
    )
    differences: int = Field(
        default=0, ge=0, description="Moves a generation by differences between particles"
    )
    drift: bool = Field(default=False, description="Accept a trial that is as good as its parent")


class Hrcqea(PopulationSolver):
    """Single-gene and multiple-gene mutation and arithmetic crossover, under hill-climbing selection."""

    _swarm: Members

    def __init__(self, task: Task, parameters: HrcqeaParameters, rng: np.random.Generator) -> None:
        super().__init__(task, parameters, rng)
        self._parameters = parameters
        self._everyone = np.arange(parameters.population)
        self._reset_alleles()

    @property
    def angles(self) -> Array:
        """The angle of every Q-bit. Near pi/2, its fine search is very fine."""
        return np.angle(self._qubits)

    def evolve(self) -> Stages:
        parameters, size = self._parameters, self.task.size
        fine = parameters.fine_searches or math.ceil(1.5 * size)  # Eq. 29
        coarse = math.ceil(0.5 * size) if parameters.coarse_searches is None else parameters.coarse_searches
        guide = GuidedSteps(parameters.population, self.labels, self.rng)
        self._reset_alleles()
        self._swarm = yield from self.populate(self.uniform(parameters.population))
        while True:
            for search in range(fine + coarse):
                genes = self.rng.integers(size, size=(parameters.population, 1))
                yield from self._mutate(self._everyone, genes, fine=search < fine)
            if (self.generation + 1) % parameters.multiple_period == 0:
                yield from self._mutate_several()
            if (self.generation + 1) % parameters.crossover_period == 0:
                for _ in range(parameters.crossovers):
                    yield from self._cross()
            for _ in range(parameters.differences):
                yield from self._follow(guide)
            if self.end_generation(self._swarm):
                return

    def _reset_alleles(self) -> None:
        shape = (self._parameters.population, self.task.size)
        self._qubits = triploid.qubits_from(np.full(shape, math.sqrt(0.5)))
        self._failures = np.zeros(shape, dtype=np.int64)
        self._theta = np.zeros(shape)

    def _mutate(self, rows: Indices, genes: Indices, *, fine: bool) -> Stages:
        """Try new values for (rows, k) genes, and update their Q-bits."""
        parameters, swarm, alleles = self._parameters, self._swarm, (rows[:, None], genes)
        qubits, x = self._qubits[alleles], swarm.points[alleles]
        reach = np.abs(qubits.real if fine else qubits.imag)  # Eq. 11
        shift = triploid.displacement(self.rng.random((*genes.shape, parameters.uniforms)))
        moved = x + self.width[genes] * shift * reach  # Eq. 9
        moved = triploid.reflect(moved, self.task.lower[genes], self.task.upper[genes])
        points = swarm.points.copy()
        points[alleles] = self._other_values(x, moved, genes) if parameters.whole_steps else moved
        trials = yield from self.evaluate(points[rows])
        valid = self.select(swarm, rows, trials, ties=parameters.drift)[:, None]

        best = swarm.points[self.rule.order(swarm.scores)[0]]
        self._failures[alleles] = failures = (self._failures[alleles] + 1) * ~valid
        self._theta[alleles] = theta = triploid.rotation_angle(x, best[genes], parameters.learning)
        if not parameters.step_control:
            self._qubits[alleles] = triploid.update_qubits(qubits, failures, theta, parameters.patience)
        elif fine:
            alpha = np.minimum(reach * np.where(valid, _GROWTH, _DECAY), math.sqrt(0.5))
            self._qubits[alleles] = triploid.qubits_from(alpha)

    def _other_values(self, x: Array, moved: Array, genes: Indices) -> Array:
        """Send a whole number that stayed in its cell to the next value, or a label to any other."""
        stayed = self.task.integer[genes] & (np.round(moved) == np.round(x))
        lower, count = self.task.lower[genes], np.maximum(self.width[genes], 1.0)
        draw = self.rng.random(x.shape)
        jump = 1 + np.floor(draw * (count - 1)) if self.labels else np.sign(draw - 0.5)
        return np.where(stayed, lower + (x + jump - lower) % count, moved)

    def _mutate_several(self) -> Stages:
        rows = np.flatnonzero(self._theta.mean(axis=1) < 0)  # Eq. 19
        if len(rows):
            count = triploid.multiple_gene_count(self.task.size, self.progress)
            genes = self.rng.random((len(rows), self.task.size)).argsort(axis=1)[:, :count]
            yield from self._mutate(rows, genes, fine=True)

    def _cross(self) -> Stages:
        swarm, count, alpha = self._swarm, len(self._swarm), self._qubits.real
        partner = (self._everyone + self.rng.integers(1, count, count)) % count
        shares = self.rng.random(alpha.shape)
        qubits = triploid.qubits_from(triploid.arithmetic_crossover(alpha, alpha[partner], shares))
        points = triploid.arithmetic_crossover(swarm.points, swarm.points[partner], shares)
        offspring = yield from self.evaluate(points)
        for brood in (self._everyone, self._everyone + count):
            won = self.select(swarm, self._everyone, offspring[brood])
            self._qubits[won] = qubits[brood[won]]

    def _follow(self, guide: GuidedSteps) -> Stages:
        swarm = self._swarm
        moved, taken = guide.propose(swarm.points, self.rule.order(swarm.scores))
        points = triploid.reflect(np.where(taken, moved, swarm.points), self.task.lower, self.task.upper)
        trials = yield from self.evaluate(points)
        guide.reward(self.rule.better(trials.scores, swarm.scores))
        self.select(swarm, self._everyone, trials, ties=self._parameters.drift)


PAPER = HrcqeaParameters()  # Section 5.2
PAPER_COMBINATORIAL = PAPER.updated({"fine_searches": 45, "coarse_searches": 15, "multiple_period": 1})  # 5.4
TUNED = PAPER.updated(
    {
        **SHARED_ADDITIONS,
        "population": 40,
        "fine_searches": 1,
        "coarse_searches": 1,
        "step_control": True,
        "whole_steps": True,
        "differences": 4,
        "drift": True,
    }
)

METHOD = Method(Hrcqea, {"paper": PAPER, "tuned": TUNED}, {"paper": PAPER_COMBINATORIAL})
