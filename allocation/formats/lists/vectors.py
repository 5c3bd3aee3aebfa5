"""A number for each shooter or for each target: read from a list, a small table, or a matrix's margin."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

import numpy as np

from allocation.formats import labels
from allocation.formats.grids.headers import is_heading, lacks_corner
from allocation.formats.rules import (
    MAX_SIDE,
    MONEY,
    NO_LIMIT,
    FaultList,
    NameIndex,
    Quantity,
    first_and_last,
    range_fault,
    role_of,
)
from solvers.core.problem import Array
from userfiles.tables.table import (
    Block,
    Row,
    Table,
    is_fraction,
    is_name,
    is_number,
    is_numbering,
    split_currency,
)
from userfiles.wording import counted

_Cells = list[tuple[int, str]]
"""The line and text of each cell of a row or column."""


@dataclass
class Vector:
    """Numbers as they were read, with the ``faults`` of their file and their ``origin`` in words.

    ``axis`` is that of the matrix which they run along, if they stood in it. A blank is NaN, and so is a
    bad cell, whose entry in ``causes`` says why (None if that is already listed). Numbers ``for_all`` are
    one that stands for each, and ``names`` that count from 0 or 1 are positions unless ``names_must_match``.
    ``currencies`` holds the sign of each number that was written as money.
    """

    numbers: Array
    label: str
    origin: str
    faults: FaultList
    lines: Sequence[int | None] = ()
    keys: Sequence[str] = ()
    names: list[str] | None = None
    axis: int | None = None
    causes: dict[int, str | None] = field(default_factory=dict)
    for_all: bool = False
    may_have_header: bool = False
    names_must_match: bool = False
    currencies: dict[int, str] = field(default_factory=dict)

    @property
    def line(self) -> int | None:
        """The line of the last number."""
        return self.lines[-1] if self.lines else None

    @property
    def first_line(self) -> int | None:
        """The line of the first number."""
        return self.lines[0] if self.lines else None

    @property
    def lengths(self) -> set[int]:
        """How many shooters or targets the numbers may be for, since a first 0 may be pandas' header."""
        return {len(self.numbers), len(self.numbers) - self.may_have_header}

    @property
    def is_whole(self) -> bool:
        """Whether the numbers could be counts."""
        return not (np.nan_to_num(self.numbers, posinf=0, neginf=0) % 1).any()

    def axes(self, shape: tuple[int, int]) -> set[int]:
        """Return the axes of a matrix that the numbers may run along."""
        if self.axis is not None:
            return {self.axis}
        return {axis for axis, size in enumerate(shape) if size in self.lengths}

    def equals(self, numbers: Array) -> bool:
        """Return whether these are the same numbers, to the digits that people print."""
        return self.numbers.shape == numbers.shape and np.allclose(self.numbers, numbers, 1e-6, 0)

    def matches(self, names: Sequence[str] | None) -> bool:
        """Return whether each number has a name that is one of ``names``."""
        index = NameIndex("", tuple(names or ()))
        return bool(self.names) and all(index.place(name) is not None for name in self.names or ())

    def for_each(self, quantity: Quantity, names: tuple[str, ...]) -> Array:
        """Check the numbers, and return one for each of ``names``. Only a limit may be left out."""
        numbers = np.array([self._checked(quantity, at) for at in range(len(self.numbers))])
        if self.for_all:
            return np.full(len(names), numbers[0])
        positions = is_numbering(self.names or ()) and not self.names_must_match and not self.matches(names)
        if self.names and not positions:
            return self._by_name(quantity, numbers, self.names, names)
        if len(names) in self.lengths:
            return numbers[-len(names) :]
        held = f"{counted(len(names), role_of(quantity))} ({first_and_last(names)})"
        cause = f"has {counted(len(numbers), 'number')}, but the matrix has {held}"
        if quantity == "missiles" and len(numbers) == 1:
            cause += f"; give --stock {numbers[0]:g} if each has that many"
        self.faults.add(cause, self.line, quantity)
        return np.full(len(names), np.nan)

    def _checked(self, quantity: Quantity, at: int) -> float:
        number = float(self.numbers[at])
        line, sign = self.lines[at] if self.lines else None, self.currencies.get(at)
        if sign and quantity in MONEY:
            self.faults.currencies.setdefault(sign, line)
        if sign and quantity not in MONEY:
            cause: str | None = f"{quantity} takes no currency sign; only a cost or a value may have '{sign}'"
        elif not np.isnan(number):
            cause = range_fault(quantity, number)
        elif at not in self.causes and quantity in NO_LIMIT:
            return NO_LIMIT[quantity]
        else:
            cause = self.causes.get(
                at, "the cell is empty" if self.axis is not None else "the number is missing"
            )
        if quantity in ("max_shots", "salvo") and number == np.inf:
            return NO_LIMIT["max_shots"]
        if cause:
            self.faults.add(cause, line, self.keys[at] if self.keys else None)
        return np.nan if cause else number

    def _by_name(self, quantity: Quantity, numbers: Array, given: list[str], names: tuple[str, ...]) -> Array:
        index, found = NameIndex(role_of(quantity), names), {}
        for line, name, number in zip_longest(self.lines, given, numbers):
            place = index.find(name, line, self.faults)
            if place in found:
                self.faults.add(f"'{name}' is given twice", line, quantity)
            elif place is not None:
                found[place] = number
        missing = [name for place, name in enumerate(names) if place not in found]
        if missing and quantity not in NO_LIMIT:
            more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
            self.faults.add(f"nothing is given for {', '.join(missing[:5])}{more}", self.line, quantity)
        return np.array([found.get(place, NO_LIMIT.get(quantity, np.nan)) for place in range(len(names))])


