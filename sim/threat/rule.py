"""The threat as a compiled rule: the one place where kernels ask a threat model. It imports numba."""

import copy
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.engine.state import LAUNCH
from sim.scenario.model import ThreatConstants
from sim.threat.kong import kong_threat
from sim.threat.model import ThreatModel
from sim.threat.pair import ThreatPair, angle_off_nose, distance_between, pair_of
from sim.threat.pointer import Pointer, call_at
from solvers.core.jit import Record, Records, as_kernel, entry_part, kernel_part, record_type
from solvers.core.problem import Array

_RULE = record_type("w1 w2 lambda1 lambda2 " + " ".join(ThreatPair._fields), "address attacker target failed")
"""Kong's constants, or the ``address`` of a user's model. The rest is the first pair on which that failed."""

_NUMBERS = len(ThreatPair._fields)
LAUNCH_COLUMNS = _NUMBERS + 1
"""A row that describes a launch has the numbers of its pair, and then its kill probability."""

_OPENING_PAIRS, _FURTHER_PAIRS = 256, 16
"""The most pairs that are compared with Python at a rule's first opening, and at each later one."""


class ThreatRule:
    """One run's model in the form that kernels take, which is ``records``. Call ``check`` after each kernel.

    ``ids`` names the fighters by their ``index``. The ``opening`` is the fighters, and how many are blue.
    ``fast`` is false if the model runs in Python.
    """

    def __init__(
        self,
        model: ThreatModel,
        constants: ThreatConstants,
        ids: Sequence[str],
        opening: tuple[Records, int] | None = None,
        pointer: Pointer | None = None,
    ) -> None:
        self.model, self.constants, self._ids = model, constants, ids
        if pointer is None and not model.built_in:
            pointer = Pointer(model, _sample(*opening, _OPENING_PAIRS)) if opening else Pointer(model)
        self._pointer = pointer
        self.fast = pointer is None or pointer.compiled
        self.records = np.zeros(1, _RULE)
        for name, number in constants:
            self.records[name] = number
        self.records["address"] = pointer.address if pointer else 0

    def __reduce__(self) -> tuple[Any, ...]:
        return ThreatRule, (self.model, self.constants, self._ids, None, copy.copy(self._pointer))

    def with_constants(self, constants: ThreatConstants) -> "ThreatRule":
        """Return the rule with other constants for Kong's model. A user's model stays as it is."""
        return ThreatRule(self.model, constants, self._ids, None, copy.copy(self._pointer))

    def outdated(self, opening: tuple[Records, int] | None = None) -> bool:
        """Tell whether a new run, which may have another ``opening``, needs a new rule."""
        if self._pointer is None:
            return False
        return self._pointer.outdated(_sample(*opening, _FURTHER_PAIRS) if opening else None)

    def check_unchanged(self, *, thorough: bool = False) -> None:
        """Raise if a model that runs in Python is seen to have changed since the run began."""
        if self._pointer:
            self._pointer.check_unchanged(thorough=thorough)

    def check_launches(self, fighters: Records, events: Records) -> None:
        """Raise unless each launch among this tick's ``events`` has Python's own kill probability."""
        launches = np.empty((len(events), LAUNCH_COLUMNS))
        for launch in launches[: as_kernel(describe_launches)(fighters, events, launches)].tolist():
            self.check_launch(launch)

    def check_launch(self, launch: list[float]) -> None:
        """Do the same for one row that ``describe_launches`` wrote."""
        if self._pointer:
            self._pointer.check_answer(launch[:_NUMBERS], launch[_NUMBERS])

    def matrices(self, fighters: Records, blues: int, *, brief: bool = False) -> tuple[Array, Array, Array]:
        """Return what ``fill_threats`` writes, for fighters of whom the first ``blues`` are blue."""
        shape = blues, len(fighters) - blues
        found = np.empty(shape), np.empty(shape[::-1]), np.empty(shape)
        self.check_unchanged()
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
        self._pointer.check_answer(pair, math.nan)
        self.model.threat(pair, self.constants, *names)  # In Python it fails with its own cause.
        raise self.model.fault("gave no number from 0 to 1", pair, *names)


def _sample(fighters: Records, blues: int, most: int) -> Array:
    """Return a row for each pair of enemies, either way round, or for ``most`` that are spread among them."""
    pairs = np.empty((min(2 * blues * (len(fighters) - blues), most), _NUMBERS))
    as_kernel(_fill_sample)(fighters, blues, pairs)
    return pairs


@entry_part()
def _fill_sample(fighters: Records, blues: int, pairs: Array) -> None:
    reds = len(fighters) - blues
    for row in range(len(pairs)):
        # Steps of a prime that is larger than any fleet visit each pair once, in a scattered order.
        place = row // 2 * 1_000_003 % (blues * reds)
        blue, red = place // reds, blues + place % reds
        attacker, target = (red, blue) if row % 2 else (blue, red)
        _describe(fighters[attacker], fighters[target], pairs, row)


@entry_part()
def describe_launches(fighters: Records, events: Records, launches: Array) -> int:
    """Write a row for each launch among ``events``, before the fighters move on. Return how many."""
    count = 0
    for place in range(len(events)):
        event = events[place]
        if event.kind == LAUNCH:
            _describe(fighters[event.shooter], fighters[event.target], launches, count)
            launches[count, _NUMBERS] = event.kill_probability
            count += 1
    return count


@kernel_part
def _describe(attacker: Record, target: Record, rows: Array, row: int) -> None:
    pair = pair_of(attacker, target, angle_off_nose(attacker, target), angle_off_nose(target, attacker))
    for column in range(_NUMBERS):
        rows[row, column] = pair[column]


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
