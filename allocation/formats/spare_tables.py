"""Tell the user of each table that has a cell for each pair, as the matrix has, and is not read."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from allocation.formats.lists.costs import Sides
from allocation.formats.lists.vectors import Vector
from allocation.formats.rules import FaultList, NameIndex, as_digit
from allocation.formats.vocabulary import RESULT_NAME
from userfiles.errors import Fault
from userfiles.tables.table import Block, Row, Table, is_name, is_number, is_numbering, keyword

_SAMPLE = 50


class Spare(NamedTuple):
    """A block beside the matrix, its ``title`` for ``--skip``, and whether a labelled list came from it."""

    block: Block
    title: str
    gave_a_list: bool


def left_out_tables(
    spare: list[Spare], matrix: Block, sides: Sides, used: Iterable[Vector], faults: FaultList
) -> list[Fault]:
    """Return a warning for each table of pairs that is left out. ``used`` are the lists that were read.

    One of 0s and 1s under a caption, in the matrix's own sheet or text, is a fault instead, unless the
    caption calls it a result: it most likely says which pairs may be fired at.
    """
    read = {vector.label for vector in used}
    warnings = []
    for block, title, gave_a_list in spare:
        label = block.name or title
        is_list = gave_a_list or label in read
        if not (_names_both_sides(block, sides) or (not is_list and _has_shape(block, sides.shape))):
            continue
        cause = (
            f"the {'hidden ' * block.hidden}{block.kind} '{title}' has a cell for each pair, "
            f"but is not read: give --skip '{title}' if it is no part of the problem, "
            f"--cost '{label}' if it holds costs, "
            f"or --allowed '{label}' once it has 1 where a shot is allowed and 0 where it is forbidden"
        )
        is_beside = block.kind == "table" and block.name and block.group == matrix.group
        if is_beside and not is_list and not RESULT_NAME.search(keyword(label)) and _is_yes_or_no(block):
            faults.add(cause, block.line)
        else:
            warnings.append(Fault(cause, faults.file, block.line))
    return warnings


def _names_both_sides(block: Block, sides: Sides) -> bool:
    """Return whether a table names every shooter and target, as a grid or a list of pairs does."""
    if not isinstance(block.content, Table):
        return False
    rows = block.content.rows
    shooters, targets = NameIndex("", sides.shooters), NameIndex("", sides.targets)
    texts = {cell for row in rows[:3] for cell in row.cells} | {c for row in rows for c in row.cells[:3]}
    names = list(filter(is_name, texts))
    return all(
        len(set(map(index.place, names)) - {None}) == size
        for index, size in zip((shooters, targets), sides.shape, strict=True)
    )


def _has_shape(block: Block, shape: tuple[int, int]) -> bool:
    """Return whether a block's numbers, without any labels, have this shape either way round."""
    if shape == (1, 1):
        return False
    if not isinstance(block.content, Table):
        found = sorted(np.squeeze(block.content).shape)
        return block.content.dtype.kind == "f" and found == sorted(size for size in shape if size > 1)
    rows = block.content.body()
    for top, left in product((0, 1), repeat=2):
        inner = [Row(line, cells[left:]) for line, cells in rows[top:]]
        if not inner or sorted((len(inner), max(len(row.cells) for row in inner))) != sorted(shape):
            continue
        edges = [rows[0].cells[left:]] * top + [[row.cells[0] for row in rows[top:]]] * left
        cells = [as_digit(cell) for row in inner[:_SAMPLE] for cell in row.cells[:_SAMPLE]]
        are_labels = all(is_numbering(edge) or any(map(is_name, edge)) for edge in edges)
        if are_labels and any(map(is_number, cells)) and not any(map(is_name, cells)):
            return True
    return False


def _is_yes_or_no(block: Block) -> bool:
    if not isinstance(table := block.content, Table):
        return False
    cells = {cell for row in table.rows[1:] for cell in row.cells[1:]}
    return bool(np.isin(table.numbers(list(filter(is_number, cells))), (0, 1)).all())
