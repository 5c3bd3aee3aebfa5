"""The threat as a compiled rule: the one place where kernels ask a threat model. It imports numba."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.scenario.model import ThreatConstants
from sim.threat.kong import kong_threat
from sim.threat.model import ThreatModel
from sim.threat.pair import ThreatPair, angle_off_nose, distance_between, pair_of
from sim.threat.pointer import Pointer, call_at
from solvers.core.jit import Record, Records, as_kernel, entry_part, kernel_part, record_type
from solvers.core.problem import Array

_RULE = record_type("w1 w2 lambda1 lambda2 " + " ".join(ThreatPair._fields), "address attacker target failed")
"""Kong's constants, or the ``address`` of a user's model. The rest is the first pair on which that failed."""


class ThreatRule:
    """A model in the form that kernels take, which is ``records``. Call ``check`` after each such kernel.

    ``ids`` names the fighters by their ``index``. ``fast`` is false if the model runs in Python.
    """

    def __init__(self, model: ThreatModel, constants: ThreatConstants, ids: Sequence[str]) -> None:
        self.model, self.constants, self._ids = model, constants, ids
        self._pointer = None if model.built_in else Pointer(model)
        self.fast = self._pointer is None or self._pointer.compiled
        self.records = np.zeros(1, _RULE)
        for name, number in constants:
            self.records[name] = number
        self.records["address"] = self._pointer.address if self._pointer else 0

    def __reduce__(self) -> tuple[Any, ...]:
        # An address means nothing in another process.
        return ThreatRule, (self.model, self.constants, self._ids)

    def matrices(self, fighters: Records, blues: int, *, brief: bool = False) -> tuple[Array, Array, Array]:
        """Return what ``fill_threats`` writes, for fighters of whom the first ``blues`` are blue."""
        shape = blues, len(fighters) - blues
        found = np.empty(shape), np.empty(shape[::-1]), np.empty(shape)
        as_kernel(fill_threats, brief=brief)(self.records, fighters, *found)
        self.check()
        return found

    def check(self) -> None:
        """Raise the error, naming the pair, if the model has failed since the last check."""
        if self._pointer is None or not self.records["failed"][0]:
            return
        rule = self.records[0]
        rule["failed"] = 0
        if self._pointer.interruption:
            raise self._pointer.interruption
        pair = ThreatPair(*(float(rule[name]) for name in ThreatPair._fields))
        names = self._ids[rule["attacker"]], self._ids[rule["target"]]
        self.model.threat(pair, self.constants, *names)  # In Python it fails with its own cause.
        raise self.model.fault("gave no number from 0 to 1", pair, *names)


@kernel_part
def threat_of(rule: Record, attacker: Record, target: Record) -> float:
    """Return the threat of one fighter to another, which is also the kill probability of its shot."""
    aspect_deg = angle_off_nose(target, attacker) if rule.address else 0.0  # Kong's model has no use for it
    return _threat_at(rule, attacker, target, _angle_if_used(rule, attacker, target), aspect_deg)


@entry_part()
def fill_threats(
    rules: Records, fighters: Records, to_red: Array, to_blue: Array, distance_km: Array
) -> None:
    """Write the threat of each fighter, dead or alive, to each enemy. Both matrices have a row per attacker.

    ``fighters`` has blue first, and then red. ``distance_km`` gets a row for each blue fighter.
    """
    rule, blues = rules[0], len(to_red)
    for row in range(blues):
        for column in range(len(to_blue)):
            blue, red = fighters[row], fighters[blues + column]
            angle_deg, aspect_deg = _angle_if_used(rule, blue, red), _angle_if_used(rule, red, blue)
            distance_km[row, column] = distance_between(blue, red)
            to_red[row, column] = _threat_at(rule, blue, red, angle_deg, aspect_deg)
            to_blue[column, row] = _threat_at(rule, red, blue, aspect_deg, angle_deg)


@kernel_part
def _angle_if_used(rule: Record, attacker: Record, target: Record) -> float:
    """The angle takes half of a threat's time, and Kong's model does not read it beyond radar range."""
    used = rule.address or distance_between(attacker, target) <= attacker.radar_range_km
    return angle_off_nose(attacker, target) if used else 0.0


@kernel_part
def _threat_at(rule: Record, attacker: Record, target: Record, angle_deg: float, aspect_deg: float) -> float:
    pair = pair_of(attacker, target, angle_deg, aspect_deg)
    if not rule.address:
        return kong_threat(pair, rule)
    if rule.failed:
        return 0.0
    threat = call_at(rule.address, pair)
    if 0 <= threat <= 1:
        return threat
    rule.failed, rule.attacker, rule.target = 1, attacker.index, target.index
    rule.distance_km, rule.angle_deg, rule.aspect_deg, rule.speed_mps = pair[0], pair[1], pair[2], pair[3]
    rule.target_speed_mps, rule.missile_range_km, rule.radar_range_km = pair[4], pair[5], pair[6]
    return 0.0
