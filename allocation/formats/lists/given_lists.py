"""Read the values, stocks and costs that a user gives beside a matrix: as a file, a label, or the numbers."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from allocation.formats import labels
from allocation.formats.blocks.frames import data_block, is_frame
from allocation.formats.blocks.tree import MATRIX_VERSION, as_tree, holds_tree, open_tree
from allocation.formats.blocks.tree_blocks import list_blocks
from allocation.formats.lists.costs import ShotTable
from allocation.formats.lists.roles import Vectors
from allocation.formats.lists.vectors import Vector, block_vectors
from allocation.formats.options import TableOptions
from allocation.formats.rules import NO_LIMIT, OPTIONS, PER_SHOT, FaultList, Quantity, role_of
from userfiles.printouts.splitting import text_blocks
from userfiles.tables.csv_reader import split_again
from userfiles.tables.data_files import read_data
from userfiles.tables.sections import sections
from userfiles.tables.table import Block, Row, Table, is_number

_FILE_ENDING = re.compile(r"\.(?:csv|tsv|txt|dat|json|ya?ml|xls[xm]?|ods|np[yz]|mat)$", re.IGNORECASE)


@dataclass
class Given:
    """The ``lists`` and ``per_shot`` tables from outside a matrix's file, and the labels ``chosen`` in it."""

    lists: Vectors = field(default_factory=dict)
    per_shot: dict[Quantity, ShotTable] = field(default_factory=dict)
    chosen: dict[Quantity, str] = field(default_factory=dict)


def given_lists(options: TableOptions) -> Given:
    """Read each of the options that is a file or numbers, and note each that is a label."""
    given = Given()
    for key, quantity in OPTIONS.items():
        source: Any = options.get(key)
        if isinstance(source, os.PathLike) or (isinstance(source, str) and _is_file(source)):
            file = os.fspath(source)
            blocks, faults = _file_blocks(file, quantity)
            if quantity in PER_SHOT:
                given.per_shot[quantity] = ShotTable(_pick_block(blocks, quantity, faults), file, faults)
            else:
                given.lists |= {
                    q: replace(v, origin=file) for q, v in _pick(blocks, quantity, faults).items()
                }
        elif isinstance(source, str) and not all(map(is_number, _typed(source))):
            given.chosen[quantity] = source
        elif source is not None and quantity in PER_SHOT:
            faults = FaultList(key)
            block = _pick_block(_number_blocks(source, key, faults), quantity, faults)
            given.per_shot[quantity] = ShotTable(block, "the numbers given", faults)
        elif source is not None:
            given.lists[quantity] = _from_numbers(source, key)
    return given


def table_blocks(data: str | list[Block], file: str) -> list[Block]:
    """Return each table and variable in what ``read_data`` found, if that is not JSON or YAML."""
    blocks = [
        replace(block, content=split_again(block.content, file))
        if isinstance(block.content, Table)
        else block
        for block in (text_blocks(data, file, labels.is_label) if isinstance(data, str) else data)
    ]
    return [part for block in blocks for part in sections(block, labels.is_label, labels.is_summary)]


def _is_file(text: str) -> bool:
    """Return whether an option's text names a file that exists, or has the ending of a data file."""
    try:
        return bool(_FILE_ENDING.search(text)) or (Path(text).exists() and not Path(text).is_dir())
    except (OSError, ValueError):  # a long list of numbers is too long to be a file's name
        return False


def _typed(text: str) -> list[str]:
    return re.split(r"\s*;\s*" if ";" in text else r"[\s,]+", text.strip(" []"))


def _number_blocks(source: Any, key: str, faults: FaultList) -> list[Block]:
    if isinstance(source, str):
        # Beside semicolons, a comma is a decimal mark.
        decimal = "," if {",", ";"} <= set(source) else "."
        return [Block("", Table([Row(0, _typed(source))], decimal=decimal, wrapped=key in PER_SHOT))]
    if isinstance(source, Mapping | list | tuple):
        return list_blocks(as_tree(source), OPTIONS[key], faults)
    block = data_block(source, key)
    if key in PER_SHOT and is_frame(source) and not isinstance(block.content, Table):
        sides = zip(block.labels or ([""], [""]), (*block.content.shape, 0), strict=False)
        rows, columns = (side if side[1:] else ["", *map(str, range(size))] for side, size in sides)
        # Match by label even where the labels are just 0, 1, 2, ..., as pandas itself does.
        block = replace(block, labels=(rows, columns))
    return [block]


def _from_numbers(source: Any, key: str) -> Vector:
    faults = FaultList(key)
    vector = _pick(_number_blocks(source, key, faults), OPTIONS[key], faults)[OPTIONS[key]]
    if is_frame(source) and hasattr(source, "index") and not vector.names:
        vector.names = list(map(str, range(len(vector.numbers))))  # pandas aligns by these labels too
    single = isinstance(source, str) and np.size(vector.numbers) == 1
    return replace(vector, origin="the numbers given", for_all=vector.for_all or single)


def _file_blocks(file: str, quantity: Quantity) -> tuple[list[Block], FaultList]:
    data = read_data(file)
    if isinstance(data, str) and holds_tree(data, file):
        tree, faults = open_tree(data, file, version=MATRIX_VERSION)
        return list_blocks(tree, quantity, faults), faults
    return table_blocks(data, file), FaultList(file)


def _pick_block(blocks: list[Block], quantity: Quantity, faults: FaultList) -> Block:
    """Return the block that is labelled as ``quantity``, or has such a column, or else the only one."""
    found = [block for block in blocks if labels.quantity_of(block.name) == quantity] or [
        block
        for block in blocks
        if any(labels.quantity_of(each.label) == quantity for each in block_vectors(block, faults))
    ]
    if len(found := found or blocks) != 1:
        raise faults.refusal(f"needs one list or table, or one that is called '{quantity}'")
    return found[0]


def _pick(blocks: list[Block], quantity: Quantity, faults: FaultList) -> Vectors:
    """Return the list that is labelled as ``quantity``, or the only one. Values bring their limits."""
    if not blocks:
        raise faults.refusal("the file is empty")
    vectors = [
        (labels.quantity_of(each.label), each) for block in blocks for each in block_vectors(block, faults)
    ]
    found = [each for meaning, each in vectors if meaning == quantity]
    found = [each for each in found if labels.is_certain(each.label)] or found
    if not found and len(vectors) == 1:
        return {quantity: vectors[0][1]}
    if not found:
        cause = f"needs one row or column of numbers, or the columns '{role_of(quantity)}' and '{quantity}'"
        raise faults.refusal(cause, blocks[0].line)
    if len(found) > 1:
        cause = (
            f"both '{found[0].label}' and '{found[1].label}' may be meant; call the right one '{quantity}'"
        )
        raise faults.refusal(cause, blocks[0].line)
    limits = {
        meaning: each for meaning, each in vectors if meaning and meaning in NO_LIMIT and quantity == "value"
    }
    return {**limits, quantity: found[0]}
