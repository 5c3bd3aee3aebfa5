"""Tell which row of a gradebook is which student's. A doubtful row is nobody's."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from skyalloc.course.classroom.class_record import Student
from skyalloc.course.file_names import bare_words

_DECIMAL = re.compile(r"-?[\d.,]*\d[.,]\d+ ?%?")
_SHORT = re.compile(r"(?!0\d)(.{0,3}|\d+ ?%)")


class Matches(NamedTuple):
    """Each matched row's student, and the columns, from 0, in which ids or names were found."""

    students: dict[int, Student]
    columns: set[int]


def could_be_a_mark(text: str) -> bool:
    """Tell whether a supposed id may be a mark. Classes made by 0.3.0 can hold marks among their ids."""
    return bool(_DECIMAL.fullmatch(text) or _SHORT.fullmatch(text))


def ids_of(student: Student) -> list[str]:
    """Return the ids that the latest roster gave a student."""
    return [each for each in (student.id, *student.other_ids) if each]


def match_rows(rows: Mapping[int, Sequence[str]], students: Sequence[Student]) -> Matches:
    """Pair rows with students, where each is the other's one best match.

    An id counts unless the row's name speaks against it. One that could be a mark counts only beside the
    whole name, if nobody shares that name. In a class with no ids at all, such a name is enough.
    """
    places: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for row, cells in rows.items():
        for column, cell in enumerate(cells):
            places[_plain(cell)].append((row, column))
    words = {row: [frozenset(bare_words(cell[:200])) for cell in cells] for row, cells in rows.items()}
    names = [frozenset(bare_words(student.name)) for student in students]
    named, name_columns = _rows_with_names(words, names)
    someones = {row for _, row in named}
    namesakes = Counter(names)
    holders = Counter(each for student in students for each in set(map(_plain, ids_of(student))))

    sure: dict[tuple[int, int], set[int]] = defaultdict(set)
    weak: dict[tuple[int, int], set[int]] = defaultdict(set)
    for who, student in enumerate(students):
        for each in ids_of(student):
            if holders[_plain(each)] > 1 or _DECIMAL.fullmatch(each):
                continue
            for row, column in places[_plain(each)]:
                if could_be_a_mark(each) or could_be_a_mark(rows[row][column]):
                    if (who, row) in named and namesakes[names[who]] == 1:
                        weak[who, row].add(column)
                elif (who, row) in named or not named:
                    sure[who, row].add(column)
                elif row not in someones and ("@" in each or any(names[who] & cell for cell in words[row])):
                    sure[who, row].add(column)  # the student's name has changed
    id_columns = {column for columns in (sure or weak).values() for column in columns}
    ranks = {pair: (True, 0) for pair, columns in weak.items() if columns & id_columns}
    ranks |= {pair: (pair in named, len(columns)) for pair, columns in sure.items()}
    if not holders:
        ranks = {(who, row): (True, 0) for who, row in named if namesakes[names[who]] == 1}
    return Matches({row: students[who] for who, row in _best_pairs(ranks)}, id_columns | name_columns)


def _plain(text: str) -> str:
    """Return an id without what spreadsheets and course systems add or drop: signs, zeros and capitals."""
    text = text.casefold().lstrip("#'")
    return text.lstrip("0") if text.isdecimal() else text


def _rows_with_names(
    words: Mapping[int, list[frozenset[str]]], names: Sequence[frozenset[str]]
) -> tuple[set[tuple[int, int]], set[int]]:
    """Return each student and row whose cells spell that student's whole name, and those cells' columns."""
    rows_with: dict[str, set[int]] = defaultdict(set)
    for row, cells in words.items():
        for word in frozenset().union(*cells):
            rows_with[word].add(row)
    pairs, columns = set(), set()
    for who, name in enumerate(names):
        for row in min((rows_with[word] for word in name), key=len, default=set()):
            parts = {column: cell for column, cell in enumerate(words[row]) if cell and cell <= name}
            if frozenset().union(*parts.values()) == name:
                pairs.add((who, row))
                columns |= {column for column, cell in parts.items() if not "".join(cell).isdecimal()}
    return pairs, columns


def _best_pairs(ranks: Mapping[tuple[int, int], tuple[bool, int]]) -> list[tuple[int, int]]:
    """Return the pairs that outrank every other pair with the same student or the same row."""
    rivals: dict[tuple[int, int], list[tuple[bool, int]]] = defaultdict(list)
    for pair, rank in ranks.items():
        for side in enumerate(pair):
            rivals[side].append(rank)
    return [
        pair
        for pair, rank in ranks.items()
        if all(sum(other >= rank for other in rivals[side]) == 1 for side in enumerate(pair))
    ]
