"""Turn a JSON or YAML matrix into blocks, one for each key."""

import re
import statistics
from typing import Any

import numpy as np

from allocation.formats import labels
from allocation.formats.blocks.frames import frame_block, is_frame
from allocation.formats.blocks.tree import read_number
from allocation.formats.blocks.tree_tables import (
    is_split_frame,
    mapping_table,
    records_table,
    split_frame,
    table_of,
)
from allocation.formats.options import TableOptions
from allocation.formats.rules import INFINITE, MONEY, OPTIONS, PER_SHOT, FaultList, Quantity, as_digit
from allocation.formats.vocabulary import QUANTITY_WORDS, REMARK_KEYS
from userfiles.documents.yaml_tree import LinedDict, LinedList, fold_key
from userfiles.errors import suggestion
from userfiles.tables.array_files import array_block
from userfiles.tables.table import Block, Table, is_name, is_numbering, split_currency

_KEYS = (
    "kill_probability",
    "value",
    "missiles",
    "min_shots",
    "max_shots",
    "shooters",
    "targets",
    "salvo",
    *PER_SHOT,
)


def tree_blocks(tree: Any, options: TableOptions, faults: FaultList) -> list[Block]:
    """Return a block for each key of a mapping, or one for a tree that is the matrix itself."""
    if isinstance(tree, LinedDict) and tree.keys() == {"schema", "data"}:  # pandas' orient="table"
        tree = tree["data"]
    if not isinstance(tree, LinedDict) or is_split_frame(tree):
        return [_block("", tree, 1, faults)]
    keys = [key for key in tree if fold_key(key) not in REMARK_KEYS and not key.lower().startswith("x-")]
    named = [each for each in map(options.get, ("sheet", *OPTIONS)) if isinstance(each, str)]
    named += options.get("skip") or ()
    if cases := [key for key in keys if _holds_problem(tree[key])]:
        return tree_blocks(tree[_one_of(cases, options, faults)], _without_sheet(options), faults)
    known = [key for key in keys if labels.is_label(key) or labels.is_among(key, named)]
    matrices = [key for key in keys if _depth(tree[key]) > 1]
    if _is_frame_by_columns(tree, keys, known):
        return [_block("", tree, 1, faults)]
    if not any(map(labels.names_probability, keys)):
        if not matrices:
            raise faults.refusal("the key 'kill_probability' is required: a list with a row per shooter")
        known += matrices if "sheet" in options or len({*matrices} - {*known}) < 2 else []
    elif "sheet" in options:
        known += matrices
    blocks = _keyed_blocks(tree, keys, known, faults)
    for block in blocks:
        _check_ids(block, keys, options, faults)
    return blocks


def list_blocks(tree: Any, quantity: Quantity, faults: FaultList) -> list[Block]:
    """Return the blocks of a quantity: a list, a mapping by name or records, perhaps under a key."""
    keys = list(tree) if isinstance(tree, LinedDict) else []
    keys = [
        key
        for key in keys
        if labels.is_label(key) and _depth(tree[key]) and not labels.names_probability(key)
    ]
    return [_block(key, tree[key], tree.lines[key], faults) for key in keys] or [
        _block(quantity if quantity in PER_SHOT else "", tree, 1, faults)
    ]


def _holds_problem(given: Any) -> bool:
    return isinstance(given, dict) and any(
        labels.names_probability(key) and _depth(given[key]) > 1 for key in given
    )


def _one_of(cases: list[str], options: TableOptions, faults: FaultList) -> str:
    wanted = [key for key in cases if "sheet" not in options or labels.same_label(key, str(options["sheet"]))]
    if len(wanted) != 1:
        raise faults.refusal(
            f"holds several problems: {', '.join(map(repr, cases[:12]))}; choose one with --sheet"
        )
    return wanted[0]


def _without_sheet(options: TableOptions) -> TableOptions:
    rest = options.copy()
    rest.pop("sheet", None)
    return rest


def _is_frame_by_columns(tree: LinedDict, keys: list[str], known: list[str]) -> bool:
    """Return whether the keys are the names of a table's rows or columns, and not of a problem's parts."""
    if not keys or any(_depth(tree[key]) != 1 for key in keys):
        return False
    is_long = {labels.first_role(key) for key in keys} >= {"shooter", "target"}
    if any(map(labels.names_probability, keys)):
        return is_long and len({len(tree[key]) for key in keys}) == 1
    return len(known) < len(keys)


def _keyed_blocks(tree: LinedDict, keys: list[str], known: list[str], faults: FaultList) -> list[Block]:
    blocks: list[Block] = []
    seen: dict[str, str] = {}
    for key in keys:
        line, meaning = tree.lines[key], QUANTITY_WORDS.get(fold_key(key))
        if key not in known:
            listed = (
                f"; the keys are {', '.join(_KEYS)}; or name it with --sheet, --values, --stock or --skip"
            )
            faults.add(
                f"unknown key{suggestion(fold_key(key)[:40], _KEYS) or listed}", line, repr(key[:40])[1:-1]
            )
        elif meaning in seen:
            faults.add(f"is given twice, also as '{seen[meaning]}'", line, key)
        elif tree[key] is not None:
            seen |= {meaning: key} if meaning else {}
            blocks.append(_block(key, tree[key], line, faults))
    return blocks


