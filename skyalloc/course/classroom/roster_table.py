"""Split a roster's text or sheet into a header and the rows under it."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from skyalloc.course.classroom.roster_columns import Column, heading_kind, is_heading, looks_like_id
from userfiles.errors import Fault, InputError
from userfiles.tables.csv_reader import SEPARATORS, split_line, split_rows
from userfiles.tables.data_files import first_table, read_data
from userfiles.tables.table import Row

_PADDING = "".join(SEPARATORS) + " "
HEADER_SEARCH_ROWS = 30
_DIRECTION_MARKS = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
_NO_ROW = re.compile(r'\s*"?(#(\s|$)|sep=.|```)')
_NO_HEADER = Row(0, [])


class RosterTable(NamedTuple):
    """A header, which is blank and at line 0 if there is none, the rows under it, and the titles above it."""

    header: Row
    rows: list[Row]
    titles: list[Row]


def tidy(text: str) -> str:
    """Return a name in one normal form, with single spaces and no control characters."""
    shown = "".join(" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in text)
    return " ".join(unicodedata.normalize("NFC", _DIRECTION_MARKS.sub("", shown)).split())


def read_lines(
    path: str | Path, sheet: str | None, names: Sequence[Column]
) -> tuple[list[str], str, list[str]]:
    """Return a roster as lines of text, with the name of the sheet that was used and those that were not.

    Of several sheets, the one that has a heading for names is used, unless ``sheet`` names another.
    """
    file, data = str(path), read_data(path, sheet)
    if isinstance(data, str):
        if sheet is not None:
            raise InputError(Fault("is text, and has no sheets; leave out --sheet", file))
        return ["" if _NO_ROW.match(line) else line for line in data.split("\n")], "", []
    first_table(data, file)
    sheets = {block.name: _as_lines(first_table([block], file).rows) for block in data}
    if sheet is not None:
        chosen = [name for name in sheets if name == sheet] or [n for n in sheets if is_heading(n, sheet)]
    else:
        chosen = [
            name for name, lines in sheets.items() if len(sheets) == 1 or _named(lines, "\t", names).line
        ]
    if len(chosen) != 1:
        raise InputError(Fault(f"choose the students' sheet with --sheet: {', '.join(sheets)}", file))
    return sheets[chosen[0]], chosen[0], [name for name in sheets if name != chosen[0]]


def split_table(lines: list[str], names: Sequence[Column], header_row: int | None, file: str) -> RosterTable:
    """Find the separator and the header. ``names`` are the columns asked for; ``header_row`` 0 means none."""
    headers = {
        mark: _named(lines, mark, names) if header_row is None else _row_at(header_row, lines, mark)
        for mark in SEPARATORS
    }
    # The right separator finds the most headings, and then the most cells in the header.
    separator = max(headers, key=lambda mark: (_known(headers[mark], names), len(headers[mark].cells)))
    header = headers[separator]
    if header_row and not header.line:
        raise InputError(Fault(f"--header-row {header_row} names an empty row", file))
    if not header.line and (wide := _first_wide_line(lines)):
        if not names:
            cause = "has several columns and no header that is known; choose the names with --name-column"
            raise InputError(Fault(cause, file, wide))
        separator = max(SEPARATORS, key=lambda mark: sum(row.filled for row in _first_rows(lines, mark)))
        header = _unknown_header(list(_first_rows(lines, separator)), header_row, file)
    titles = [
        Row(at, [text]) for at, text in enumerate(map(_whole_line, lines[: max(header.line - 1, 0)]), 1)
    ]
    if len(header.cells) > 1:
        rows = list(_rows_after(header, lines, separator, file))
    else:
        rows = [Row(at, [_whole_line(line)]) for at, line in enumerate(lines, 1) if at > header.line]
        header = Row(header.line, header.cells or [""])
    return RosterTable(header, [row for row in rows if row.filled], [row for row in titles if row.filled])


def _as_lines(rows: list[Row]) -> list[str]:
    """Return a sheet as a spreadsheet program writes it in text."""
    lines = {
        row.line: "\t".join(cell and '"{}"'.format(tidy(cell).replace('"', '""')) for cell in row.cells)
        for row in rows
    }
    return ["" if _NO_ROW.match(line := lines.get(at, "")) else line for at in range(1, max(lines) + 1)]


def _split(line: str, separator: str) -> list[str]:
    return list(map(tidy, split_line(line, separator)))


def _row_at(line: int, lines: list[str], separator: str) -> Row:
    row = Row(line, _split(lines[line - 1], separator)) if 0 < line <= len(lines) else _NO_HEADER
    return row if row.filled else _NO_HEADER


def _first_rows(lines: list[str], separator: str) -> Iterator[Row]:
    rows = (Row(number, _split(line, separator)) for number, line in enumerate(lines, 1))
    return islice((row for row in rows if row.filled), HEADER_SEARCH_ROWS)


def _known(row: Row, names: Sequence[Column]) -> int:
    return sum(
        bool(heading_kind(cell)) or any(is_heading(cell, name) for name in names) for cell in row.cells
    )


def _named(lines: list[str], separator: str, names: Sequence[Column]) -> Row:
    """Find the row that has a heading for names. Of several, it is the first with the most headings."""
    found, previous = [], 0
    for at, row in enumerate(_first_rows(lines, separator)):
        # A lone word in the middle of a list, such as Student, is a name.
        in_list = row.filled == 1 and at > 1 and row.line == previous + 1
        asked = any(is_heading(cell, name) for cell in row.cells for name in names)
        known = {"name", "first", "last"} & set(map(heading_kind, row.cells))
        if asked or (known and not in_list and not any(map(looks_like_id, row.cells))):
            found.append(row)
        previous = row.line
    best = max(found, key=lambda row: _known(row, names), default=_NO_HEADER)
    # Student is also a role, which stands in several rows that differ.
    roles = {row.text for row in found if _known(row, names) == 1 < row.filled == best.filled}
    return _NO_HEADER if _known(best, names) == 1 < len(roles) else best


def _unknown_header(rows: list[Row], header_row: int | None, file: str) -> Row:
    """Tell a header in any language from a student: it has no id or address where the rows under it do."""
    blank = Row(0, [""] * max((row.width for row in rows), default=1))
    if header_row == 0 or not rows:
        return blank
    first = next(row for row in rows if 2 * row.filled > max(each.filled for each in rows))
    if any(map(looks_like_id, first.cells)):
        return blank
    if any(looks_like_id(cell) for row in rows if row.line > first.line for cell in row.cells):
        return first
    cause = f"add --header-row {first.line} if this row holds headings, or --header-row 0 if none does"
    raise InputError(Fault(cause, file, first.line))


def _rows_after(header: Row, lines: list[str], separator: str, file: str) -> Iterator[Row]:
    """Split the lines under the header. A quoted cell may run over several."""
    for line, cells in split_rows(lines[header.line :], separator, file, header.line + 1):
        if (row := Row(line, list(map(tidy, cells)))).width > len(header.cells):
            cause = "has more cells than the header; put a name with a comma in quotes"
            raise InputError(Fault(cause, file, line))
        yield row


def _whole_line(line: str) -> str:
    """Return a line as one name, without the quotes and empty cells that a spreadsheet adds."""
    name = tidy(line).strip(_PADDING)
    quoted = re.fullmatch(r'"((?:[^"]|"")*)"', name)
    return quoted[1].replace('""', '"').strip() if quoted else name


def _first_wide_line(lines: list[str]) -> int:
    """Return the number of the first line that is a row of cells, or 0 for a list of names."""
    filled = [number for number, line in enumerate(lines, 1) if _whole_line(line)]
    wide = [number for number in filled if _has_columns(lines[number - 1])]
    if 2 * len(wide) <= len(filled):  # then only a tab, or quotes round each cell, is a sure sign
        wide = [number for number in wide if re.search(r'\S\t+\S|"[,;] *"', lines[number - 1])]
    return wide[0] if wide else 0


def _has_columns(line: str) -> bool:
    """Tell a row of cells from a name such as ``Lee, Ann``."""
    bare = re.sub(r'"[^"]*"', "x", line).strip(_PADDING)
    return bool(re.search(r"[\t;|]|,\S|,.*[\d@]|[\d@].*,", bare[:300]))
