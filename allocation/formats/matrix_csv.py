"""Read a matrix from a table: a row per shooter and a column per target, or the other way round."""

import re
import statistics
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from allocation.formats.matrix import Matrix
from allocation.formats.rules import NO_LIMIT, QUANTITY_WORDS, SKIPPED_WORDS, Findings, Quantity
from userfiles.csv_reader import Row, Table, is_number, keyword

_CORNER_WORDS = {"", "shooter", "shooters", "weapon", "weapons", "fighter", "target", "targets", "id", "name"}
_COUNT_WORD = re.compile("^min|^max|limit|shot|most|least|^cap|valu|missile|stock|ammo|count|qty")
_PER_TARGET = ("value", "min_shots", "max_shots")
_Grid = list[list[str] | None]


class _Label(NamedTuple):
    """A row's or a column's name, if it has one, with its place in the grid and its line."""

    name: str | None
    place: int
    line: int

    @property
    def quantity(self) -> Quantity | None:
        return QUANTITY_WORDS.get(keyword(self.name or ""))


def parse_matrix(table: Table, findings: Findings) -> Matrix:
    """Read the matrix, noting its faults. A ``value`` column, not row, means that the rows are targets."""
    rows, columns, grid = _layout(table, findings)
    turned = any(label.quantity == "value" for label in columns)
    shooters, per_target = _split(columns if turned else rows, _PER_TARGET, "shooter", findings)
    targets, per_shooter = _split(rows if turned else columns, ("missiles",), "target", findings)
    findings.check_size(len(shooters), len(targets))
    _check_labels(grid, *((targets, shooters) if turned else (shooters, targets)), findings)

    def read(quantity: Quantity, shooter: _Label, target: _Label) -> float:
        row, column = (target, shooter) if turned else (shooter, target)
        cell = _cell(grid, row, column)
        if cell is None:
            return np.nan
        if not cell and quantity in NO_LIMIT:
            return NO_LIMIT[quantity]
        key = f"column {column.name or column.place + 1}"
        return findings.number(quantity, table.number, cell, row.line, key)

    matrix = Matrix(
        np.array([[read("probability", shooter, target) for target in targets] for shooter in shooters]),
        _names(shooters),
        _names(targets),
    )
    for quantity, label in per_target.items():
        matrix.numbers[quantity] = np.array([read(quantity, label, target) for target in targets])
        matrix.lines[quantity] = label.line
    for quantity, label in per_shooter.items():
        matrix.numbers[quantity] = np.array([read(quantity, shooter, label) for shooter in shooters])
    return matrix


def _cell(grid: _Grid, row: _Label, column: _Label) -> str | None:
    """Return a cell's text, which is blank past the end of a short row. A ragged row gives None."""
    cells = grid[row.place]
    if cells is None:
        return None
    return cells[column.place] if column.place < len(cells) else ""


def _check_labels(grid: _Grid, rows: list[_Label], columns: list[_Label], findings: Findings) -> None:
    """Note a misnamed row or column of counts, whose 1s would otherwise pass for sure kills."""

    def check(label: _Label, cells: Iterable[str | None]) -> None:
        if _COUNT_WORD.search(keyword(label.name or "")) and all(cell and cell.isdecimal() for cell in cells):
            advice = "call it value, missiles, min_shots or max_shots, or write a sure kill as 100%"
            findings.add(f"'{label.name}' looks like counts, not probabilities; {advice}", label.line)

    for row in rows:
        check(row, (_cell(grid, row, column) for column in columns))
    for column in columns:
        check(column, (_cell(grid, row, column) for row in rows))


