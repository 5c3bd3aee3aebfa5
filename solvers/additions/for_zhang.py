"""FCQIEA, TCQIEA and the binary QEA with their additions."""

import numpy as np
from pydantic import Field

from solvers.additions.differences import DifferentialSteps
from solvers.additions.shared import SharedAdditions, SharedParameters
from solvers.core.population import Members, Scoring
from solvers.core.problem import Array, Indices, Mask
from solvers.core.protocol import Stages
from solvers.papers import binary_qea, zhang_2014


class ChainParameters(SharedParameters, zhang_2014.ChainParameters):
    selection: bool = Field(False, description="Keep a changed chromosome only if it is no worse")
    differences: bool = Field(False, description="Turn some Q-bits by differences between chromosomes")
    side_chains: float = Field(
        1.0, ge=0, le=1, description="The share of the chains, other than cos theta, that are evaluated"
    )


class QeaParameters(SharedParameters, binary_qea.QeaParameters):
    gray: bool = Field(False, description="Read bits as a Gray code, so that neighbours differ in one bit")
    margin: float = Field(0.0, ge=0, description="Bits that a converged string still flips per observation")
    drift: bool = Field(False, description="Let a string as good as the best take its place")


class Fcqiea(SharedAdditions, zhang_2014.Fcqiea):
    parameters: ChainParameters
    no_worse_setting = "selection"

    def initialize(self) -> Stages:
        self._steps = DifferentialSteps(self.parameters.population, self.labels, self.rng)
        return super().initialize()

    def turn(self, order: Indices) -> Array:
        turned = super().turn(order)
        if self.parameters.differences:
            turned[-1] = self._steps.propose(self.angles, order)
        return turned

    def accept(self, rows: Indices, trials: Members) -> Mask:
        self._steps.reward(self.rule.better(trials.scores, self.members.scores))
        return super().accept(rows, trials)

    def observe(self, colony: Array) -> Scoring[Members]:
        genes = zhang_2014.chains(colony)[::-1]
        owners = self.sampled_chains(*genes.shape[:2])
        sides = (chain[rows] for chain, rows in zip(genes[1:], owners, strict=True))
        members, _ = yield from self.evaluate_chains([genes[0], *sides], owners)
        if self.parameters.write_back:
            # Only cos theta can hold any point whatever the other angles are, so it takes the best chain's.
            colony[-1] = self.cosine_angles(members.points)
        return members


class Tcqiea(Fcqiea):
    angles_per_qubit = 2


class Qea(SharedAdditions, binary_qea.Qea):
    parameters: QeaParameters

    def new_code(self) -> binary_qea.BinaryCode:
        return binary_qea.BinaryCode(self.task, self.parameters.bits, self.parameters.gray)

    def replaces_best(self, scores: Array) -> bool:
        no_worse = self.parameters.drift and not self.rule.better(self.best, scores)[0]
        return no_worse or super().replaces_best(scores)

    def observe(self) -> Stages:
        if self.parameters.margin:
            margin = np.arcsin(np.sqrt(min(self.parameters.margin / self.code.length, 0.25)))
            self.qubits = np.clip(self.qubits, margin, np.pi / 2 - margin)
        yield from super().observe()
        if self.parameters.write_back:
            self.bits = self.code.encode(self.to_unit(self.members.points))