def _depth(given: Any) -> int:
    if isinstance(given, list | dict):
        items = list(given.values() if isinstance(given, dict) else given)
        return 1 + max(map(_depth, items[:3]), default=0)
    return getattr(given, "ndim", 0)


def _block(key: str, given: Any, line: int, faults: FaultList) -> Block:
    if is_frame(given):
        return frame_block(key, given, faults.file, "key")
    if isinstance(given, np.ndarray):
        return array_block(key, given, faults.file, "key")
    if isinstance(given, LinedDict):
        return _mapping_block(key, given, faults)
    if isinstance(given, LinedList) and given and all(isinstance(item, LinedDict) for item in given):
        return Block(key, records_table(key, given, given.lines, faults), "key")
    if isinstance(given, LinedList) and given and all(isinstance(item, LinedList) for item in given):
        return _rows_block(key, given, faults)
    if labels.names_probability(key):
        raise faults.refusal(f"{key}: must be a list with a row per shooter, each a list of numbers", line)
    if not isinstance(given, LinedList):
        return Block(key, np.array(_number(given, line, key, faults)), "key", [line])
    if (
        labels.first_role(key)
        and not labels.quantity_of(key)
        and all(isinstance(item, str) for item in given)
    ):
        return Block(key, np.array(given, dtype=str), "key", given.lines or [line])
    numbers = [_number(item, given.lines[at], f"{key}[{at}]", faults) for at, item in enumerate(given)]
    return Block(key, np.array(numbers), "key", given.lines or [line])


def _mapping_block(key: str, given: LinedDict, faults: FaultList) -> Block:
    items, lines = list(given.values()), [given.lines[name] for name in given]
    if is_split_frame(given):
        return Block(key, split_frame(given, faults), "key")
    nested = bool(items) and all(isinstance(item, dict) for item in items)
    if nested and labels.first_role(key) and not labels.names_probability(key):
        records = [{"name": name, **item} for name, item in given.items()]
        return Block(key, records_table(key, records, lines, faults), "key")
    if nested or (items and all(_depth(item) == 1 and not isinstance(item, dict) for item in items)):
        table, may_be_columns = mapping_table(given, faults)
        return Block(key, table, "key", by_columns=may_be_columns and not key)
    numbers = [_number(given[name], given.lines[name], f"{key}.{name}", faults) for name in given]
    return Block(key, np.array(numbers), "key", lines, (["", *given], [""]))


def _rows_block(key: str, rows: LinedList, faults: FaultList) -> Block:
    firsts = [row[0] for row in rows[1:] if row] or rows[0][:1]
    if any(
        all(isinstance(cell, str) and is_name(cell) for cell in cells)
        for cells in (firsts, rows[0][1:])
        if cells
    ):
        return Block(key, table_of(zip(rows.lines, rows, strict=True), faults, None), "key")
    width = statistics.mode(map(len, rows))
    faults.check_size(len(rows), width, line=rows.lines[0])
    numbers = np.zeros((len(rows), width))
    for at, row in enumerate(rows):
        if len(row) == width:
            numbers[at] = [
                _number(cell, row.lines[n], f"{key}[{at}][{n}]", faults) for n, cell in enumerate(row)
            ]
        else:
            cause = f"the row has {len(row)} numbers, but the matrix is {width} wide"
            faults.add(cause, rows.lines[at], f"{key}[{at}]")
    return Block(key, numbers, "key", rows.lines)


def _number(given: Any, line: int, key: str, faults: FaultList) -> float:
    """Read a number. Null is NaN, and a bad one, once noted, is 0."""
    if isinstance(given, str) and not (given[:1].isdigit() and given[-1].isdigit()):
        quantity = labels.quantity_of(re.split(r"[.\[]", key)[0])
        if quantity == "cost" and given.lower() in INFINITE:
            return np.inf
        sign, amount = split_currency(given)
        if sign and quantity in MONEY:
            faults.currencies.setdefault(sign, line)
            given = amount
        given = as_digit(given) if quantity == "allowed" else given
    try:
        return np.nan if given is None else read_number(given)
    except ValueError as error:
        faults.add(str(error), line, key)
        return 0.0


def _check_ids(block: Block, keys: list[str], options: TableOptions, faults: FaultList) -> None:
    """Refuse ``weapons: [2, 1]``, which may be names or stocks, where nothing else gives the stocks."""
    if isinstance(block.content, Table) or block.content.dtype.kind != "U" or block.content.ndim != 1:
        return
    names, key = block.content.tolist(), block.name
    quantity, option = ("missiles", "stock") if labels.first_role(key) == "shooter" else ("value", "values")
    settled = (
        option in options
        or key in (options.get("keep") or ())
        or any(labels.quantity_of(each) == quantity for each in keys)
    )
    if names and not settled and not is_numbering(names) and set(names) <= set(map(str, range(101))):
        faults.add(
            f"may hold names or numbers; give --{option} {key}, or --keep {key} for names", block.line, key
        )