def _layout(table: Table, findings: Findings) -> tuple[list[_Label], list[_Label], _Grid]:
    """Return the labels of the rows and of the columns, and the cells. A ragged row's cells are None."""
    body = _with_labels_first(table.body())
    header = body.pop(0) if _is_header(body[0]) else None
    if not body:
        raise findings.refusal("found no row of kill probabilities", table.rows[-1].line)
    if header is None and len(body) > 1 and _may_be_ids(*body[:2]):
        cause = (
            "these are not probabilities; start the row with 'shooter' if they name the targets, or 'value'"
        )
        raise findings.refusal(cause, body[0].line)
    widths = [_filled_width(row) for row in body]
    width = statistics.mode(widths)
    labelled = _has_row_labels(header, body)
    if header is not None:
        if {"shooter", "target"} <= set(map(keyword, header.cells)):
            raise findings.refusal("this is a list of pairs; a matrix has a column per target", header.line)
        # R and people at a keyboard leave out the corner above the row labels.
        if labelled and not _is_corner(header.cells[0]) and _filled_width(header) == width - 1:
            header = Row(header.line, ["", *header.cells])
        width = _filled_width(header)
    grid: _Grid = []
    for row, filled in zip(body, widths, strict=True):
        summary = labelled and keyword(row.cells[0]) in {*QUANTITY_WORDS, *SKIPPED_WORDS}
        if filled > width or (len(row.cells) < width and not summary):
            findings.add(_ragged(filled, width, row is body[-1], table.separator), row.line)
            grid.append(None)
        else:
            grid.append(row.cells)
    rows = [_Label(row.cells[0] if labelled else None, place, row.line) for place, row in enumerate(body)]
    columns = [
        _Label(header.cells[place] if header else None, place, (header or body[0]).line)
        for place in range(labelled, width)
    ]
    return rows, columns, grid


def _ragged(filled: int, width: int, last: bool, separator: str) -> str:
    cause = f"the row has {filled} cells, but the matrix is {width} wide"
    if filled < width:
        return f"{cause}; the file may be cut off" if last else cause
    return f"{cause}; decimal commas need semicolons between the cells" if separator == "," else cause


def _filled_width(row: Row) -> int:
    return max(place for place, cell in enumerate(row.cells) if cell) + 1


def _is_corner(cell: str) -> bool:
    return set(keyword(cell).split("_")) <= _CORNER_WORDS


def _is_name(cell: str) -> bool:
    """Return whether a cell is text, and not a number that went wrong."""
    failed = cell.startswith("#") or keyword(cell) in ("", "nan", "na", "n_a", "inf", "null", "none")
    return not failed and not is_number(cell)


def _is_header(row: Row) -> bool:
    """Return whether a row names the columns. Names that are all numbers need a corner that says so."""
    first, rest = row.cells[0], row.cells[1:]
    numbers = list(filter(is_number, rest))
    if not rest or keyword(first) in QUANTITY_WORDS:
        return _is_name(first) and not numbers
    if not all(map(str.isdecimal, numbers)):
        return False
    could_be_chances = bool(numbers) and set(numbers) <= {"0", "1"}
    return _is_corner(first) or (any(map(_is_name, rest)) and not could_be_chances)


def _may_be_ids(row: Row, following: Row) -> bool:
    """Return whether a row is different whole numbers above a row of fractions."""
    ids = row.cells[1:]
    whole = len(set(ids)) == len(ids) and all(map(str.isdecimal, ids)) and not set(ids) <= {"0", "1"}
    fractions = any(is_number(cell) and not cell.isdecimal() for cell in following.cells[1:])
    return whole and fractions and keyword(row.cells[0]) not in QUANTITY_WORDS


def _with_labels_first(rows: list[Row]) -> list[Row]:
    """Move the column headed ``shooter`` to the front, if it stands elsewhere."""
    words = [keyword(cell) for cell in rows[0].cells]
    if "shooter" not in words or _is_corner(rows[0].cells[0]):
        return rows
    at = words.index("shooter")
    return [Row(line, cells[at : at + 1] + cells[:at] + cells[at + 1 :]) for line, cells in rows]


def _has_row_labels(header: Row | None, body: list[Row]) -> bool:
    if header is not None and _is_corner(header.cells[0]):
        return True
    firsts = [row.cells[0] for row in body]
    named = sum(map(_is_name, firsts))
    return 2 * named > len(firsts) or any(keyword(first) in QUANTITY_WORDS for first in firsts)


def _split(
    labels: list[_Label], allowed: tuple[str, ...], kind: str, findings: Findings
) -> tuple[list[_Label], dict[Quantity, _Label]]:
    """Part the shooters, or the targets, from the labels such as ``value`` that stand among them."""
    named, special = [], {}
    for label in labels:
        if label.quantity is None:
            if keyword(label.name or "") not in SKIPPED_WORDS:
                named.append(label)
        elif label.quantity not in allowed:
            findings.add(f"'{label.name}' stands among the {kind}s, but needs a number for each", label.line)
        elif label.quantity in special:
            findings.add(f"'{label.name}' is given twice", label.line)
        else:
            special[label.quantity] = label
    findings.check_names(kind, [(label.line, label.name) for label in named if label.name is not None])
    return named, special


def _names(labels: list[_Label]) -> tuple[str, ...] | None:
    return None if labels[0].name is None else tuple(label.name or "" for label in labels)
