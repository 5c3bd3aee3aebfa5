"""Decide whether a table's first row is a header, and which of its columns holds the rows' names."""

import re
from collections.abc import Collection

from allocation.formats import labels
from allocation.formats.rules import FaultList
from allocation.formats.vocabulary import CORNER
from userfiles.tables.table import (
    Row,
    Table,
    is_fraction,
    is_name,
    is_number,
    is_numbering,
    keyword,
    split_currency,
)


def has_header(body: list[Row], notes: list[str], faults: FaultList) -> bool:
    """Return whether the first row names the columns. If that is a guess, say so in ``notes``."""
    first, *rest = body[0].cells[: body[0].width]
    if _is_respelt_numbering([first, *rest]) and len(body) > 1:
        if len(rest) < 2:  # 0.0 and 1.0 alone could just as well be two probabilities
            notes.append("the first row taken for probabilities (else give --header)")
        return len(rest) > 1
    if not first and len(rest) > 1 and _is_respelt_numbering(rest):
        return True
    numbers = list(filter(is_number, rest))
    if is_number(first) and len(numbers) == len(rest):
        return _counts_the_columns(body, notes, faults)
    if not rest or labels.is_certain(first):
        return is_name(first) and not numbers
    if _is_sure_corner(first) and all(split_currency(cell)[0] for cell in numbers):
        return True
    if is_fraction(first) or not all(map(str.isdecimal, numbers)):
        return False
    if _is_sure_corner(first):
        return True
    could_be_chances = bool(numbers) and set(numbers) <= {"0", "1"}
    if any(map(is_name, rest)):
        return not could_be_chances or any(map(_is_plain_label, [first, *rest]))
    if labels.quantity_of(first) and not labels.is_corner(first):
        return False
    counts_up = is_numbering(rest) and len(body) > 1
    if could_be_chances:
        return counts_up and (is_numbering([row.cells[0] for row in body[1:]]) or first.startswith("Unnamed"))
    return counts_up or (_heads_names(first) and len(set(rest)) == len(rest))


def is_heading(top: Row, below: Row) -> bool:
    """Return whether a row of text stands above the real header, to name groups of its columns."""
    names = list(filter(None, below.cells[1:]))
    if not names or any(map(is_number, top.cells)) or len(set(names)) < len(names):
        return False
    groups = [top.cell(at) for at in range(1, below.width)]
    spans = "" in groups or len(set(groups)) < len(groups)
    if all(map(is_name, names)):
        return spans or (bool(labels.roles_in(below.cells[0])) and not labels.roles_in(top.cells[0]))
    numbers = [name for name in names if is_number(name)]
    return spans and len(numbers) > 1 and is_numbering(numbers) and labels.is_corner(below.cells[0])


def commented_header(table: Table, body: list[Row]) -> Row | None:
    """Return the header that ``numpy.savetxt`` writes as a comment, if it names shooters or targets."""
    for line, (text,) in table.comments:
        cells = [cell.strip() for cell in text.split(table.separator.strip() or None)]
        if line + 1 == body[0].line and len(set(cells)) == len(cells) == len(body[0].cells) > 1:
            named = [cell for cell in cells if not labels.quantity_of(cell)]
            if labels.role_of_names(named) and any(map(labels.stem, named)):
                return Row(line, cells)
    return None


def lacks_corner(header: Row, body: list[Row]) -> bool:
    """Return whether a short header has left out the corner above the row names, as R and pandas do."""
    top, firsts = header.cells[0], _column(body, 0)
    if _is_sure_corner(top):
        return bool(top) and is_numbering(firsts) and _are_names(_column(body, 1))
    return _are_names(firsts) or (all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts))


