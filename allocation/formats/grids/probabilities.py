"""Turn the cells of a matrix into kill probabilities, and check them."""

import re

import numpy as np

from allocation.formats import labels
from allocation.formats.grids.grid import COLUMNS, ROWS, Grid
from allocation.formats.grids.grid_lines import Body
from allocation.formats.options import FORBIDDEN, TableOptions
from allocation.formats.rules import NO_NUMBER, FaultList, range_fault
from solvers.core.problem import Array

_PERCENT = re.compile(r"(?<![\d.])(?<![\d.] )%|\bpercent|(?:\b|_)pct\b", re.IGNORECASE)
_BLANK_ADVICE = "give --blank 0 if a pair with no number cannot kill, or --blank forbidden to forbid it"
_DIGITS = 15
"""Rounding to these many makes 85 / 100 and 1 - 0.15 the very same float as 0.85."""


def in_percent(grid: Grid, options: TableOptions) -> bool:
    """Return whether a bare 85 means 85%: the user says so, or a heading does and the numbers bear it out."""
    if "percent" in options:
        return bool(options["percent"])
    headings = "\n".join([grid.title, *(grid.names[COLUMNS] or ())[:2]])
    sample = grid.numbers[:100]
    large, fractions = _tally(sample)
    return bool(_PERCENT.search(headings)) and large > 4 * fractions and 2 * large > (sample > 0).sum() + 1


def kill_probabilities(
    body: Body, percent: bool, options: TableOptions, faults: FaultList, excused: np.ndarray | bool = False
) -> Array:
    """Return the numbers of the body as kill probabilities, with a fault for each that cannot be one.

    A blank stays NaN where it forbids its pair: if it is masked or ``excused``, or if the user says so.
    """
    grid, numbers = body.grid, body.matrix()
    rows, columns = body.places(ROWS), body.places(COLUMNS)
    if percent:
        bare, numbers = numbers, np.round(numbers / 100, _DIGITS)
        for row, column in np.argwhere((bare > 0) & (bare <= 1)):
            if "%" in (grid.cell(rows[row], columns[column]) or ""):
                numbers[row, column] = bare[row, column]
        grid.notes.append("cells taken as percentages")
    bad = ~((numbers >= 0) & (numbers <= 1))
    if bad.any() and not percent:
        _check_scale(numbers, grid.line_at(rows[0], columns[0]), faults)
    if _is_survival(grid, options, faults):
        numbers = np.round(1 - numbers, _DIGITS)
        grid.notes.append("cells taken as chances of survival")
    if not bad.any():
        return numbers
    blank = options.get("blank")
    stays = np.broadcast_to(body.masked() | excused if blank is None else blank == FORBIDDEN, bad.shape)
    if not grid.has_text:
        bad &= ~(stays & np.isnan(numbers))
    numbers, only_blanks = numbers.copy(), True
    for row in np.flatnonzero(bad.any(axis=1)).tolist():
        for column in np.flatnonzero(bad[row]).tolist():
            at = rows[row], columns[column]
            text = grid.cell(*at)
            is_blank = np.isnan(numbers[row, column]) and text is not None and text.lower() in NO_NUMBER
            if is_blank and stays[row, column]:
                continue
            only_blanks = only_blanks and is_blank
            faults.advice = f"; {_BLANK_ADVICE}" if only_blanks else ""
            if is_blank and blank is not None:
                numbers[row, column] = blank
            elif cause := _cause(grid, at, percent):
                faults.add(cause, grid.line_at(*at), grid.key(*at))
    if only_blanks and blank is None and (bad & ~stays).any():
        faults.add(_BLANK_ADVICE)
    return numbers


def _tally(numbers: Array) -> tuple[int, int]:
    """Count the numbers above 1, and those strictly between 0 and 1."""
    return int((numbers > 1).sum()), int(((numbers > 0) & (numbers < 1)).sum())


def _check_scale(numbers: Array, line: int | None, faults: FaultList) -> None:
    large, fractions = _tally(numbers)
    if large > max(fractions, 1):
        advice = "; give --percent if they are percentages" if np.nanmax(numbers) <= 100 else ""
        raise faults.refusal(
            f"kill probabilities lie between 0 and 1, but most of these are above 1{advice}", line
        )


def _cause(grid: Grid, at: tuple[int, int], percent: bool) -> str | None:
    number = float(grid.numbers[at])
    if np.isnan(number):
        blank = "the cell is empty" if grid.array_name is None else "the number is missing"
        return blank if (cause := grid.cause(*at)) == "" else cause
    if percent:
        return f"a percentage must lie between 0 and 100, not {number:g}"
    return range_fault("probability", number)


def _is_survival(grid: Grid, options: TableOptions, faults: FaultList) -> bool:
    if "survival" in options:
        return bool(options["survival"])
    titles = grid.title.splitlines()
    if any(map(labels.names_survival, titles)):
        return True
    for title in filter(labels.hints_at_survival, titles):
        advice = "give --survival if they are, or --no-survival if they are kill probabilities"
        raise faults.refusal(f"'{title[:60]}' suggests that the cells are chances of survival; {advice}")
    return False
