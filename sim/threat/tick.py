"""Both sides' threats in one pass, for the engine. It equals ``sim.threat.matrices`` to the last bit."""

import math

import numpy as np

from sim.engine.fleet import Fleet
from sim.scenario.model import ThreatConstants
from sim.threat.matrices import speed_factor
from solvers.core.jit import compiled_in_place
from solvers.core.problem import Array


class ThreatCalculator:
    """Works out Eq. 20 for two fleets on every tick, keeping what their speeds and ranges fix."""

    def __init__(self, blue: Fleet, red: Fleet) -> None:
        ours, theirs = blue.speed_mps[:, None], red.speed_mps
        self._fast = np.stack([speed_factor(ours, theirs), speed_factor(theirs, ours)])
        self._ranges = np.hstack([[fleet.missile_range_km, fleet.radar_range_km] for fleet in (blue, red)])
        self._shape, self._sight = (3, len(blue), len(red)), np.empty((2, *self._fast.shape))
        self._across, self._along = self._sight

    def __call__(self, blue: Fleet, red: Fleet, constants: ThreatConstants) -> Array:
        """Return what ``plain_threats`` does."""
        found, angle = np.empty(self._shape), self._across
        _lines_of_sight(
            blue.position_km, blue.heading_deg, red.position_km, red.heading_deg, found, self._sight
        )
        # NumPy's own arctangent, power and exponential, which on some processors differ from the C library's.
        np.arctan2(angle, self._along, angle)
        _scale(angle, constants.lambda1, constants.lambda2 == 2)
        if constants.lambda2 != 2:
            angle **= constants.lambda2
            angle *= -constants.lambda1
        np.exp(angle, angle)
        _combine(found, angle, self._fast, self._ranges, constants.w1, constants.w2)
        found.setflags(write=False)
        return found


@compiled_in_place
def _lines_of_sight(
    at: Array, heading: Array, to: Array, to_heading: Array, found: Array, sight: Array
) -> None:
    """Write each distance, and each line of sight across and along the attacker's heading."""
    for side in range(2):
        for attacker in range(len(to) if side else len(at)):
            nose = (to_heading[attacker] if side else heading[attacker]) * (math.pi / 180)
            sin, cos, sign = math.sin(nose), math.cos(nose), 1.0 - 2 * side
            for target in range(len(at) if side else len(to)):
                blue, red = (target, attacker) if side else (attacker, target)
                east, north = sign * (to[red, 0] - at[blue, 0]), sign * (to[red, 1] - at[blue, 1])
                found[2, blue, red] = distance = math.sqrt(east * east + north * north)
                sight[0, side, blue, red] = abs(east * cos - north * sin) if distance > 0 else 0.0
                sight[1, side, blue, red] = east * sin + north * cos if distance > 0 else 1.0


@compiled_in_place
def _scale(angle: Array, lambda1: float, squared: bool) -> None:
    """Round each angle through degrees, and give the exponent of Eq. 22 if ``squared``."""
    for index in range(angle.size):
        turned = angle.flat[index] * (180 / math.pi) * (math.pi / 180)
        angle.flat[index] = -lambda1 * (turned * turned) if squared else turned


@compiled_in_place
def _combine(found: Array, ahead: Array, fast: Array, ranges: Array, w1: float, w2: float) -> None:
    """Write the threats into ``found``, given the angle factors."""
    for side in range(2):
        for blue in range(found.shape[1]):
            for red in range(found.shape[2]):
                attacker = found.shape[1] + red if side else blue
                beyond, near = found[2, blue, red] - ranges[0, attacker], 1.0
                if beyond > 0:
                    near = max(1.0 - beyond / (ranges[1, attacker] - ranges[0, attacker]), 0.0)
                threat = w1 * near * ahead[side, blue, red] + w2 * fast[side, blue, red]
                found[side, blue, red] = min(threat, 1.0)
