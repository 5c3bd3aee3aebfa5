"""Part a table's labels from its numbers: its header, its column of names and its titles."""

import re
import statistics
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from allocation.formats import labels
from allocation.formats.grids import headers
from allocation.formats.options import TableOptions
from allocation.formats.rules import FaultList, Quantity, Role
from solvers.core.problem import Array
from userfiles.tables.table import MAX_CELLS, Block, Row, Table, is_fraction, split_currency, too_large

ROWS, COLUMNS = 0, 1


@dataclass
class Grid:
    """A table's numbers with its labels, before it is known which are shooters, targets or values.

    ``names`` and ``roles`` have an entry for the rows and one for the columns. ``roles`` is what a corner
    cell or a heading calls them. A cell that holds no number is NaN, and ``cell`` gives its text, or None
    where its fault is already listed. ``notes`` are the choices to tell the user of, and ``left_out``
    the labels of columns that were not read. ``masked`` marks the cells that a masked array hid, and
    ``layers`` holds the costs or the allowed pairs that a long table has beside its probabilities.
    """

    numbers: Array
    names: list[list[str] | None] = field(default_factory=lambda: [None, None])
    roles: list[Role | None] = field(default_factory=lambda: [None, None])
    lines: Sequence[int] = ()
    header_line: int | None = None
    title: str = ""
    array_name: str | None = None
    cell: Callable[[int, int], str | None] = lambda row, column: ""
    cell_line: Callable[[int, int], int] | None = None
    read: Callable[[str], float] = float
    notes: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    masked: np.ndarray | None = None
    layers: dict[Quantity, "Grid"] = field(default_factory=dict)

    @property
    def has_text(self) -> bool:
        """Whether the cells were read from text. If not, each NaN is a blank."""
        return self.read is not float

    def line(self, axis: int, place: int) -> int | None:
        """Return the line of the file on which a row, or the label of a column, stands."""
        if axis == COLUMNS and self.header_line:
            return self.header_line
        return self.lines[place if axis == ROWS else 0] if self.lines else None

    def line_at(self, row: int, column: int) -> int | None:
        """Return the line of the file on which a cell stands."""
        return self.cell_line(row, column) if self.cell_line else self.line(ROWS, row)

    def names_at(self, axis: int, places: list[int]) -> list[str] | None:
        """Return the names of some rows or columns, if they have any."""
        names = self.names[axis]
        return [names[at] for at in places] if names else None

    def label(self, axis: int, place: int) -> str:
        """Return the label of a row or column. One that has none is ``row 3`` or ``column 4``."""
        names = self.names[axis]
        return (names and names[place]) or f"{('row', 'column')[axis]} {place + 1}"

    def key(self, row: int, column: int) -> str:
        """Return how a fault names a cell, beside its line. An unnamed column counts as in the file."""
        if self.array_name is not None:
            return f"{self.array_name}[{row}][{column}]"
        names = self.names[COLUMNS]
        key = f"column {(names and names[column]) or column + 1 + (self.names[ROWS] is not None)}"
        if self.line_at(row, column):
            return key
        return f"row {self.label(ROWS, row).removeprefix('row ')}, {key}"

    def money(self, row: int, column: int) -> tuple[str, float]:
        """Return a cell's currency sign and its amount. A cell that is no money has no sign."""
        sign, number = split_currency(self.cell(row, column) or "")
        with suppress(ValueError):
            if sign:
                return sign, self.read(number)
        return "", float(self.numbers[row, column])

    def cause(self, row: int, column: int) -> str | None:
        """Say why a cell is NaN: nothing if it is blank, and None if that is already listed."""
        text = self.cell(row, column)
        try:
            if text:
                self.read(split_currency(text)[1])  # an amount such as $1,200 may have a fault of its own
            return text and ("" if np.isnan(self.read(text)) else None)
        except ValueError as error:
            return str(error)


def table_grid(table: Table, options: TableOptions, counts: Collection[int], faults: FaultList) -> Grid:
    """Read a table. ``counts`` are the numbers of targets that values from elsewhere allow."""
    grid = Grid(np.empty((0, 0)), read=table.number)
    body = _without_headings(table.body(), grid)
    titles = [row for row in (*table.comments, *table.rows[:50]) if row.line < body[0].line]
    grid.title = "\n".join([*(row.text for row in titles), grid.title])
    header = _take_header(table, body, options.get("header", table.header), grid, faults)
    if not body:
        raise faults.refusal("found no row of kill probabilities", table.rows[-1].line)
    width = statistics.mode(len(row.cells) if table.header is False else row.width for row in body)
    tops = header and header.cells[: header.width]
    if header and tops:
        tops = ["", *tops] if len(tops) == width - 1 and headers.lacks_corner(header, body) else tops
        tops = header.cells[:width] if len(tops) == width - 1 < len(header.cells) else tops
        width, grid.header_line = len(tops), header.line
    indexed = options.get("index", table.index)
    index = (
        headers.index_columns(tops or None, body, counts, grid.notes) if indexed is None else [0][:indexed]
    )
    if tops:
        grid.names[COLUMNS] = [cell for at, cell in enumerate(tops) if at not in index]
    if index:
        grid.names[ROWS] = [row.cell(index[0]) for row in body]
        _read_corner(tops[index[0]] if tops else "", grid)
    _fill(grid, table, body, width, index, faults)
    return grid


