"""Explain's cards: the threat against each quantity of the chosen pair, with the others held."""

import numpy as np
from pygame import Rect

from sim.threat.curves import Curves, spans
from sim.threat.pair import ThreatPair
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.widgets import Ui
from solvers.core.problem import Array

DISTANCE, ANGLE, SPEED = theme.GOLD, theme.PINK, theme.GOOD
_CARDS = {
    "distance_km": ("Distance", " km", DISTANCE),
    "angle_deg": ("Angle off nose", "°", ANGLE),
    "aspect_deg": ("Target's aspect", "°", theme.BLUE),
    "target_speed_mps": ("Target's speed", " m/s", SPEED),
}
_TIP = "The threat as this alone changes. The dot is the chosen pair."
_ASPECT_TIP = " At an aspect of 0° the target is head on, and at 180° it is flying away."


def draw_curves(
    ui: Ui, column: Column, pair: ThreatPair, threat: float, curves: Curves | None, factors: dict[str, float]
) -> None:
    """Fill a column with the cards. ``factors`` are Kong's, by field. ``curves`` may be unknown."""
    height = min((column.rest.height - 12) // 2, 190)
    places = [cell for _ in range(2) for cell in cells(column.take(height), 1, 1)]
    for card, (field, span) in zip(places, spans(pair).items(), strict=True):
        (name, unit, colour), value = _CARDS[field], getattr(pair, field)
        ui.box(card, theme.CARD, radius=6)
        ui.area(f"curve.{field}", card, _TIP + _ASPECT_TIP * (field == "aspect_deg"))
        inner = Column(card.inflate(-16, -10))
        title, figures, axis = inner.take(15, 0), inner.take(18, 8), inner.take_last(14, 3)
        ui.text(name, title, theme.MUTED, theme.SMALL)
        ui.text(f"{value:.{int(unit == ' km')}f}{unit}", figures)
        if field in factors:
            ui.text("factor", title, theme.MUTED, theme.SMALL, "right")
            ui.text(f"{factors[field]:.3f}", figures, colour, theme.STRONG, "right")
        ui.text(f"{span:.0f}{unit}", axis, theme.FAINT, theme.SMALL, "right")
        plot = Rect(inner.rest.left + 13, inner.rest.top, inner.rest.width - 13, inner.rest.height)
        for level, text in ((plot.top, "1"), (plot.bottom, "0")):
            ui.box(Rect(plot.left, level, plot.width, 1), theme.BORDER)
            ui.text(text, Rect(plot.left - 13, level - 7, 10, 14), theme.FAINT, theme.SMALL)
        if curves is not None:
            _draw_curve(ui, plot, curves.threats[field], theme.mix(colour, 0.75, theme.CARD))
        dot = np.add(plot.bottomleft, np.multiply((value / span, -threat), plot.size))
        ui.line(theme.MUTED, dot, (dot[0], plot.bottom))
        ui.circle(theme.TEXT, dot, 4)


def _draw_curve(ui: Ui, plot: Rect, threats: Array, colour: theme.Colour) -> None:
    """Draw a line that breaks wherever the model failed."""
    points = plot.bottomleft + np.column_stack([np.linspace(0, 1, len(threats)), -threats]) * plot.size
    for stretch in np.split(points, np.flatnonzero(np.isnan(threats))):
        if len(known := stretch[~np.isnan(stretch[:, 1])]) > 1:
            ui.path(colour, known, 1.5)
