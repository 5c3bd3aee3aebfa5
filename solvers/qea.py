"""The binary quantum-inspired evolutionary algorithm: Zhang's CQIEA and Hossain's QEA (his Section 3.1).

A Q-bit of angle a has the amplitudes (cos a, sin a), and is observed as 1 with the chance sin^2 a.
"""

import numpy as np
from pydantic import Field

from solvers.core.problem import Array, Mask
from solvers.core.protocol import Method, Stages, Task
from solvers.evolution.chains import not_gate
from solvers.evolution.parameters import LARGEST_POPULATION, SHARED_ADDITIONS, PopulationParameters
from solvers.evolution.population import Members, PopulationSolver, Scoring


class QeaParameters(PopulationParameters):
    population: int = Field(default=20, ge=2, le=LARGEST_POPULATION, description="Q-bit strings")
    bits: int = Field(default=25, ge=1, le=50, description="Q-bits per real variable")
    step: float = Field(default=0.01, gt=0, le=0.5, description="Rotation, as a multiple of pi")
    mutation: float = Field(default=0.04, ge=0, le=1, description="Chance that a Q-bit passes the NOT gate")
    gray: bool = Field(
        default=False, description="Read bits as a Gray code, so that neighbours differ in one bit"
    )
    margin: float = Field(
        default=0.0, ge=0, description="Bits that a converged string still flips per observation"
    )
    drift: bool = Field(default=False, description="Let a string as good as the best take its place")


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
    """Observe every string, keep the best, and turn the others toward it."""

    def __init__(self, task: Task, parameters: QeaParameters, rng: np.random.Generator) -> None:
        super().__init__(task, parameters, rng)
        self._parameters = parameters
        self._code = BinaryCode(task, parameters.bits, parameters.gray)
        self._qubits = np.full((parameters.population, self._code.length), np.pi / 4)

    @property
    def angles(self) -> Array:
        """The angle of each variable's highest Q-bit."""
        return self._qubits[:, self._code.firsts]

    def evolve(self) -> Stages:
        parameters = self._parameters
        margin = np.arcsin(np.sqrt(min(parameters.margin / self._code.length, 0.25)))
        self._qubits = np.full(self._qubits.shape, np.pi / 4)
        bits, members = yield from self._observe()
        best_bits, best = bits[:1], members.scores[:1]
        while True:
            first = self.rule.order(members.scores)[:1]
            if self.rule.better(members.scores[first], best)[0] or (
                parameters.drift and not self.rule.better(best, members.scores[first])[0]
            ):
                best_bits, best = bits[first], members.scores[first]
            worse = self.rule.better(best, members.scores)
            self._qubits = rotate(self._qubits, bits, best_bits, worse, parameters.step * np.pi)
            if parameters.mutation:
                self._qubits = not_gate(self._qubits, self.rng.random(bits.shape) < parameters.mutation)
            if margin:
                self._qubits = np.clip(self._qubits, margin, np.pi / 2 - margin)
            bits, members = yield from self._observe()
            if self.end_generation(members):
                return

    def _observe(self) -> Scoring[tuple[Mask, Members]]:
        bits = self.rng.random(self._qubits.shape) < np.sin(self._qubits) ** 2
        if self.start is not None:
            bits[:1] = self._code.encode(self.to_unit(self.start[None, :]))
        members = yield from self.evaluate(self.from_unit(self._code.decode(bits)))
        if self._parameters.write_back:
            bits = self._code.encode(self.to_unit(members.points))
        return bits, members


PAPER = QeaParameters()  # Zhang's Section 5.2
TUNED = PAPER.updated(
    {**SHARED_ADDITIONS, "step": 0.05, "mutation": 0, "gray": True, "margin": 2.0, "drift": True}
)

METHOD = Method(Qea, {"paper": PAPER, "tuned": TUNED})