def block_vectors(block: Block, faults: FaultList) -> list[Vector]:
    """Return the lists of numbers in a block: itself, or each of its labelled rows or columns.

    A block that is no such thing, as a matrix is not, gives none.
    """
    place = f"line {block.line}" if block.line else "the array"
    if block.kind == "lines" and block.lines and block.lines[-1] != block.line:
        origin = f"lines {block.line} to {block.lines[-1]}"
    else:
        origin = f"the {block.kind} '{block.name}'" if block.name and block.kind != "lines" else place
    whole = Vector(np.empty(0), block.name or place, origin, faults)
    if isinstance(block.content, Table):
        return _table_vectors(block.content, whole)
    array = block.content
    if array.dtype.kind != "f" or array.size not in (array.shape or (1,)) or not 0 < array.size <= MAX_SIDE:
        return []
    return [
        replace(
            whole,
            numbers=array.ravel(),
            lines=list(block.lines) if len(block.lines) == array.size else [block.line] * array.size,
            keys=[f"{block.name}[{at}]" if array.ndim else block.name for at in range(array.size)],
            names=(block.labels and block.labels[0][1:]) or None,
            for_all=not array.ndim,
        )
    ]


def _table_vectors(table: Table, whole: Vector) -> list[Vector]:
    if sum(len(row.cells) for row in table.rows) > 20 * MAX_SIDE:
        return []
    rows = [row for row in table.body() if not labels.is_summary(row.cells[0])]
    if table.wrapped:
        return [_vector(table, whole, [(line, cell) for line, cells in rows for cell in cells], None)]
    if len(rows) > 2 and is_heading(rows[0], rows[1]):
        del rows[0]
    if len(rows) > 1 and len(rows[0].cells) + 1 == len(rows[1].cells) and lacks_corner(rows[0], rows[1:]):
        rows[0] = Row(rows[0].line, ["", *rows[0].cells])
    width = max((len(row.cells) for row in rows), default=0)
    kept = [at for at in range(width) if not labels.is_summary(rows[0].cell(at))]
    if not kept or len(rows) * len(kept) > 20 * MAX_SIDE:
        return []
    across = [[(row.line, row.cell(at)) for at in kept] for row in rows]
    down = [list(column) for column in zip(*across, strict=True)]
    found = _labelled(table, whole, down) or _labelled(table, whole, across)
    if found or min(len(across), len(down)) > 2:
        return found
    reads_down = len(across) > 2 or (len(across) == 2 and _reads_down(across))
    lists = down if reads_down else across
    return _plain(table, whole, lists[0], reads_down) if len(lists) == 1 else _named(table, whole, *lists)


