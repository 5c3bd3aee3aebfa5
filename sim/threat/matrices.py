"""The threats between two fleets as they stand, for whatever is not playing an engagement."""

import threading
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.engine.state import fighters_of, unit_vector
from sim.scenario.model import ThreatConstants
from sim.threat.kong import angle_factor, distance_factor, kong_threat, speed_factor
from sim.threat.model import KONG, CopyDiffersError, ThreatModel
from sim.threat.pair import ThreatPair, angle_off_nose, pair_of
from solvers.core.problem import Array

COMPILED_FROM = 500
"""Below this many pairs, Python works them out in a few milliseconds, and the compiler is not loaded."""

_ALWAYS_COMPILED_FROM = 100_000

compiler_welcome = threading.Event()
"""A window clears this while it cannot wait for the compiler. All but huge fleets then stay in Python."""
compiler_welcome.set()


class _Seen(NamedTuple):
    """What ``sim.threat.pair`` reads of a fighter. Python reads these far faster than a record's fields."""

    x_km: float
    y_km: float
    east: float
    north: float
    speed_mps: float
    missile_range_km: float
    radar_range_km: float


def _seen(fleet: Fleet, rows: slice = slice(None)) -> list[_Seen]:
    traits = fleet.speed_mps, fleet.missile_range_km, fleet.radar_range_km
    columns = (each[rows].tolist() for each in (fleet.position_km, fleet.heading_deg, *traits))
    return [
        _Seen(place[0], place[1], *unit_vector(heading), speed, reach, radar)
        for place, heading, speed, reach, radar in zip(*columns, strict=True)
    ]


def _pair(attacker: _Seen, target: _Seen) -> ThreatPair:
    return pair_of(attacker, target, angle_off_nose(attacker, target), angle_off_nose(target, attacker))


def pair_between(attackers: Fleet, row: int, targets: Fleet, column: int) -> ThreatPair:
    """Return what a threat model is told of the attacker in ``row`` and the target in ``column``."""
    return _pair(*_seen(attackers, slice(row, row + 1)), *_seen(targets, slice(column, column + 1)))


def pairs_between(attackers: Fleet, targets: Fleet) -> list[list[ThreatPair]]:
    """Return what a threat model is told of each attacker, a row, and each target, a column."""
    others = _seen(targets)
    return [[_pair(one, other) for other in others] for one in _seen(attackers)]


def threat_matrices(
    blue: Fleet, red: Fleet, constants: ThreatConstants, model: ThreatModel = KONG
) -> tuple[Array, Array]:
    """Return blue's threats to red and red's to blue, living or not. Each has a row per attacker."""
    if len(blue) * len(red) < (COMPILED_FROM if compiler_welcome.is_set() else _ALWAYS_COMPILED_FROM):
        return _in_python(blue, red, constants, model)
    return compiled_matrices(blue, red, constants, model)


def compiled_matrices(
    blue: Fleet, red: Fleet, constants: ThreatConstants, model: ThreatModel = KONG
) -> tuple[Array, Array]:
    """Return ``threat_matrices`` by the compiled rule, whatever the fleets' size."""
    from sim.threat.rule import ThreatRule

    opening = fighters_of(blue, red), len(blue)
    try:
        return ThreatRule(model, constants, blue.ids + red.ids, opening).matrices(*opening)[:2]
    except CopyDiffersError:
        return _in_python(blue, red, constants, model)


def frame_threats(frame: Frame, constants: ThreatConstants | None = None) -> tuple[Array, Array]:
    """Return ``threat_matrices`` for a frame, under the model that it was played with. No user's code runs.

    Other ``constants`` stand in for the frame's, if that model is Kong's.
    """
    return frame.threats or threat_matrices(frame.blue, frame.red, constants or frame.threat)


def _in_python(
    blue: Fleet, red: Fleet, constants: ThreatConstants, model: ThreatModel
) -> tuple[Array, Array]:
    to_red, to_blue, reds = [], [], list(zip(red.ids, _seen(red), strict=True))
    for name, one in zip(blue.ids, _seen(blue), strict=True):
        for enemy, other in reds:
            angle, aspect = angle_off_nose(one, other), angle_off_nose(other, one)
            to_red.append(model.threat(pair_of(one, other, angle, aspect), constants, name, enemy))
            to_blue.append(model.threat(pair_of(other, one, aspect, angle), constants, enemy, name))
    shape = len(blue), len(red)
    return np.reshape(to_red, shape), np.reshape(to_blue, shape).T.copy()


def kong_factors(pair: ThreatPair, constants: ThreatConstants) -> tuple[float, float, float]:
    """Return the distance, angle and speed factors of Kong's Eq. 20 for one pair."""
    return (
        distance_factor(pair.distance_km, pair.missile_range_km, pair.radar_range_km),
        angle_factor(pair.angle_deg, constants),
        speed_factor(pair.speed_mps, pair.target_speed_mps),
    )


@dataclass(frozen=True, eq=False)
class ThreatFactors:
    """The working of Kong's Eq. 20. Each array has a row per attacker and a column per target."""

    distance_km: Array
    angle_deg: Array
    distance_factor: Array
    angle_factor: Array
    speed_factor: Array
    threat: Array


def threat_factors(attackers: Fleet, targets: Fleet, constants: ThreatConstants) -> ThreatFactors:
    """Show the working of Eq. 20 for every pair, living or not. It is meant for small fleets."""
    working = [
        (pair.distance_km, pair.angle_deg, *kong_factors(pair, constants), kong_threat(pair, constants))
        for row in pairs_between(attackers, targets)
        for pair in row
    ]
    return ThreatFactors(*np.reshape(np.transpose(working), (6, len(attackers), len(targets))))
