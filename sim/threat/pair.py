"""What a threat model is told about an attacker and its target."""

import math
from typing import NamedTuple

from solvers.core.jit import Record, kernel_part


class ThreatPair(NamedTuple):
    """An attacker and its target, at one moment. A threat model turns this into a number from 0 to 1."""

    distance_km: float
    """Between the two."""
    angle_deg: float
    """From 0 to 180, between the attacker's heading and its line of sight to the target."""
    aspect_deg: float
    """The same for the target, looking at the attacker: 0 is head on, and 180 is flying away."""
    speed_mps: float
    """The attacker's speed."""
    target_speed_mps: float
    """The target's speed."""
    missile_range_km: float
    """The attacker launches only within this distance."""
    radar_range_km: float
    """The attacker's radar range."""


def listed(pair: ThreatPair) -> str:
    """Return a pair's numbers with their names, for a message."""
    return ", ".join(f"{name}={number:.6g}" for name, number in pair._asdict().items())


@kernel_part
def distance_between(one: Record, other: Record) -> float:
    """Return the kilometres between two fighters."""
    east, north = other.x_km - one.x_km, other.y_km - one.y_km
    return math.sqrt(east * east + north * north)


@kernel_part
def angle_off_nose(attacker: Record, target: Record) -> float:
    """Return the degrees from the attacker's heading to the target. One at its own point is dead ahead."""
    east, north = target.x_km - attacker.x_km, target.y_km - attacker.y_km
    across = abs(east * attacker.north - north * attacker.east)
    along = east * attacker.east + north * attacker.north
    return math.atan2(across, along) * (180 / math.pi) if across != 0 or along != 0 else 0.0


@kernel_part
def pair_of(attacker: Record, target: Record, angle_deg: float, aspect_deg: float) -> ThreatPair:
    """Describe two fighters. The angles are passed in, as each costs much and serves both directions."""
    return ThreatPair(
        distance_between(attacker, target),
        angle_deg,
        aspect_deg,
        attacker.speed_mps,
        target.speed_mps,
        attacker.missile_range_km,
        attacker.radar_range_km,
    )
