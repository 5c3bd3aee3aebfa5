"""The chart of many seeds' searches: a median and a band for each allocator."""

from collections.abc import Sequence

import numpy as np

from allocation.result import Allocation
from skyalloc.viewer.playback.racing import Spread
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.chart import Chart, padded
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.painter import Painter
from skyalloc.viewer.ui.parts import legend
from skyalloc.viewer.ui.theme import Colour
from skyalloc.viewer.views.controls import drawer_title, optimum_figure


def draw_spreads(
    painter: Painter,
    column: Column,
    name: str,
    spreads: Sequence[tuple[Spread, Colour]],
    best: Allocation | None,
) -> None:
    """Draw the objective called ``name`` against evaluations. A line starts once its median is feasible."""
    row = drawer_title(painter, column, f"{name}, against evaluations")
    keys = [("median", theme.TEXT), ("middle half", theme.FAINT)]
    legend(painter, row, [*keys, (optimum_figure(best)[0].lower(), theme.GOOD)])
    levels = np.concatenate([np.append(spread.low, spread.median) for spread, _ in spreads])
    if not np.isfinite(levels).any():
        painter.text("Too few runs have found a feasible plan.", column.rest, theme.MUTED, align="centre")
        return
    bound = None if best is None else best.lower_bound
    levels = np.append(levels[np.isfinite(levels)], [] if bound is None else bound)
    end = max(1.3 * max(spread.evaluations[-1] for spread, _ in spreads), 5000)
    chart = Chart(painter, column.rest, (1, end), padded(levels.min(), levels.max()), log_x=True)
    for spread, colour in spreads:
        known = np.isfinite(spread.low)
        chart.band(colour, spread.evaluations[known], spread.low[known], spread.high[known])
    if bound is not None:
        painter.path(theme.GOOD, chart.points([1, end], bound), 2)
    for spread, colour in spreads:
        if (known := np.isfinite(spread.median)).any():
            line = chart.points(spread.evaluations[known], spread.median[known])
            painter.path(colour, line, 2)
            painter.circle(colour, line[-1], 4)