def _plain(table: Table, whole: Vector, cells: _Cells, is_column: bool) -> list[Vector]:
    if len(cells) > 1 and is_name(cells[0][1]):
        return [_vector(table, whole, cells[1:], None)]
    zero = is_column and len(cells) > 1 and cells[0][1] == "0"
    return [replace(_vector(table, whole, cells, None), may_have_header=zero)]


def _named(table: Table, whole: Vector, names: _Cells, cells: _Cells) -> list[Vector]:
    if _is_text(cells[1:]) and not _is_text(names[1:]):
        names, cells = cells, names
    if any(is_fraction(name) for _, name in names):
        return []
    corner, top = names[0][1], cells[0][1]
    headed = len(cells) > 1 and (
        not is_number(top) or (top == "0" and labels.is_corner(corner) and not is_number(corner))
    )
    given = [name for _, name in names[headed:]]
    in_series = headed and labels.stem(corner) and labels.stem(corner) == labels.stem(top)
    if all(map(is_number, given)) and (in_series or (set(given) <= {"0", "1"} and not is_numbering(given))):
        return []  # two columns of a table of pairs, and not names beside numbers
    vector = _vector(table, whole, cells[headed:], names[headed:])
    # 1,5 above 2,5 may be decimal commas, so such names must be the matrix's own.
    doubtful = table.separator == "," and not headed and names[0][0] != names[-1][0] and corner == "1"
    return [replace(vector, names_must_match=doubtful and vector.is_whole)]


def _labelled(table: Table, whole: Vector, lists: list[_Cells]) -> list[Vector]:
    """Return each row or column that starts with a quantity's label, unless one starts with a number."""
    heads = [cells[0][1] for cells in lists]
    # The labels come first, so that a large matrix, which has none, is not read cell by cell.
    if len(lists[0]) < 2 or any(map(is_number, heads)) or not any(map(labels.quantity_of, heads)):
        return []
    texts: list[_Cells] = []
    numeric: list[_Cells] = []
    for cells in lists:
        (texts if _is_text(cells[1:]) else numeric).append(cells)
    chosen = [cells for cells in numeric if labels.quantity_of(cells[0][1])]
    if len(chosen) > 1 and labels.is_corner(chosen[0][0][1]):
        chosen = chosen[1:]
    if len(lists[0]) == 2 and len(numeric) > 1 and all(labels.is_symbol(cells[0][1]) for cells in chosen):
        return []  # names, such as U and V, each with its number
    texts = [cells for cells in texts if len({text for _, text in cells}) == len(cells)]
    headed = [cells for cells in texts if labels.roles_in(cells[0][1])]
    others = [cells for cells in numeric if cells not in chosen and not any(is_fraction(c) for _, c in cells)]
    numbered = [cells for cells in others if labels.is_corner(cells[0][1]) or len(lists) == 2]
    names = next(iter(headed or texts or numbered), None)
    return [
        replace(
            _vector(table, whole, cells[1:], names and names[1:]),
            label=cells[0][1],
            origin=f"'{cells[0][1]}' in {whole.origin}",
        )
        for cells in chosen
    ]


def _vector(table: Table, whole: Vector, cells: _Cells, names: _Cells | None) -> Vector:
    numbers, causes, signs = np.full(len(cells), np.nan), {}, {}
    for at, (_, text) in enumerate(cells):
        sign, cell = split_currency(text)
        if sign:
            signs[at] = sign
        try:
            numbers[at] = np.inf if cell.lower() == "inf" else table.number(cell) if cell else np.nan
        except ValueError as error:
            causes[at] = str(error)
    lines, named = [line for line, _ in cells], [name for _, name in names or ()]
    return replace(
        whole, numbers=numbers, lines=lines, causes=dict(causes), names=named or None, currencies=signs
    )


def _is_text(cells: _Cells) -> bool:
    return 2 * sum(is_name(text) for _, text in cells) > len(cells)


def _reads_down(across: list[_Cells]) -> bool:
    """Return whether two rows each describe one target, rather than holding names above values."""
    if len(across[0]) != 2:
        return len(across[0]) == 1
    top, left = [text for _, text in across[0]], [row[0][1] for row in across]
    if is_numbering(top) and not is_numbering(left):
        return False
    return is_number(top[1]) or (labels.is_corner(top[0]) and is_name(left[1]))
