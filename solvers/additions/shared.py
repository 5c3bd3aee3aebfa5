"""The additions that fit any population method. Each overrides one step, and is off by default.

Put ``SharedAdditions`` before a paper's class among a solver's bases.
"""

from typing import Literal

import numpy as np
from pydantic import Field

from solvers.additions.constraints import EqualityBand, OscillatingPenalty
from solvers.additions.restarts import RestartParameters, Restarts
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


class SharedAdditions(Restarts):
    no_worse_setting = ""
    """This method's name for the setting that keeps a trial only if it is no worse."""
    repaired: Mask
    """With ``write_back``, the variables of the last batch that a repair changed."""

    @property
    def labels(self) -> bool:
        """Whether the variables are labels. 0 and 1 are, whether or not the problem says so."""
        return self.task.categorical or bool((self.task.integer & (self.width <= 2)).all())

    def accept(self, rows: Indices, trials: Members) -> Mask:
        """Keep if no worse."""
        if getattr(self.parameters, self.no_worse_setting, False):
            return self.select(rows, trials, ties=True)
        return super().accept(rows, trials)

    def members_of(self, asked: Array, scored: Scored) -> Members:
        """Write back."""
        if self.parameters.write_back:
            self.repaired = scored.x != asked
            if self.repaired.any():
                # A whole number that was only rounded keeps its place in its cell, which is all the
                # variety that a population has left once it agrees on that number.
                self.repaired &= ~(self.task.integer & (np.abs(scored.x - asked) < 0.5))
                asked = np.where(self.repaired, scored.x, asked)
        return super().members_of(asked, scored)

    def sampled_chains(self, chains: int, individuals: int) -> list[Indices]:
        """Choose, for each chain but the first, the share ``side_chains`` of individuals to be scored."""
        chosen = self.rng.random((chains, individuals))[1:] < self.parameters.side_chains
        return [each.nonzero()[0] for each in chosen]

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
