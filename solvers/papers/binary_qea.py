"""The binary quantum-inspired evolutionary algorithm: Zhang's CQIEA and Hossain's QEA.

A Q-bit of angle a has the amplitudes (cos a, sin a), and is observed as 1 with the chance sin^2 a.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.core.population import LARGEST_POPULATION, PopulationSolver
from solvers.core.problem import Array, Mask
from solvers.core.protocol import Parameters, Stages, Task
from solvers.core.tunable import Tunable
from solvers.papers.zhang_2014 import not_gate


class QeaParameters(Parameters):
    """Zhang's Section 5.2."""

    population: Annotated[int, Tunable(2, 100)] = Field(
        20, ge=2, le=LARGEST_POPULATION, description="Q-bit strings"
    )
    bits: int = Field(25, ge=1, le=50, description="Q-bits per real variable")
    step: Annotated[float, Tunable(0.001, 0.5)] = Field(
        0.01, gt=0, le=0.5, description="Rotation, as a multiple of pi"
    )
    mutation: Annotated[float, Tunable(0.0001, 0.2)] = Field(
        0.04, ge=0, le=1, description="Chance that a Q-bit passes the NOT gate"
    )


class BinaryCode:
    """Cuts each variable's range into equal cells, numbered by bits with the highest first.

    A whole-number variable gets just the bits that its values need.
    """

    def __init__(self, task: Task, bits: int, gray: bool) -> None:
        needed = np.ceil(np.log2(np.maximum(task.upper - task.lower, 2.0)))
        lengths = np.where(task.integer, np.minimum(needed, 50), bits).astype(np.int64)
        self._gray = gray
        self._cells = 2.0**lengths
        self.firsts = lengths.cumsum() - lengths
        self._variable = np.repeat(np.arange(task.size), lengths)
        self._place = (lengths.cumsum() - 1)[self._variable] - np.arange(lengths.sum())
        self.length = len(self._place)

    def decode(self, bits: Mask) -> Array:
        """Return the centres of the cells, in the unit cube."""
        cell = np.add.reduceat(bits.astype(np.int64) << self._place, self.firsts, axis=1)
        if self._gray:
            for shift in (1, 2, 4, 8, 16, 32):
                cell ^= cell >> shift
        return (cell + 0.5) / self._cells

    def encode(self, shares: Array) -> Mask:
        """Return the bits of the cells that hold points of the unit cube."""
        cell = np.minimum(shares * self._cells, self._cells - 1).astype(np.int64)
        if self._gray:
            cell ^= cell >> 1
        return (cell[:, self._variable] >> self._place) & 1 == 1


def rotate(angles: Array, bits: Mask, best: Mask, worse: Mask, step: float) -> Array:
    """Apply Hossain's Eq. 3 where a worse string differs from the best, toward the best's bit."""
    toward_one = np.where(np.sin(2 * angles) < 0, -step, step)
    return angles + (worse[:, None] & (bits != best)) * np.where(best, toward_one, -toward_one)


class Qea(PopulationSolver):
    """Hossain's Section 3.1: observe every string, keep the best, and turn the others toward it."""

    parameters: QeaParameters

    @property
    def angles(self) -> Array:
        """The angle of each variable's highest Q-bit."""
        return self.qubits[:, self.code.firsts]

    def initialize(self) -> Stages:
        self.code = self.new_code()
        self.qubits = np.full((self.parameters.population, self.code.length), np.pi / 4)
        yield from self.observe()
        self.best_bits, self.best = self.bits[:1], self.members.scores[:1]

    def evolve(self) -> Stages:
        parameters, scores = self.parameters, self.members.scores
        first = self.rule.order(scores)[:1]
        if self.replaces_best(scores[first]):
            self.best_bits, self.best = self.bits[first], scores[first]
        worse = self.rule.better(self.best, scores)
        self.qubits = rotate(self.qubits, self.bits, self.best_bits, worse, parameters.step * np.pi)
        if parameters.mutation:
            self.qubits = not_gate(self.qubits, self.rng.random(self.bits.shape) < parameters.mutation)
        yield from self.observe()

    def new_code(self) -> BinaryCode:
        """Return the map between bits and variables."""
        return BinaryCode(self.task, self.parameters.bits, gray=False)

    def replaces_best(self, scores: Array) -> bool:
        """Tell whether a generation's best string becomes the best of all."""
        return bool(self.rule.better(scores, self.best)[0])

    def observe(self) -> Stages:
        """Draw a string of bits from each string of Q-bits, and score it."""
        self.bits = self.rng.random(self.qubits.shape) < np.sin(self.qubits) ** 2
        if self.warm_start is not None:
            self.bits[:1] = self.code.encode(self.to_unit(self.warm_start[None, :]))
        self.members = yield from self.evaluate(self.from_unit(self.code.decode(self.bits)))
