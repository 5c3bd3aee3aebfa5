"""What a user may say about a table, where the table itself leaves it open."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypedDict

from userfiles.errors import InputError, suggestion

FORBIDDEN = "forbidden"
"""The ``blank`` that forbids each pair with no number."""


class TableOptions(TypedDict, total=False):
    """The keyword arguments of ``load_problem``. Each is also a flag, and None is the same as leaving it out.

    ``values``, ``stock``, ``cost`` and ``allowed`` are each a file, the label of a row, column, sheet or
    variable, or the numbers. ``blank`` is a probability, or ``"forbidden"``.
    """

    values: Any
    stock: Any
    cost: Any
    allowed: Any
    sheet: str | int | None
    rows: str | None
    header: bool | None
    index: bool | None
    percent: bool | None
    survival: bool | None
    blank: float | str | None
    skip: Sequence[str] | None
    keep: Sequence[str] | None


def checked(options: TableOptions) -> TableOptions:
    """Return the options that are set, each in its usual spelling, or refuse a bad one."""
    given: Any = {key: value for key, value in options.items() if value is not None}
    for key in options.keys() - TableOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{key}'{suggestion(key, TableOptions.__annotations__)}")
    if "rows" in given:
        word = str(given["rows"]).lower().removesuffix("s")
        if word not in ("shooter", "weapon", "target"):
            raise InputError(f"--rows must be 'shooters' or 'targets', not '{given['rows']}'")
        given["rows"] = "targets" if word == "target" else "shooters"
    if "blank" in given:
        given["blank"] = _blank(given["blank"])
    for key in given.keys() & {"skip", "keep"}:
        labels = given.pop(key)
        if labels := [labels] if isinstance(labels, str) else list(map(str, labels)):
            given[key] = labels
    return given


def _blank(given: Any) -> float | str:
    if str(given).strip().lower() == FORBIDDEN:
        return FORBIDDEN
    with suppress(TypeError, ValueError):
        if 0 <= float(given) <= 1:
            return float(given)
    raise InputError(f"--blank must be a probability from 0 to 1, or '{FORBIDDEN}', not {given}")
