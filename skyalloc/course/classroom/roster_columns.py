"""Tell which of a roster's columns hold names, ids and roles, from their headings and their cells."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from skyalloc.course.file_names import bare_words
from userfiles.errors import Fault, InputError
from userfiles.tables.table import Row
from userfiles.tables.unread_cells import column_number

Column = str | int
"""A heading, a number from 1, or a spreadsheet's letter."""

_HEADINGS = {
    "name": "name names fullname student students pupil displayname naam фио 姓名 氏名",
    "first": "first firstname givenname forename vorname prenom",
    "last": "last lastname familyname surname nachname nom nomdefamille",
    "id": "id sid idnumber studentnumber userid",
    "login": "email emailaddress username login",
    "section": "section sections",
    "group": "group groups",
    "role": "role roles rolle rollen rol",
}
_KINDS = {word: kind for kind, words in _HEADINGS.items() for word in words.split()}
_ID_WORD = re.compile(r"id|identif.*|matri[ck].*")
_ID_KINDS = ("id", "other id", "login")
_ABOUT_A_STUDENT = ("name", "first", "last", "section", "group")
_Content = Literal["blank", "addresses", "codes", "numbers", "marks", "words"]
"""Codes are too long for marks, or start as none does. Numbers are whole and short, and may be either."""
_MAY_BE_MARKS = ("marks", "numbers")
_PHONE = re.compile(r"phone|^tel|mobil", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_CODE = re.compile(r"#?[A-Za-z]{0,4}\d{4,}[A-Za-z]?")
_ID_NUMBER = re.compile(r"#\S+|0\d+|\d{5,}(\.0)?|\d[.,]\d+E\+\d+|[A-Za-z]{1,4}\d{4,}[A-Za-z]?|\d{4,}[A-Za-z]")
_MARK = re.compile(r"[+-]?\d{0,4}([.,]\d+)? ?(%|/ ?[\d.,]+)?|[A-F][+-]?")
_NO_VALUE = re.compile(r"\W*|n/?a", re.IGNORECASE)


class Columns(NamedTuple):
    """The places, from 0, of the columns that are read. Of the ``ids``, the first that is filled counts."""

    names: list[int]
    ids: list[int]
    kept: list[int]
    role: int | None
    marks: Sequence[int] = ()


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

    An ``id_column`` of 0 says that there are no ids.

    Raises:
        InputError: A column that was asked for is not there, or it is unclear which hold the names or ids.
    """
    contents = [_content([row.cell(place) for row in rows]) for place in range(len(header.cells))]
    kinds = _kinds(header, contents, rows)
    named = [_place(column, header, "--name-column", file) for column in names] or _name_places(kinds, rows)
    if not named or (not names and _half_a_name(named, kinds, rows)):
        raise InputError(
            Fault(
                f"say which hold the names, with --name-column: {_listing(header)}", file, header.line or None
            )
        )
    ids, doubtful = _id_places(header, kinds, contents, named, rows)
    if str(id_column) == "0":
        ids = []
    elif id_column is not None:
        chosen = _place(id_column, header, "--id-column", file)
        ids = [chosen, *(place for place in ids if place != chosen and kinds[place] != "id")]
    elif doubtful and not ids:
        cause = (
            f"'{header.cells[doubtful[0]][:40]}' may hold ids or marks; "
            f"add --id-column {doubtful[0] + 1} if ids, or --id-column 0 if the roster has none"
        )
        raise InputError(Fault(cause, file, header.line or None))
    kept = {*named, *ids}
    kept |= {at for at, kind in enumerate(kinds) if kind in _ABOUT_A_STUDENT and contents[at] != "blank"}
    # A course system wants its blank columns of ids back. They stand among the others, before any marks.
    kept |= {at for at in range(max(kept)) if kinds[at] not in ("", "role") and contents[at] == "blank"}
    marks = [at for at, content in enumerate(contents) if at not in kept and content in _MAY_BE_MARKS]
    roles = [place for place, kind in enumerate(kinds) if kind == "role"] or [
        place
        for place in range(len(kinds))
        if place not in kept and 2 * sum(row.cell(place).lower() == "student" for row in rows) >= len(rows)
    ]
    return Columns(named, ids, sorted(kept), roles[0] if roles else None, marks)


def _content(column: list[str]) -> _Content:
    """Tell what a column holds. A row of points or dates may stand above its values."""
    cells = [cell for cell in column if not _NO_VALUE.fullmatch(cell)]
    if not cells:
        return "marks" if any(column) else "blank"
    short = [cell for cell in cells if len(cell) < 200]
    if 2 * sum(bool(_ADDRESS.fullmatch(cell)) for cell in short) > len(cells):
        return "addresses"
    if 2 * sum(bool(_ID_NUMBER.fullmatch(cell)) for cell in short) > len(cells):
        return "codes"
    marks = [cell for cell in short if _MARK.fullmatch(cell)]
    if 2 * len(marks) < len(cells):
        return "words"
    return "numbers" if all(map(str.isdecimal, marks)) else "marks"


def _kinds(header: Row, contents: list[_Content], rows: list[Row]) -> list[str]:
    """Return each heading's kind, except for an assignment that has a title such as Name or Role.

    Numbers under Section stay a section unless they have points, since Canvas wants that column back.
    Numbers under Group cannot be told from marks, and no course system needs them.
    """
    kinds = list(map(heading_kind, header.cells))
    first_id = next((at for at, kind in enumerate(kinds) if kind in _ID_KINDS), len(kinds))
    for at in range(first_id + 1, len(kinds)):
        has_points = any(row.cell(at) and not row.cell(first_id) for row in rows[:1])
        numbered_section = (kinds[at], contents[at]) == ("section", "numbers") and not has_points
        if kinds[at] not in _ID_KINDS and contents[at] in _MAY_BE_MARKS and not numbered_section:
            kinds[at] = ""
    return kinds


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
    if "name" in found:  # beside whole names, a blank column is an assignment that has no marks yet
        found = {kind: at for kind, at in found.items() if kind == "name" or any(r.cell(at) for r in rows)}
    if found.keys() >= {"first", "last"} and any(row.cell(found["last"]) for row in rows):
        found.pop("name", None)
    return [] if found.keys() == {"first"} else list(found.values())


def _id_places(
    header: Row, kinds: list[str], contents: list[_Content], named: list[int], rows: list[Row]
) -> tuple[list[int], list[int]]:
    """Return the columns of ids, the best first, and the columns that may hold either ids or marks.

    Addresses and codes speak for themselves. Short numbers and words could be marks, so they also need a
    heading for ids, and a place before the assignments.
    """
    headed: list[int] = []
    unheaded: list[int] = []
    logins: list[int] = []
    doubtful: list[int] = []
    after_marks = False
    texts = (at for at, content in enumerate(contents) if content in ("addresses", "codes", "words"))
    last_id = max((at for at in texts if kinds[at] in _ID_KINDS), default=0)
    for place, (kind, content) in enumerate(zip(kinds, contents, strict=True)):
        # A blank column after the addresses is an assignment that has no marks yet.
        after_marks |= content == "blank" and "addresses" in contents[:place]
        if place in named or content == "blank" or _PHONE.search(header.cells[place]):
            continue
        owners = {
            (row.cell(place), *map(row.cell, named))
            for row in rows
            if not _NO_VALUE.fullmatch(row.cell(place))
        }
        cells = {cell for cell, *_ in owners}
        distinct = bool(cells) and len(cells) == len(owners)
        first = not (headed or unheaded or logins)
        by_heading = logins if kind == "login" else headed
        if content in _MAY_BE_MARKS:
            long = all(map(looks_like_id, cells)) and not all(map(_YEAR.fullmatch, cells))
            # An assignment may have its points in a row that is nobody's.
            own = all(any(map(row.cell, (*headed, *logins))) for row in rows if row.cell(place))
            chief = (
                kind == "id" and "id" not in kinds[:place] and (first or (long and own and not after_marks))
            )
            among_ids = kind in _ID_KINDS and place < last_id and distinct and (long or bool(headed))
            if content == "numbers" and (chief or among_ids):
                by_heading.append(place)
                continue
            if distinct and (kind == "id" or (content == "numbers" and (kind in _ID_KINDS or long))):
                doubtful.append(place)
            after_marks |= place > min(named)
        elif kind != "id" and 2 * len(cells) <= len(owners):  # shared by many, as the id of a course is
            continue
        elif content == "addresses":
            (by_heading if kind in _ID_KINDS else logins).append(place)
        elif kind not in _ID_KINDS:
            if content == "codes" and distinct and kind not in ("section", "group"):
                (doubtful if after_marks else unheaded).append(place)
        elif content == "codes" or _are_logins(cells, kind, first):
            by_heading.append(place)
        elif distinct:
            doubtful.append(place)
    return [*(headed or unheaded), *logins], doubtful


def _are_logins(cells: set[str], kind: str, first: bool) -> bool:
    """Tell whether words under a heading for ids are ids, and not marks such as Pass or Not yet."""
    if first and kind != "other id":
        return True
    like_logins = sum(bool(re.fullmatch(r"\D*\d{3}.*|[^\sA-Z]+|[A-Z]\S*\d", cell)) for cell in cells)
    return 2 * like_logins > len(cells)


def _place(column: Column, header: Row, flag: str, file: str) -> int:
    text = str(column).strip()
    places = [place for place, cell in enumerate(header.cells) if is_heading(cell, column)]
    if not places and re.fullmatch(r"[0-9]{1,5}", text):
        places = [int(text) - 1]
    elif not places and re.fullmatch(r"[A-Za-z]{1,2}", text):
        places = [column_number(text)]
    if len(places) != 1 or not 0 <= places[0] < len(header.cells):
        cause = f"{flag} '{text}' must name one column, by heading, number or letter: {_listing(header)}"
        raise InputError(Fault(cause, file, header.line or None))
    return places[0]


def _listing(header: Row) -> str:
    shown = (
        f"{number} '{cell[:40]}'" if cell else str(number) for number, cell in enumerate(header.cells, 1)
    )
    return f"the columns are {', '.join(list(shown)[:20])}"
