"""What every instance file must keep to, whatever its format."""

import math
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np

from solvers.core.problem import Array
from userfiles.errors import Fault, InputError, suggestion

MAX_BYTES = 32 * 2**20
MAX_SIDE = 5_000
MAX_PAIRS = 1_000_000
MAX_MISSILES = 20_000
MAX_VALUE = 1e100
MOST_FAULTS = 50

Quantity = Literal["probability", "value", "missiles", "min_shots", "max_shots", "salvo"]

QUANTITY_WORDS: dict[str, Quantity] = {
    **dict.fromkeys(("value", "values", "target_value", "target_values", "threat"), "value"),
    **dict.fromkeys(("missiles", "stock", "stocks", "shots"), "missiles"),
    **dict.fromkeys(("min_shots", "min_per_target", "min", "minimum"), "min_shots"),
    **dict.fromkeys(("max_shots", "max_per_target", "max", "maximum"), "max_shots"),
}
"""The labels and keys under which people write each quantity."""

SKIPPED_WORDS = {
    "total",
    "totals",
    "sum",
    "mean",
    "average",
    "note",
    "notes",
    "comment",
    "comments",
    "remarks",
}
"""The labels of rows and columns that spreadsheets gather round the data."""

NO_LIMIT: dict[Quantity, float] = {"min_shots": 0, "max_shots": MAX_MISSILES}
"""What a blank limit stands for."""


def objection(quantity: Quantity, number: float) -> str | None:
    """Say what is wrong with a number, if anything."""
    if quantity == "probability":
        if 0 <= number <= 1:
            return None
        hint = f"; for a percentage write {number:g}%" if 1 < number <= 100 else ""
        return f"a kill probability must lie between 0 and 1, not {number:.12g}{hint}"
    if quantity == "value":
        fine = 0 <= number <= MAX_VALUE
        return None if fine else f"a target value must lie between 0 and {MAX_VALUE:g}, not {number:g}"
    if 0 <= number <= MAX_MISSILES and number % 1 == 0:
        return None
    return f"{quantity} must be a whole number from 0 to {MAX_MISSILES:,}, not {number:.12g}"


def same_name(name: str) -> str:
    """Return the form in which names are compared: an accent matches however it is encoded."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


class Findings:
    """The faults of one file, gathered so that all are reported at once."""

    def __init__(self, file: str, faults: Iterable[Fault] = ()) -> None:
        self.file = file
        self._faults = list(faults)[:MOST_FAULTS]

    @property
    def faults(self) -> list[Fault]:
        """The faults so far, by line."""
        return sorted(self._faults, key=lambda fault: fault.line or 0)

    def add(self, cause: str, line: int | None = None, key: str | None = None) -> None:
        """Note a fault. Reading stops once there are more than anyone would look through."""
        if len(self._faults) == MOST_FAULTS:
            raise self.refusal(f"stopped after {MOST_FAULTS} faults; there are more")
        self._faults.append(Fault(cause, self.file, line, key))

    def refusal(self, cause: str, line: int | None = None) -> InputError:
        """Return the error for a fault that ends the reading, with those found before it."""
        return InputError(*self.faults, Fault(cause, self.file, line))

    def settle(self) -> None:
        """Raise the faults found so far, if any."""
        if self._faults:
            raise InputError(*self.faults)

    def number(
        self,
        quantity: Quantity,
        read: Callable[[Any], float],
        text: Any,
        line: int | None,
        key: str | None = None,
    ) -> float:
        """Read and check one number. A bad one is noted, and comes back as NaN."""
        try:
            number = read(text)
            cause = objection(quantity, number)
        except ValueError as error:
            cause = str(error)
        if cause is None:
            return number
        self.add(cause, line, key)
        return math.nan

    def check_size(self, shooters: int, targets: int, missiles: float = 0, line: int | None = None) -> None:
        """Refuse a problem that is empty or over the limits."""
        if not shooters or not targets:
            raise self.refusal("a matrix needs at least one shooter and one target", line)
        if max(shooters, targets) > MAX_SIDE or shooters * targets > MAX_PAIRS:
            raise self.refusal(
                f"{shooters:,} shooters by {targets:,} targets is over the limit of "
                f"{MAX_SIDE:,} of either and {MAX_PAIRS:,} pairs",
                line,
            )
        if missiles > MAX_MISSILES:
            raise self.refusal(f"{missiles:,.0f} missiles is over the limit of {MAX_MISSILES:,}", line)

    def check_names(self, kind: str, names: Iterable[tuple[int | None, str]]) -> None:
        """Note each (line, name) that is blank, unprintable or used before."""
        seen = set()
        for line, name in names:
            if not name.strip():
                self.add(f"a {kind} has no name", line)
            elif any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
                self.add(f"the {kind} name {name!r} holds a control character", line)
            elif same_name(name) in seen:
                self.add(f"the {kind} name '{name}' is used twice", line)
            seen.add(same_name(name))

    def in_order(self, quantity: Quantity, numbers: list[float], names: tuple[str, ...], line: int) -> Array:
        """Check that there is a number for each of the shooters or targets in ``names``."""
        if len(numbers) == len(names):
            return np.array(numbers)
        self.add(
            f"has {len(numbers)} numbers, but the matrix has {len(names)} {_kind(quantity)}s", line, quantity
        )
        return np.full(len(names), np.nan)

    def by_name(
        self, quantity: Quantity, named: list[tuple[int, str, float]], names: tuple[str, ...], line: int
    ) -> Array:
        """Put (line, name, number) entries in the order of ``names``. Only a limit may be left out."""
        roster, found = Roster(_kind(quantity), names), {}
        for at, name, number in named:
            place = roster.find(name, at, self)
            if place in found:
                self.add(f"'{name}' is given twice", at, quantity)
            elif place is not None:
                found[place] = number
        missing = [name for place, name in enumerate(names) if place not in found]
        if missing and quantity not in NO_LIMIT:
            more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
            self.add(f"nothing is given for {', '.join(missing[:5])}{more}", line, quantity)
        return np.array([found.get(place, NO_LIMIT.get(quantity, np.nan)) for place in range(len(names))])


class Roster:
    """Looks up shooters or targets by name. Letter case matters only where it tells two names apart."""

    def __init__(self, kind: str, names: tuple[str, ...]) -> None:
        self._kind, self._names = kind, names
        folded = [same_name(name).casefold() for name in names]
        uses = Counter(folded)
        self._exact = {same_name(name): place for place, name in enumerate(names)}
        self._folded = {name: place for place, name in enumerate(folded) if uses[name] == 1}

    def place(self, name: str) -> int | None:
        """Return the index of ``name``, if it is known."""
        name = same_name(name)
        return self._exact.get(name, self._folded.get(name.casefold()))

    def find(self, name: str, line: int | None, findings: Findings) -> int | None:
        """Return the index of ``name``, or note that it is unknown."""
        place = self.place(name)
        if place is None:
            hint = (
                suggestion(name[:100], self._names)
                or f"; the {self._kind}s start {', '.join(self._names[:3])}"
            )
            findings.add(f"unknown {self._kind} {name[:40]!r}{hint}", line)
        return place


def _kind(quantity: Quantity) -> str:
    return "shooter" if quantity == "missiles" else "target"
