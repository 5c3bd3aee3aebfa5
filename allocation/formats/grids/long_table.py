"""Read a table in long format, which has a row for each pair of a shooter and a target."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.formats import labels
from allocation.formats.grids.grid import COLUMNS, ROWS, Grid
from allocation.formats.options import TableOptions
from allocation.formats.rules import OPTIONS, PER_SHOT, FaultList, Quantity, Role, as_digit, role_of
from allocation.formats.vocabulary import INDEX_PAIRS
from solvers.core.problem import Indices
from userfiles.tables.table import Row, Table, is_fraction, is_name, is_number, keyword
from userfiles.wording import counted

_WIDEST = 12
_SAMPLE = 200


class _Column(NamedTuple):
    label: str
    cells: list[str]

    @property
    def repeats(self) -> bool:
        return len(set(self.cells)) < len(self.cells)

    @property
    def has_fractions(self) -> bool:
        return any(map(is_fraction, self.cells[:_SAMPLE]))

    @property
    def is_text(self) -> bool:
        return all(self.cells[:_SAMPLE]) and not self.has_numbers

    @property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.cells[:_SAMPLE]))


class _Key(NamedTuple):
    """One side of the pairs: its names in order, the place among them of each row's name, and its role."""

    names: list[str]
    places: Indices
    role: Role | None


