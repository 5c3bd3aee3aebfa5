"""Read what each shot costs, and which pairs are allowed: for all, for each shooter, or for each pair."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from allocation.formats import labels
from allocation.formats.grids.grid import COLUMNS, ROWS, Grid, array_grid, table_grid
from allocation.formats.grids.long_table import long_grid
from allocation.formats.lists.vectors import Vector, block_vectors
from allocation.formats.rules import (
    INFINITE,
    MAX_VALUE,
    NO_NUMBER,
    FaultList,
    NameIndex,
    Quantity,
    as_digit,
    range_fault,
)
from solvers.core.problem import Array
from userfiles.tables.table import Block, Row, Table, is_name, is_numbering
from userfiles.wording import counted

FORBIDDING: dict[Quantity, float] = {"cost": np.inf, "allowed": 0.0}
"""The number of each quantity that forbids a pair."""


@dataclass(frozen=True)
class ShotTable:
    """Costs, or allowed pairs, as they were found. Only the matrix shows if they are a list or a grid."""

    content: Block | Grid
    origin: str
    faults: FaultList


@dataclass(frozen=True)
class Sides:
    """The names in the matrix, and whether it was written with a row for each target."""

    shooters: tuple[str, ...]
    targets: tuple[str, ...]
    turned: bool

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of shooters and of targets."""
        return len(self.shooters), len(self.targets)

    def fit(self, grid: Grid) -> bool:
        """Return whether a grid has a cell for each pair, either way round."""
        return grid.numbers.shape in (self.shape, self.shape[::-1])


@dataclass(frozen=True)
class PairNumbers:
    """A row of ``numbers`` for each shooter, NaN where there is none, and the grid that they came from.

    ``places`` holds the grid's row and its column for each of them.
    """

    numbers: Array
    grid: Grid | None = None
    places: Sequence[np.ndarray] = ()

    def check(
        self, quantity: Quantity, forbidden: np.ndarray, blank_forbids: bool, faults: FaultList
    ) -> None:
        """Note each bad number. A blank is fine if its pair is forbidden anyway, or if blanks forbid."""
        if (grid := self.grid) is None:
            return
        numbers = self.numbers
        may_be_blank = np.broadcast_to(forbidden | blank_forbids, numbers.shape)
        if not grid.has_text:
            numbers[may_be_blank & np.isnan(numbers)] = FORBIDDING[quantity]
        in_range = (numbers >= 0) & (numbers <= MAX_VALUE) if quantity == "cost" else numbers == 1
        for shooter, target in np.argwhere(~in_range & (numbers != FORBIDDING[quantity])).tolist():
            row, column = (int(each[shooter, target]) for each in self.places)
            text, number = grid.cell(row, column), numbers[shooter, target]
            if not np.isnan(number):
                cause = range_fault(quantity, number)
            elif text is None or text.lower() not in NO_NUMBER:
                cause = grid.cause(row, column)
            elif may_be_blank[shooter, target]:
                numbers[shooter, target], cause = FORBIDDING[quantity], None
            else:
                cause = f"'{quantity}' has no number here; give --blank forbidden if that forbids the pair"
            if cause:
                key = f"column {grid.title}" if grid.cell_line else grid.key(row, column)
                faults.add(cause, grid.line_at(row, column), key)


def pair_numbers(table: ShotTable, quantity: Quantity, sides: Sides) -> PairNumbers:
    """Return a table's number for each pair. Raises ``InputError`` if it does not fit the matrix."""
    found = table.content if isinstance(table.content, Grid) else _read(table.content, quantity, sides, table)
    if isinstance(found, Vector):
        each = found.for_each(quantity, sides.shooters)
        return PairNumbers(np.repeat(each[:, None], len(sides.targets), axis=1))
    places = _places(found, quantity, sides, table)
    numbers = found.numbers[tuple(places)]
    for at in np.argwhere(np.isnan(numbers)).tolist() if quantity == "cost" and found.has_text else ():
        row, column = (int(each[*at]) for each in places)
        sign, numbers[*at] = found.money(row, column)
        if sign:
            table.faults.currencies.setdefault(sign, found.line_at(row, column))
        elif (found.cell(row, column) or "").lower() in INFINITE:
            numbers[*at] = np.inf
    return PairNumbers(numbers, found, places)


