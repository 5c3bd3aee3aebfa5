"""Read the values and stocks that a user gives beside a matrix: as a file, a label, or the numbers."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from allocation.formats import labels
from allocation.formats.frames import data_block, is_frame
from allocation.formats.lists import Vectors
from allocation.formats.options import TableOptions
from allocation.formats.rules import NO_LIMIT, FaultList, Quantity, role_of
from allocation.formats.tree import as_tree, holds_tree, open_tree
from allocation.formats.tree_blocks import list_blocks
from allocation.formats.vectors import Vector, block_vectors
from userfiles.csv_reader import split_again
from userfiles.data_files import read_data
from userfiles.printouts import text_blocks
from userfiles.sections import sections
from userfiles.table import Block, Row, Table, is_number

_OPTIONS: dict[str, Quantity] = {"values": "value", "stock": "missiles"}
_FILE_ENDING = re.compile(r"\.(?:csv|tsv|txt|dat|json|ya?ml|xls[xm]?|ods|np[yz]|mat)$", re.IGNORECASE)


def given_lists(options: TableOptions) -> tuple[Vectors, dict[Quantity, str]]:
    """Return the lists from outside the matrix's file, and the labels of those that are inside it."""
    given: Vectors = {}
    chosen: dict[Quantity, str] = {}
    for key, quantity in _OPTIONS.items():
        source: Any = options.get(key)
        if isinstance(source, os.PathLike) or (isinstance(source, str) and _is_file(source)):
            given |= _from_file(os.fspath(source), quantity)
        elif isinstance(source, str) and not all(map(is_number, _typed(source))):
            chosen[quantity] = source
        elif source is not None:
            given[quantity] = _from_numbers(source, key)
    return given, chosen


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
    """Text that names no file is still meant as one if it ends as a file's name does."""
    try:
        return bool(_FILE_ENDING.search(text)) or (Path(text).exists() and not Path(text).is_dir())
    except (OSError, ValueError):  # too long for a name, as many numbers are
        return False


def _typed(text: str) -> list[str]:
    return re.split(r"\s*;\s*" if ";" in text else r"[\s,]+", text.strip(" []"))


def _from_numbers(source: Any, key: str) -> Vector:
    faults = FaultList(key)
    if isinstance(source, str):
        # Beside semicolons, a comma is a decimal mark.
        table = Table([Row(0, _typed(source))], decimal="," if {",", ";"} <= set(source) else ".")
        blocks = [Block("", table)]
    elif isinstance(source, Mapping | list | tuple):
        blocks = list_blocks(as_tree(source), faults)
    else:
        blocks = [data_block(source, key)]
    vector = _pick(blocks, _OPTIONS[key], faults)[_OPTIONS[key]]
    if is_frame(source) and hasattr(source, "index") and not vector.names:
        vector.names = list(map(str, range(len(vector.numbers))))  # pandas aligns by these labels too
    single = isinstance(source, str) and np.size(vector.numbers) == 1
    return replace(vector, origin="the numbers given", for_all=vector.for_all or single)


def _from_file(file: str, quantity: Quantity) -> Vectors:
    data, faults = read_data(file), FaultList(file)
    if isinstance(data, str) and holds_tree(data, file):
        tree, faults = open_tree(data, file)
        blocks = list_blocks(tree, faults)
    else:
        blocks = table_blocks(data, file)
    return {kind: replace(each, origin=file) for kind, each in _pick(blocks, quantity, faults).items()}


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
