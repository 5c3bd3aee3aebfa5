"""Open a JSON or YAML matrix or plan as a tree that knows its lines."""

import re
from typing import Any

from allocation.formats.rules import MAX_PAIRS, Findings
from userfiles.documents import format_version, number
from userfiles.yaml_tree import LinedDict, fold_key, parse_tree

_VERSION = 1
_MOST_VALUES = MAX_PAIRS + MAX_PAIRS // 10
_OPENING = re.compile(
    r"(?:\s*(?:#[^\n]*|---)\n)*+\s*(?:[\[{]|- |[\"']?[\w -]+[\"']?:(?:\s*\n| +[^\n]*\n *[\w -]+:))"
)


def is_tree(text: str, file: str) -> bool:
    """Return whether a file is JSON or YAML: by its ending, or else by how it starts."""
    if file.lower().endswith((".csv", ".tsv")):
        return False
    return file.lower().endswith((".json", ".yaml", ".yml")) or _OPENING.match(text[:10_000]) is not None


def open_tree(text: str, file: str) -> tuple[Any, Findings]:
    """Parse the text, and refuse a newer version of the format."""
    if text.count(",") > _MOST_VALUES:
        raise Findings(file).refusal(f"holds more than the limit of {_MOST_VALUES:,} values")
    tree, faults = parse_tree(text, file, _MOST_VALUES)
    if tree is None:
        raise Findings(file).refusal("the file is empty")
    for key in tree if isinstance(tree, LinedDict) else ():
        if fold_key(key) == "version":
            try:
                format_version(_VERSION).func(int(read_number(tree[key])))  # type: ignore[call-arg]
            except ValueError as error:
                raise Findings(file).refusal(f"version: {error}", tree.lines[key]) from None
    return tree, Findings(file, faults)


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
