"""Show any threat model's shape by sampling it: one quantity of a pair varies, and the others are held."""

from typing import NamedTuple

import numpy as np

from sim.scenario.model import ThreatConstants
from sim.threat.model import ThreatModel
from sim.threat.pair import ThreatPair
from solvers.core.errors import SolverError
from solvers.core.problem import Array

_SAMPLES = 91


class Curves(NamedTuple):
    """``threats`` has, for each field in ``spans``, the threat at even steps from 0 to that span.

    It is NaN where the model failed, and ``fault`` is then the first such error.
    """

    threats: dict[str, Array]
    fault: str


def spans(pair: ThreatPair) -> dict[str, float]:
    """Return the fields of a pair that are varied, each with the greatest value that is sampled."""
    return {
        "distance_km": max(1.25 * pair.radar_range_km, pair.distance_km, 1),
        "angle_deg": 180,
        "aspect_deg": 180,
        "target_speed_mps": max(2 * pair.speed_mps, pair.target_speed_mps, 1),
    }


def threat_curves(model: ThreatModel, constants: ThreatConstants, pair: ThreatPair) -> Curves:
    """Sample a model round one pair. A sample may be one that no engagement meets, so a failure is a gap."""
    threats, fault = {}, ""
    for name, span in spans(pair).items():
        threats[name] = np.full(_SAMPLES, np.nan)
        for index, value in enumerate(np.linspace(0, span, _SAMPLES).tolist()):
            try:
                threats[name][index] = model.threat(pair._replace(**{name: value}), constants)
            except SolverError as error:
                fault = fault or str(error)
    return Curves(threats, fault)
