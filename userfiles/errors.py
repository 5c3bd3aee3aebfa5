"""The error that every reader raises for bad input."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with an input, and where it is.

    Attributes:
        cause: What is wrong.
        file: The file, if there is one.
        line: The line, counted from 1, if it is known.
        key: The key or the cell, if it is known.
    """

    cause: str
    file: str | None = None
    line: int | None = None
    key: str | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return ": ".join(part for part in (place, self.key, self.cause) if part)


class InputError(ValueError):
    """A file, a matrix or a plan is faulty. This is a ``ValueError``, whose text has a line for each fault.

    Args:
        *faults: Each fault, or just its cause.

    Attributes:
        faults: Every ``Fault`` that was found.
    """

    def __init__(self, *faults: Fault | str) -> None:
        super().__init__(*faults)
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return ``"; did you mean 'x'?"`` for the nearest known word, or nothing if none is near."""
    nearest = difflib.get_close_matches(word, list(known), n=1, cutoff=0.5)
    return f"; did you mean '{nearest[0]}'?" if nearest else ""
