"""Both sides' threat matrices at one moment."""

from dataclasses import dataclass
from pathlib import Path

from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.scenario.model import Scenario
from sim.threat.matrices import threat_matrix
from skyalloc.api import as_scenario
from solvers.core.problem import Array


@dataclass(frozen=True, eq=False)
class Threats:
    """Each matrix has a row per attacker and a column per opponent, in the order of ``blue`` and ``red``."""

    blue: tuple[str, ...]
    red: tuple[str, ...]
    blue_to_red: Array
    red_to_blue: Array


def threats(source: Scenario | Frame | str | Path) -> Threats:
    """Return each fighter's threat to each opponent: at a scenario's opening, or among a frame's living."""
    if isinstance(source, Frame):
        blue, red = source.blue, source.red
    else:
        source = as_scenario(source)
        blue, red = Fleet.from_side(source.blue), Fleet.from_side(source.red)
    return Threats(
        _living(blue),
        _living(red),
        threat_matrix(blue, red, source.threat)[blue.alive][:, red.alive],
        threat_matrix(red, blue, source.threat)[red.alive][:, blue.alive],
    )


def _living(fleet: Fleet) -> tuple[str, ...]:
    return tuple(name for name, alive in zip(fleet.ids, fleet.alive, strict=True) if alive)
