"""Decide which of a file's lists are the values, the stocks and the limits."""

import numpy as np

from allocation.formats import labels
from allocation.formats.grids.grid import COLUMNS
from allocation.formats.grids.orientation import ASK_ROWS, looks_like_values
from allocation.formats.lists.vectors import Vector
from allocation.formats.rules import OPTIONS, FaultList, Quantity, role_of
from userfiles.errors import InputError
from userfiles.tables.table import keyword

Vectors = dict[Quantity, Vector]

_FIRSTS = {"row 1": "--header", "column 1": "--index"}
_FLAGS = {quantity: f"--{key}" for key, quantity in OPTIONS.items()}


def by_label(
    labelled: list[tuple[Quantity, Vector]], chosen: dict[Quantity, str], given: Vectors, faults: FaultList
) -> Vectors:
    """Return one list for each quantity, of those that the file labels. ``given`` are those from outside."""
    found: Vectors = {}
    has_values = any(quantity == "value" for quantity, _ in labelled)
    for quantity, vector in labelled:
        if keyword(vector.label) == "w" and not has_values and vector.label not in chosen.values():
            quantity = _weights_or_weapons(vector, given.get("value"))
        if quantity in chosen and not labels.same_label(chosen[quantity], vector.label):
            continue
        other = found.setdefault(quantity, vector)
        if other is vector or (other.equals(vector.numbers) and other.axis != vector.axis):
            continue
        if keyword(other.label) == keyword(vector.label) and None not in (other.axis, vector.axis):
            faults.add(f"'{vector.label}' is given twice", vector.line)
        elif quantity not in given:
            advice = f"choose one with {_FLAGS[quantity]}, or " if quantity in _FLAGS else ""
            advice += "leave one out with --skip"
            faults.add(
                f"{quantity} is given twice, by {other.origin} and by {vector.origin}; {advice}", vector.line
            )
    return found


def _weights_or_weapons(vector: Vector, values: Vector | None) -> Quantity:
    """Decide whether a list called W is stocks or values: papers write W for weapons, and w for weights."""
    if not vector.is_whole or (values is not None and values.equals(vector.numbers)):
        return "value"
    if vector.label.isupper():
        return "missiles"
    if values is not None:
        raise _unclear(vector)
    return "value"


def unlabelled_values(
    unlabelled: list[Vector], shape: tuple[int, int], axis: int | None, faults: FaultList
) -> Vector | None:
    """Return the unlabelled list that holds the values, if one does. ``axis`` is the targets', if known."""
    fitting = [vector for vector in unlabelled if vector.axes(shape)]
    candidates = [each for each in fitting if axis is None or axis in each.axes(shape)]
    if len(fitting) > 2 or not candidates:
        return None
    if len(candidates) == 1:
        (only,) = candidates
        if only.label in _FIRSTS and set(np.diff(only.numbers).tolist()) == {1}:
            raise _unclear(only)
        if axis is None and COLUMNS not in only.axes(shape) and not looks_like_values(only):
            advice = "give --rows targets if they are values, or the values with --values"
            raise faults.refusal(f"{only.origin} may hold values or missiles; {advice}", only.line)
        return only
    first, second = candidates
    plain = [a for a, b in ((first, second), (second, first)) if looks_like_values(a, b)]
    usual = [each for each in candidates if COLUMNS in each.axes(shape)]
    if len(usual) == 1:
        other = second if usual[0] is first else first
        if other.is_whole and (not usual[0].is_whole or usual[0].numbers.mean() > other.numbers.mean()):
            return usual[0]
        if not other.is_whole and usual[0].is_whole:
            return other
        raise faults.refusal(
            f"either {first.origin} or {second.origin} may hold the values; {ASK_ROWS}", first.line
        )
    if not plain:
        cause = f"either {first.origin} or {second.origin} may hold the values, and the other the missiles"
        raise faults.refusal(
            f"{cause}; say which, as in --values '{second.label}' --stock '{first.label}'", first.line
        )
    return plain[0]


