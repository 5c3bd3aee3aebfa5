"""Take a plan in whichever form a Python caller has it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from allocation.formats.blocks.tree import as_tree, check_version
from allocation.formats.plan_file import load_plan, table_plan, tree_plan
from allocation.formats.rules import FaultList
from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import Allocation
from userfiles.errors import Fault, InputError
from userfiles.tables.table import Row, Table, cell_text

PlanLike = str | Path | Allocation | Iterable[Any]
"""A file, a result, pairs, a mapping, a DataFrame, each missile's target, two index arrays, or counts."""

_SOURCE = "plan"  # stands for the file's name in faults


def as_plan(given: PlanLike, problem: AllocationProblem) -> Plan:
    """Return the target index of each missile. Named shots are checked as those in a file are."""
    if isinstance(given, str | Path):
        return load_plan(given, problem)
    if isinstance(given, Allocation):
        return _from_names(given.assignment, problem)
    if hasattr(given, "columns"):
        return _from_dataframe(given, problem)
    if isinstance(given, Mapping):
        return _from_names({str(shooter): targets for shooter, targets in given.items()}, problem)
    if hasattr(given, "to_csv") and not _counts_from_zero(given):  # a Series of targets, by shooter
        return _from_names(list(given.items()), problem)  # type: ignore[union-attr]
    if not np.iterable(given):
        raise InputError(
            f"a plan is a file, a list of (shooter, target) or an array, not {type(given).__name__}"
        )
    if _is_rows_and_columns(given, problem):
        return _from_indices(np.column_stack(given), problem)  # type: ignore[arg-type]
    is_plain = isinstance(given, np.ndarray) and given.ndim > 1
    items: Any = given if is_plain else [HELD if _means_held(item) else item for item in given]
    numbers = _numbers(items)
    if numbers is None and all(isinstance(item, str) or item is HELD for item in items):
        return _from_target_names([None if item is HELD else item for item in items], problem)
    if numbers is None or not numbers.size:
        return _from_names(list(items), problem)
    # A list of lists with a row for each shooter may be a grid of the wrong width.
    if numbers.shape[1:] == (2,) and (isinstance(items[0], tuple) or len(items) != len(problem.shooters)):
        return _from_number_pairs(numbers, problem)
    return _from_numbers(numbers, problem)


def _means_held(item: Any) -> bool:
    """Tell whether an entry is ``HELD``, or None in any of the forms that numpy and pandas give it."""
    if isinstance(item, Real):
        return bool(item == HELD or item != item)
    return item is None or item is np.ma.masked or type(item).__name__ == "NAType"


def _is_rows_and_columns(given: Any, problem: AllocationProblem) -> bool:
    """Tell whether this is a tuple of two index arrays, as ``linear_sum_assignment`` and ``nonzero`` return.

    With two shooters, the arrays could also be their rows of missile counts. They are then read as counts,
    unless they are a one-to-one assignment with its shooters in order.
    """
    if not isinstance(given, tuple) or len(given) != 2:
        return False
    if not all(isinstance(each, np.ndarray) and each.ndim == 1 and each.dtype.kind in "iu" for each in given):
        return False
    (rows, columns), shape = (each.tolist() for each in given), problem.kill_probability.shape
    is_assignment = rows in ([0], [1], [0, 1]) and sorted(columns) == list(range(len(rows)))
    return len(rows) == len(columns) and (shape != (2, len(rows)) or is_assignment)


def _numbers(items: Any) -> np.ndarray | None:
    try:
        array = np.asarray(items)
    except ValueError:
        return None
    return array.astype(float) if array.dtype.kind in "biuf" and array.ndim else None


def _counts_from_zero(table: Any) -> bool:
    """Tell whether a pandas object's index is only its row numbers."""
    return list(table.index) == list(range(len(table)))


