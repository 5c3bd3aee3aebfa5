"""Read a matrix from JSON or YAML."""

import statistics
from typing import Any, NamedTuple

import numpy as np

from allocation.formats.matrix import Matrix
from allocation.formats.rules import NO_LIMIT, QUANTITY_WORDS, Findings, Quantity
from allocation.formats.tree import read_number
from solvers.core.problem import Array
from userfiles.errors import suggestion
from userfiles.yaml_tree import LinedDict, LinedList, fold_key

_KEYS: dict[str, str] = {
    **dict.fromkeys(
        ("kill_probability", "kill_probabilities", "probability", "probabilities", "matrix"),
        "kill_probability",
    ),
    **QUANTITY_WORDS,
    **{key: key for key in ("shooters", "targets", "salvo", "version", "name")},
    "weapons": "shooters",
}


class _Entry(NamedTuple):
    key: str
    given: Any
    line: int


def parse_matrix(tree: Any, findings: Findings) -> Matrix:
    """Read a mapping with the key ``kill_probability``, or a bare list of rows, noting the faults."""
    entries = _entries(tree, findings)
    if "kill_probability" not in entries:
        raise findings.refusal("the key 'kill_probability' is required: a list with a row per shooter")
    probability = _probability(entries["kill_probability"], findings)
    rows, columns = probability.shape
    shooters = _names("shooter", entries.get("shooters"), rows, findings)
    targets = _names("target", entries.get("targets"), columns, findings)
    matrix = Matrix(probability, shooters, targets)
    for quantity in dict.fromkeys(QUANTITY_WORDS.values()):
        if entry := entries.get(quantity):
            names = matrix.shooter_names if quantity == "missiles" else matrix.target_names
            matrix.numbers[quantity] = _each(quantity, entry, names, findings)
            matrix.lines[quantity] = entry.line
    if entry := entries.get("salvo"):
        matrix.salvo = int(
            np.nan_to_num(findings.number("salvo", read_number, entry.given, entry.line, entry.key))
        )
    return matrix


def parse_values(tree: Any, names: tuple[str, ...], findings: Findings) -> Array:
    """Read a list of values, a mapping from target to value, or either under the key ``value``."""
    entry = _Entry("value", tree, 1)
    for key in tree if isinstance(tree, LinedDict) else ():
        if QUANTITY_WORDS.get(fold_key(key)) == "value" and isinstance(tree[key], list | dict):
            entry = _Entry(key, tree[key], tree.lines[key])
    return _each("value", entry, names, findings)


def _entries(tree: Any, findings: Findings) -> dict[str, _Entry]:
    if not isinstance(tree, LinedDict):
        return {"kill_probability": _Entry("kill_probability", tree, 1)}
    entries: dict[str, _Entry] = {}
    for key, given in tree.items():
        known, line = _KEYS.get(fold_key(key)), tree.lines[key]
        if known is None and not key.lower().startswith("x-"):
            keys = f"; the keys are {', '.join(dict.fromkeys(_KEYS.values()))}"
            findings.add(
                f"unknown key{suggestion(fold_key(key)[:40], _KEYS) or keys}", line, repr(key[:40])[1:-1]
            )
        elif known in entries:
            findings.add(f"is given twice, also as '{entries[known].key}'", line, key)
        elif known is not None and given is not None:
            entries[known] = _Entry(key, given, line)
    return entries


def _probability(entry: _Entry, findings: Findings) -> Array:
    key, rows, line = entry
    if not isinstance(rows, LinedList) or not all(isinstance(row, LinedList) for row in rows):
        raise findings.refusal(f"{key}: must be a list with a row per shooter, each a list of numbers", line)
    width = statistics.mode(map(len, rows)) if rows else 0
    findings.check_size(len(rows), width, line=line)
    probability = np.full((len(rows), width), np.nan)
    for shooter, row in enumerate(rows):
        if len(row) != width:
            cause = f"the row has {len(row)} numbers, but the matrix is {width} wide"
            findings.add(cause, rows.lines[shooter], f"{key}[{shooter}]")
            continue
        probability[shooter] = [
            findings.number(
                "probability", read_number, cell, row.lines[target], f"{key}[{shooter}][{target}]"
            )
            for target, cell in enumerate(row)
        ]
    return probability


def _names(kind: str, entry: _Entry | None, size: int, findings: Findings) -> tuple[str, ...] | None:
    if entry is None:
        return None
    names = entry.given
    if not isinstance(names, LinedList) or len(names) != size or not all(isinstance(n, str) for n in names):
        findings.add(
            f"must be a list of {size} names, one for each {kind} of the matrix", entry.line, entry.key
        )
        return None
    findings.check_names(kind, zip(names.lines, names, strict=True))
    return tuple(name.strip() for name in names)


def _each(quantity: Quantity, entry: _Entry, names: tuple[str, ...], findings: Findings) -> Array:
    """Read one number for all, a list in the matrix's order, or a mapping by name."""
    key, given, line = entry

    def read(item: Any, line: int, key: str) -> float:
        if item is None and quantity in NO_LIMIT:
            return NO_LIMIT[quantity]
        return findings.number(quantity, read_number, item, line, key)

    if isinstance(given, LinedDict):
        named = [(given.lines[n], n, read(item, given.lines[n], f"{key}.{n}")) for n, item in given.items()]
        return findings.by_name(quantity, named, names, line)
    if not isinstance(given, LinedList):
        return np.full(len(names), read(given, line, key))
    numbers = [read(item, given.lines[place], f"{key}[{place}]") for place, item in enumerate(given)]
    return findings.in_order(quantity, numbers, names, line)
