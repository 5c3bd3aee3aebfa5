"""The threat of one fighter to another: Eqs. 20-24 of Kong 2015."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sim.engine.fleet import Fleet
from sim.scenario.model import ThreatConstants
from solvers.core.problem import Array


@dataclass(frozen=True, eq=False)
class ThreatFactors:
    """The working of Eq. 20. Each array has a row per attacker and a column per target."""

    distance_km: Array
    angle_deg: Array
    distance_factor: Array
    angle_factor: Array
    speed_factor: Array
    threat: Array


def distance_factor(distance_km: ArrayLike, missile_range_km: ArrayLike, radar_range_km: ArrayLike) -> Array:
    """Eq. 21: 1 within the attacker's missile range, falling in a line to 0 at its radar range."""
    beyond = np.subtract(distance_km, missile_range_km, dtype=float)
    with np.errstate(all="ignore"):  # Equal ranges make the slope a step.
        falling = 1.0 - beyond / np.subtract(radar_range_km, missile_range_km)
    return np.where(beyond <= 0, 1.0, np.maximum(falling, 0.0))


def angle_factor(angle_deg: ArrayLike, constants: ThreatConstants) -> Array:
    """Eq. 22, for the angle from 0 to 180 between the attacker's heading and its line of sight."""
    return np.exp(-constants.lambda1 * np.radians(angle_deg) ** constants.lambda2)


def speed_factor(attacker_mps: ArrayLike, target_mps: ArrayLike) -> Array:
    """Eq. 23: 1 against a much slower target, 0.1 against a much faster. Two at rest count as equals."""
    with np.errstate(all="ignore"):
        ratio = np.where(np.equal(attacker_mps, target_mps), 1.0, np.divide(target_mps, attacker_mps))
    return np.clip(1.5 - ratio, 0.1, 1.0)


def threat_factors(attackers: Fleet, targets: Fleet, constants: ThreatConstants) -> ThreatFactors:
    """Work out Eq. 20 for every pair, living or not. A target at the attacker's own point is dead ahead."""
    east = targets.position_km[:, 0] - attackers.position_km[:, :1]
    north = targets.position_km[:, 1] - attackers.position_km[:, 1:]
    distance = np.sqrt(east * east + north * north)
    heading = np.radians(attackers.heading_deg)[:, None]
    sin, cos = np.sin(heading), np.cos(heading)
    off_nose = np.arctan2(np.abs(east * cos - north * sin), east * sin + north * cos)
    angle = np.where(distance > 0, np.degrees(off_nose), 0.0)
    near = distance_factor(distance, attackers.missile_range_km[:, None], attackers.radar_range_km[:, None])
    ahead = angle_factor(angle, constants)
    fast = speed_factor(attackers.speed_mps[:, None], targets.speed_mps)
    # The weights sum to 1 only within a tolerance, and a threat serves as a probability.
    threat = np.minimum(constants.w1 * near * ahead + constants.w2 * fast, 1.0)
    return ThreatFactors(distance, angle, near, ahead, fast, threat)


def threat_matrix(attackers: Fleet, targets: Fleet, constants: ThreatConstants) -> Array:
    """Return the threat (th) of each attacker, a row, to each target, a column."""
    return threat_factors(attackers, targets, constants).threat


def plain_threats(blue: Fleet, red: Fleet, constants: ThreatConstants) -> Array:
    """Return blue's threats to red, red's to blue and the distances, each with a row per blue fighter."""
    ours = threat_factors(blue, red, constants)
    found = np.array([ours.threat, threat_matrix(red, blue, constants).T, ours.distance_km])
    found.setflags(write=False)
    return found
