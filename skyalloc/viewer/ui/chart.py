"""Axes for the window's charts."""

import math

import numpy as np
from numpy.typing import ArrayLike
from pygame import SRCALPHA, Rect, Surface

from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.painter import Painter
from solvers.core.problem import Array

Span = tuple[float, float]


def round_step(least: float) -> float:
    """Return the first of 1, 2, 5, 10, 20, ... (at any power of ten) that is ``least`` or more."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def padded(low: float, high: float) -> Span:
    """Widen a span of values that are never negative, so that no line lies on the chart's edge."""
    margin = max(0.08 * (high - low), 0.01 * high, 1e-6)
    return max(low - margin, 0.0), high + margin


class Chart:
    """Draws a grid with its numbers inside ``rect``, and maps values to points on it."""

    def __init__(self, painter: Painter, rect: Rect, x: Span, y: Span, *, log_x: bool = False) -> None:
        self._painter, self._log_x = painter, log_x
        self._low = np.array([math.log10(x[0]) if log_x else x[0], y[0]])
        self._range = np.maximum(np.array([math.log10(x[1]) if log_x else x[1], y[1]]) - self._low, 1e-12)
        rows = [(value, f"{value:.6g}") for value in _ticks(y, (rect.height - 22) / 24, 0.0)]
        gutter = max((painter.measure(text, theme.SMALL)[0] for _, text in rows), default=0) + 6
        self.rect = plot = Rect(rect.left + gutter, rect.top + 6, rect.width - gutter - 6, rect.height - 24)
        painter.box(plot, theme.MAP)
        for value, text in rows:
            level = round(self.points(x[0], value)[0, 1])
            painter.box(Rect(plot.left, level, plot.width, 1), theme.CARD)
            painter.text(text, Rect(rect.left, level - 7, gutter - 5, 14), theme.MUTED, theme.SMALL, "right")
        decades = (10.0**power for power in range(13) if x[0] <= 10**power <= x[1])
        for value in decades if log_x else _ticks(x, plot.width / 48, 1.0):
            place, text = round(self.points(value, y[0])[0, 0]), f"{value:,.0f}"
            painter.box(Rect(place, plot.top, 1, plot.height), theme.CARD)
            label = Rect(0, plot.bottom + 4, painter.measure(text, theme.SMALL)[0] + 1, 14)
            label.centerx = place
            painter.text(text, label.clamp(rect), theme.MUTED, theme.SMALL)

    def points(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the (n, 2) places of values. Those beyond the axes are held at the edge."""
        across = np.log10(np.maximum(x, 1)) if self._log_x else np.asarray(x)
        values = np.column_stack(np.broadcast_arrays(np.atleast_1d(across), np.asarray(y)))
        share = np.clip((values - self._low) / self._range, 0, 1)
        return self.rect.bottomleft + share * (self.rect.width, -self.rect.height)

    def band(self, colour: theme.Colour, x: Array, low: Array, high: Array) -> None:
        """Shade between two curves, so that what lies beneath shows through."""
        if len(x) > 1:
            painter = self._painter
            outline = np.vstack([self.points(x, low), self.points(x, high)[::-1]]) * painter.scale
            corner = outline.min(axis=0).astype(int)
            layer = Surface((outline.max(axis=0) - corner + 1).tolist(), SRCALPHA)
            Painter(layer).polygon(colour, outline - corner)
            layer.set_alpha(60)
            painter.surface.blit(layer, corner.tolist())

    def x_at(self, place: float) -> float:
        """Return the value at a place along a linear x axis."""
        return float(self._low[0] + (place - self.rect.left) / self.rect.width * self._range[0])


def _ticks(span: Span, most: float, finest: float) -> list[float]:
    step = round_step(max((span[1] - span[0]) / max(most, 1), finest, 1e-12))
    return [n * step for n in range(math.ceil(span[0] / step - 1e-9), math.floor(span[1] / step + 1e-9) + 1)]
