"""Decide whether a matrix has a row for each shooter or for each target."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from allocation.formats import labels
from allocation.formats.grids.grid import COLUMNS, ROWS
from allocation.formats.lists.vectors import Vector
from allocation.formats.rules import NO_LIMIT, FaultList, Quantity, Role, role_of
from solvers.core.problem import Array
from userfiles.tables.table import keyword

ASK_ROWS = "give --rows shooters or --rows targets"

_AXES = (ROWS, COLUMNS)
_STATED = re.compile(r"(?:^|_)(row|col|column)s?_(?:are_|is_|per_|for_|the_|each_|an?_)*([^\W_]+)")
_BRACKETED = re.compile(r"(\w+) (?:\(|in |as |\(in )(row|col)")
_PRODUCT = re.compile(r"([^\W\d_]+) *(?:[×]| x | by ) *(?:\d+ )?([^\W\d_]+)")
_J_FIRST = re.compile(r"^j(?:_i)?$|(?:^|_)(?:pk?|q)_?j_?i(?:_|$)")


@dataclass(frozen=True)
class Evidence:
    """What a file shows of its layout. ``names`` and ``roles`` are as in ``Grid``.

    ``sizes`` holds the numbers of shooters and targets that the file states, or lists names for.
    """

    probability: Array
    names: Sequence[list[str] | None]
    roles: Sequence[Role | None]
    title: str
    vectors: Mapping[Quantity, Vector]
    sizes: Mapping[Role, int]


def target_axis(evidence: Evidence, faults: FaultList) -> int | None:
    """Return the axis along which the targets lie, or None if nothing shows it.

    In order of weight: a row or column of values; names that the values share with the matrix; names such
    as W1 and T1; the corner and the title; a row or column of stocks or limits; how many values there are.
    """
    spelt = _spelt(evidence)
    said = _agreed([*(_axis(axis, evidence.roles[axis]) for axis in _AXES), _titled(evidence.title)])
    signs = [sign for sign in (*spelt, said) if sign is not None]
    values = evidence.vectors.get("value")
    if values is not None and values.axis is not None and labels.is_certain(values.label):
        if len(signs) > 1 and values.axis not in signs:
            cause = f"by its labels the targets lie one way, but by {values.origin} the other"
            raise faults.refusal(f"{cause}; {ASK_ROWS}", values.line)
        return values.axis
    matched = _agreed([_matched(*entry, evidence.names) for entry in evidence.vectors.items()])
    if matched is not None:
        return matched
    placed, fitting = _placed(evidence), _fitting(evidence)
    if signs == [ROWS] and _first(placed, fitting) == COLUMNS:
        return COLUMNS  # the sizes or margins show the usual layout, which outweighs a single hint
    if len(set(signs)) == 1 or (None not in spelt and spelt[ROWS] == spelt[COLUMNS]):
        return signs[0]
    if (found := _first(placed, fitting)) is not None:
        if placed is None and found == ROWS and _may_have_extra_column(evidence.probability):
            cause = "the values fit its rows, or its columns but for one of 0s and 1s"
            raise faults.refusal(f"{cause}; give --rows targets, or name that column with --stock or --skip")
        return found
    if signs and (spelt[COLUMNS] == ROWS or evidence.roles[ROWS] != "shooter") and ROWS in spelt:
        raise faults.refusal(f"its labels disagree on whether the rows are shooters or targets; {ASK_ROWS}")
    if not signs and _seems_transposed(evidence):
        raise faults.refusal(f"its names suggest that the rows are targets, but do not settle it; {ASK_ROWS}")
    return COLUMNS if signs else None


def _spelt(evidence: Evidence, *, likely: bool = False) -> list[int | None]:
    return [_axis(axis, labels.role_of_names(evidence.names[axis], likely=likely)) for axis in _AXES]


def _seems_transposed(evidence: Evidence) -> bool:
    """Return whether weak signs put targets in the rows: names such as Missile 1 or R1, or j before i."""
    stems = [labels.stem(names[0]) if names else None for names in evidence.names]
    return evidence.probability.size > 1 and (
        stems == ["r", "b"]
        or any(_J_FIRST.search(keyword(line)) for line in evidence.title.splitlines())
        or _agreed(_spelt(evidence, likely=True)) == ROWS
    )


def _placed(evidence: Evidence) -> int | None:
    """Return the targets' axis by where the rows or columns of stocks, limits or weights stand."""
    return _agreed(
        [
            _axis(vector.axis, role_of(quantity))
            for quantity, vector in evidence.vectors.items()
            if vector.axis is not None and quantity != "salvo" and not labels.fits_either_side(vector.label)
        ]
    )


def _may_have_extra_column(probability: Array) -> bool:
    """Return whether a first or last column of row numbers or stocks would explain the shape."""
    height, width = probability.shape
    return width == height + 1 > 2 and any(np.isin(probability[:, at], (0, 1)).all() for at in (0, -1))


def looks_like_values(vector: Vector, stock: Vector | None = None) -> bool:
    """Return whether numbers are plainly values, and no counts of missiles, alone or beside ``stock``."""
    if stock is None:
        return not vector.is_whole or bool(np.median(vector.numbers) >= 10)
    if not stock.is_whole or not vector.is_whole:
        return stock.is_whole
    return bool(stock.numbers.max() < min(10, np.median(vector.numbers)) and vector.numbers.max() >= 10)


def _axis(axis: int, role: Role | None) -> int | None:
    """Return the targets' axis, given who lies along ``axis``."""
    return None if role is None else axis if role == "target" else 1 - axis


def _agreed(signs: Sequence[int | None]) -> int | None:
    given = set(signs) - {None}
    return given.pop() if len(given) == 1 else None


def _first(*signs: int | None) -> int | None:
    return next((sign for sign in signs if sign is not None), None)


def _titled(title: str) -> int | None:
    """Read a title such as ``rows: targets`` or ``targets x weapons``."""
    signs = []
    for word, subject in _STATED.findall(keyword(title)):
        if len(subject) > 1:
            signs += [_axis(ROWS if word == "row" else COLUMNS, role) for role in labels.roles_in(subject)]
    for subject, word in _BRACKETED.findall(title.lower()):
        signs += [_axis(ROWS if word == "row" else COLUMNS, role) for role in labels.roles_in(subject)]
    for first, second in _PRODUCT.findall(title):
        if len(roles := labels.roles_in(f"{first} {second}")) == 2:
            signs.append(_axis(ROWS, roles[0]))
    return _agreed(signs)


def _matched(quantity: Quantity, vector: Vector, names: Sequence[list[str] | None]) -> int | None:
    if not vector.names or vector.names[0].strip().isdecimal():
        return None
    return _agreed(
        [_axis(axis, role_of(quantity)) for axis in (ROWS, COLUMNS) if vector.matches(names[axis])]
    )


def _fitting(evidence: Evidence) -> int | None:
    """Return the one axis that has as many targets, with as many shooters on the other, as the lists say."""
    lengths = [(role, {size}) for role, size in evidence.sizes.items()]
    for quantity, vector in evidence.vectors.items():
        may_have_gaps = vector.names and quantity in NO_LIMIT
        if vector.axis is None and not vector.for_all and not may_have_gaps:
            lengths.append((role_of(quantity), vector.lengths))
    shape = evidence.probability.shape
    return _agreed([axis for axis in _AXES if all(shape[_axis(axis, role) or 0] in n for role, n in lengths)])
