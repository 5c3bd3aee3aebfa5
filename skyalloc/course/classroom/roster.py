"""Read a class's students from a list or a course system's export, and say which rows were left out."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from skyalloc.course.classroom.roster_columns import Column, Columns, find_columns, heading_kind
from skyalloc.course.classroom.roster_table import read_lines, split_table
from skyalloc.course.file_names import bare_words
from userfiles.errors import Fault, InputError
from userfiles.tables.table import Row

MAX_STUDENTS = 2_000
MAX_NAME_LENGTH = 150
LABEL_ROW = "describes the columns, and has no id"

_STUDENT_ROLE = re.compile(r"^(?!.*assist).*(stud|etudiant|learner|pupil)")
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)
_TEST_NAME = re.compile(r"(zz)?(test|demo) (zz)?student|(zz)?student (zz)?(test|demo)")
_TEST_LOGIN = re.compile(r"[0-9a-f]{40}|.*_previewuser")
"""What Canvas and Blackboard give their test accounts, in any language."""


@dataclass(frozen=True)
class Listed:
    """A student on a roster: their ``row`` in it, their ids with the chief one first, and their own cells."""

    name: str
    row: int
    ids: tuple[str, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)

    @property
    def id(self) -> str:
        """The id, or else the login or address, or nothing."""
        return self.ids[0] if self.ids else ""


@dataclass(frozen=True)
class Roster:
    """The students, and how they were found. ``left_out`` gives the row, its text and the reason."""

    students: list[Listed]
    sheet: str = ""
    other_sheets: Sequence[str] = ()
    header_row: int = 0
    name_columns: Sequence[str] = ()
    id_columns: Sequence[str] = ()
    other_columns: Sequence[str] = ()
    left_out: Sequence[tuple[int, str, str]] = ()
    mark_columns: Sequence[str] = ()


def read_roster(
    path: str | Path,
    *,
    sheet: str | None = None,
    name_column: Sequence[Column] = (),
    id_column: Column | None = None,
    header_row: int | None = None,
    skip_rows: Collection[int] = (),
    keep_rows: Collection[int] = (),
) -> Roster:
    """Read the roster at ``path``. The keywords are those of ``hand_out``.

    Returns:
        The students in the file's order. A name that stands twice is two students, unless the id does too.

    Raises:
        InputError: The roster is unreadable or unclear. The message names the flag that settles it.
    """
    file = str(path)
    lines, used_sheet, other_sheets = read_lines(path, sheet, name_column)
    header, rows, titles = split_table(lines, name_column, header_row, file)
    if len(rows) > MAX_STUDENTS:
        raise InputError(Fault(f"has {len(rows):,} names, over the limit of {MAX_STUDENTS:,}", file))
    if absent := {*skip_rows, *keep_rows} - {row.line for row in rows}:
        raise InputError(Fault("--skip-row and --keep-row must name a filled row", file, min(absent)))
    reasons = dict.fromkeys(skip_rows, "left out with --skip-row")
    reasons |= {
        row.line: "repeats the header" for row in rows if header.filled > 1 and row.text == header.text
    }
    body = [row for row in rows if row.line not in reasons]
    if not header.line and header_row is None and len(header.cells) == 1:
        _refuse_possible_heading(body, keep_rows, file)
    columns = find_columns(header, body, name_column or [1] * (len(header.cells) == 1), id_column, file)
    headings = _headings(header)
    listed = {row.line: _listed(row, columns, headings) for row in body}
    reasons |= _not_students(body, listed, columns, keep_rows, file)
    students = [student for line, student in listed.items() if line not in reasons]
    if not students:
        raise InputError(Fault("holds no names of students", file))
    left_out = [(row.line, row.text, "above the header") for row in titles]
    left_out += [(row.line, row.text, reasons[row.line]) for row in rows if row.line in reasons]
    return Roster(
        students,
        used_sheet,
        other_sheets,
        header.line,
        [headings[place] for place in columns.names],
        [headings[place] for place in columns.ids],
        [
            headings[at]
            for at, cell in enumerate(header.cells)
            if cell and at not in columns.names + columns.ids
        ],
        left_out,
        [headings[place] for place in columns.marks],
    )


def _headings(header: Row) -> list[str]:
    """Return a different heading for each column."""
    return [
        cell if cell and cell not in header.cells[:place] else f"{cell or 'column'} {place + 1}"
        for place, cell in enumerate(header.cells)
    ]


def _listed(row: Row, columns: Columns, headings: list[str]) -> Listed:
    parts = list(map(row.cell, columns.names))
    whole = [part for part in parts if not any(part != other and part in other.split() for other in parts)]
    # Brightspace writes # before each id.
    ids = [row.cell(place).removeprefix("#") for place in columns.ids]
    return Listed(
        " ".join(filter(None, whole)),
        row.line,
        tuple(each for each in ids if bare_words(each) not in ([], ["n", "a"])),
        {headings[place]: row.cell(place) for place in columns.kept if headings != ["column 1"]},
    )


def _refuse_possible_heading(rows: list[Row], keep: Collection[int], file: str) -> None:
    """In a plain list, a first line that is set apart, or is the only one of one word, may be no name."""
    if len(rows) < 3 or rows[0].line in keep:
        return
    first, *rest = rows
    apart = rest[0].line > first.line + 1 and rest[-1].line - rest[0].line < len(rest)
    if (
        apart
        or heading_kind(first.text) in ("id", "login")
        or first.text.endswith(":")
        or (" " not in first.text and all(" " in row.text for row in rest))
    ):
        cause = (
            f"add --header-row {first.line} if '{first.text[:60]}' is a heading, or --header-row 0 if a name"
        )
        raise InputError(Fault(cause, file, first.line))


def _not_students(
    rows: list[Row], listed: dict[int, Listed], columns: Columns, keep: Collection[int], file: str
) -> dict[int, str]:
    """Return the reason for each row that is no student, and refuse those that are unclear."""
    reasons, faults = {}, []
    with_id = [student for student in listed.values() if student.ids]
    staff = _staff(rows, columns.role, keep, file)
    owners: dict[str, Listed] = {}
    for row in rows:
        student, doubt = listed[row.line], ""
        words = " ".join(bare_words(student.name))
        if max(map(len, (student.name, *student.ids))) > MAX_NAME_LENGTH:
            doubt = f"a name or id may have at most {MAX_NAME_LENGTH} characters"
        elif not student.name and (student.ids or row.line in keep or not with_id):
            doubt = "the row has no name"
        elif row.line in keep:
            continue
        elif _ROUNDED_ID.fullmatch(student.id):
            doubt = f"a spreadsheet has rounded the id to {student.id}; export again, or use --id-column"
        elif re.fullmatch(r"[-:= ]{3,}", row.text):
            reasons[row.line] = "a ruled line"
        elif row.line in staff:
            reasons[row.line] = f"has the role {staff[row.line]}"
        elif _TEST_NAME.fullmatch(words) or any(map(_TEST_LOGIN.fullmatch, student.ids)):
            reasons[row.line] = "a course system's test account"
        elif row is rows[-1] and row.filled > 1 and _could_be_a_total(list(listed.values())):
            doubt = f"'{student.name}' may be a total; add --keep-row {row.line} if it is a student"
        elif not student.ids:
            if words == "points possible" or (with_id and _is_label(row, with_id, columns)):
                reasons[row.line] = LABEL_ROW
            elif with_id and (_above_with_values(row, with_id, columns) or _unlike_a_name(student, with_id)):
                doubt = f"'{student.name}' has no id; add --keep-row {row.line} if it is a student"
        elif (owner := owners.setdefault(student.id, student)) is not student:
            if owner.name == student.name:
                reasons[row.line] = f"the same student as row {owner.row}"
            else:
                doubt = (
                    f"has the id of row {owner.row}; choose another --id-column, or add --keep-row {row.line}"
                )
        if doubt:
            faults.append(Fault(f"{doubt}; --skip-row {row.line} leaves it out", file, row.line))
    if faults:
        raise InputError(*faults[:20])
    return reasons


def _is_label(row: Row, with_id: list[Listed], columns: Columns) -> bool:
    """Tell whether a row without an id is the dates or points that gradebooks put under the header."""
    names = list(map(row.cell, columns.names))
    lacks_much = sum(not row.cell(place) for place in columns.kept) > 2 or not all(names)
    return not any(names) or (lacks_much and _above_with_values(row, with_id, columns))


def _above_with_values(row: Row, with_id: list[Listed], columns: Columns) -> bool:
    others = (cell for place, cell in enumerate(row.cells) if place not in (*columns.kept, columns.role))
    return row.line < with_id[0].row and any(re.search(r"\d", cell) for cell in others)


def _unlike_a_name(student: Listed, with_id: list[Listed]) -> bool:
    """Tell whether a row without an id could be a total or a note: it is at an edge, in another shape."""
    if with_id[0].row < student.row < with_id[-1].row:
        return False
    shapes = {_shape(other.name) for other in with_id if other.name}
    return _shape(student.name) not in shapes


def _could_be_a_total(listed: list[Listed]) -> bool:
    """Tell whether the last row alone has no id, or has both a name and an id unlike the others'."""
    *others, last = listed
    if len(others) < 2 or not last.name:
        return False
    if not last.ids and all(other.ids for other in others):
        return True
    like_an_id = last.ids and any(len(other.id) - 1 <= len(last.id) for other in others)
    return not like_an_id and all(other.name and _shape(other.name) != _shape(last.name) for other in others)


def _shape(name: str) -> tuple[bool, ...]:
    return " " in name, "," in name, bool(re.search(r"[\d:]", name)), name.split()[-1].islower()


def _staff(rows: list[Row], place: int | None, keep: Collection[int], file: str) -> dict[int, str]:
    """Return the role in each row that is not a student's. In any language, most of a class are students."""
    if place is None:
        return {}
    roles = {row.line: row.cell(place) for row in rows if row.cell(place) and row.line not in keep}
    counts = Counter(roles.values())
    students = {role for role in counts if _STUDENT_ROLE.search(" ".join(bare_words(role)))}
    students = students or {r for r in counts if 4 * counts[r] >= 3 * len(roles)}
    if roles and not students:
        cause = f"the roles are {', '.join(counts)}; leave out the staff with --skip-row"
        raise InputError(Fault(cause, file))
    return {line: role for line, role in roles.items() if role not in students}
