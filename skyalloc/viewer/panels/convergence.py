"""The chart of searches closing on the optimum."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pygame import Rect

from allocation.result import Allocation
from skyalloc.viewer.panels.figures import optimum_figure
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.chart import Chart, padded
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.painter import Painter
from skyalloc.viewer.ui.parts import drawer_title, legend
from skyalloc.viewer.ui.theme import Colour
from solvers.core.problem import Array


class Curve(NamedTuple):
    """A line of the chart. Its first ``infeasible`` points are faint, and it may lie in a ``band``."""

    colour: Colour
    evaluations: Array
    levels: Array
    infeasible: int = 0
    band: tuple[Array, Array] | None = None

    @classmethod
    def of_search(cls, found: Allocation, colour: Colour) -> "Curve":
        """Return one search's best objective so far, as stairs."""
        when, value, violation = np.reshape([step[:3] for step in found.history], (-1, 3)).T
        corners = np.repeat(np.append(when, when.max(initial=found.evaluations)), 2)[1:-1]
        return cls(colour, corners, np.repeat(value, 2), 2 * int((violation > 0).sum()))


def draw_convergence(
    painter: Painter, column: Column, name: str, curves: Sequence[Curve], best: Allocation | None
) -> None:
    """Draw the objective called ``name`` against evaluations, above the line of the optimum."""
    banded = any(curve.band for curve in curves)
    keys = [("median", theme.TEXT), ("middle half", theme.FAINT)] * banded
    keys += [("thin: still infeasible", theme.FAINT)] * any(curve.infeasible for curve in curves)
    row = drawer_title(painter, column, f"{name}, against evaluations")
    legend(painter, row, [*keys, (optimum_figure(best)[0].lower(), theme.GOOD)])
    levels = np.concatenate([[], *(c.levels for c in curves), *(c.band[0] for c in curves if c.band)])
    if not np.isfinite(levels).any():
        note = "There is nothing to assign at this moment." if curves else "Preparing the search…"
        note = "Too few runs have found a feasible plan." if banded else note
        painter.text(note, column.rest, theme.MUTED, align="centre")
        return
    bound = None if best is None else best.lower_bound
    levels = np.append(levels[np.isfinite(levels)], [] if bound is None else bound)
    end = max(1.3 * max(curve.evaluations.max(initial=0) for curve in curves), 1000)
    chart = Chart(painter, column.rest, (1, end), padded(levels.min(), levels.max()), log_x=True)
    for curve in curves:
        if curve.band:
            known = np.isfinite(curve.band[0])
            chart.band(curve.colour, *(each[known] for each in (curve.evaluations, *curve.band)))
    if bound is not None:
        level = round(chart.points(1, bound)[0, 1])
        painter.box(Rect(chart.rect.left, level - 1, chart.rect.width, 2), theme.GOOD)
    for colour, evaluations, values, infeasible, _ in curves:
        if (known := np.isfinite(values)).any():
            line, faint = chart.points(evaluations[known], values[known]), known[:infeasible].sum()
            painter.path(theme.mix(colour, 0.5), line[: faint + 1])
            painter.path(colour, line[faint:], 2)
            painter.circle(colour, line[-1], 4)
