"""The parameters that DCQGA and ADCQGA share. The defaults are the printed ones, with no addition on."""

import math
from typing import Literal

from pydantic import Field

from solvers.core.protocol import Parameters


class DoubleChainParameters(Parameters):
    population: int = Field(default=30, ge=2, le=100_000, description="Double individuals (m)")
    step: float = Field(default=0.001 * math.pi, gt=0, description="The rotation angle theta_0, in radians")
    mutation: float = Field(default=0.2, ge=0, le=1, description="The mutation probability p_m0")

    steps: Literal["fixed", "random", "difference"] = Field(
        default="fixed", description="As printed, random per Q-bit, or from differences between individuals"
    )
    turning: float = Field(default=3.0, ge=1, description="Random steps: the mean number of Q-bits that turn")
    pull: float = Field(
        default=0.1, ge=0, le=1, description="Random steps: the most chance of landing on the best"
    )
    adapt_scale: bool = Field(
        default=False, description="Difference steps: each individual keeps a scale that worked"
    )
    keep_better: bool = Field(
        default=False, description="Keep only the updates that do not worsen an individual"
    )
    write_back: bool = Field(
        default=False, description="Write the better chain, as repaired, into the angles"
    )
    restarts: int = Field(
        default=0, ge=0, le=30, description="Fresh starts, each as long as all before it together"
    )
    shrink_tolerance: bool = Field(
        default=False, description="Begin each start with a loose equality tolerance"
    )
    finish: bool = Field(default=False, description="End each start with a local search from its best point")


TUNED: dict[str, object] = {
    "population": 160,
    "steps": "difference",
    "adapt_scale": True,
    "keep_better": True,
    "write_back": True,
    "restarts": 3,
    "shrink_tolerance": True,
    "finish": True,
}

TUNED_FOR_LABELS: dict[str, object] = {
    "population": 24,
    "step": math.pi,
    "steps": "random",
    "keep_better": True,
    "write_back": True,
}
