"""QICCA's parameters and presets."""

from collections.abc import Mapping

from pydantic import Field

from solvers.core.errors import SettingError
from solvers.core.protocol import Settings


class QiccaParameters(Settings):
    """The defaults are the paper's, and ours where it gives no value."""

    population: int = Field(
        default=300, ge=1, le=5000, description="N: antibodies in each of the two populations"
    )
    clones: int = Field(default=6, ge=1, le=100, description="q: clones of each antibody")
    step_ratio: float = Field(default=0.1, ge=0, le=1, description="k of Eq. 11: smallest step over largest")
    final_step: float = Field(
        default=0.01, gt=0, le=1, description="b of Eq. 11: the largest angle at the end"
    )
    threshold: float = Field(
        default=0.01, ge=0, description="theta: the U-measure gap that starts competition"
    )
    offspring: int = Field(
        default=30, ge=1, le=5000, description="k of Algorithm 2: points bred by cooperation"
    )
    coevolution: bool = Field(default=True, description="Let the two populations compete and cooperate")
    archive: int = Field(
        default=0, ge=0, le=5000, description="Addition: keep a front of this size from all points"
    )
    exchange: float = Field(
        default=0, ge=0, le=1, description="Addition: share of clones that swap in variables"
    )
    predict: bool = Field(
        default=False, description="Addition: after a change, also try repeating the last move"
    )


PRESETS = {
    "paper": QiccaParameters(),
    "tuned": QiccaParameters(
        population=10,
        clones=2,
        final_step=0.05,
        threshold=0.1,
        offspring=20,
        archive=100,
        exchange=0.9,
        predict=True,
    ),
}


def configure(preset: str = "tuned", settings: Mapping[str, object] | None = None) -> QiccaParameters:
    """Return a preset with ``settings`` in place of single parameters."""
    if preset not in PRESETS:
        raise SettingError.unknown("preset", preset, PRESETS)
    return PRESETS[preset].updated(settings or {})
