"""The bar under the map: play, step, speed, the clock, and a timeline marked with launches and hits."""

import math
from functools import partial

import numpy as np
from pygame import Rect

from skyalloc.sources import describe
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.session import SPEEDS, Session
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.widgets import Action, Position, Ui
from userfiles.wording import clock

_SPAN_SECONDS = 120
_DIAMOND = ((0, -4), (4, 0), (0, 4), (-4, 0))


def transport_keys(run: CurrentRun, navigation: Navigation) -> dict[str, Action]:
    """Return the shortcuts that move time."""
    session, toggle = run.session, navigation.toggle_play
    setting_a_plan = run.in_lesson and navigation.chosen.poses_lesson
    return {
        "space": toggle,
        ",": partial(session.step, -1),
        ".": partial(session.step, 1),
        "left": partial(session.step, -1),
        "right": partial(session.step, 1),
        "home": partial(session.seek, 0),
        "end": partial(session.seek, len(session.timeline) - 1),
        "[": partial(session.shift_speed, -1),
        "]": partial(session.shift_speed, 1),
        "r": toggle if setting_a_plan else partial(navigation.restart, session.seed),
    }


def draw_transport(ui: Ui, rect: Rect, dialogs: Dialogs, run: CurrentRun, navigation: Navigation) -> None:
    """Draw the bar."""
    session, keys, row = run.session, transport_keys(run, navigation), rect.inflate(-24, -20)
    if session.still:
        read = "" if session.matrix is None else describe(session.matrix)
        note = read or "This is a test, so the clock stands still. Save your plan, and hand in that file."
        ui.area("note", row, note)
        colour = theme.MUTED
        if session.matrix is not None and session.matrix.warnings:  # first, as only two rows are shown
            note, colour = f"Warning: {'. Also, '.join(session.matrix.warnings)}.", theme.GOLD
        lines = ui.wrap(note, row.width, theme.Style(12))
        rows = Column(row.inflate(0, 16 * min(len(lines), 2) - row.height))
        for line in (lines[0], " ".join(lines[1:])):
            ui.text(line, rows.take(16, 0), colour, theme.Style(12))
        return
    again, back, play, on, time, track, end, speed = cells(row, 34, 34, 48, 34, 66, row.width - 374, 48, 68)
    ui.button("restart", again, "↺", keys["r"], tip="Run again from the start (R)", kind="icon")
    ui.button("back", back, "‹", keys["left"], tip="One tick back (← or comma)", kind="icon")
    ui.button(
        "play",
        play,
        "❚❚" if session.playing else "▶",
        keys["space"],
        kind="primary",
        tip="Play or pause (Space)",
    )
    ui.button("on", on, "›", keys["right"], tip="One tick on (→ or full stop)", kind="icon")
    now = clock(session.position * session.scenario.tick_s)
    ui.text(now, time, style=theme.TITLE if len(now) < 6 else theme.SMALL, align="centre")
    ui.area("clock", time, "Minutes and seconds since the engagement began")
    _draw_timeline(ui, track.inflate(-12, 0), session)
    ui.text(clock(_span(session) * session.scenario.tick_s), end, theme.MUTED, theme.SMALL)
    speeds = {f"{each}×": "real time" if each == 1 else "" for each in SPEEDS}
    pick = lambda name: setattr(session, "speed", int(name[:-1]))  # noqa: E731
    dialogs.dropdown(ui, "speed", speed, f"{session.speed}×", speeds, pick)


def _span(session: Session) -> int:
    """Return the ticks that the timeline stands for. It grows in steps while the end is unknown."""
    if not session.live or session.source.complete:
        return max(1, len(session.timeline.frames) - 1)
    stretch = _SPAN_SECONDS / session.scenario.tick_s
    return max(
        1,
        min(session.scenario.ticks, round(stretch * math.ceil(1.1 * (len(session.timeline) + 1) / stretch))),
    )


def _draw_timeline(ui: Ui, rect: Rect, session: Session) -> None:
    span, timeline = _span(session), session.timeline

    def place(tick: float) -> int:
        return rect.left + round(rect.width * min(max(tick / span, 0), 1))

    def tick_at(pointer: Position) -> int:
        return round(span * min(max((pointer[0] - rect.left) / rect.width, 0), 1))

    def scrub(pointer: Position) -> None:
        session.seek(tick_at(pointer))

    tip = f"{clock(tick_at(ui.pointer) * session.scenario.tick_s)}    ❙ launch    ◆ hit"
    ui.area("timeline", rect.inflate(12, 12), tip, press=scrub, drag=scrub)
    for tick, colour in (
        (span, theme.CARD),
        (len(timeline) - 1, theme.BORDER),
        (session.position, theme.ACCENT),
    ):
        ui.box(Rect(rect.left, rect.centery - 2, place(tick) - rect.left, 5), colour, radius=2)
    # A set, so that a long run draws no more marks than the bar has points.
    past = timeline.events[: timeline.events_until(session.tick)]
    marks = {(e.kind, e.side, rect.left + rect.width * e.tick // span) for e in past}
    for kind, side, x in sorted(marks):
        if kind == "launch":
            ui.box(Rect(x, rect.centery + (6 if side == "blue" else 9), 1, 8), theme.SIDES[side])
        elif kind == "hit":
            ui.polygon(theme.SIDES[side], np.add(_DIAMOND, (x, rect.centery - 11)))
    ui.circle(theme.TEXT, (place(session.position), rect.centery), 7)