def array_grid(block: Block, options: TableOptions, faults: FaultList) -> Grid:
    """Read an array, whose first row and column hold numbers like the rest unless the user says not."""
    array = np.asarray(block.content)
    if array.dtype.kind != "f" or not array.size:
        raise faults.refusal("found no row of kill probabilities", block.line)
    if array.ndim > 2 and (array := array.squeeze()).ndim > 2:
        raise faults.refusal(f"the array has {array.ndim} dimensions, and a matrix has two", block.line)
    if block.labels:
        grid = Grid(array.reshape(len(array), -1), [each[1:] or None for each in block.labels])
        grid.roles = [labels.first_role(each[0]) for each in block.labels]
        return grid
    body = np.s_[bool(options.get("header")) :, bool(options.get("index")) :]
    numbers = np.atleast_2d(array)[body]
    masked = None if block.masked is None else np.atleast_2d(block.masked.reshape(array.shape))[body]
    name = block.name if block.kind != "lines" else None
    return Grid(numbers, lines=block.lines[-len(numbers) :], array_name=name, masked=masked)


def _take_header(
    table: Table, body: list[Row], given: bool | None, grid: Grid, faults: FaultList
) -> Row | None:
    """Take the header off ``body``, if it has one."""
    if headers.has_header(body, grid.notes, faults) if given is None else given:
        return body.pop(0)
    return headers.commented_header(table, body) if given is None else None


def _fill(grid: Grid, table: Table, body: list[Row], width: int, index: list[int], faults: FaultList) -> None:
    """Read the numbers of each row, but for the columns in ``index``."""
    faults.check_size(1, width - len(index), line=body[0].line)
    if len(body) * width > MAX_CELLS:
        raise too_large(faults.file)
    grid.numbers = np.full((len(body), width - len(index)), np.nan)
    grid.lines = [row.line for row in body]
    rows: list[list[str] | None] = []
    for place, row in enumerate(body):
        short = len(row.cells) < width and not _may_be_short(row, width, grid.label(ROWS, place))
        if short or row.width > width:
            faults.add(_ragged(row.width, width, row is body[-1], table.separator), row.line)
            rows.append(None)
            continue
        cells = row.cells[:width] + [""] * (width - len(row.cells))
        for at in sorted(index, reverse=True):
            del cells[at]
        rows.append(cells)
        grid.numbers[place] = table.numbers(cells)
    grid.cell = lambda row, column: None if (cells := rows[row]) is None else cells[column]
    if table.separator == "," and _split_at_decimal_commas(grid.numbers):
        raise faults.refusal("decimal commas need semicolons between the cells", body[0].line)


def _split_at_decimal_commas(numbers: Array) -> bool:
    zeros, digits = numbers[:, :-1:2], numbers[:, 1::2]
    return bool(digits.size > 1 and not zeros.any() and (digits > 1).any() and not (digits % 1).any())


def _may_be_short(row: Row, width: int, label: str) -> bool:
    """Return whether a row may lack its last cells, as a row of values does under a column of stocks."""
    if labels.is_certain(label) or labels.is_summary(label):
        return True
    is_margin = labels.quantity_of(label) is not None or not any(map(is_fraction, row.cells))
    return is_margin and len(row.cells) >= width - 3


def _ragged(filled: int, width: int, last: bool, separator: str) -> str:
    cause = f"the row has {filled} cells, but the matrix is {width} wide"
    if filled < width:
        return f"{cause}; the file may be cut off" if last else cause
    return f"{cause}; decimal commas need semicolons between the cells" if separator == "," else cause


def _without_headings(rows: list[Row], grid: Grid) -> list[Row]:
    """Take off headings that span the header, such as ``Targets``, or one that spans the rows."""
    while len(rows) > 2 and headers.is_heading(rows[0], rows[1]):
        top, below, *rest = rows
        spanning = [cell for at, cell in enumerate(top.cells) if at and cell and below.cell(at)]
        roles = [role for cell in spanning if len(role := labels.roles_in(cell)) == 1]
        grid.roles[COLUMNS] = roles[0][0] if roles else grid.roles[COLUMNS]
        grid.title += f"\n{top.text}"
        # A label that is merged down both rows has its text in the upper one.
        cells = [below.cell(at) or top.cell(at) for at in range(max(top.width, len(below.cells)))]
        rows = [Row(below.line, cells), *rest]
    side = [row.cells[0] for row in rows if row.cells[0]]
    if len(side) == 1 == len(labels.roles_in(side[0])) and not rows[0].cells[0] and len(rows) > 2:
        grid.roles[ROWS] = labels.first_role(side[0])
        rows = [Row(line, cells[1:]) for line, cells in rows if any(cells[1:])]
    return rows


def _read_corner(corner: str, grid: Grid) -> None:
    """Set the roles from the top-left label: the rows' and then the columns', unless arrows show which."""
    grid.title += f"\n{corner}"
    for place, part in enumerate(re.findall(r"[^/\\↓→]+[↓→]?", corner.replace("->", "→"))[:2]):
        axis = {"↓": ROWS, "→": COLUMNS}.get(part[-1], place)
        grid.roles[axis] = labels.first_role(part) or grid.roles[axis]
