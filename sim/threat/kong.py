"""The built-in threat model: Eqs. 20-24 of Kong 2015. ``constants`` has the fields of ``ThreatConstants``."""

import math

from sim.threat.pair import ThreatPair
from solvers.core.jit import Record, kernel_part


@kernel_part
def kong_threat(pair: ThreatPair, constants: Record) -> float:
    """Eq. 20: a weighted sum of how well placed the attacker is, and how much faster."""
    near = distance_factor(pair.distance_km, pair.missile_range_km, pair.radar_range_km)
    ahead = angle_factor(pair.angle_deg, constants) if near > 0 else 0.0
    fast = speed_factor(pair.speed_mps, pair.target_speed_mps)
    threat = constants.w1 * near * ahead + constants.w2 * fast
    # The weights sum to 1 only within a tolerance, and a threat serves as a probability.
    return threat if threat < 1 else 1.0


@kernel_part
def distance_factor(distance_km: float, missile_range_km: float, radar_range_km: float) -> float:
    """Eq. 21: 1 within the attacker's missile range, falling in a line to 0 at its radar range."""
    if distance_km <= missile_range_km:
        return 1.0
    if distance_km >= radar_range_km:
        return 0.0
    return 1.0 - (distance_km - missile_range_km) / (radar_range_km - missile_range_km)


@kernel_part
def angle_factor(angle_deg: float, constants: Record) -> float:
    """Eq. 22, for the angle from 0 to 180 between the attacker's heading and its line of sight."""
    angle = angle_deg * (math.pi / 180)
    power = angle * angle if constants.lambda2 == 2 else angle**constants.lambda2
    return math.exp(-constants.lambda1 * power)


@kernel_part
def speed_factor(attacker_mps: float, target_mps: float) -> float:
    """Eq. 23: 1 against a much slower target, 0.1 against a much faster. Two at rest count as equals."""
    if attacker_mps == 0:
        return 0.5 if target_mps == 0 else 0.1
    factor = 1.5 - target_mps / attacker_mps
    return 0.1 if factor < 0.1 else 1.0 if factor > 1 else factor
