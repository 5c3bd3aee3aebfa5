"""Both sides' threat matrices at one moment."""

from dataclasses import dataclass
from pathlib import Path

from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.scenario.model import Scenario
from sim.threat.matrices import frame_threats, threat_matrices
from sim.threat.model import BUILT_IN, ThreatChoice, find_threat_model
from skyalloc.api import as_scenario
from solvers.core.problem import Array


@dataclass(frozen=True, eq=False)
class Threats:
    """Each fighter's threat to each opponent, from 0 to 1.

    Attributes:
        blue: The ids of blue's fighters.
        red: The ids of red's.
        blue_to_red: A row for each blue attacker and a column for each red target.
        red_to_blue: A row for each red attacker and a column for each blue target.
        threat_model: The name of the model that gave them.
    """

    blue: tuple[str, ...]
    red: tuple[str, ...]
    blue_to_red: Array
    red_to_blue: Array
    threat_model: str = BUILT_IN


def threats(source: Scenario | Frame | str | Path, *, threat_model: ThreatChoice = None) -> Threats:
    """Return each fighter's threat to each opponent: at a scenario's opening, or among a frame's living.

    Args:
        source: A scenario, its path or bundled name, or a frame.
        threat_model: A function of one ``ThreatPair``, or its name as ``file.py:name``. None is Kong's for
            a scenario. For a frame it is the model that was played, whose code is not needed.

    Raises:
        InputError: The source is no sound scenario.
        SettingError: The threat model cannot be loaded.
        SolverError: The threat model failed on a pair.
    """
    if isinstance(source, Frame):
        blue, red = source.blue, source.red
    else:
        source = as_scenario(source)
        blue, red = Fleet.from_side(source.blue), Fleet.from_side(source.red)
    if isinstance(source, Frame) and threat_model is None:
        (to_red, to_blue), label = frame_threats(source), source.threat_model
    else:
        model = find_threat_model(threat_model)
        (to_red, to_blue), label = threat_matrices(blue, red, source.threat, model), model.label
    among_living = to_red[blue.alive][:, red.alive], to_blue[red.alive][:, blue.alive]
    return Threats(_living(blue), _living(red), *among_living, label)


def _living(fleet: Fleet) -> tuple[str, ...]:
    return tuple(name for name, alive in zip(fleet.ids, fleet.alive, strict=True) if alive)
