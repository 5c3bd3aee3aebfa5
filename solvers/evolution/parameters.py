"""The settings that the methods of Zhang, Hossain and Fatemeh have in common."""

from typing import Literal

from pydantic import Field

from solvers.core.protocol import Parameters

LARGEST_POPULATION = 10_000


class PopulationParameters(Parameters):
    constraints: Literal["feasibility", "penalty", "shrinking"] = Field(
        default="feasibility",
        description="Compare points feasible first, by adaptive penalty, or with a shrinking equality band",
    )
    oscillation: bool = Field(
        default=False, description="Let whole-number points cross constraints at a price"
    )
    write_back: bool = Field(
        default=False, description="Go on from the point that was scored, after any repair"
    )
    restart: bool = Field(default=False, description="Start afresh when the whole population scores the same")


SHARED_ADDITIONS = {"constraints": "shrinking", "oscillation": True, "write_back": True, "restart": True}
"""What every ``tuned`` preset of these methods turns on."""