def long_grid(
    table: Table,
    options: TableOptions,
    counts: Collection[int],
    faults: FaultList,
    cells: Quantity | None = None,
) -> Grid | None:
    """Return the matrix of a long table, or None if the table is not one. The first key gives the rows.

    A column of values or stocks becomes one more row or column of the grid, under its own label.
    With ``cells``, the grid holds that quantity in place of probabilities, and may lack pairs.
    """
    if not 2 <= len(table.rows[len(table.rows) // 2].cells) <= _WIDEST or "index" in options:
        return None
    header, rows = _header_and_rows(table.body(), options)
    columns = [
        _Column(label, [row.cell(at) for row in rows]) for at, label in enumerate(header.cells[:_WIDEST])
    ]
    if not rows or (pair := _labelled_keys(columns) or _repeating_keys(columns, counts)) is None:
        return None
    if cells and not (
        columns[pair[0]].is_text or labels.first_role(columns[pair[0]].label) or header.cells[0] == "i"
    ):
        return None  # whole numbers repeat in a grid of costs as they do in a list of pairs
    for row in rows:
        if len(row.cells) < len(columns) - 1 or any(row.cells[len(columns) :]):
            raise faults.refusal(
                f"the row has {row.width} cells, but the table is {len(columns)} wide", row.line
            )
    chances, extras = _number_columns(columns, pair, options, header.line, faults, cells)
    keys = [_key(columns[at]) for at in pair]
    faults.check_size(len(keys[ROWS].names), len(keys[COLUMNS].names), line=header.line)
    source = _rows_of_pairs(keys, rows, "blank" in options or bool(cells), faults)
    height, width = source.shape
    margins: dict[tuple[int, int], str] = {}
    used = [*(columns[at] for at in pair), chances, *(column for column, _ in extras)]
    grid = Grid(
        np.where(source < 0, np.nan, table.numbers(chances.cells)[source]),
        [key.names for key in keys],
        [key.role for key in keys],
        header_line=header.line,
        title=chances.label,
        cell_line=lambda row, column: rows[source[min(row, height - 1), min(column, width - 1)]].line,
        read=table.number,
        notes=["a line for each pair"],
        left_out=[each.label for each in columns if each.label and not any(each is other for other in used)],
    )
    for column, quantity in extras:
        if quantity in PER_SHOT:
            if quantity in grid.layers:
                faults.add(f"{quantity} is given twice; leave one column out with --skip", header.line)
            grid.layers[quantity] = _layer(grid, column, quantity, source, table)
    for column, quantity in (each for each in extras if each[1] not in PER_SHOT):
        axis = _axis_of(quantity, column, keys)
        margins |= _append(grid, axis, column.label, _one_each(column, keys[axis], rows, faults), table)

    def cell(row: int, column: int) -> str:
        if row < height and column < width and source[row, column] >= 0:
            return chances.cells[source[row, column]]
        return margins.get((row, column), "")

    grid.cell = cell
    return grid


def _layer(grid: Grid, column: _Column, quantity: Quantity, source: Indices, table: Table) -> Grid:
    """Return a grid of the same pairs, with the cells of another column."""
    cells = [*(map(as_digit, column.cells) if quantity == "allowed" else column.cells), ""]
    return replace(
        grid,
        numbers=np.append(table.numbers(cells[:-1]), np.nan)[source],
        names=list(grid.names),
        title=column.label,
        cell=lambda row, at: cells[source[row, at]],
    )


def _header_and_rows(body: list[Row], options: TableOptions) -> tuple[Row, list[Row]]:
    line, top = body[0]
    if not options.get("header", is_name(top[-1]) and not any(map(is_fraction, top))):
        return Row(line, [""] * len(top)), body
    rows = body[1:-1] if labels.is_summary(body[-1].cells[0]) else body[1:]
    has_index = bool(rows) and len(rows[0].cells) == len(top) + 1
    return Row(line, [""] * has_index + top), rows


def _labelled_keys(columns: list[_Column]) -> tuple[int, int] | None:
    """Return the two columns whose labels say that they name the pair."""
    has_chances = any(labels.names_probability(column.label) for column in columns)
    possible = [at for at, column in enumerate(columns) if not column.has_fractions]
    by_role: dict[Role, int] = {}
    for at in sorted(possible, key=lambda at: labels.quantity_of(columns[at].label) is not None):
        label, roles = columns[at].label, labels.roles_in(columns[at].label)
        # 'threat' and 'W' may head numbers as well as names.
        may_be_numbers = labels.quantity_of(label) and not columns[at].is_text and not has_chances
        if len(roles) == 1 and not may_be_numbers:
            by_role.setdefault(roles[0], at)
    if len(by_role) == 2:
        return min(by_role.values()), max(by_role.values())
    for words in INDEX_PAIRS:
        found = [at for at in possible if keyword(columns[at].label) in words]
        found.sort(key=lambda at: words.index(keyword(columns[at].label)))
        if len(found) == 2 < len(columns) and (has_chances or columns[found[0]].repeats):
            return found[0], found[1]
    return None


def _repeating_keys(columns: list[_Column], counts: Collection[int]) -> tuple[int, int] | None:
    """Return the two leading columns that name the pair, to judge by how their names or numbers repeat."""
    leading = [at for at, column in enumerate(columns[:-1][:3]) if not column.has_fractions]
    found = [at for at in leading if columns[at].is_text or columns[at].repeats][:2]
    if len(found) < 2:
        return None
    first, second = columns[found[0]], columns[found[1]]
    crossed = first.repeats and second.repeats and all(first.cells) and all(second.cells)
    if first.is_text and second.is_text:
        spelt = {labels.role_of_names(first.cells), labels.role_of_names(second.cells)} == {
            "shooter",
            "target",
        }
        return (found[0], found[1]) if spelt or crossed else None
    has_chances = any(labels.names_probability(column.label) for column in columns)
    could_be_chances = {*first.cells, *second.cells} <= {"0", "1"} and (2 not in counts or 3 in counts)
    if (
        not crossed
        or could_be_chances
        or not (has_chances or (len(columns) == 3 and columns[2].has_fractions))
    ):
        return None
    return found[0], found[1]


def _number_columns(
    columns: list[_Column],
    pair: tuple[int, int],
    options: TableOptions,
    line: int,
    faults: FaultList,
    cells: Quantity | None,
) -> tuple[_Column, list[tuple[_Column, Quantity]]]:
    """Return the column of probabilities, or that of ``cells``, and those of other quantities."""
    if wanted := [column for column in columns if cells and labels.quantity_of(column.label) == cells]:
        return wanted[0], []
    chosen = {quantity: options.get(key) for key, quantity in OPTIONS.items()}
    extras, unknown = [], []
    for at, column in enumerate(columns):
        label = column.label
        is_index = at < min(pair) and labels.is_corner(label) and not labels.names_probability(label)
        named = [
            q for q, given in chosen.items() if isinstance(given, str) and labels.same_label(given, label)
        ]
        quantity = next(iter(named), labels.quantity_of(label))
        holds_numbers = column.has_numbers or labels.names_probability(label) or quantity in PER_SHOT
        is_remark = labels.is_summary(label) or not holds_numbers
        is_replaced = quantity in PER_SHOT and chosen[quantity] is not None and not named
        if (
            at in pair
            or is_index
            or is_remark
            or is_replaced
            or labels.is_among(label, options.get("skip") or ())
        ):
            continue
        if quantity:
            extras.append((column, quantity))
        else:
            unknown.append(column)
    if not unknown:  # pandas' melt calls the cells 'value', and a graph's edges have a 'weight'
        unknown = [each for each, _ in extras if keyword(each.label) in ("value", "weight")][:1]
        extras = [entry for entry in extras if entry[0] not in unknown]
    if not unknown:
        cause = "this list of pairs has no column of kill probabilities; if it is a plan, give it to 'score'"
        raise faults.refusal(cause, line)
    if len(unknown) > 1:
        listed = " and ".join(f"'{column.label}'" for column in unknown)
        cause = f"this list of pairs has the columns {listed}, and one must be the probabilities"
        raise faults.refusal(f"{cause}; name the others with --values, --stock, --cost or --skip", line)
    return unknown[0], extras


def _key(column: _Column) -> _Key:
    names = labels.in_order(column.cells)
    place = {name: at for at, name in enumerate(names)}
    places = np.fromiter(map(place.__getitem__, column.cells), np.int64, len(column.cells))
    return _Key(names, places, labels.first_role(column.label))


def _rows_of_pairs(keys: list[_Key], rows: list[Row], allow_gaps: bool, faults: FaultList) -> Indices:
    """Return the index in ``rows`` of each pair, or -1 for a pair that has none."""
    first, second = keys
    source = np.full((len(first.names), len(second.names)), -1)
    source[first.places, second.places] = np.arange(len(rows))
    for at in np.flatnonzero(source[first.places, second.places] != np.arange(len(rows))):
        pair = ", ".join(key.names[key.places[at]] for key in keys)
        faults.add(f"the pair {pair} is given again further down", rows[at].line)
    if not allow_gaps and (missing := int((source < 0).sum())):
        row, column = np.unravel_index(source.argmin(), source.shape)
        cause = f"lacks {counted(missing, 'pair')}, such as {first.names[row]}, {second.names[column]}"
        advice = "the file may be cut off, or give --blank 0 if they cannot kill, or --blank forbidden"
        raise faults.refusal(f"this list of pairs {cause}; {advice}", rows[-1].line)
    return source


def _axis_of(quantity: Quantity, column: _Column, keys: list[_Key]) -> int:
    """Return the axis that a column has one number for: by the keys' labels, or by which key it follows."""
    for axis, key in enumerate(keys):
        if role := key.role or labels.role_of_names(key.names):
            return axis if role == role_of(quantity) else 1 - axis
    usual = COLUMNS if role_of(quantity) == "target" else ROWS
    entries = {entry for entry in zip(keys[usual].places.tolist(), column.cells, strict=True) if entry[1]}
    return usual if len(entries) <= len(keys[usual].names) else 1 - usual


def _one_each(column: _Column, key: _Key, rows: list[Row], faults: FaultList) -> list[str]:
    """Return a column's cell for each name, which must be the same in all of that name's rows."""
    found = [""] * len(key.names)
    for cell, place, row in zip(column.cells, key.places.tolist(), rows, strict=True):
        if cell and found[place] not in ("", cell):
            cause = f"is {cell} for {key.names[place]} here, but {found[place]} above"
            faults.add(cause, row.line, f"column {column.label}")
        found[place] = found[place] or cell
    return found


def _append(grid: Grid, axis: int, label: str, cells: list[str], table: Table) -> dict[tuple[int, int], str]:
    """Add a row or column with a cell for each place along ``axis``. Return its cells by row and column."""
    across = 1 - axis
    place, numbers = grid.numbers.shape[across], np.full(grid.numbers.shape[axis], np.nan)
    numbers[: len(cells)] = table.numbers(cells)
    grid.numbers = np.insert(grid.numbers, place, numbers, axis=across)
    grid.names[across] = [*(grid.names[across] or ()), label]
    return {((at, place) if axis == ROWS else (place, at)): cell for at, cell in enumerate(cells)}
