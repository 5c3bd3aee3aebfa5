"""The pictures beside a guided lesson's table: bars of threat left, and a Q-bit that can be turned."""

import math
from collections.abc import Sequence

from pygame import Rect

from allocation.problem import HELD
from allocation.steps.step import Dial
from skyalloc.course.practice.guided.lesson import Bar
from skyalloc.course.practice.guided.rotation import RotationLesson
from skyalloc.viewer.panels.dial import draw_dial
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.widgets import Ui

_BAR_COLOURS = {"plan": theme.BLUE, "better": theme.GOOD, "bound": theme.GOLD}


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


def draw_qbit(ui: Ui, area: Rect, lesson: RotationLesson) -> None:
    """Draw the lesson's Q-bit. A drag turns it while the student has that to do."""
    slots = (*lesson.problem.targets, *["rail"] * (HELD in lesson.circle))
    aimed, best = int(lesson.plan[0]) % len(slots), lesson.best_angle if lesson.number > 1 else None
    angle = lesson.angle
    notes = f"Angle {math.degrees(angle):.2f}°", f"Cosine {math.cos(angle):.3f}", f"Target {slots[aimed]}"
    dial = Dial(lesson.start, angle, best, (), slots, (aimed, aimed))
    draw_dial(ui, area, dial, notes, lesson.turn_to if lesson.working else lambda _: None)