def place_the_rest(
    unlabelled: list[Vector], unknown: list[Vector], vectors: Vectors, shape: tuple[int, int], axis: int
) -> list[str]:
    """Take an unlabelled list for the stocks if it can be nothing else. Return the labels of the rest.

    One that may be stocks or probabilities is refused, since to leave it out would change the problem.
    """
    values, left_out = vectors.get("value"), []
    paired = any(vector is values for vector in unlabelled)
    for vector in unlabelled:
        if vector is values:
            continue
        for_targets = axis in vector.axes(shape)
        may_be_stock = _may_be_stock(vector, vectors, shape, axis)
        if for_targets and values is not None and values.equals(vector.numbers) and not paired:
            left_out.append(vector.label)
        elif may_be_stock and (paired or not for_targets) and not _may_be_ids(vector):
            vectors["missiles"] = vector
        elif vector.axis is None and values is not None and not may_be_stock:
            left_out.append(vector.label)
        else:
            raise _unclear(vector, shape)
    for vector in unknown:
        if len(vector.numbers) == 1:
            _place_number(vector, vectors, shape, axis)
        elif (values is None and axis in vector.axes(shape)) or _may_be_stock(vector, vectors, shape, axis):
            raise _unclear(vector)
        else:
            left_out.append(vector.label)
    return left_out


def _place_number(vector: Vector, vectors: Vectors, shape: tuple[int, int], axis: int) -> None:
    """Take a single number V as the only target's value, and W as the only shooter's stock or as a size."""
    quantity = labels.quantity_of(vector.label)
    if quantity == "value" and shape[axis] == 1:
        vectors.setdefault("value", vector)
    elif quantity == "missiles" and "missiles" not in vectors and vector.numbers[0] not in shape:
        if shape[1 - axis] == 1:
            vectors["missiles"] = vector
        elif keyword(vector.label) == "w":
            raise _unclear(vector)
    elif keyword(vector.label) == "w" and shape[1 - axis] == 1:
        vectors.setdefault("missiles", vector)


def _may_be_ids(vector: Vector) -> bool:
    """Return whether a matrix's first row or column may as well be names, or percentages."""
    if vector.axis is None:
        return False
    steps = set(np.diff(vector.numbers).tolist())
    is_first = vector.label in _FIRSTS
    return bool(vector.numbers.min() >= 20 or (is_first and steps and min(steps) > 0))


def _may_be_stock(vector: Vector, vectors: Vectors, shape: tuple[int, int], axis: int) -> bool:
    counts = vector.is_whole and not (vector.numbers < 0).any()
    return counts and "missiles" not in vectors and 1 - axis in vector.axes(shape)


def check_sides(vectors: Vectors, axis: int, faults: FaultList) -> None:
    """Note each row or column of the matrix that has a number for the wrong side, and drop it."""
    for quantity, vector in list(vectors.items()):
        role, other = ("target", "shooter") if role_of(quantity) == "target" else ("shooter", "target")
        if vector.axis in (None, axis if role == "target" else 1 - axis) or quantity == "salvo":
            continue
        del vectors[quantity]
        instead: Quantity = "missiles" if role == "target" else "max_shots"
        if labels.fits_either_side(vector.label) and instead not in vectors:
            vectors[instead] = vector
        else:
            cause = f"'{vector.label}' needs a number for each {role}, but has one for each {other}"
            faults.add(f"{cause}; give --rows, or name it with --skip or --keep", vector.first_line)


def _unclear(vector: Vector, shape: tuple[int, int] | None = None) -> InputError:
    advice = f"say what they are with --values, --stock or --skip '{vector.label}'"
    if vector.axis is not None:
        names = f", or give {_FIRSTS[vector.label]} if they are names" if vector.label in _FIRSTS else ""
        cause = f"these are not probabilities, and {vector.origin} has no label; {advice}{names}"
    elif shape is not None and not vector.axes(shape):
        cause = (
            f"{vector.origin} has {len(vector.numbers)} numbers, but the matrix is {shape[0]} by {shape[1]}"
        )
    else:
        cause = f"the numbers in {vector.origin} may be values or missiles; {advice}"
    return vector.faults.refusal(cause, vector.first_line)
