"""HRCQEA with its additions."""

import math

import numpy as np
from pydantic import Field

from solvers.additions.differences import DifferentialSteps
from solvers.additions.shared import SharedAdditions, SharedParameters
from solvers.core.problem import Array, Indices
from solvers.core.protocol import Stages
from solvers.papers import hossain
from solvers.papers.hossain import Qubits, qubits_from, reflect

_GROWTH, _DECAY = 2.0, 0.6


class HrcqeaParameters(SharedParameters, hossain.HrcqeaParameters):
    step_control: bool = Field(False, description="Let alpha follow the success of fine searches")
    whole_steps: bool = Field(False, description="Always move a mutated whole number to another value")
    differences: int = Field(0, ge=0, description="Moves a generation by differences between particles")
    drift: bool = Field(False, description="Accept a trial that is as good as its parent")


class Hrcqea(SharedAdditions, hossain.Hrcqea):
    parameters: HrcqeaParameters
    no_worse_setting = "drift"

    def initialize(self) -> Stages:
        self._steps = DifferentialSteps(self.parameters.population, self.labels, self.rng)
        return super().initialize()

    def evolve(self) -> Stages:
        yield from super().evolve()
        for _ in range(self.parameters.differences):
            points = self._steps.propose(self.members.points, self.rule.order(self.members.scores))
            trials = yield from self.evaluate(reflect(points, self.task.lower, self.task.upper))
            self._steps.reward(self.rule.better(trials.scores, self.members.scores))
            self.accept(self.everyone, trials)

    def moved(self, x: Array, genes: Indices, reach: Array) -> Array:
        moved = super().moved(x, genes, reach)
        if not self.parameters.whole_steps:
            return moved
        # A whole number that stayed in its cell goes to the next value, and a label to any other.
        stayed = self.task.integer[genes] & (np.round(moved) == np.round(x))
        lower, count = self.task.lower[genes], np.maximum(self.width[genes], 1.0)
        draw = self.rng.random(x.shape)
        jump = 1 + np.floor(draw * (count - 1)) if self.labels else np.sign(draw - 0.5)
        return np.where(stayed, lower + (x + jump - lower) % count, moved)

    def updated_qubits(self, qubits: Qubits, alleles: tuple[Indices, Indices], fine: bool) -> Qubits:
        if not self.parameters.step_control:
            return super().updated_qubits(qubits, alleles, fine)
        alpha = np.abs(qubits.real) * np.where(self.failures[alleles] == 0, _GROWTH, _DECAY)
        return qubits_from(np.minimum(alpha, math.sqrt(0.5))) if fine else qubits
