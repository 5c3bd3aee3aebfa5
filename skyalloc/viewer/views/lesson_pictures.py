"""The pictures beside a guided lesson's table: bars of threat left, and a Q-bit that can be turned."""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np
from pygame import Rect

from skyalloc.course.guided.lesson import Bar
from skyalloc.course.guided.rotation import RotationLesson
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.widgets import Position, Ui
from solvers.core.problem import Array

_BAR_COLOURS = {"plan": theme.BLUE, "better": theme.GOOD, "bound": theme.GOLD}
_READOUT_WIDTH = 104


def draw_bars(ui: Ui, area: Rect, bars: Sequence[Bar]) -> None:
    """Draw amounts of threat on one scale from 0, with a line down from the end of the first."""
    if not bars:
        ui.text("Nothing to compare yet.", area, theme.FAINT, align="centre")
        return
    column, most = Column(area), max(*(bar.threat for bar in bars), 1e-12)
    for index, bar in enumerate(bars):
        row = column.take(min(30, area.height // len(bars)), 0)
        label, track, number = cells(row, 4.4, 4, 1.6)
        filled = Rect(track.left, row.centery - 6, round(track.width * bar.threat / most), 12)
        ui.text(bar.label, label, theme.MUTED, theme.SMALL, "right")
        ui.box(filled, _BAR_COLOURS[bar.kind], radius=2)
        ui.text(f"{bar.threat:.3f}", number, theme.TEXT, theme.SMALL)
        if index == 0:
            mark = filled.right
    ui.line(theme.TEXT, (mark, area.top + 4), (mark, column.rest.top - 4))


def draw_dial(ui: Ui, area: Rect, lesson: RotationLesson) -> None:
    """Draw the Q-bit over a strip for each target. A drag turns it while the student has that to do."""
    radius = min(area.height - 22, area.width - _READOUT_WIDTH - 12) / 2 - 4
    centre = np.array([area.left + radius + 6, area.top + radius + 4])
    names, aimed = lesson.problem.targets, int(lesson.plan[0])

    def on_circle(angles: Array | float) -> Array:
        return centre + radius * np.stack([np.cos(angles), -np.sin(angles)], axis=-1)

    def follow(pointer: Position) -> None:
        if lesson.working:
            lesson.turn_to(math.atan2(centre[1] - pointer[1], pointer[0] - centre[0]))

    for target, run in groupby(range(180), lambda degree: int(lesson.circle[degree])):
        degrees = list(run)
        arc = np.radians([*degrees, degrees[-1] + 1])
        shade = theme.mix(theme.GOLD, 0.25, theme.PANEL) if target == aimed else theme.CARD
        strip = on_circle(np.concatenate([arc, -arc[::-1]]))
        ui.polygon(shade, strip)
        ui.path(theme.FAINT, strip, closed=True)
        left, right = strip[:, 0].min(), strip[:, 0].max()
        label = Rect(left, centre[1] + radius + 4, right - left, 16)
        ui.text(names[target], label, theme.GOLD if target == aimed else theme.RED, theme.SMALL, "centre")
    tip = on_circle(lesson.angle)
    ui.line(theme.FAINT, centre, on_circle(lesson.start))
    ui.dashes(theme.GOLD, tip, (tip[0], centre[1] + radius + 3))
    if lesson.number > 1:
        ui.circle(theme.GOOD, on_circle(lesson.best_angle), 6)
    ui.line(theme.GOLD, centre, tip, 2)
    ui.circle(theme.GOLD, tip, 5)
    ui.area("dial", Rect(area.topleft, (2 * radius + 12, 2 * radius + 8)), press=follow, drag=follow)
    readout = Column(Rect(centre[0] + radius + 16, centre[1] - 30, _READOUT_WIDTH, 60))
    ui.text(f"Angle {math.degrees(lesson.angle):.2f}°", readout.take(18, 2))
    ui.text(f"Cosine {math.cos(lesson.angle):.3f}", readout.take(18, 2))
    ui.text(f"Target {names[aimed]}", readout.take(18, 2), theme.GOLD)
