"""Tell which of a roster's columns hold names, ids and roles, from their headings and their cells."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from skyalloc.course.file_names import bare_words
from userfiles.errors import Fault, InputError
from userfiles.tables.table import Row

Column = str | int
"""A heading, a number from 1, or a spreadsheet's letter."""

_HEADINGS = {
    "name": "name names fullname student students pupil displayname naam фио 姓名 氏名",
    "first": "first firstname givenname forename vorname prenom",
    "last": "last lastname familyname surname nachname nom nomdefamille",
    "id": "id sid idnumber studentnumber userid",
    "login": "email emailaddress username login",
    "section": "section sections group groups",
    "role": "role roles rolle rollen rol",
}
_KINDS = {word: kind for kind, words in _HEADINGS.items() for word in words.split()}
_ID_WORD = re.compile(r"id|identif.*|matri[ck].*")
_PHONE = re.compile(r"phone|^tel|mobil", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_CODE = re.compile(r"#?[A-Za-z]{0,4}\d{4,}[A-Za-z]?")


class Columns(NamedTuple):
    """The places, from 0, of the columns that are read. Of the ``ids``, the first that is filled counts."""

    names: list[int]
    ids: list[int]
    kept: list[int]
    role: int | None


def heading_kind(heading: str) -> str:
    """Return what a heading says that its column holds, such as ``first`` or ``id``, or nothing."""
    words = bare_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100]))
    if kind := _KINDS.get("".join(words)) or _KINDS.get("".join(words).removeprefix("student")):
        return kind
    return "other id" if any(map(_ID_WORD.fullmatch, words)) else ""


def looks_like_id(cell: str) -> bool:
    """Tell whether a cell is an email address or a long number, which no heading is."""
    return len(cell) < 200 and bool(_ADDRESS.fullmatch(cell) or _CODE.fullmatch(cell))


def is_heading(cell: str, column: Column) -> bool:
    """Tell whether a cell is the heading that was asked for, whatever its case, accents and punctuation."""
    return isinstance(column, str) and bool(cell) and bare_words(cell) == bare_words(column)


def find_columns(
    header: Row, rows: list[Row], names: Sequence[Column], id_column: Column | None, file: str
) -> Columns:
    """Choose the columns to read. ``names`` and ``id_column`` are the teacher's choice, and come first.

    Raises:
        InputError: A column that was asked for is not there, or it is unclear which hold the names.
    """
    kinds = [heading_kind(heading) for heading in header.cells]
    named = [_place(column, header, "--name-column", file) for column in names] or _name_places(kinds, rows)
    if not named or (not names and _half_a_name(named, kinds, rows)):
        raise InputError(
            Fault(
                f"say which hold the names, with --name-column: {_listing(header)}", file, header.line or None
            )
        )
    ranked = sorted(
        (rank, place)
        for place, kind in enumerate(kinds)
        if place not in named
        and not _PHONE.search(header.cells[place])
        and (rank := _id_rank(kind, place, named, rows))
    )
    # A column of long numbers under an unknown heading is taken only if no heading names an id.
    ids = [place for rank, place in ranked if rank != 2 or ranked[0][0] == 2]
    if id_column is not None:
        chosen = _place(id_column, header, "--id-column", file)
        ids = [chosen, *(place for place in ids if place != chosen and kinds[place] != "id")]
    kept = {*named, *ids, *(place for place, kind in enumerate(kinds) if kind not in ("", "role"))}
    roles = [place for place, kind in enumerate(kinds) if kind == "role"] or [
        place
        for place in range(len(kinds))
        if place not in kept and 2 * sum(row.cell(place).lower() == "student" for row in rows) >= len(rows)
    ]
    return Columns(named, ids, sorted(kept), roles[0] if roles else None)


def _half_a_name(named: list[int], kinds: list[str], rows: list[Row]) -> bool:
    """Tell whether the one column of names has single words, beside an unknown column of different words."""
    if len(named) > 1 or 2 * sum(" " in row.cell(named[0]) for row in rows) >= len(rows) or len(rows) < 2:
        return False
    for place in (named[0] - 1, named[0] + 1):
        if 0 <= place < len(kinds) and not kinds[place]:
            words = {cell for row in rows if (cell := row.cell(place))[1:] and cell.isalpha()}
            if 2 * len(words) > len(rows):
                return True
    return False


def _name_places(kinds: list[str], rows: list[Row]) -> list[int]:
    found = {kind: kinds.index(kind) for kind in ("first", "name", "last") if kind in kinds}
    if "name" in found and all(looks_like_id(row.cell(found["name"])) for row in rows) and rows:
        del found["name"]  # a column headed Student may hold their numbers
    # Beside a column of first names, one headed "name" may hold surnames, and the other way round.
    if found.keys() >= {"first", "last"} and any(row.cell(found["last"]) for row in rows):
        found.pop("name", None)
    return [] if found.keys() == {"first"} else list(found.values())


def _id_rank(kind: str, place: int, named: list[int], rows: list[Row]) -> int:
    """Return 1 for a column headed as an id, 2 for other long numbers, 3 for logins and addresses, or 0."""
    owners = {(row.cell(place), *map(row.cell, named)) for row in rows if row.cell(place)}
    cells = {cell for cell, *_ in owners}
    if kind == "id":
        return 1
    if owners and 2 * len(cells) <= len(owners):  # shared by many, as the id of a course is
        return 0
    if kind == "other id":
        return 1
    alike = 2 * sum(map(looks_like_id, cells)) > len(cells)
    if kind == "login" or (alike and any("@" in cell for cell in cells)):
        return 3
    years = all(map(_YEAR.fullmatch, cells))
    return 2 if alike and len(cells) == len(owners) and kind != "section" and not years else 0


def _place(column: Column, header: Row, flag: str, file: str) -> int:
    text = str(column).strip()
    places = [place for place, cell in enumerate(header.cells) if is_heading(cell, column)]
    if not places and re.fullmatch(r"[0-9]{1,5}", text):
        places = [int(text) - 1]
    elif not places and re.fullmatch(r"[A-Za-z]{1,2}", text):
        places = [sum((ord(letter) - 64) * 26**at for at, letter in enumerate(text.upper()[::-1])) - 1]
    if len(places) != 1 or not 0 <= places[0] < len(header.cells):
        cause = f"{flag} '{text}' must name one column, by heading, number or letter: {_listing(header)}"
        raise InputError(Fault(cause, file, header.line or None))
    return places[0]


def _listing(header: Row) -> str:
    shown = (
        f"{number} '{cell[:40]}'" if cell else str(number) for number, cell in enumerate(header.cells, 1)
    )
    return f"the columns are {', '.join(list(shown)[:20])}"
