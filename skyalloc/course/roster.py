"""Read a class's names: one to a line, or a table with a header as a course system exports it."""

import csv
import logging
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from userfiles.errors import Fault, InputError
from userfiles.text import read_text

MAX_STUDENTS = 2_000
MAX_NAME_LENGTH = 150

_HEADINGS = {
    "name": "name names fullname student students studentname pupil displayname naam фио 姓名 氏名",
    "first": "first firstname givenname forename vorname prénom",
    "last": "last lastname familyname surname nachname nom",
    "id": "id studentid idnumber studentnumber sisuserid userid matrikelnummer",
    "email": "email emailaddress username login",
}
_COLUMNS = {word: column for column, words in _HEADINGS.items() for word in words.split()}
_SEPARATORS = "\t;,|"
_HEADER_SEARCH_ROWS = 10
_NOT_A_STUDENT = ("points possible",)
"""Canvas puts this row under the header of a gradebook."""
_DIRECTION_MARKS = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")

_Row = tuple[int, list[str]]


class Listed(NamedTuple):
    """A name on the roster, with the id or address beside it if there is one."""

    name: str
    id: str = ""


def tidy(text: str) -> str:
    """Return a name in one normal form, with single spaces and no control characters."""
    shown = "".join(" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in text)
    return " ".join(unicodedata.normalize("NFC", _DIRECTION_MARKS.sub("", shown)).split())


def read_roster(path: str | Path) -> list[Listed]:
    """Return the students in the file's order. A name that stands twice is two students, with a warning."""
    file = str(path)
    found = list(_text_students(read_text(path, limit=2**22), file))
    if not found:
        raise InputError(Fault("holds no names", file))
    if len(found) > MAX_STUDENTS:
        raise InputError(Fault(f"has {len(found):,} names, over the limit of {MAX_STUDENTS:,}", file))
    first_seen: dict[Listed, int] = {}
    for line, student in found:
        if max(map(len, student)) > MAX_NAME_LENGTH:
            raise InputError(Fault(f"a name or id may have at most {MAX_NAME_LENGTH} characters", file, line))
        if first_seen.setdefault(student, line) != line:
            cause = f"'{student.name}' is also on line {first_seen[student]}; each gets a set"
            logging.getLogger(__name__).warning("warning: %s", Fault(cause, file, line))
    return [student for _, student in found]


def _text_students(text: str, file: str) -> Iterator[tuple[int, Listed]]:
    lines = ["" if re.match(r'\s*"?(#(\s|$)|sep=.)', line) else line for line in text.split("\n")]
    # The right separator finds the most headings, and then the most cells in the header.
    readings = [(_header(rows), rows) for rows in (_split(lines, mark, file) for mark in _SEPARATORS)]
    (at, columns), rows = max(readings, key=lambda it: (len(it[0][1]), it[0][1] and len(it[1][it[0][0]][1])))
    if columns and len(rows[at][1]) > 1:
        yield from _table_students(rows[at + 1 :], columns, len(rows[at][1]), file)
        return
    start = rows[at][0] if columns else 0
    names = [(number, _whole_line(line)) for number, line in enumerate(lines, 1) if number > start]
    listed = [(number, name) for number, name in names if name]
    wide = [number for number, name in listed if _has_columns(name, lines[number - 1])]
    if 2 * len(wide) > len(listed):
        cause = "has several columns and no header; put 'name', or 'first name' and 'last name', above them"
        raise InputError(Fault(cause, file, wide[0]))
    yield from ((number, Listed(name)) for number, name in listed)


def _split(lines: list[str], separator: str, file: str) -> list[_Row]:
    """Split each line by itself, so that a lone quote in a name cannot swallow the names after it."""
    try:
        split = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines]
    except csv.Error as error:
        raise InputError(Fault(f"not readable as a roster: {error}", file)) from None
    rows = ((number, [tidy(cell) for cell in cells]) for number, cells in enumerate(split, 1))
    return [(number, cells) for number, cells in rows if any(cells)]


def _header(rows: list[_Row]) -> tuple[int, dict[str, int]]:
    """Return which row is the header and where its known columns are, or no columns if there is none."""
    for at, (line, cells) in enumerate(rows[:_HEADER_SEARCH_ROWS]):
        columns: dict[str, int] = {}
        for place, cell in enumerate(cells):
            if column := _COLUMNS.get(re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", cell).casefold())):
                columns.setdefault(column, place)
        # A lone word that follows other names may itself be a name. Under a title, a gap marks the header.
        lone = sum(map(bool, cells)) == 1 and at > 1 and line == rows[at - 1][0] + 1
        if columns.keys() & {"name", "last"} and not lone:
            return at, columns
    return 0, {}


def _table_students(
    rows: list[_Row], columns: dict[str, int], width: int, file: str
) -> Iterator[tuple[int, Listed]]:
    for line, cells in rows:
        if any(cells[width:]):
            raise InputError(
                Fault("has more cells than the header; put a name with a comma in quotes", file, line)
            )
        cell = {column: cells[place] if place < len(cells) else "" for column, place in columns.items()}
        parts = ("first", "last") if "last" in cell and ("first" in cell or "name" not in cell) else ("name",)
        # Beside a column of first names, one headed "name" holds surnames, and the other way round.
        if parts == ("name",) and cell.keys() & {"first", "last"}:
            parts = ("first", "name", "last")
        name = _joined([cell.get(part, "") for part in parts])
        if not name:
            raise InputError(Fault("the row has no name", file, line))
        if name.casefold() not in _NOT_A_STUDENT:
            yield line, Listed(name, cell.get("id") or cell.get("email", ""))


def _joined(parts: list[str]) -> str:
    """Join the parts of a name, leaving out one that a longer part already holds."""
    kept = [part for part in parts if not any(part != other and part in other.split() for other in parts)]
    return " ".join(filter(None, kept))


def _whole_line(line: str) -> str:
    """Return a line as one name, without the quotes and empty cells that a spreadsheet adds."""
    name = tidy(line).strip(f"{_SEPARATORS} ")
    quoted = re.fullmatch(r'"((?:[^"]|"")*)"', name)
    return quoted[1].replace('""', '"').strip() if quoted else name


def _has_columns(name: str, line: str) -> bool:
    """Tell a row of cells from a name such as ``Lee, Ann``."""
    bare = re.sub(r'"[^"]*"', "x", line).strip(f"{_SEPARATORS} ")
    return bool(re.search(r"[\t;|]|,\S", bare) or ("," in bare and re.search(r"[\d@]", name)))
