"""Read a table as spreadsheets and people save it: any separator, either decimal mark, titles and notes."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from userfiles.errors import Fault, InputError

MAX_CELLS = 1_200_000
MAX_ROWS = 100_000
MAX_COLUMNS = 10_000

_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE = 200_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_FRACTION = re.compile(r"0[.,][0-9]+")
_PLAIN = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:[eE]([+-]?\d{1,4}))?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_LONGEST_NUMBER = 400


class Row(NamedTuple):
    """The trimmed cells of a row, and the line of the file on which it starts."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """The rows of a file that hold something, without its comments."""

    rows: list[Row]
    separator: str

    def body(self) -> list[Row]:
        """Return the rows without the titles above them, or the notes that follow them after a gap.

        Columns that only those used are dropped too.
        """
        rows = self.rows
        first, last = 0, len(rows) - 1
        sizes = [sum(map(bool, row.cells)) for row in rows]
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
        return _without_empty_columns(rows[first : last + 1])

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
            raise ValueError(f"'{cell[:40]}' is not a number" if cell else "the cell is empty")
        # Moving the exponent, not dividing, makes 85% the very same float as 0.85.
        number = float(f"{plain[1].replace(',', '.')}e{int(plain[2] or 0) - 2 * percent}")
        if math.isinf(number):
            raise ValueError(f"'{cell[:40]}' is too large")
        return number

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the file's unambiguous numbers use, if they agree."""
        marks = set()
        for row in self.rows:
            for cell in filter(is_number, row.cells):
                text = _bare(cell)[0]
                last = max(text.rfind("."), text.rfind(","))
                if last >= 0 and text.count(text[last]) == 1 and not _EITHER.fullmatch(text):
                    marks.add(text[last])
        if not marks and self.separator == ",":
            return "."
        return marks.pop() if len(marks) == 1 else None


def is_number(cell: str) -> bool:
    """Return whether a cell is written as a number."""
    text = _bare(cell)[0]
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def keyword(cell: str) -> str:
    """Return a label as it is compared with known words: ``Max. shots`` as ``max_shots``."""
    return "_".join(re.findall(r"[^\W_]+", cell.casefold()))


def parse_table(text: str, file: str) -> Table:
    """Split ``text`` into rows. The separator is a comma, semicolon, tab or bar, or else spaces."""
    declared = _DECLARED.match(text)
    if declared and declared[1] in _SEPARATORS:
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _detect_separator(text[:_SAMPLE])
    lines = text.count("\n")
    if lines > MAX_ROWS or text.count(separator) + lines > MAX_CELLS:
        raise InputError(Fault(f"a table may have at most {MAX_ROWS:,} rows and {MAX_CELLS:,} cells", file))
    rows = list(_rows(text, separator, file))
    if not rows:
        raise InputError(Fault("the file is empty", file))
    return Table(rows, separator)


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    filled = {place for row in rows for place, cell in enumerate(row.cells) if cell}
    return [Row(line, [c for place, c in enumerate(cells) if place in filled]) for line, cells in rows]


def _is_title(row: Row, following: Row, size: int, usual: int) -> bool:
    """Return whether a row is a lone piece of text over wider rows, or a few words over the real header."""
    if is_number(next(filter(None, row.cells))):
        return False
    if size == 1 < usual and row.cells[0]:
        return True
    return size < usual - 1 and not any(map(is_number, following.cells))


def _rows(text: str, separator: str, file: str) -> Iterator[Row]:
    # Comments go first, because a lone quote in one would swallow the rows after it.
    lines = ("\n" if re.match(r'"?#\s', line) else line for line in io.StringIO(text, newline=None))
    if separator == " ":
        lines = (line.strip() for line in lines)
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise InputError(Fault(f"a table may have at most {MAX_COLUMNS:,} columns", file, line))
            if any("\n" in cell and separator in cell for cell in cells):
                raise InputError(Fault("a quote opens here and does not close on this line", file, line))
            trimmed = [" ".join(cell.split()) for cell in cells]
            if any(trimmed):
                yield Row(line, trimmed)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(Fault(f"not readable as CSV: {error}", file, line)) from None


def _detect_separator(sample: str) -> str:
    """Choose the mark found on most lines. Commas come last, as they may be decimal marks."""
    lines = [line.strip(" ") for line in re.sub(r'"[^"\n]*"', "x", sample).split("\n")]
    lines = [line for line in lines if line and not line.startswith("# ")]
    with_comma = [line for line in lines if "," in line]
    if 0 < len(with_comma) < len(lines) and all(map(is_number, with_comma)):
        return ";"  # a single column with decimal commas
    for separator in _SEPARATORS:
        if 2 * sum(separator in line for line in lines) > len(lines):
            return separator
    rare = max(_SEPARATORS, key=lambda separator: sum(separator in line for line in lines))
    if lines and rare in lines[-1]:
        return rare
    return " " if 2 * sum(" " in line for line in lines) > len(lines) else ","


def _bare(cell: str) -> tuple[str, bool]:
    """Return a number's text without a percent sign, and whether it had one."""
    if len(cell) > _LONGEST_NUMBER:
        return "", False
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    return cell.removesuffix("%").rstrip(), cell.endswith("%")
