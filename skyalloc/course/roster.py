"""Read a class's names: one to a line, or a table or workbook as a course system exports it."""

import csv
import logging
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from userfiles.data_files import first_table, read_data
from userfiles.errors import Fault, InputError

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
_NO_ROW = re.compile(r'\s*"?(#(\s|$)|sep=.|```)')

_Row = tuple[int, list[str]]


class _Header(NamedTuple):
    line: int
    columns: dict[str, int]
    width: int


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
    data = read_data(path)
    if not isinstance(data, str):
        rows = first_table(data, file).rows
        cells = {row.line: "\t".join(_quoted(tidy(cell)) for cell in row.cells) for row in rows}
        data = "\n".join(cells.get(line, "") for line in range(1, max(cells, default=0) + 1))
    found = list(_text_students(data, file))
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


def _quoted(cell: str) -> str:
    """Return a workbook's cell as a spreadsheet program writes it in text."""
    return cell and '"{}"'.format(cell.replace('"', '""'))


def _text_students(text: str, file: str) -> Iterator[tuple[int, Listed]]:
    lines = ["" if _NO_ROW.match(line) else line for line in text.split("\n")]
    headers = {mark: _header(_first_rows(lines, mark)) for mark in _SEPARATORS}
    # The right separator finds the most headings, and then the most cells in the header.
    separator = max(headers, key=lambda mark: (len(headers[mark].columns), headers[mark].width))
    header = headers[separator]
    if header.width > 1:
        return _table_students(_rows_after(header.line, lines, separator, file), header, file)
    names = ((number, _whole_line(line)) for number, line in enumerate(lines, 1) if number > header.line)
    listed = [(number, Listed(name)) for number, name in names if name]
    wide = [number for number, _ in listed if _has_columns(lines[number - 1])]
    if 2 * len(wide) <= len(listed):  # then only a tab, or quotes round each cell, is a sure sign
        wide = [number for number in wide if re.search(r'\S\t+\S|"[,;] *"', lines[number - 1])]
    if wide:
        cause = "has several columns and no header; put 'name', or 'first name' and 'last name', above them"
        raise InputError(Fault(cause, file, wide[0]))
    return iter(listed)


def _first_rows(lines: list[str], separator: str) -> Iterator[_Row]:
    """Split lines one by one, since a lone quote in a name or a title must not swallow those after it."""
    for number, line in enumerate(lines, 1):
        cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True))
        if any(map(tidy, cells)):
            yield number, cells


def _rows_after(start: int, lines: list[str], separator: str, file: str) -> Iterator[_Row]:
    """Split the lines under the header. A quoted cell may run over several."""
    reader = csv.reader((f"{line}\n" for line in lines[start:]), delimiter=separator, skipinitialspace=True)
    number = start + 1
    try:
        for cells in reader:
            if any(cell.count("\n") > 1 and cell.endswith("\n") for cell in cells):
                raise InputError(Fault("a quote opens here and does not close", file, number))
            yield number, cells
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(Fault(f"not readable as CSV: {error}", file, number)) from None


def _header(rows: Iterable[_Row]) -> _Header:
    """Find the row that names a column of names. If there is none, the result is at line 0."""
    previous = 0
    for at, (line, cells) in enumerate(islice(rows, _HEADER_SEARCH_ROWS)):
        columns: dict[str, int] = {}
        for place, cell in enumerate(cells):
            if column := _COLUMNS.get(re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", cell).casefold())):
                columns.setdefault(column, place)
        # A lone word in the middle of a list, such as Student, is a name.
        in_list = sum(map(bool, cells)) == 1 and at > 1 and line == previous + 1
        if columns.keys() & {"name", "last"} and not in_list:
            return _Header(line, columns, len(cells))
        previous = line
    return _Header(0, {}, 0)


def _table_students(rows: Iterable[_Row], header: _Header, file: str) -> Iterator[tuple[int, Listed]]:
    for line, untidy in rows:
        if not any(cells := [tidy(cell) for cell in untidy]):
            continue
        if any(cells[header.width :]):
            cause = "has more cells than the header; put a name with a comma in quotes"
            raise InputError(Fault(cause, file, line))
        cell = {
            column: cells[place] if place < len(cells) else "" for column, place in header.columns.items()
        }
        # Beside a column of first names, one headed "name" may hold surnames, and the other way round.
        parts = ("first", "last") if cell.keys() >= {"first", "last"} else ("first", "name", "last")
        name = _joined([cell.get(part, "") for part in parts]) or cell.get("name")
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


def _has_columns(line: str) -> bool:
    """Tell a row of cells from a name such as ``Lee, Ann``."""
    bare = re.sub(r'"[^"]*"', "x", line).strip(f"{_SEPARATORS} ")
    return bool(re.search(r"[\t;|]|,\S|,.*[\d@]|[\d@].*,", bare[: 2 * MAX_NAME_LENGTH]))
