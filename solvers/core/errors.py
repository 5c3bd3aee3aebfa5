"""What can go wrong in naming, configuring or running a solver."""

import difflib
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

Answer = TypeVar("Answer")


class SettingError(ValueError):
    """A name, preset, parameter, bound or budget that cannot be used."""

    @classmethod
    def unknown(cls, kind: str, name: str, known: Iterable[str]) -> "SettingError":
        """Build the error for a name that is not among ``known``."""
        choices = list(known)
        nearest = difflib.get_close_matches(name, choices, n=1)
        hint = f"did you mean '{nearest[0]}'? " if nearest else ""
        return cls(f"unknown {kind} '{name}': {hint}known: {', '.join(choices) or 'none'}")


class SolverError(RuntimeError):
    """A solver or plug-in broke its contract while running."""


def call_guarded(who: str, call: Callable[..., Answer], *arguments: object) -> Answer:
    """Return ``call(*arguments)``. What it raises becomes a ``SolverError`` that says who and where."""
    try:
        return call(*arguments)
    except (SettingError, SolverError):
        raise
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(place.filename).name}:{place.lineno}"
        raise SolverError(f"{who} raised {type(error).__name__}: {error} ({where})") from error
