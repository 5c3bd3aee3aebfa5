"""The limits on a matrix file in any format, and the list of its faults."""

import math
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, Literal

from userfiles.errors import Fault, InputError, suggestion
from userfiles.tables.table import ERROR_CELL

MAX_SIDE = 20_000
MAX_PAIRS = 25_000_000
MAX_MISSILES = 1_000_000
MAX_SHOTS = 100_000
MAX_VALUE = 1e100
MOST_FAULTS = 50

Quantity = Literal["probability", "value", "missiles", "min_shots", "max_shots", "salvo", "cost", "allowed"]
Role = Literal["shooter", "target"]

NO_LIMIT: dict[Quantity, float] = {"min_shots": 0, "max_shots": MAX_MISSILES}
"""What a blank limit stands for."""
PER_SHOT: tuple[Quantity, ...] = ("cost", "allowed")
"""The quantities that may have a number for each pair."""
MONEY: tuple[Quantity, ...] = ("value", "cost")
"""The quantities that may be written with a currency sign."""
OPTIONS: dict[str, Quantity] = {"values": "value", "stock": "missiles", "cost": "cost", "allowed": "allowed"}
"""The quantity that each option gives."""
NO_NUMBER = ("", "-", "--", "–", "—", "na", "n/a", "nan", "none", "null")
INFINITE = ("inf", ".inf", "infinity", "∞")

_DIGITS = {"true": "1", "yes": "1", "false": "0", "no": "0"}


def as_digit(cell: str) -> str:
    """Return 1 for true or yes, 0 for false or no, and any other cell as it is."""
    return _DIGITS.get(cell.lower(), cell)


def range_fault(quantity: Quantity, number: float) -> str | None:
    """Say what is wrong with a number, if anything."""
    if quantity == "probability":
        if 0 <= number <= 1:
            return None
        hint = f"; for a percentage write {number:g}%" if 1 < number <= 100 else ""
        return f"a kill probability must lie between 0 and 1, not {number:.12g}{hint}"
    if quantity == "value":
        fine = 0 <= number <= MAX_VALUE
        return None if fine else f"a target value must lie between 0 and {MAX_VALUE:g}, not {number:g}"
    if quantity == "cost":
        fine = 0 <= number <= MAX_VALUE or number == math.inf
        return None if fine else f"a cost must lie between 0 and {MAX_VALUE:g}, not {number:g}"
    if quantity == "allowed":
        return None if number in (0, 1) else f"allowed must be 1 or 0, or true or false, not {number:g}"
    if 0 <= number <= MAX_MISSILES and number % 1 == 0:
        return None
    return f"{quantity} must be a whole number from 0 to {MAX_MISSILES:,}, not {number:.12g}"


def normal_name(name: str) -> str:
    """Return the form in which names are compared: an accent matches however it is encoded."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


class FaultList:
    """The faults of one file, gathered so that all are reported at once.

    ``currencies`` holds each sign that its values and costs have, and the first line that has it.
    """

    def __init__(self, file: str, faults: Iterable[Fault] = ()) -> None:
        self.file = file
        self.sheet: str | None = None
        self.advice = ""
        self.currencies: dict[str, int | None] = {}
        self._faults = list(faults)[:MOST_FAULTS]

    @property
    def by_line(self) -> list[Fault]:
        """The faults so far, by line."""
        return sorted(self._faults, key=lambda fault: (fault.line or 0, fault.key is not None))

    def add(self, cause: str, line: int | None = None, key: str | None = None) -> None:
        """Note a fault. Reading stops once there are more than anyone would look through."""
        if len(self._faults) == MOST_FAULTS:
            raise self.refusal(f"stopped after {MOST_FAULTS} faults; there are more{self.advice}")
        self._faults.append(self._fault(cause, line, key))

    def refusal(self, cause: str, line: int | None = None) -> InputError:
        """Return the error for a fault that ends the reading, with those found before it."""
        return InputError(*self.by_line, self._fault(cause, line))

    def _fault(self, cause: str, line: int | None, key: str | None = None) -> Fault:
        place = ", ".join(filter(None, (self.sheet and f"sheet {self.sheet}", key)))
        return Fault(cause, self.file, line or None, place or None)

    def raise_if_any(self) -> None:
        """Raise the faults found so far, if any."""
        if self._faults:
            raise InputError(*self.by_line)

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
            cause = range_fault(quantity, number)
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
            elif ERROR_CELL.fullmatch(name):
                self.add(f"a {kind}'s name is an error or a formula with no stored value: {name}", line)
            elif normal_name(name) in seen:
                self.add(f"the {kind} name '{name}' is used twice", line)
            seen.add(normal_name(name))


def check_one_currency(sources: Iterable[FaultList]) -> None:
    """Note a fault if the values and costs from these sources have different currency signs."""
    signs = [(sign, line, faults) for faults in sources for sign, line in faults.currencies.items()]
    for sign, line, faults in signs:
        if sign != signs[0][0]:
            cause = f"the currencies {signs[0][0]} and {sign} are mixed"
            faults.add(f"{cause}; costs are added to values, so write them all in one", line)
            return


class NameIndex:
    """Looks up shooters or targets by name. Letter case matters only where it tells two names apart."""

    def __init__(self, kind: str, names: tuple[str, ...]) -> None:
        self._kind, self._names = kind, names
        folded = [normal_name(name).casefold() for name in names]
        uses = Counter(folded)
        self._exact = {normal_name(name): place for place, name in enumerate(names)}
        self._folded = {name: place for place, name in enumerate(folded) if uses[name] == 1}

    def place(self, name: str) -> int | None:
        """Return the index of ``name``, if it is known."""
        name = normal_name(name)
        return self._exact.get(name, self._folded.get(name.casefold()))

    def find(self, name: str, line: int | None, faults: FaultList) -> int | None:
        """Return the index of ``name``, or note that it is unknown."""
        place = self.place(name)
        if place is None:
            hint = (
                suggestion(name[:100], self._names)
                or f"; the {self._kind}s start {', '.join(self._names[:3])}"
            )
            faults.add(f"unknown {self._kind} {name[:40]!r}{hint}", line)
        return place


def role_of(quantity: Quantity) -> Role:
    """Return who has a number of this quantity: each shooter or each target."""
    return "shooter" if quantity in ("missiles", *PER_SHOT) else "target"


def first_and_last(names: tuple[str, ...]) -> str:
    """Return ``A, B`` or ``A to Z``."""
    return ", ".join(names) if len(names) < 3 else f"{names[0]} to {names[-1]}"
