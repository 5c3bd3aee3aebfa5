"""Rows of text cells, and the numbers in them however they are written."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from userfiles.errors import Fault, InputError

MAX_CELLS = 12_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 20_100
UNCALCULATED = "#FORMULA"
"""The text of a workbook's cell whose formula has no stored value."""
ERROR_CELL = re.compile(rf"{UNCALCULATED}|#N/A|#[^\W\d][\w/]*[!?]|#?Err:\d+")
"""Matches ``UNCALCULATED``, and what a spreadsheet shows for an error."""

_FRACTION = re.compile(r"0[.,][0-9]+")
_PLAIN = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:[eE]([+-]?\d{1,4}))?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_BELOW_ONE = re.compile(r"0?[.,]0*[1-9]\d*|.*%|\d(?:[.,]\d+)?[eE]-\d+")
_SIGN_FIRST, _SIGN_LAST = re.compile(r"[-+−]?+([A-Z]{0,3}\W).+"), re.compile(r".+?([A-Z]{0,3}\W)")
_LONGEST_NUMBER = 400
_SAMPLE_CELLS = 50_000


class Row(NamedTuple):
    """The trimmed cells of a row, and the line of the file on which it starts."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        """How many cells hold something."""
        return len(self.cells) - self.cells.count("")

    @property
    def width(self) -> int:
        """How many cells there are, up to the last that holds something."""
        return next((at + 1 for at in reversed(range(len(self.cells))) if self.cells[at]), 0)

    @property
    def text(self) -> str:
        """The cells as one line of text."""
        return " ".join(filter(None, self.cells))

    def cell(self, at: int) -> str:
        """Return a cell, which is blank past the end of the row."""
        return self.cells[at] if at < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """The rows of a file that hold something, and its comment lines apart.

    The other fields hold what the format itself settles: the ``decimal`` mark, whether the first row is a
    ``header`` and the first column an ``index`` of names, and whether the rows may be one list, ``wrapped``.
    """

    rows: list[Row]
    separator: str = ""
    comments: Sequence[Row] = ()
    decimal: str | None = None
    header: bool | None = None
    index: bool | None = None
    wrapped: bool = False

    def body(self) -> list[Row]:
        """Return the rows without the titles above them, or the notes that follow them after a gap.

        Columns that only those used are dropped too.
        """
        rows = self.rows
        if self.header is not None:
            return list(rows)
        first, last = 0, len(rows) - 1
        sizes = [row.filled for row in rows]
        usual = sorted(sizes)[len(sizes) // 2]
        while first < last and _is_title(
            rows[first], rows[first + 1], sizes[first], max(usual, sizes[first + 1])
        ):
            first += 1
        note = last
        while note > first and sizes[note] == 1 < usual and not any(map(is_number, rows[note].cells)):
            if rows[note].line > rows[note - 1].line + 1 and " " in "".join(rows[note].cells):
                last = note - 1
            note -= 1
        rows = rows[first : last + 1]
        if len(rows) > 2 and not rows[1].cells[0] and not keyword(rows[1].text):
            del rows[1]  # dashes under the header, where other columns would have their units
        return without_empty_columns(rows)

    def number(self, cell: str) -> float:
        """Read a cell such as ``0.85``, ``0,85``, ``85%`` or ``1 200,5``. A ValueError gives the cause."""
        if _FRACTION.fullmatch(cell):
            return float(cell.replace(",", "."))
        text, percent = _bare(cell)
        if either := _EITHER.fullmatch(text):
            if self._decimal_mark is None:
                raise ValueError(
                    f"'{cell}' is ambiguous, since '{either[1]}' may mark decimals or thousands; "
                    f"write {text}0 or {text.replace(either[1], '')}"
                )
            if either[1] != self._decimal_mark:
                text = text.replace(either[1], "")
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        plain = _PLAIN.fullmatch(text)
        if plain is None:
            raise ValueError(_why_no_number(cell))
        # Moving the exponent, not dividing, makes 85% the very same float as 0.85.
        number = float(f"{plain[1].replace(',', '.')}e{int(plain[2] or 0) - 2 * percent}")
        if math.isinf(number):
            raise ValueError(f"'{cell[:40]}' is too large")
        return number

    def numbers(self, cells: list[str]) -> NDArray[np.float64]:
        """Read many cells at once, as ``number`` does. One that is no number gives NaN."""
        joined = "\n".join(cells)
        try:
            if "_" in joined:  # Python would read 0.1_2
                raise ValueError
            plain = joined.replace(",", ".").split("\n") if "," in joined else cells
            found = np.fromiter(map(float, plain), float, len(cells))
        except ValueError:
            return np.fromiter(map(self._number_or_nan, cells), float, len(cells))
        # From 1 upwards, a point or a comma may mark thousands.
        for place in np.flatnonzero(~(np.abs(found) < 1)).tolist():
            found[place] = self._number_or_nan(cells[place])
        return found

    def _number_or_nan(self, cell: str) -> float:
        if (number := self._known.get(cell)) is None:
            try:
                number = self.number(cell)
            except ValueError:
                number = math.nan
            if len(self._known) < _SAMPLE_CELLS:
                self._known[cell] = number
        return number

    @cached_property
    def _known(self) -> dict[str, float]:
        return {}

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the file's unambiguous numbers use, if they agree."""
        if self.decimal:
            return self.decimal
        marks = set()
        cells = (cell for row in self.rows for cell in row.cells if "." in cell or "," in cell)
        for cell in filter(is_number, islice(cells, _SAMPLE_CELLS)):
            text = _bare(split_currency(cell)[1])[0]
            last = max(text.rfind("."), text.rfind(","))
            if last >= 0 and text.count(text[last]) == 1 and not _EITHER.fullmatch(text):
                marks.add(text[last])
        if not marks and self.separator == ",":
            return "."
        return marks.pop() if len(marks) == 1 else None


