"""The numbers of the threat field. This imports numba and may run a user's model, so it is for workers."""

import math

import numpy as np

from sim.engine.fleet import Fleet
from sim.engine.state import fighters_of
from sim.scenario.model import ThreatConstants
from sim.threat.model import CopyDiffersError, ThreatModel
from sim.threat.rule import ThreatRule, threat_of
from solvers.core.jit import Records, compiled_in_place
from solvers.core.problem import Array

_PAIRS, _PAIRS_IN_PYTHON = 120_000, 20_000


def total_threats(
    blue: Fleet, red: Fleet, constants: ThreatConstants, model: ThreatModel, corners: tuple[float, ...]
) -> Array:
    """Return red's total threat to a fighter of blue's mean speed and heading, on a grid over ``corners``.

    The corners are left, top, right and bottom, in kilometres. The result has a row for each step east.
    """
    fighters, ids = fighters_of(red, blue), (*red.ids, "a blue fighter in the threat field")
    rule = ThreatRule(model, constants, ids, (fighters, len(red)))
    left, top, right, bottom = corners
    places = min(max((_PAIRS if rule.fast else _PAIRS_IN_PYTHON) // len(red), 200), 7000)
    across = max(2, round(math.sqrt(places * (right - left) / max(top - bottom, 1e-9))))
    east, north = np.linspace(left, right, across), np.linspace(top, bottom, max(2, places // across))
    counted = fighters[len(red) :][blue.alive if blue.survivors else slice(None)]
    heading = math.atan2(counted["east"].sum(), counted["north"].sum())
    visitor = fighters[len(red)]
    visitor["east"], visitor["north"] = math.sin(heading), math.cos(heading)
    visitor["speed_mps"] = counted["speed_mps"].mean()
    totals = np.zeros((len(east), len(north)))
    _add_threats(rule.records, fighters[: len(red) + 1], east, north, totals)
    try:
        rule.check()
    except CopyDiffersError:  # the copy is now known to be false, so Python takes over
        return total_threats(blue, red, constants, model, corners)
    return totals


@compiled_in_place
def _add_threats(rules: Records, fighters: Records, east: Array, north: Array, totals: Array) -> None:
    """Put the last of ``fighters`` at each place in turn, and add up the living others' threats to it."""
    rule, visitor = rules[0], fighters[len(fighters) - 1]
    for row in range(len(east)):
        for column in range(len(north)):
            visitor.x_km, visitor.y_km = east[row], north[column]
            for index in range(len(fighters) - 1):
                if fighters[index].alive:
                    totals[row, column] += threat_of(rule, fighters[index], visitor)