def _read(block: Block, quantity: Quantity, sides: Sides, source: ShotTable) -> Grid | Vector:
    faults, content = source.faults, block.content
    if isinstance(content, Table):
        if quantity == "allowed":
            content = replace(content, rows=[Row(at, list(map(as_digit, row))) for at, row in content.rows])
        if pairs := long_grid(content, {}, (), faults, cells=quantity):
            return pairs
    elif block.masked is not None:
        content = np.where(block.masked, FORBIDDING[quantity], content)
    block = replace(block, content=content, masked=None)
    vectors = block_vectors(block, faults)
    headed = [each for each in vectors if each.origin.startswith("'")]
    if labelled := [each for each in headed if labels.quantity_of(each.label) == quantity]:
        return labelled[0]
    grid = None if headed and isinstance(content, Table) and len(vectors) > 1 else _grid(block, sides, faults)
    if grid and sides.fit(grid) and grid.numbers.size > 1:
        return grid
    names_a_target = grid and any(name in sides.targets for name in grid.names[COLUMNS] or ())
    is_wide = grid and min(grid.numbers.shape) > 1
    if len(vectors) == 1 and not is_wide and not (names_a_target and grid and grid.names[ROWS]):
        single = len(vectors[0].numbers) == 1 and not vectors[0].names
        return replace(vectors[0], for_all=single)
    if grid is None:
        raise _misfit(quantity, sides, source, "")
    return grid


def _grid(block: Block, sides: Sides, faults: FaultList) -> Grid | None:
    """Read a block as a grid. A row or column such as 1, 2, 3 is costs, unless the grid is then too big."""
    if not isinstance(table := block.content, Table):
        return array_grid(block, {}, faults) if table.dtype.kind == "f" and table.size else None
    rows = table.body()
    if table.wrapped or not rows:
        return None
    has_corner = not rows[0].cells[0] and len(rows) > 1
    header = table.header or any(map(is_name, rows[0].cells[1:]))
    index = any(is_name(row.cells[0]) for row in rows[bool(header) :])
    if header and len(rows) == 1:
        return None
    if not has_corner or not header:
        trial = FaultList(faults.file)
        plain = table_grid(table, {"header": bool(header), "index": index}, (), trial)
        if not trial.by_line and (sides.fit(plain) or (index and not header)):
            return plain
    return table_grid(table, {}, sides.shape, faults)


def _places(grid: Grid, quantity: Quantity, sides: Sides, source: ShotTable) -> list[np.ndarray]:
    """Return the grid's row and column for each pair: by name, or else laid out as the matrix is."""
    for turned in (sides.turned, not sides.turned):
        shooters = _order(grid, COLUMNS if turned else ROWS, sides.shooters)
        targets = _order(grid, ROWS if turned else COLUMNS, sides.targets)
        if shooters is not None and targets is not None:
            places = list(np.meshgrid(shooters, targets, indexing="ij"))
            return places[::-1] if turned else places
    known = NameIndex("", (*sides.shooters, *sides.targets))
    names = [name for side in grid.names if side and not is_numbering(side) for name in side]
    unknown = [name for name in names if known.place(name) is None and not labels.is_summary(name)]
    found = f"has '{unknown[0]}'" if unknown else "is {} by {}".format(*grid.numbers.shape)
    raise _misfit(quantity, sides, source, f", but {found}")


def _order(grid: Grid, axis: int, wanted: tuple[str, ...]) -> list[int] | None:
    """Return the place along an axis of each of ``wanted``, if that axis holds just those."""
    names, size = grid.names[axis], grid.numbers.shape[axis]
    index = NameIndex("", wanted)
    kept = [at for at, name in enumerate(names or ()) if name in wanted or not labels.is_summary(name)]
    found = {index.place(names[at]): at for at in kept} if names else {}
    if len(found) == len(kept) == len(wanted) and None not in found:
        return [found[place] for place in range(len(wanted))]
    return list(range(size)) if size == len(wanted) and (not names or is_numbering(names)) else None


def _misfit(quantity: Quantity, sides: Sides, source: ShotTable, found: str) -> Exception:
    shooters, targets = counted(len(sides.shooters), "shooter"), counted(len(sides.targets), "target")
    needs = f"one number, one for each of the matrix's {shooters}, or one for each pair with its {targets}"
    line = source.content.line if isinstance(source.content, Block) else None
    return source.faults.refusal(f"'{quantity}' from {source.origin} needs {needs}{found}", line)


def shot_numbers(
    tables: dict[Quantity, ShotTable], sides: Sides, forbidden: np.ndarray, blank_forbids: bool
) -> dict[Quantity, Array]:
    """Return each table's number for each pair, and note the bad ones in its faults.

    ``forbidden`` marks the pairs that need no number, and with ``blank_forbids`` a blank forbids its pair.
    """
    found = {quantity: pair_numbers(table, quantity, sides) for quantity, table in tables.items()}
    for quantity, each in found.items():
        forbidden = forbidden | (each.numbers == FORBIDDING[quantity])
    for quantity, each in found.items():
        each.check(quantity, forbidden, blank_forbids, tables[quantity].faults)
    return {quantity: each.numbers for quantity, each in found.items()}
