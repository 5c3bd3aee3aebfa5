"""Fill one column of the teacher's own gradebook with the class's marks."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from skyalloc.course.classroom.class_record import Student
from skyalloc.course.classroom.gradebook_rows import could_be_a_mark, match_rows
from skyalloc.course.classroom.grades import ChangedCell, FilledGradebook, StudentGrades
from skyalloc.course.classroom.roster_columns import heading_kind, looks_like_id
from skyalloc.course.classroom.roster_table import HEADER_SEARCH_ROWS
from solvers.core.errors import SettingError
from userfiles.atomic import replacing
from userfiles.csv_editor import EditableCsv, open_csv
from userfiles.errors import Fault, InputError

GRADEBOOK_FILE = "gradebook.csv"
IDENTIFYING = ("name", "first", "last", "id", "login", "section")
"""The kinds of heading by which a course system tells who a student is."""

_DECIMAL = re.compile(r"-?\d+([.,])(?!\d{3}\b)\d+ ?%?")


@dataclass(frozen=True)
class Gradebook:
    """An export, with the places from 0 of its header and of the column to fill, and each student's row."""

    table: EditableCsv
    header: int
    column: int
    out_of: float
    students: dict[int, Student]


def open_gradebook(
    path: str | Path, heading: str | None, out_of: float, students: Sequence[Student]
) -> Gradebook:
    """Read an export, and find the column under ``heading`` and the students' rows.

    Raises:
        InputError: The file is no CSV, the column is unclear or holds ids or names, or no row is a student's.
        SettingError: ``out_of`` is not a positive number.
    """
    if not 0 < out_of < math.inf:
        raise SettingError(f"--out-of must be a number above 0, not {out_of:g}")
    file, table = str(path), open_csv(path)
    header = _header(table, heading)
    headings = [cell.text for cell in table.rows[header]]
    if sum(map(bool, headings)) < 2:
        raise InputError(Fault("has no row of headings; give your course system's export, as CSV", file))
    column = _column(headings, heading, file)
    rows = {at: [cell.text for cell in cells] for at, cells in enumerate(table.rows) if at > header}
    matches = match_rows(rows, students)
    if not matches.students:
        cause = "no row has the id of a student in this class; export it with the ids that the roster had"
        raise InputError(Fault(cause, file))
    held = [table.cell(row, column) for row in matches.students]
    if _identifies(column, headings[column], held, matches.columns):
        cause = f"'{headings[column]}' says who the students are; choose a column of marks with --column"
        raise InputError(Fault(cause, file, header + 1))
    return Gradebook(table, header, column, out_of, matches.students)


def _identifies(column: int, heading: str, cells: list[str], matched: set[int]) -> bool:
    """Tell a column of ids or names. An assignment may have such a title, but it comes after those."""
    if column in matched or 2 * sum(len(cell) > 4 and looks_like_id(cell) for cell in cells) > len(cells):
        return True
    holds_marks = column > max(matched) and all(map(could_be_a_mark, cells))
    return heading_kind(heading) in (*IDENTIFYING, "group") and not holds_marks


def refuse_to_replace(source: Path, outputs: Iterable[Path]) -> None:
    """Refuse to grade if one of the files that it writes is the teacher's export, under any name."""
    if any(path.exists() and path.samefile(source) for path in outputs):
        raise InputError(Fault("grading would write over this file; move it, or change --out", str(source)))


def fill_gradebook(book: Gradebook, students: Sequence[StudentGrades], path: Path) -> FilledGradebook:
    """Write the export to ``path`` with each settled mean in its cell, and return what was done."""
    table, point = book.table, _decimal_sign(book.table)
    rows = {student.folder: row for row, student in book.students.items()}
    changed, without_row, unsettled = [], [], []
    for each in students:
        row, label = rows.get(each.student.folder), each.student.label
        if row is None:
            without_row.append(label)
        elif not each.settled:
            unsettled.append(label)
        else:
            old, new = table.cell(row, book.column), _number(each.mean * book.out_of / 100)
            if not re.fullmatch(
                re.escape(new) + ("0*" if "." in new else r"(\.0+)?"), old.replace(point, ".")
            ):
                changed.append(ChangedCell(row + 1, label, old, new.replace(".", point)))
    with replacing(path) as scratch:
        scratch.write_bytes(table.with_cells(book.column, {cell.row - 1: cell.new for cell in changed}))
    others = {
        at + 1: ", ".join(filled[:3])[:80]
        for at, cells in enumerate(table.rows)
        if at > book.header and at not in book.students and (filled := [c.text for c in cells if c.text])
    }
    heading = table.cell(book.header, book.column)
    return FilledGradebook(path, heading, book.out_of, sorted(changed), others, without_row, unsettled)


def _number(mark: float) -> str:
    return f"{mark:.2f}".rstrip("0").rstrip(".")


def _decimal_sign(table: EditableCsv) -> str:
    """Return the sign that most of the file's decimals have. One before three digits may mark thousands."""
    signs = Counter(
        found[1] for row in table.rows for cell in row if (found := _DECIMAL.fullmatch(cell.text))
    )
    return "," if signs[","] > signs["."] else "."


def _same_heading(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()


def _header(table: EditableCsv, heading: str | None) -> int:
    """Return the first well-filled row, so passing over titles. One that has ``heading`` comes first."""
    filled = [[cell.text for cell in cells if cell.text] for cells in table.rows[:HEADER_SEARCH_ROWS]]
    most = max(map(len, filled))
    wide = [at for at, cells in enumerate(filled) if 2 * len(cells) > most] or [0]
    if not heading or heading.isdecimal():
        return wide[0]
    return next((at for at in wide if any(_same_heading(cell, heading) for cell in filled[at])), wide[0])


def _column(headings: list[str], heading: str | None, file: str) -> int:
    places = [at for at, each in enumerate(headings) if heading and each and _same_heading(each, heading)]
    if len(places) == 1:
        return places[0]
    if places:
        cause = f"{len(places)} columns are headed '{heading}'; give --column the number of one"
    elif not heading:
        cause = "say which column gets the marks, with --column and its heading or number"
    elif heading.isdecimal() and 0 < int(heading) <= len(headings):
        return int(heading) - 1
    else:
        cause = f"no column is headed '{heading}'; give --column a whole heading, or its number"
    listing = "".join(f"\n  {number:>2}  {each}" for number, each in enumerate(headings, 1))
    raise InputError(Fault(f"{cause}:{listing}", file))
