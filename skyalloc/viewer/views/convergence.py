"""The chart of searches closing on the optimum."""

from collections.abc import Sequence

import numpy as np
from pygame import Rect

from allocation.result import Allocation
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.chart import Chart, padded
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.painter import Painter
from skyalloc.viewer.ui.parts import legend
from skyalloc.viewer.ui.theme import Colour
from skyalloc.viewer.ui.wording import objective_name
from skyalloc.viewer.views.controls import drawer_title, optimum_figure


def draw_convergence(
    painter: Painter, column: Column, searches: Sequence[tuple[Allocation, Colour]], best: Allocation | None
) -> None:
    """Draw each search's best threat left against its evaluations, faintly while it is infeasible."""
    name = objective_name(searches[0][0].problem) if searches else "Threat left"
    row = drawer_title(painter, column, f"{name}, against evaluations")
    keys = [(optimum_figure(best)[0].lower(), theme.GOOD)]
    if any(step.violation for found, _ in searches for step in found.history):
        keys.insert(0, ("thin: still infeasible", theme.FAINT))
    legend(painter, row, keys)
    levels = [
        step.objective for found, _ in searches for step in found.history if np.isfinite(step.objective)
    ]
    if not levels:
        note = "There is nothing to assign at this moment." if searches else "Preparing the search…"
        painter.text(note, column.rest, theme.MUTED, align="centre")
        return
    bound = None if best is None else best.lower_bound
    levels += [] if bound is None else [bound]
    spent = max(found.evaluations for found, _ in searches)
    chart = Chart(
        painter, column.rest, (1, max(1.3 * spent, 5000)), padded(min(levels), max(levels)), log_x=True
    )
    if bound is not None:
        level = round(chart.points(1, bound)[0, 1])
        painter.box(Rect(chart.rect.left, level - 1, chart.rect.width, 2), theme.GOOD)
    for found, colour in searches:
        if not found.history:
            continue
        when, value, violation = np.array([step[:3] for step in found.history]).T
        stairs = chart.points(
            np.append(np.repeat(when, 2)[1:], max(found.evaluations, when[-1])), np.repeat(value, 2)
        )
        feasible_from = 2 * int((violation > 0).sum())
        painter.path(theme.mix(colour, 0.5), stairs[: feasible_from + 1])
        painter.path(colour, stairs[feasible_from:], 2)
        painter.circle(colour, stairs[-1], 4)
