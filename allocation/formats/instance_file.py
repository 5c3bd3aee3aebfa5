"""Load a problem from a user's matrix or a public benchmark file, or from a frame or an array."""

from collections.abc import Mapping
from typing import Any, Unpack

from allocation.formats.blocks.frames import data_block, is_frame
from allocation.formats.blocks.sized_text import sized_blocks
from allocation.formats.blocks.tree import MATRIX_VERSION, as_tree, holds_tree, open_tree
from allocation.formats.blocks.tree_blocks import tree_blocks
from allocation.formats.lists.given_lists import given_lists, table_blocks
from allocation.formats.matrix import build_problem
from allocation.formats.options import TableOptions, checked
from allocation.formats.rules import FaultList
from allocation.problem import AllocationProblem
from userfiles.tables.table import Block


def parse_instance(data: str | list[Block], file: str, **table: Unpack[TableOptions]) -> AllocationProblem:
    """Read a problem from what ``read_data`` found in ``file``. Text shows its format by how it starts."""
    options, faults = checked(table), FaultList(file)
    if not isinstance(data, str):
        blocks = table_blocks(data, file)
    elif holds_tree(data, file):
        tree, faults = open_tree(data, file, arrays=True, version=MATRIX_VERSION)
        blocks = tree_blocks(tree, options, faults)
    else:
        blocks = sized_blocks(data, options, faults) or table_blocks(data, file)
    return build_problem(blocks, options, given_lists(options), faults)


def instance_from(data: Any, **table: Unpack[TableOptions]) -> AllocationProblem:
    """Read a problem from a frame, an array, a list of rows, or a mapping with the keys of a JSON matrix."""
    options = checked(table)
    if isinstance(data, Mapping | list | tuple):
        faults = FaultList("the mapping" if isinstance(data, Mapping) else "the list")
        blocks = tree_blocks(as_tree(data), options, faults)
    else:
        faults = FaultList("the DataFrame" if is_frame(data) else "the array")
        blocks = [data_block(data, faults.file)]
    return build_problem(blocks, options, given_lists(options), faults)
