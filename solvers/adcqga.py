"""ADCQGA, the adaptive double-chain quantum genetic algorithm (Kong, Li and Shen 2015, section 3)."""

from pydantic import Field

from solvers.core.protocol import Method, Stages
from solvers.double_chain.operators import mutate, mutation_probability, replacement_probability
from solvers.double_chain.parameters import TUNED, TUNED_FOR_LABELS, DoubleChainParameters
from solvers.double_chain.search import DoubleChainSearch


class AdcqgaParameters(DoubleChainParameters):
    max_rotations: int = Field(default=5, ge=1, description="The most rotations in one generation (Q_max)")
    replacement: float = Field(default=0.2, ge=0, le=1, description="The replacement probability p_r0")


class Adcqga(DoubleChainSearch):
    """Steps 3 to 6 of the paper's Fig. 3."""

    parameters: AdcqgaParameters

    def evolve(self) -> Stages:
        settings = self.parameters
        objective, violation = self.population.objective[:-1], self.population.violation[:-1]

        # The adaptive evolution process: rotate (Eq. 15) until someone betters the best, or Q_max times.
        rotations, bettered = 0, False
        while not bettered and rotations < settings.max_rotations:
            bettered = yield from self.rotation(violation == 0)
            rotations += 1

        trial = self.angles.copy()
        effort = rotations / settings.max_rotations
        mutated = mutate(
            trial, mutation_probability(objective, violation, settings.mutation, effort), self.rng
        )
        replaced = self.rng.random(len(trial)) < replacement_probability(violation, settings.replacement)
        trial[replaced] = self.population.angles[-1]
        yield from self.rescore(trial, mutated | replaced)


_PAPER = AdcqgaParameters()
METHOD = Method(
    Adcqga,
    # Copies of the best close up the differences that tuned steps are made of, so replacement is rare.
    {"paper": _PAPER, "tuned": _PAPER.updated({**TUNED, "replacement": 0.01})},
    categorical_presets={"tuned": _PAPER.updated(TUNED_FOR_LABELS)},
)
