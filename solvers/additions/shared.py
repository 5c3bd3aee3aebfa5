"""The additions that fit any population method. Each overrides one step, and is off by default.

Put ``SharedAdditions`` before a paper's class among a solver's bases.
"""

from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field

from solvers.additions.constraints import EqualityBand, OscillatingPenalty
from solvers.additions.restarts import RestartParameters, Restarts
from solvers.core.jit import as_kernel, entry_part
from solvers.core.population import Members
from solvers.core.problem import Array, Indices, Mask, Scored
from solvers.core.ranking import FeasibleFirst
from solvers.papers.fatemeh_2018 import AdaptivePenalty


class SharedParameters(RestartParameters):
    constraints: Literal["feasibility", "penalty", "shrinking"] = Field(
        "feasibility",
        description="Compare points feasible first, by adaptive penalty, or with a shrinking equality band",
    )
    oscillation: bool = Field(False, description="Let whole-number points cross constraints at a price")
    write_back: bool = Field(False, description="Go on from the point that was scored, after any repair")


@entry_part()
def _take_repairs(points: Array, scored: Array, least: Array, repaired: Mask) -> None:
    """Copy into ``points`` what was ``scored``, wherever the two are ``least`` apart or more. Mark where."""
    for row in range(points.shape[0]):
        for gene in range(points.shape[1]):
            repaired[row, gene] = abs(scored[row, gene] - points[row, gene]) >= least[gene]
            if repaired[row, gene]:
                points[row, gene] = scored[row, gene]


class SharedAdditions(Restarts):
    no_worse_setting = ""
    """This method's name for the setting that keeps a trial only if it is no worse."""
    repaired: Mask
    """With ``write_back``, the variables of the last batch that a repair changed."""

    @property
    def labels(self) -> bool:
        """Whether the variables are labels. 0 and 1 are, whether or not the problem says so."""
        return self.task.categorical or bool((self.task.integer & (self.width <= 2)).all())

    @cached_property
    def _least_repair(self) -> Array:
        """The least change of each variable that counts as a repair. For a real number it is any change.

        A whole number that was only rounded keeps its place in its cell, which is all the variety that a
        population has left once it agrees on that number.
        """
        return np.where(self.task.integer, 0.5, np.finfo(float).smallest_subnormal)

    def accept(self, rows: Indices, trials: Members) -> Mask:
        """Keep if no worse."""
        if getattr(self.parameters, self.no_worse_setting, False):
            return self.select(rows, trials, ties=True)
        return super().accept(rows, trials)

    def members_of(self, asked: Array, scored: Scored) -> Members:
        """Write back."""
        if self.parameters.write_back:
            asked, self.repaired = asked.copy(), np.empty(asked.shape, dtype=bool)
            # A user's code may have made these, and the kernel checks no bounds.
            x = np.ascontiguousarray(scored.x, dtype=float).reshape(asked.shape)
            as_kernel(_take_repairs)(asked, x, self._least_repair, self.repaired)
        return super().members_of(asked, scored)

    def sampled_chains(self, chains: int, individuals: int) -> list[Indices]:
        """Choose, for each chain but the first, the share ``side_chains`` of individuals to be scored."""
        chosen = self.rng.random((chains, individuals)) < self.parameters.side_chains
        return [chosen[chain].nonzero()[0] for chain in range(1, chains)]

    def new_rule(self, scores: Array, equalities: int) -> FeasibleFirst:
        """Choose the rule for constraints."""
        constrained = scores.shape[1] > 2
        if self.parameters.constraints == "penalty" and constrained:
            return AdaptivePenalty(scores)
        if self.parameters.constraints == "shrinking" and equalities:
            return EqualityBand(scores, equalities)
        if self.parameters.oscillation and constrained and self.task.integer.all():
            return OscillatingPenalty(scores)
        return FeasibleFirst()
