"""Pieces of HTML for a notebook's output. All text is escaped, and large tables are cut."""

import math
from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

from solvers.core.problem import Array

_MOST_ROWS = 60
_MOST_COLUMNS = 24


def page(title: str, *parts: str) -> str:
    """Join a title, which is text, and parts that are HTML. MathJax is told to leave dollar signs alone."""
    heading = f"<p><b>{escape(title)}</b></p>" if title else ""
    return f'<div class="tex2jax_ignore mathjax_ignore">{heading}{"".join(parts)}</div>'


def lines(*texts: str) -> str:
    """Return a paragraph with a line for each text."""
    return f"<p>{'<br>'.join(map(escape, texts))}</p>"


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Return a table of the first rows, which says how many more there are."""
    rest = iter(rows)
    body = "".join(_row(_cell("td", cell) for cell in row) for row in islice(rest, _MOST_ROWS))
    more = sum(1 for _ in rest)
    return _table(header, body) + (lines(f"and {more:,} more rows") if more else "")


def shaded_matrix(numbers: Array, rows: Sequence[str], columns: Sequence[str], most: float = 1.0) -> str:
    """Return the top left corner of a matrix, each cell shaded by its share of ``most``.

    An infinite number marks a forbidden pair.
    """
    corner = numbers[:_MOST_ROWS, :_MOST_COLUMNS]
    body = "".join(
        _row([_cell("th", name), *(_shaded(number, most) for number in row)])
        for name, row in zip(rows, corner.tolist(), strict=False)
    )
    cut = "" if corner.shape == numbers.shape else lines(f"A corner of {len(rows):,} x {len(columns):,}")
    return _table(["", *columns[:_MOST_COLUMNS]], body) + cut


def _table(header: Sequence[object], body: str) -> str:
    return f"<table><thead>{_row(_cell('th', name) for name in header)}</thead><tbody>{body}</tbody></table>"


def _row(cells: Iterable[str]) -> str:
    return f"<tr>{''.join(cells)}</tr>"


def _cell(tag: str, value: object) -> str:
    return f"<{tag}>{escape(f'{value:.4g}' if isinstance(value, float) else str(value))}</{tag}>"


def _shaded(number: float, most: float) -> str:
    if math.isinf(number):
        return '<td style="color:gray">forbidden</td>'
    return f'<td style="background:rgba(86,180,233,{0.8 * number / most:.2f})">{number:.3f}</td>'
