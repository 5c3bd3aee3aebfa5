"""What can go wrong in naming, configuring or running a solver."""

import difflib
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from userfiles.plugin_imports import modules_of

Answer = TypeVar("Answer")


class SettingError(ValueError):
    """A name, preset, setting, seed, bound or budget cannot be used. This is a ``ValueError``."""

    @classmethod
    def unknown(cls, kind: str, name: str, known: Iterable[str]) -> "SettingError":
        """Return the error for an unknown name, which suggests the nearest known one.

        Args:
            kind: What the name is of, such as "preset".
            name: The name that was given.
            known: The names that are allowed.
        """
        choices = list(known)
        nearest = difflib.get_close_matches(name, choices, n=1)
        hint = f"did you mean '{nearest[0]}'? " if nearest else ""
        return cls(f"unknown {kind} '{name}': {hint}known: {', '.join(choices) or 'none'}")


class SolverError(RuntimeError):
    """Your own code raised an error, or returned something unusable. This is a ``RuntimeError``."""


def call_guarded(who: str, call: Callable[..., Answer], *arguments: object, plugin: object = None) -> Answer:
    """Return ``call(*arguments)``. What it raises becomes a ``SolverError`` that says who and where.

    The call can import the modules beside ``plugin``, which is ``call`` itself unless given.
    """
    try:
        with modules_of(call if plugin is None else plugin):
            return call(*arguments)
    except (SettingError, SolverError):
        raise
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(place.filename).name}:{place.lineno}"
        raise SolverError(f"{who} raised {type(error).__name__}: {error} ({where})") from error
