"""One Q-bit as a hand on a dial, whose shadows on two rulers of targets are its cosine and its sine."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from pygame import Rect

from allocation.steps.step import Dial
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.widgets import Position, Ui
from solvers.core.problem import Array

_TINY = theme.Style(10)
_NAMES_WIDTH, _RULER = 48, 7
_TIP = (
    "A Q-bit is an angle. Its cosine falls on the ruler below and its sine on the ruler at the right, so it "
    "names two targets at once. A turn changes a plan only when a dashed line crosses into another part."
)


def draw_dial(
    ui: Ui,
    area: Rect,
    dial: Dial,
    notes: Sequence[str] = (),
    turn: Callable[[float], object] | None = None,
    style: theme.Style = _TINY,
) -> None:
    """Draw the dial as large as ``area`` allows, with its key at the right.

    ``notes`` replace the names of the picked targets under the key. With ``turn``, the user can drag the
    hand to an angle. That dial is for a first lesson, so it has only the cosine's ruler, drawn as strips.
    """
    key_width, chains = 112 if notes else 70, 1 if turn else 2
    side = min(area.height - 16 - style.size, area.width - _NAMES_WIDTH * (chains - 1) - key_width - 12)
    if side < 40:
        return
    square = Rect(area.topleft, (side, side))
    centre, radius = np.array(square.center, float), side / 2
    drag = None if turn is None else partial(_turn_to_pointer, turn, centre)
    ui.area("dial", square.inflate(12, 8) if turn else area, "" if turn else _TIP, press=drag, drag=drag)
    _draw_rulers(ui, square, dial, chains, style)
    ui.circle(theme.FAINT, centre, radius, 1)
    for place in centre + on_circle(np.array(dial.others)) * radius:
        ui.circle(theme.BLUE, place, 2.5)
    before, after = centre + on_circle(np.array([dial.before, dial.after])) * radius
    keys = [("now", theme.GOLD)]
    if dial.before != dial.after:
        keys.append(("before", theme.MUTED))
        ui.line(theme.MUTED, centre, before, 1.5)
        _draw_turn(ui, centre, radius * 0.45, dial)
    if dial.best is not None:
        keys.append(("the best", theme.GOOD))
        best = centre + on_circle(np.array([dial.best]))[0] * radius
        ui.line(theme.GOOD, centre, best, 1.5)
        ui.circle(theme.GOOD, best, 7, 2)
    for shadow in ((after[0], square.bottom + 4), (square.right + 4, after[1]))[:chains]:
        ui.dashes(theme.GOLD, after, shadow)
    ui.line(theme.GOLD, centre, after, 2)
    ui.circle(theme.GOLD, after, 4.5)
    left = square.right + 16 if turn else area.right - key_width
    key = Column(Rect(left, area.top, key_width, min(area.height, max(side + 26, 130))))
    for name, colour in keys + [("the rest", theme.BLUE)] * bool(dial.others):
        row = key.take(style.size + 4, 1)
        ui.circle(colour, (row.left + 4, row.centery), 3.5)
        ui.text(name, Rect(row.left + 12, row.top, row.width - 12, row.height), theme.MUTED, style)
    cosine, sine = (dial.slots[slot] for slot in dial.picked)
    for note in reversed(notes or (f"cos: {cosine}", f"sin: {sine}")):
        ui.text(note, key.take_last(style.size + 4, 1), theme.GOLD, max(style, theme.SMALL))


def _turn_to_pointer(turn: Callable[[float], object], centre: Array, pointer: Position) -> None:
    turn(math.atan2(centre[1] - pointer[1], pointer[0] - centre[0]))


def _draw_turn(ui: Ui, centre: Array, radius: float, dial: Dial) -> None:
    """Draw an arrow along the shorter way from the old angle to the new."""
    turn = (dial.after - dial.before + np.pi) % (2 * np.pi) - np.pi
    track = centre + on_circle(dial.before + np.linspace(0, turn, 24)) * radius
    ui.path(theme.GOLD, track, 1.5)
    if abs(turn) * radius > 10:
        barbs = on_circle(np.array([dial.after - np.sign(turn) * 8 / radius])) * [[radius - 4], [radius + 4]]
        ui.polygon(theme.GOLD, np.vstack((track[-1], centre + barbs)))


def _draw_rulers(ui: Ui, square: Rect, dial: Dial, chains: int, style: theme.Style) -> None:
    """Cut each axis into the targets' parts, and name as many as fit, the picked one first."""
    count = len(dial.slots)
    edges = np.linspace(0, square.width, count + 1).round().astype(int).tolist()
    for upright, picked in enumerate(dial.picked[:chains]):
        taken: list[Rect] = []
        for slot in (picked, *(each for each in range(0, count, 1 + count // 64) if each != picked)):
            low, length = edges[slot], max(edges[slot + 1] - edges[slot], 1)
            label = Rect(0, 0, min(ui.measure(dial.slots[slot], style)[0], _NAMES_WIDTH), style.size + 1)
            if upright:
                part = Rect(square.right + 4, square.bottom - low - length, _RULER, length)
                band = Rect(square.left, part.top, square.width, length)
                label.midleft = part.right + 3, part.centery
            else:
                part = Rect(square.left + low, square.bottom + 4, length, _RULER)
                band = Rect(part.left, square.top, length, square.height)
                label.midtop = part.centerx, part.bottom + 2
            if slot == picked:
                ui.box(band, theme.mix(theme.GOLD, 0.12, theme.PANEL))
            if chains == 1:
                ui.box(band.inflate(1, 0), None, theme.BORDER)
            ui.box(part, theme.GOLD if slot == picked else theme.FAINT if slot % 2 else theme.BORDER)
            if label.inflate(4, 0).collidelist(taken) < 0:
                taken.append(label)
                ui.text(dial.slots[slot], label, theme.GOLD if slot == picked else theme.NAMES["red"], style)


def on_circle(angles: Array) -> Array:
    """Return the points of the unit circle at some angles, with y down as on the screen."""
    return np.column_stack([np.cos(angles), -np.sin(angles)])
