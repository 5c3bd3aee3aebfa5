"""Choose a threat model: Kong's, or a user's function of one ``ThreatPair`` that returns 0 to 1."""

import numbers
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from sim.scenario.model import ThreatConstants
from sim.threat.kong import kong_threat
from sim.threat.pair import ThreatPair, listed
from solvers.core.errors import SettingError, SolverError, call_guarded
from solvers.core.plugins import installed, is_plugin, load_plugin, takes_arguments

ENTRY_POINT_GROUP = "skyalloc.threat_models"
BUILT_IN = "kong"

ThreatFunction = Callable[[ThreatPair], float]


class CopyDiffersError(SolverError):
    """A model's compiled copy gave another answer than Python. The next run calls the model in Python."""


@dataclass(frozen=True)
class ThreatModel:
    """A model by its ``source``: ``kong``, ``file.py:name``, ``module:name``, an entry point or a function.

    A user's code is loaded on first use, so a model that is named can be sent to another process.
    """

    source: str | ThreatFunction = BUILT_IN

    def __reduce__(self) -> tuple[Any, ...]:
        return ThreatModel, (self.source,)

    @property
    def built_in(self) -> bool:
        """Whether this is Kong's model, which alone reads the scenario's threat constants."""
        return self.source == BUILT_IN

    @cached_property
    def label(self) -> str:
        """The name to show. A user's model never gets the built-in's."""
        if isinstance(self.source, str):
            return self.source
        named = self.source.func if isinstance(self.source, partial) else self.source
        name = getattr(named, "__name__", type(named).__name__)
        return f"own {name}" if name == BUILT_IN else name

    @property
    def short_name(self) -> str:
        """What the user's own code most likely calls the function."""
        name = self.label.rpartition(":")[2]
        return name if name.isidentifier() else "model"

    @cached_property
    def function(self) -> ThreatFunction:
        """The user's function. This loads a plug-in, or refuses a bad one."""
        found: Any = self.source
        if isinstance(found, str):
            if not is_plugin(found, group=ENTRY_POINT_GROUP):
                known = [BUILT_IN, *installed(group=ENTRY_POINT_GROUP)]
                error = SettingError.unknown("threat model", found, known)
                raise SettingError(f"{error} (name your own as file.py:name)")
            found = load_plugin(found, group=ENTRY_POINT_GROUP)
        found = getattr(found, "py_func", found)  # numba's own copy would keep globals that have changed
        if isinstance(found, type) or not takes_arguments(found, 1):
            raise SettingError(f"threat model '{self.label}' must be a function of one pair")
        return found

    def threat(
        self, pair: ThreatPair, constants: ThreatConstants, attacker: str = "", target: str = ""
    ) -> float:
        """Return the threat in one pair. If a user's model fails, ``SolverError`` names the pair."""
        if self.built_in:
            return kong_threat(pair, constants)
        function = self.function
        try:
            value = call_guarded("", function, pair)
        except (SettingError, SolverError) as error:
            raise self.fault(str(error).strip(), pair, attacker, target) from error
        if isinstance(value, np.ndarray) and not value.ndim:  # as np.where returns
            value = value.item()
        if not (isinstance(value, float | numbers.Real | np.bool_) and 0 <= value <= 1):
            cause = f"returned {str(value)[:80] if isinstance(value, float) else repr(value)[:80]}"
            raise self.fault(f"{cause}, which is not a number from 0 to 1,", pair, attacker, target)
        return float(value)

    def fault(self, cause: str, pair: ThreatPair, attacker: str, target: str) -> SolverError:
        """Return the error for a pair on which the model failed."""
        who = f"{attacker} against {target}" if attacker else "the pair"
        return SolverError(f"threat model '{self.label}' {cause} for {who} ({listed(pair)})")


KONG = ThreatModel()

ThreatChoice = str | ThreatFunction | ThreatModel | None
"""A threat model as a caller gives it. None is Kong's."""


def find_threat_model(choice: ThreatChoice) -> ThreatModel:
    """Return the model that ``choice`` stands for, with any plug-in loaded.

    Raises:
        SettingError: The name is unknown, cannot be loaded, or is not a function of one pair.
    """
    model = choice if isinstance(choice, ThreatModel) else KONG if choice is None else ThreatModel(choice)
    if not model.built_in:
        model.function  # noqa: B018 - reading it loads and checks it
    return model
