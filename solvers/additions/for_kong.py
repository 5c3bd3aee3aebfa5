"""DCQGA and ADCQGA with their additions."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from solvers.additions.constraints import EqualityBand
from solvers.additions.differences import DifferentialSteps
from solvers.additions.restarts import RestartParameters
from solvers.additions.shared import SharedAdditions
from solvers.core.jit import as_kernel, entry_part
from solvers.core.population import Members, Scoring
from solvers.core.problem import Array, Indices, Mask
from solvers.core.protocol import Stages
from solvers.core.ranking import FeasibleFirst
from solvers.core.tunable import Tunable
from solvers.papers import kong_2015

_FEWEST = 8  # individuals in a start
_BROAD_ROTATIONS = 20  # the fewest that a broadened population leaves room for


class DcqgaParameters(RestartParameters, kong_2015.DcqgaParameters):
    steps: Literal["fixed", "random", "difference"] = Field(
        "fixed",
        description="Rotations are fixed as printed, random for each Q-bit, or a difference of individuals",
    )
    turning: Annotated[float, Tunable(1, 20)] = Field(
        3.0, ge=1, description="Random steps: the mean number of Q-bits that turn"
    )
    turning_share: float = Field(
        1.0, gt=0, le=1, description="Random steps: turning is capped at one Q-bit plus this share of them"
    )
    pull: Annotated[float, Tunable(0.05, 4)] = Field(
        0.1,
        ge=0,
        description="Random steps: the greatest chance that a Q-bit which does not turn copies the best's",
    )
    adapt_scale: bool = Field(
        False, description="Difference steps: each individual keeps a scale that worked"
    )
    keep_better: bool = Field(False, description="Keep only the updates that do not worsen an individual")
    write_back: bool = Field(False, description="Write the better chain, as repaired, into the angles")
    side_chains: Annotated[float, Tunable(0.01, 1)] = Field(
        1.0, ge=0, le=1, description="The share of the sine chains that are evaluated"
    )
    grow_population: bool = Field(False, description="Give a short start fewer individuals than population")
    broaden: int = Field(
        1,
        ge=1,
        le=100,
        description="While all starts end on one value, the population may grow by this factor",
    )
    shrink_tolerance: bool = Field(False, description="Begin each start with a loose equality tolerance")


class AdcqgaParameters(DcqgaParameters, kong_2015.AdcqgaParameters): ...


@entry_part()
def random_steps(angles: Array, best: Array, step: Array, turning: float, pull: float, draws: Array) -> None:
    """Turn about ``turning`` Q-bits of each row toward the best's, in place, by random shares of ``step``.

    Each other Q-bit lands on the best's with a chance of up to ``pull``, and surely above 1. ``draws`` is
    (m, n + 2) uniform numbers: one per Q-bit, the row's own pull, and the Q-bit that turns in any case.
    ``step`` has a column for each Q-bit, or one for all.
    """
    count, size = angles.shape
    chance = (turning - 1.0) / size if turning - 1.0 < size else 1.0
    for row in range(count):
        lands_above, certain = 1.0 - pull * draws[row, size], int(draws[row, size + 1] * size)
        for gene in range(size):
            draw = draws[row, gene]
            if gene == certain or draw < chance:
                coin = draw if gene == certain else draw / chance  # uniform again
                turn = step[row, gene % step.shape[1]] * (2 * coin % 1)
                angles[row, gene] += kong_2015.direction(angles[row, gene], best[0, gene], coin) * turn
            elif draw > lands_above:
                angles[row, gene] = best[0, gene]


@entry_part()
def write_back(angles: Array, sine: Mask, repaired: Mask, places: Array) -> None:
    """Make each row's better chain its cosine chain, in place, with angles in [-pi, pi].

    ``sine`` marks the rows whose sine chain was the better. A ``repaired`` Q-bit goes to its angle
    in ``places``, or to the negative of that.
    """
    for row in range(angles.shape[0]):
        for gene in range(angles.shape[1]):
            angle = np.pi / 2 - angles[row, gene] if sine[row] else angles[row, gene]
            if abs(angle) > np.pi:
                angle = (angle + np.pi) % (2 * np.pi) - np.pi
            angles[row, gene] = np.copysign(places[row, gene], angle) if repaired[row, gene] else angle


class Dcqga(SharedAdditions, kong_2015.Dcqga):
    parameters: DcqgaParameters
    no_worse_setting = "keep_better"
    _steps: DifferentialSteps | None
    _largest = 0

    def initialize(self) -> Stages:
        self._largest = self._largest or self.parameters.population
        fitting: float = self._largest
        if self.parameters.grow_population:
            # An early start need only find a basin for the finish. The last has time to converge.
            last = 2 * self.start_length > self.task.evaluations
            fitting = max(self.start_length**0.5 / (3 if last else 1), self.start_length / 800, _FEWEST)
            fitting = min(fitting, self._largest)
        if self.starts_agree and self.parameters.broaden > 1:
            # The finish does the converging here, so the population can look widely for another basin.
            broad = min(self._largest * self.parameters.broaden, self.start_length / _BROAD_ROTATIONS)
            fitting = max(fitting, broad)
        if int(fitting) != self.parameters.population:
            self.parameters = self.parameters.model_copy(update={"population": int(fitting)})
        count, adapt = self.parameters.population, self.parameters.adapt_scale
        differences = self.parameters.steps == "difference"
        self._steps = DifferentialSteps(count, False, self.rng, adapt) if differences else None
        return super().initialize()

    def first_angles(self) -> Array:
        angles = super().first_angles()
        # Updates that never worsen can all set out from the warm start, unless they need differences.
        if self.warm_start is not None and self.parameters.keep_better and self._steps is None:
            angles[:] = angles[0]
        return angles

    def new_rule(self, scores: Array, equalities: int) -> FeasibleFirst:
        if self.parameters.shrink_tolerance and equalities:
            return EqualityBand(scores, equalities)
        return kong_2015.StepEvolution()

    def turned(self, factor: Array) -> Array:
        parameters, (count, size) = self.parameters, self.angles.shape
        if self._steps is not None:
            # r and -r have the same cosine chain, so the differences are those of |r|.
            moved = self._steps.propose(np.abs(self.angles), self.rule.order(self.members.scores), factor)
            return moved * np.copysign(1.0, self.angles)
        if parameters.steps == "fixed":
            return super().turned(factor)
        step, draws = np.ascontiguousarray(parameters.step * factor), self.rng.random((count, size + 2))
        turning, angles = min(parameters.turning, 1 + parameters.turning_share * size), self.angles.copy()
        as_kernel(random_steps)(angles, self.best_angles, step, turning, parameters.pull, draws)
        return angles

    def accept(self, rows: Indices, trials: Members) -> Mask:
        kept = super().accept(rows, trials)
        if self._steps is not None and rows is self.everyone:
            self._steps.reward(kept)
        return kept

    def observe(self, angles: Array) -> Scoring[Members]:
        count = len(angles)
        owners = self.sampled_chains(2, count) if self.parameters.side_chains < 1 else None
        chains = kong_2015.chains(angles, owners[0] if owners else None)
        members, scored_as = yield from self.evaluate_chains(chains, owners)
        if self.parameters.write_back:
            repaired = self.repaired.take(scored_as, axis=0)
            places = self.cosine_angles(members.points) if np.count_nonzero(repaired) else angles
            as_kernel(write_back)(angles, scored_as >= count, repaired, places)
        return members


class Adcqga(Dcqga, kong_2015.Adcqga): ...
