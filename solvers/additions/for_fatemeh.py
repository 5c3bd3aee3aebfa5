"""QPSO, SP-QPSO and SP-UCI with their additions."""

from pydantic import Field

from solvers.additions.shared import SharedAdditions, SharedParameters
from solvers.core.problem import Array
from solvers.papers import fatemeh_2018

PENALTY = {"constraints": "penalty"}
"""The printed rule for constraints, as the shared setting names it."""


class AxesParameters(SharedParameters):
    principal_axes: float = Field(0.0, ge=0, le=1, description="Share of moves along principal axes")


class QpsoParameters(AxesParameters, fatemeh_2018.QpsoParameters): ...


class SpQpsoParameters(AxesParameters, fatemeh_2018.SpQpsoParameters): ...


class SpUciParameters(SharedParameters, fatemeh_2018.ComplexParameters): ...


class PrincipalAxes(SharedAdditions, fatemeh_2018.Swarms):
    """Moves a swarm along its own principal axes, so that it can follow a slanting valley."""

    def move(self, x: Array, own_best: Array, swarm_best: Array, beta: float, draws: Array) -> Array:
        # A swarm with no more particles than variables spans too few axes, and labels have none.
        if x.shape[1] <= x.shape[2] or self.labels or self.rng.random() >= self.parameters.principal_axes:
            return super().move(x, own_best, swarm_best, beta, draws)
        centred = own_best - own_best.mean(axis=1, keepdims=True)
        _, axes = fatemeh_2018.principal_axes(centred.mT @ centred)
        return super().move(x @ axes, own_best @ axes, swarm_best @ axes, beta, draws) @ axes.mT


class Qpso(PrincipalAxes, fatemeh_2018.Qpso): ...


class SpQpso(PrincipalAxes, fatemeh_2018.SpQpso): ...


class SpUci(SharedAdditions, fatemeh_2018.SpUci): ...