def index_columns(
    tops: list[str] | None, body: list[Row], counts: Collection[int], notes: list[str]
) -> list[int]:
    """Return the place of the column of names, if any, and then those of columns that only number the rows.

    ``tops`` is the header, and ``counts`` the numbers of targets that values from elsewhere allow.
    """
    first = _column(body, 0)
    width = len(tops) if tops else body[0].width
    cornered = bool(tops and _heads_names(tops[0])) and not any(map(is_fraction, first))
    if _are_names(first) and (cornered or not tops):
        return [0]
    numbering = [0] if cornered or (not tops and is_numbering(first)) else []
    while tops and 0 < len(numbering) < width and tops[len(numbering)].startswith("Unnamed"):
        numbering.append(len(numbering))
    headed = [at for at, top in enumerate(tops or ()) if labels.roles_in(top)]
    for at in (*headed, 0, len(numbering) or 1, width - 1):
        names = _column(body, at) if at < width else []
        if not _are_names(names) or (at and tops and labels.is_summary(tops[at])):
            continue
        if numbering:
            return [at, *numbering] if len(set(names)) == len(names) and at not in numbering else numbering
        if at == 0 or at in headed or all(map(is_name, names)):
            return [at]
    width -= sum(map(labels.is_certain, tops or ()))
    could_be_chances = {*first} <= {"0", "1"} and (width in counts or not is_numbering(first))
    if cornered and tops and (_is_sure_corner(tops[0]) or not could_be_chances):
        return numbering
    if not _counts_the_rows(first, tops, width, counts):
        return []
    notes.append("the first column taken for row numbers (else give --no-index)")
    return [0]


def _counts_the_columns(body: list[Row], notes: list[str], faults: FaultList) -> bool:
    """Return whether a first row of numbers is 0, 1, 2, ... or 1, 2, 3, ..., and no row of probabilities."""
    cells = body[0].cells[: body[0].width]
    if len(body) < 2 or not is_numbering(cells):
        return False
    if cells[-1] not in ("0", "1") or len(cells) == body[1].width - 1:
        return True
    # pandas writes a sure kill as 1.0, so bare 0s and 1s further down mean that it did not write this.
    others = {cell for row in body[1:] for cell in row.cells if cell}
    if cells == ["1"] or others <= {"0", "1"}:
        return False
    if others & {"0", "1"}:
        advice = "give --header if it numbers the columns, or --no-header if it holds kill probabilities"
        raise faults.refusal(
            f"the first row, {' '.join(cells)}, can be read two ways; {advice}", body[0].line
        )
    notes.append("the first row taken for column numbers (else give --no-header)")
    return True


def _is_respelt_numbering(cells: list[str]) -> bool:
    """Return whether the cells are 0.0, 1.0, ..., as pandas' column numbers are once saved as floats."""
    whole = [re.sub(r"[.,]0+(?:e\+00)?$", "", cell) for cell in cells]
    return whole != cells and whole[0] == "0" and is_numbering(whole)


def _counts_the_rows(first: list[str], tops: list[str] | None, width: int, counts: Collection[int]) -> bool:
    """Return whether a first column of numbers is 0, 1, 2, ... or 1, 2, 3, ..., with no other meaning."""
    if width < 2 or not is_numbering(first):
        return False
    if tops:
        in_series = labels.stem(tops[0]) and labels.stem(tops[0]) == labels.stem(tops[1])
        if in_series or (labels.quantity_of(tops[0]) and not labels.is_corner(tops[0])):
            return False
    return first[-1] not in ("0", "1") or (width - 1 in counts and width not in counts)


def _is_sure_corner(cell: str) -> bool:
    return set(keyword(cell).split("_")) <= CORNER


def _heads_names(top: str) -> bool:
    return labels.is_corner(top) and not labels.quantity_of(top) and not is_number(top)


def _is_plain_label(cell: str) -> bool:
    return cell.startswith("Unnamed") or bool(labels.quantity_of(cell) and not labels.is_symbol(cell))


def _column(body: list[Row], at: int) -> list[str]:
    return [row.cell(at) for row in body]


def _are_names(cells: list[str]) -> bool:
    names = list(filter(is_name, cells))
    return 2 * len(names) > len(cells) or any(map(labels.quantity_of, names))
