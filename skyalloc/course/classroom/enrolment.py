"""Tell who on a new roster is already in the class, without doubling one person or merging two."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from skyalloc.course.classroom.class_record import Student
from skyalloc.course.classroom.roster import LABEL_ROW, Listed, Roster
from skyalloc.course.file_names import bare_words, name_words
from userfiles.errors import Fault, InputError


class _Person(NamedTuple):
    """What is compared: the name and id as written, and all known names and ids in a plain form."""

    name: str
    id: str
    names: frozenset[tuple[str, ...]]
    ids: frozenset[str]


def without_marks(students: Sequence[Student], roster: Roster) -> list[Student]:
    """Correct a class in which a column of marks was taken for ids, as 0.3.0 could do.

    Each student loses the ids that came from what ``roster`` shows to be marks. A row of points or dates
    that became a student through such an id is left out.
    """
    labels = [f"{text} " for _, text, reason in roster.left_out if reason == LABEL_ROW]
    corrected = []
    for student in students:
        columns = {key: text for key, text in student.columns.items() if key not in roster.mark_columns}
        marks = set(student.columns.values()) - set(columns.values())
        ids = [each for each in (student.id, *student.other_ids) if each and each not in marks]
        if marks and not ids and any(label.startswith(f"{student.name} ") for label in labels):
            continue
        update = {"id": ids[0] if ids else "", "other_ids": tuple(ids[1:]), "columns": columns}
        corrected.append(student.model_copy(update=update))
    return corrected


def match_students(
    listed: Sequence[Listed],
    students: Sequence[Student],
    same: Mapping[int, str],
    new: Collection[int],
    file: str | None,
) -> dict[int, Student]:
    """Return, by row, the student whom a row of the roster stands for. The other rows are new students.

    ``same`` gives the folder for a row, and ``new`` the rows, that the teacher has settled.

    Raises:
        InputError: A row may or may not be a student of the class. The message says how to settle it.
    """
    rows = {each.row: _person([each.name], each.ids) for each in listed}
    by_folder = {each.folder: each for each in students}
    known = {
        each.folder: _person([each.name, *each.former_names], [each.id, *each.other_ids, *each.former_ids])
        for each in students
    }
    matched: dict[int, Student] = {}

    def pair(row: int, folder: str) -> None:
        matched[row] = by_folder[folder]
        del rows[row], known[folder]

    def pairs(test: Callable[[_Person, _Person], object]) -> list[tuple[int, str]]:
        return [(row, folder) for row in rows for folder in known if test(rows[row], known[folder])]

    for row in new:
        if rows.pop(row, None) is None:
            raise InputError(Fault(f"--new {row} must name a student's row, once", file))
    for row, given in same.items():
        folder = next((each for each in known if name_words(each) == name_words(given)), None)
        if row not in rows or folder is None:
            cause = f"--same {row}={given} must name a student's row and a folder of the class, each once"
            raise InputError(Fault(cause, file))
        pair(row, folder)
    # Namesakes whom nothing tells apart are taken in order.
    for row, folder in pairs(lambda one, other: (one.name, one.id) == (other.name, other.id)):
        if row in rows and folder in known:
            pair(row, folder)
    for sure, rival in ((_same_name_and_id, _same_name_and_id), (_renamed, _alike), (_same_name, _alike)):
        rivals = pairs(rival)
        claims = Counter(side for both in rivals for side in both)
        for row, folder in rivals:
            if claims[row] == claims[folder] == 1 and sure(rows[row], known[folder]):
                pair(row, folder)
    # A list of late students alone leaves everyone out, so a shared first name is then no sign.
    whole_class = bool(matched) or len(listed) >= len(students)
    doubts = pairs(lambda one, other: _alike(one, other) or (whole_class and _perhaps_renamed(one, other)))
    if doubts:
        raise InputError(*(_doubt(row, rows[row], by_folder[folder], file) for row, folder in doubts[:50]))
    return matched


def _person(names: Sequence[str], ids: Sequence[str]) -> _Person:
    plain = frozenset(tuple(sorted(bare_words(name))) or (name,) for name in names)
    return _Person(names[0], ids[0] if ids else "", plain, frozenset(map(_plain_id, filter(None, ids))))


def _plain_id(text: str) -> str:
    """Return an id without what spreadsheets and course systems add or drop: zeros, marks and capitals."""
    text = text.casefold().lstrip("#'")
    number = re.fullmatch(r"0*(\d+)(\.0+)?", text)
    return number[1] if number else text


def _kinds(person: _Person) -> set[str]:
    return {
        "address" if "@" in each else "number" if re.search(r"\d{3}|^\d", each) else "login"
        for each in person.ids
    }


def _share_a_word(one: _Person, other: _Person) -> bool:
    return any(set(name) & set(another) for name in one.names for another in other.names)


def _alike(one: _Person, other: _Person) -> bool:
    return bool(one.names & other.names or one.ids & other.ids)


def _same_name_and_id(one: _Person, other: _Person) -> bool:
    return bool(one.names & other.names and one.ids & other.ids)


def _renamed(one: _Person, other: _Person) -> bool:
    """An id of one or two digits may be only a place in the list, and proves nothing."""
    return (
        any(len(each) > 2 for each in one.ids & other.ids)
        and _share_a_word(one, other)
        and not _clash(one, other)
    )


def _clash(one: _Person, other: _Person) -> bool:
    """Tell whether both have numbers and share none, as when an address has passed to someone else."""
    shared = one._replace(ids=one.ids & other.ids)
    return "number" in (_kinds(one) & _kinds(other)) - _kinds(shared)


def _same_name(one: _Person, other: _Person) -> bool:
    """The name decides where the ids cannot be compared, as a number and an address cannot."""
    return bool(one.names & other.names) and not _kinds(one) & _kinds(other)


def _perhaps_renamed(one: _Person, other: _Person) -> bool:
    """An address or a login may change with the name. A number does not."""
    return _share_a_word(one, other) and not _clash(one, other)


def _doubt(row: int, person: _Person, student: Student, file: str | None) -> Fault:
    new, old = (f"{each.name} ({each.id or 'no id'})" for each in (person, student))
    flags = f"add --same {row}={student.folder} if so, or --new {row} if not"
    return Fault(f"{new} may be {old}, who is in the class already; {flags}", file, row if file else None)
