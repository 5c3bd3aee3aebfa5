"""Take out of a grid the rows and columns that hold values, stocks, limits, totals or text."""

from dataclasses import dataclass

import numpy as np

from allocation.formats import labels
from allocation.formats.grids.grid import COLUMNS, ROWS, Grid
from allocation.formats.grids.grid_lines import Body, Line
from allocation.formats.grids.odd_labels import odd_labels
from allocation.formats.lists.vectors import Vector
from allocation.formats.options import TableOptions
from allocation.formats.rules import NO_LIMIT, PER_SHOT, FaultList, Quantity
from userfiles.errors import InputError
from userfiles.tables.table import is_name, keyword

_MOST_UNLABELLED = 6


@dataclass
class Margins:
    """The rows and columns that stood round the kill probabilities, which are left in ``body``.

    The ``odd`` lines stay in the body, though they may be no shooter or target. Each has the reason in words.
    """

    body: Body
    labelled: list[tuple[Quantity, Vector]]
    unlabelled: list[Vector]
    skipped: list[str]
    odd: dict[Line, str]

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns in the body."""
        return len(self.body.places(ROWS)), len(self.body.places(COLUMNS))


def find_margins(
    grid: Grid,
    options: TableOptions,
    chosen: dict[Quantity, str],
    values: Vector | None,
    sure_kill: float,
    faults: FaultList,
) -> Margins:
    """Sort a grid's rows and columns by their labels and their numbers.

    ``chosen`` holds the labels that the user named, and ``values`` any values from outside the grid.
    A ``sure_kill`` is written as 1, or as 100.
    """
    sorter = _Sorter(Body(grid), values, sure_kill, faults)
    sorter.take_by_label(options, chosen)
    sorter.restore_names(chosen)
    sorter.take_text()
    sorter.take_large_numbers()
    sorter.check_outsiders()
    return sorter.margins()


class _Sorter:
    def __init__(self, body: Body, values: Vector | None, sure_kill: float, faults: FaultList) -> None:
        self._body, self._values, self._sure_kill, self._faults = body, values, sure_kill, faults
        self._quantities: dict[Line, Quantity] = {}
        self._named_by_user: set[Line] = set()
        self._unlabelled: list[Line] = []
        self._skipped: list[str] = []

    def take_by_label(self, options: TableOptions, chosen: dict[Quantity, str]) -> None:
        """Take out what the user named, and whatever has the label of a quantity or a total."""
        for line in self._body.lines():
            label = line.label
            named = [quantity for quantity, given in chosen.items() if labels.same_label(given, label)]
            if named or labels.is_among(label, options.get("keep") or ()):
                self._named_by_user.add(line)
                for quantity in named[:1]:
                    self._take(line, quantity)
            elif labels.is_among(label, options.get("skip") or ()):
                self._leave_out(line)
            elif not line.is_named or label[-1].isdigit():
                continue
            elif labels.is_summary(label):
                self._leave_out(line)
            elif meaning := labels.quantity_of(label):
                self._take(line, meaning)
            elif labels.roles_in(label) == ["shooter"] and keyword(label).endswith("s"):
                self._take(line, "missiles")

    def restore_names(self, chosen: dict[Quantity, str]) -> None:
        """Put back each shooter or target whose name only looks like a label, as V or Rounds may."""
        doubtful = sorted(self._quantities.keys() - self._named_by_user)
        # Go round twice: restoring a row adds a cell to each column, which may change how it is judged.
        for line in doubtful * 2:
            may_be_name = line in self._quantities and not labels.is_certain(line.label)
            if may_be_name and self._holds_chances(line) and self._is_name(line):
                del self._quantities[line]
                self._body.restore(line)
        for line in doubtful:
            quantity = self._quantities.get(line)
            if quantity in chosen or (quantity in NO_LIMIT and self._body.summarizes(line, np.max, np.min)):
                self._leave_out(line)

    def take_text(self) -> None:
        """Leave out a row or column of descriptions, such as each target's type."""
        grid = self._body.grid
        for line in self._body.lines(axis for axis in (ROWS, COLUMNS) if grid.names[axis]):
            if line in self._named_by_user or not np.isnan(self._body.numbers(line)[:20]).all():
                continue
            cells = [cell for cell in self._body.cells(line) if cell != ""]
            if cells and all(cell and is_name(cell) for cell in cells):
                if not labels.is_description(line.label) and line.is_named:
                    cause = f"'{line.label}' holds text, not probabilities; give --skip '{line.label}'"
                    self._faults.add(cause, grid.line(line.axis, line.place))
                self._leave_out(line)

    def take_large_numbers(self) -> None:
        """Take out the unnamed edges and unknown labels whose numbers are too large for probabilities."""
        taken: list[Line] = []
        while len(taken) < _MOST_UNLABELLED:
            shares = {line: self._share_too_large(line) for line in self._outsiders()}
            if max(shares.values(), default=0) <= 0.5:
                break
            taken.append(max(shares, key=shares.__getitem__))
            self._body.remove(taken[-1])
        if taken and self._rest_is_too_large():  # they are all percentages, or no probabilities at all
            for line in taken:
                self._body.restore(line)
            return
        for line in taken:
            if self._body.summarizes(line, np.sum):
                self._leave_out(line)
            elif not line.is_named:
                self._unlabelled.append(line)
            elif self._repeats_values(line):
                self._take(line, "value")
            else:
                raise self._unknown(line, "these are not probabilities")

    def check_outsiders(self) -> None:
        """Check the lines near the edges, which may be totals or values though their numbers are small."""
        for line in self._outsiders():
            found = self._body.numbers(line)
            varies = bool(len(found) > 1 and np.ptp(found) > 0 and (found % 1).any())
            if varies and "value" not in self._quantities.values() and self._repeats_values(line):
                self._take(line, "value")
            elif line.is_named and (why := self._doubt(line, varies)):
                raise self._unknown(line, why)

    def _doubt(self, line: Line, varies: bool) -> str | None:
        """Say why a named line may be no shooter or target, if there is a reason."""
        body, label = self._body, line.label
        found, is_odd = body.numbers(line), body.breaks_series(line)
        if labels.hints_at_counts(label) and all(cell and cell.isdecimal() for cell in body.cells(line)):
            return "this looks like counts, not probabilities"
        if self._has_a_number_of_its_own(line) or self._is_counted_by_values(line):
            return None
        if varies and (is_odd or labels.hints_at_summary(label)):
            if body.summarizes(line, np.sum, np.mean):
                return "these are the sums or means of the others"
            if body.summarizes(line, lambda others, axis: 1 - np.prod(1 - others, axis)):
                return "these are the kill probabilities of the others combined"
        if is_odd and "value" not in self._quantities.values():
            if varies and abs(found.sum() - 1) < 1e-3 * min(len(found), 10):
                return "these add up to 1, as weights do"
            if labels.hints_at_values(label) or self._sure_kill > 1:
                return "these may be values"
        others = body.siblings(line)
        in_other_case = is_odd and len(others) > 1 and label.islower() and others[0][0].isupper()
        return "these may be no kill probabilities" if in_other_case or labels.is_measure(label) else None

    def margins(self) -> Margins:
        """Return what was found."""
        body, faults = self._body, self._faults
        labelled = [
            (quantity, body.vector(line, faults)) for line, quantity in sorted(self._quantities.items())
        ]
        unlabelled = [body.vector(line, faults) for line in self._unlabelled]
        odd = {
            line: f"the label of the {line.kind} '{line.label}' does not fit the others"
            for line in self._odd(ROWS) + self._odd(COLUMNS)
        }
        for line in (*body.yes_or_no_lines(ROWS), *body.yes_or_no_lines(COLUMNS)):
            if line not in self._named_by_user:
                odd[line] = f"{line.title} holds only 0 and 1, but is read as kill probabilities"
        return Margins(body, labelled, unlabelled, self._skipped, odd)

    def _odd(self, axis: int) -> list[Line]:
        """Return the lines whose labels do not fit the others, except those with a value or a stock."""
        lines = self._body.lines([axis])
        if len(lines) < 2 or not all(line.is_named for line in lines):
            return []
        odd = {line for line in lines if labels.speaks_of_numbers(line.label)}
        odd = odd if 2 * len(odd) <= len(lines) else set()
        margins = [each for each, quantity in self._quantities.items() if quantity in ("value", "missiles")]
        for line in map(lines.__getitem__, odd_labels([line.label for line in lines])):
            has_number = any(self._body.crossing(line, other) > 0 for other in margins)
            if not has_number and not self._is_counted_by_values(line):
                odd.add(line)
        return sorted(odd - self._named_by_user)

    def _is_name(self, line: Line) -> bool:
        """Return whether a label such as V names a shooter or a target here, and not a quantity."""
        body, quantity = self._body, self._quantities[line]
        certain = {kind: each for each, kind in self._quantities.items() if labels.is_certain(each.label)}
        if self._repeats_values(line) and (quantity == "value" or keyword(line.label) == "w"):
            return False
        if self._has_a_number_of_its_own(line) or self._is_counted_by_values(line):
            return True
        if self._sure_kill > 1 or quantity in PER_SHOT:  # any small count could be a percentage
            return False
        has_fractions = bool((body.numbers(line) % 1).any())
        if labels.is_symbol(line.label):
            return self._symbol_is_name(line, has_fractions, certain)
        if body.is_between_others(line) and not body.breaks_series(line):
            return True
        return quantity != "value" and (
            has_fractions or quantity in certain or keyword(line.label) == "missile"
        )

    def _symbol_is_name(self, line: Line, has_fractions: bool, certain: dict[Quantity, Line]) -> bool:
        body = self._body
        if any(len(other) <= 2 and other.isalpha() for other in body.siblings(line)):
            return True
        if self._quantities[line] == "value" or (has_fractions and keyword(line.label) == "w"):
            stands_out = body.breaks_series(line) and len(body.siblings(line)) > 1
            has_values = self._values is not None and not stands_out
            return "value" in certain or has_values or body.is_between_others(line)
        lacks_a_value = "value" in certain and certain["value"].axis != line.axis
        return has_fractions or not (lacks_a_value or body.breaks_series(line))

    def _has_a_number_of_its_own(self, line: Line) -> bool:
        """Return whether a line has a value or a stock, as a fighter has, that is not just their total."""
        for other, quantity in self._quantities.items():
            if quantity in ("value", "missiles") and labels.is_certain(other.label):
                number, others = self._body.crossing(line, other), self._body.numbers(other)
                if not np.isnan(number) and (len(others) < 2 or number != others.sum()):
                    return True
        return False

    def _is_counted_by_values(self, line: Line) -> bool:
        """Return whether the separate list of values fits the matrix only if this column is a target."""
        rows, columns = self._body.places(ROWS), self._body.places(COLUMNS)
        lengths = self._values.lengths if self._values and line.axis == COLUMNS else ()
        return bool(lengths) and min(lengths) >= len({*columns, line.place}) and len(rows) not in lengths

    def _holds_chances(self, line: Line) -> bool:
        found = self._body.numbers(line)
        return bool(((found >= 0) & (found <= self._sure_kill)).all())

    def _repeats_values(self, line: Line) -> bool:
        return self._values is not None and self._values.equals(self._body.numbers(line))

    def _outsiders(self) -> list[Line]:
        return [line for line in self._body.outsiders() if line not in self._named_by_user]

    def _share_too_large(self, line: Line) -> float:
        """Return the share of a line's numbers too large for probabilities. A 0 or a 1 counts as 0.9."""
        found = self._body.numbers(line)
        large, missing = (found > self._sure_kill).sum(), np.flatnonzero(np.isnan(found))
        if not large or len(missing) > 1 or any(self._body.cells(line)[at] != "" for at in missing):
            return 0
        share = (large + 0.9 * np.isin(found, (0, 1)).sum()) / (len(found) - len(missing))
        return float(share + 1e-6 * large * (large > 1))  # of two lines that tie, the longer goes first

    def _rest_is_too_large(self) -> bool:
        rest = self._body.matrix()
        return bool((rest > self._sure_kill).sum() >= max(((rest > 0) & (rest < self._sure_kill)).sum(), 1))

    def _unknown(self, line: Line, why: str) -> InputError:
        grid = self._body.grid
        advice = (
            f"say what the {line.kind} is with --values, --stock, --cost, --skip or --keep '{line.label}'"
        )
        if (line.axis, line.place) == (ROWS, 0) and grid.names[COLUMNS] is None:
            advice += ", or give --header if it names the columns"
        cause = f"{why}, and the label '{line.label}' does not settle it; {advice}"
        return self._faults.refusal(cause, grid.line(line.axis, line.place))

    def _take(self, line: Line, quantity: Quantity) -> None:
        self._quantities[line] = quantity
        self._body.remove(line)

    def _leave_out(self, line: Line) -> None:
        self._quantities.pop(line, None)
        self._body.remove(line)
        self._skipped.append(line.label)