@dataclass(frozen=True)
class Block:
    """One of the things in a file. ``kind`` is the format's word for it, such as sheet or variable.

    An array holds floats or names, and ``lines`` the line of each of its rows, if it came from text.
    Its ``labels`` are those of the rows and of the columns, each after a title. A table ``by_columns``
    was stored in a way that may have swapped its rows and columns. ``group`` is the sheet or the structure
    that it is a part of. ``masked`` marks the cells that a masked array hid, which are NaN. A ``hidden``
    sheet is one that a spreadsheet program does not show.
    """

    name: str
    content: Table | NDArray[Any]
    kind: str = "variable"
    lines: Sequence[int] = ()
    labels: tuple[list[str], list[str]] | None = None
    by_columns: bool = False
    group: str = ""
    masked: NDArray[np.bool_] | None = None
    hidden: bool = False

    @property
    def line(self) -> int | None:
        """The line on which the block starts."""
        if isinstance(self.content, Table):
            return self.content.rows[0].line or None
        return self.lines[0] if self.lines else None


def is_number(cell: str) -> bool:
    """Return whether a cell is written as a number, which may be an amount of money."""
    return _is_numeral(_bare(cell)[0]) or bool(split_currency(cell)[0])


def split_currency(cell: str) -> tuple[str, str]:
    """Return the currency sign and the number of ``US$1.50`` or ``1,50 €``. Other cells have no sign."""
    for pattern in _SIGN_FIRST, _SIGN_LAST:
        if (found := pattern.fullmatch(cell)) and unicodedata.category(found[1][-1]) == "Sc":
            number = cell[: found.start(1)].strip() + cell[found.end(1) :].strip()
            text, percent = _bare(number)
            if _is_numeral(text) and not percent:
                return unicodedata.normalize("NFKC", found[1]), number
    return "", cell


def _is_numeral(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def is_name(cell: str) -> bool:
    """Return whether a cell is text, and neither a number nor a mark for a missing one."""
    if is_number(cell) or cell.startswith("#"):
        return False
    return keyword(cell) not in ("", "nan", "na", "n_a", "inf", "null", "none")


def is_fraction(cell: str) -> bool:
    """Return whether a cell is written as a number strictly between 0 and 1, or as a percentage."""
    return is_number(cell) and _BELOW_ONE.fullmatch(cell) is not None


def is_numbering(cells: Sequence[str]) -> bool:
    """Return whether the cells count up from 0 or from 1."""
    start = 0 if cells and cells[0] == "0" else 1
    return bool(cells) and all(cell == str(number) for number, cell in enumerate(cells, start))


def keyword(cell: str) -> str:
    """Return a label as it is compared with known words: ``Max. shots`` as ``max_shots``."""
    return "_".join(re.findall(r"[^\W_]+", cell.casefold()))


def cell_text(value: object) -> str:
    """Return a typed value as a cell, with every digit. None and NaN are blank."""
    if isinstance(value, (float, np.floating)):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    return "" if value is None else " ".join(str(value).split())


def without_empty_columns(rows: list[Row]) -> list[Row]:
    """Return the rows without the columns that are blank in all of them."""
    empty = set(range(max(len(row.cells) for row in rows)))
    for _, cells in rows:
        empty = {place for place in empty if place >= len(cells) or not cells[place]}
        if not empty:
            return rows
    return [Row(line, [c for place, c in enumerate(cells) if place not in empty]) for line, cells in rows]


def too_large(file: str) -> InputError:
    """Return the refusal of a table over the limits."""
    limits = f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells"
    return InputError(Fault(f"a table may have at most {limits}; save a larger matrix as .npy", file))


def _is_title(row: Row, following: Row, size: int, usual: int) -> bool:
    """Return whether a row is a lone piece of text over wider rows, or a few words over the real header."""
    if is_number(next(filter(None, row.cells))):
        return False
    is_apart = following.line > row.line + 1 and row.text.count(" ") > 1
    if size == 1 and row.cells[0] and (usual > 1 or is_apart):
        return True
    fills_gap = any(cell and not following.cell(at) for at, cell in enumerate(row.cells) if at)
    is_heading = following.line == row.line + 1 and (fills_gap or not row.cells[0])
    return size < usual - 1 and not is_heading and not any(map(is_number, following.cells))


def _why_no_number(cell: str) -> str:
    if cell == UNCALCULATED:
        return "the formula has no stored value; open the workbook in a spreadsheet program, and save it"
    if split_currency(cell)[0]:
        return f"'{cell[:40]}' is money, which only a cost or a value may be"
    return f"'{cell[:40]}' is not a number" if cell else "the cell is empty"


def _bare(cell: str) -> tuple[str, bool]:
    """Return a number's text without a percent sign, and whether it had one."""
    if len(cell) > _LONGEST_NUMBER:
        return "", False
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    return cell.removesuffix("%").rstrip(), cell.endswith("%")