def _from_dataframe(table: Any, problem: AllocationProblem) -> Plan:
    """Read a list of shots, or a grid of counts. The index is a column unless it only numbers the rows."""
    numbered_rows = _counts_from_zero(table)
    if numbered_rows and _counts_from_zero(table.T):
        return as_plan(table.to_numpy(), problem)
    if not numbered_rows:
        table = table.reset_index(names=[name or "" for name in table.index.names], allow_duplicates=True)
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    rows = [Row(line, list(map(cell_text, row))) for line, row in enumerate([table.columns, *cells], 1)]
    if not (filled := [row for row in rows if row.filled]):
        raise InputError(Fault("the table is empty", _SOURCE))
    with _faults_without_lines():
        return table_plan(Table(filled, separator=","), problem, FaultList(_SOURCE))


def _from_names(shots: object, problem: AllocationProblem) -> Plan:
    tree = as_tree(_with_text_values(shots))
    check_version(tree, _SOURCE)
    with _faults_without_lines():
        return tree_plan(tree, problem, FaultList(_SOURCE))


def _with_text_values(item: Any) -> Any:
    """Return plain lists and dicts that hold only text and None, since a name may be given as a number."""
    if hasattr(item, "tolist"):
        item = item.tolist()
    if isinstance(item, dict):
        return {key: _with_text_values(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return list(map(_with_text_values, item))
    return None if item is None else str(item)


@contextmanager
def _faults_without_lines() -> Iterator[None]:
    """Leave line numbers out of the faults of a plan that came from no file."""
    try:
        yield
    except InputError as error:
        raise InputError(*(replace(fault, line=None) for fault in error.faults)) from None


def _from_target_names(targets: list[str | None], problem: AllocationProblem) -> Plan:
    if len(targets) != problem.missiles:
        raise InputError(
            f"a list of targets needs one for each of the {problem.missiles} missiles, with None to hold, "
            f"but this has {len(targets)}; or give (shooter, target) pairs"
        )
    return _from_names(list(zip(np.repeat(problem.shooters, problem.stock), targets, strict=True)), problem)


def _from_number_pairs(pairs: np.ndarray, problem: AllocationProblem) -> Plan:
    """Read (shooter, target) pairs as indices, or as names where the problem's names are numbers."""
    if all(any(map(str.isdecimal, names)) for names in (problem.shooters, problem.targets)):
        return _from_names([list(map(cell_text, pair)) for pair in pairs.tolist()], problem)
    shape = problem.kill_probability.shape
    if pairs.shape == shape or any(map(str.isdecimal, (*problem.shooters, *problem.targets))):
        raise InputError(
            "these pairs of numbers may be indices, names or rows of counts; "
            "give (shooter, target) by name, or the counts as an array"
        )
    return _from_indices(pairs, problem)


def _from_indices(pairs: np.ndarray, problem: AllocationProblem) -> Plan:
    shape = problem.kill_probability.shape
    if not ((pairs >= 0) & (pairs < shape) & (pairs == np.floor(pairs))).all():
        raise InputError(
            f"each pair is a shooter from 0 to {shape[0] - 1} and a target from 0 to {shape[1] - 1}"
        )
    return _from_names([(problem.shooters[i], problem.targets[j]) for i, j in pairs.astype(int)], problem)


def _from_numbers(numbers: np.ndarray, problem: AllocationProblem) -> Plan:
    shape = problem.kill_probability.shape
    if numbers.shape == (problem.missiles,):
        if not np.isin(numbers, np.arange(HELD, shape[1])).all():
            raise InputError(
                f"each entry of a plan is a target index from 0 to {shape[1] - 1}, or {HELD} to hold"
            )
        return numbers.astype(np.int64)
    if numbers.shape != shape:
        raise InputError(
            f"a plan needs a target index for each of the {problem.missiles} missiles, or a {shape[0]} x "
            f"{shape[1]} grid of missile counts, but this has shape {numbers.shape}"
        )
    if not (np.isfinite(numbers) & (numbers >= 0) & (numbers == np.floor(numbers))).all():
        raise InputError("a grid of missile counts must hold whole numbers of 0 or more")
    for name, fired, stock in zip(problem.shooters, numbers.sum(axis=1), problem.stock, strict=True):
        if fired > stock:
            raise InputError(f"{name} fires {fired:g} in all, but its stock of missiles is {stock}")
    return problem.plan_from_counts(numbers.astype(np.int64))
