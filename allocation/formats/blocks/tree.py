"""Open a JSON or YAML matrix or plan as a tree that knows its lines."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from allocation.formats.rules import FaultList
from userfiles.documents.model import format_version, number
from userfiles.documents.yaml_tree import LinedDict, LinedList, fold_key, parse_tree
from userfiles.errors import Fault
from userfiles.tables.table import MAX_CELLS

TREE_ENDINGS = (".json", ".yaml", ".yml")
MATRIX_VERSION = 2
"""Version 2 of a matrix adds the keys ``cost`` and ``allowed``. A plan is still at version 1."""

_MOST_YAML_VALUES = 1_200_000
_LARGE = 300_000
_BARE_ARRAY = re.compile(r"(?:\s*+#.*\n)*+\s*+(?:\[(?![^:]*:)|\{\s*\{)")
_PRINTED_ARRAY = re.compile(r"\s*+\[[\s\[]*+[\d.]++ ++[\d.]")
_PLAIN_ROW = re.compile(r"^(?:[\w ]+:)?[ \t]*+(?:[\d.]++[ \t,]++)++[\d.]++[ \t]*$", re.MULTILINE)
_OPENING = re.compile(
    r"(?:\s*(?:#[^\n]*|---)\n)*+\s*(?:[\[{]|- |[\"']?[\w -]+[\"']?:(?:\s*\n| +[^\n]*\n *[\w -]+:))"
)


def is_tree(text: str, file: str) -> bool:
    """Return whether a file is JSON or YAML: by its ending, or else by how it starts."""
    if file.lower().endswith((".csv", ".tsv")):
        return False
    return file.lower().endswith(TREE_ENDINGS) or _OPENING.match(text[:10_000]) is not None


def holds_tree(text: str, file: str) -> bool:
    """Return whether text ``is_tree``, and is not an array in brackets or bare rows under keys."""
    start = text[:10_000]
    if file.lower().endswith(TREE_ENDINGS):
        return not _PRINTED_ARRAY.match(start)
    has_plain_rows = start.lstrip()[:1] not in "[{" and _PLAIN_ROW.search(start)
    return is_tree(text, file) and not _BARE_ARRAY.match(start) and not has_plain_rows


def open_tree(text: str, file: str, *, arrays: bool = False, version: int = 1) -> tuple[Any, FaultList]:
    """Parse the text, and refuse a format that is newer than ``version``.

    With ``arrays``, large JSON is parsed without its lines, which is far quicker, and lists of rows of
    numbers become arrays.
    """
    if text.count(",") > MAX_CELLS:
        raise FaultList(file).refusal(f"holds more than the limit of {MAX_CELLS:,} values; save it as .npy")
    if text.startswith("{'"):  # a dict as Python prints it
        text = re.sub(r"array\((\[[^()]*\])(?:, dtype=\w+)?\)", r"\1", text)
    faults: list[Fault] = []
    tree = _large_json(text) if arrays and len(text) > _LARGE else None
    if tree is None:
        tree, faults = parse_tree(text, file, _MOST_YAML_VALUES)
    if tree is None:
        raise FaultList(file).refusal("the file is empty")
    check_version(tree, file, version)
    return tree, FaultList(file, faults)


def check_version(tree: Any, file: str, version: int = 1) -> None:
    """Refuse a tree whose ``version`` key is newer than ``version``."""
    for key in tree if isinstance(tree, LinedDict) else ():
        if fold_key(key) == "version":
            try:
                format_version(version).func(int(read_number(tree[key])))  # type: ignore[call-arg]
            except ValueError as error:
                raise FaultList(file).refusal(f"version: {error}", tree.lines[key]) from None


def _large_json(text: str) -> Any:
    """Return the tree, or None if the text has a fault, which the parser that knows lines will then find."""

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError("a key is given twice")
        return found

    try:
        return as_tree(json.loads(text, object_pairs_hook=mapping))
    except (ValueError, RecursionError, OverflowError):
        return None


def as_tree(data: Any) -> Any:
    """Return Python's lists and dicts as ``parse_tree`` would, but with arrays for rows of numbers."""
    if isinstance(data, Mapping):
        mapping = LinedDict()
        mapping.update({str(key): as_tree(item) for key, item in data.items()})
        mapping.lines = dict.fromkeys(mapping, 0)
        return mapping
    if not isinstance(data, list | tuple):
        if getattr(data, "ndim", 0):
            return data
        return None if data is None or data != data else str(data)
    is_even = data and all(isinstance(row, list) and len(row) == len(data[0]) for row in data)
    if is_even and all(set(map(type, row)) <= {float, int} for row in data):
        return np.array(data, dtype=float)
    items = LinedList()
    items.extend(as_tree(item.tolist() if isinstance(item, np.ndarray) else item) for item in data)
    items.lines = [0] * len(items)
    return items


def read_number(given: Any) -> float:
    """Read a number, which may be quoted or a percentage. A ValueError gives the cause."""
    if not isinstance(given, str):
        raise ValueError(
            "the number is missing" if given is None else "must be a number, not a list or mapping"
        )
    text = given.strip()
    found = number(f"{text[:-1].rstrip()}e-2" if text.endswith("%") else text)
    if found is None:
        hint = "; write decimals with a point, and no thousands separator" if "," in text else ""
        raise ValueError(f"{given[:40]!r} is not a finite number{hint}")
    return found
