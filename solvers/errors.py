"""What can go wrong in naming, configuring or running a solver."""

import difflib
from collections.abc import Iterable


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
