"""A report's table and its cells, as text. The page, the terminal and LaTeX each escape it their own way."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skyalloc.batch.judge.statistics import mean_interval
from skyalloc.batch.kinds import number
from solvers.core.problem import Array

EMPTY_CELL = "–"
OBJECTIVE_DIGITS = 7


class ReportTable(NamedTuple):
    """The first ``text_columns`` columns hold words, and the rest hold figures."""

    name: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1


def named_table(name: str, caption: str, rows: list[dict[str, str]], text_columns: int = 1) -> ReportTable:
    """Build a table from rows of named cells, without the columns that hold nothing."""
    header = [key for key in (rows[0] if rows else ()) if any(row[key] != EMPTY_CELL for row in rows)]
    return ReportTable(name, caption, header, [[row[key] for key in header] for row in rows], text_columns)


def span_cell(interval: tuple[float, float] | None, show: Callable[[float], str]) -> str:
    """Format an interval as ``low to high``."""
    return EMPTY_CELL if interval is None else " to ".join(map(show, interval))


def time_cell(expected: float | None) -> str:
    """Format an expected running time, which is infinite if no run reached the target."""
    return number(np.inf if expected is None else expected)


def two_places(value: float) -> str:
    """Format a figure to two decimal places."""
    return f"{value:.2f}" if np.isfinite(value) else "∞"


def mean_cell(values: Array, *, interval: bool = True, least: float = 0.0) -> str:
    """Format the mean over engagements, with its interval."""
    if not np.isfinite(mean := values.mean()):
        return "∞" if mean == np.inf else EMPTY_CELL
    span = mean_interval(values, least) if interval else None
    return f"{mean:.2f}" + (f" ({span_cell(span, two_places)})" if span else "")
