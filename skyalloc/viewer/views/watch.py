"""Watch: the engagement as it runs, with its score, its forces and a log of events."""

from functools import partial

from pygame import Rect

from sim.scenario import SideName
from sim.summary import Summary
from skyalloc.viewer.map.scene import Links, Scene, shots_of
from skyalloc.viewer.map.symbols import draw_fighter
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading, paragraph, passage
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.ui.wording import clock, counted, reflowed
from skyalloc.viewer.views.controls import draw_allocator, draw_comparison
from skyalloc.viewer.views.view import View

_EVENT_MARKS = {"launch": "↗", "hit": "●", "miss": "○", "wasted": "○"}


class WatchView(View):
    title = "Watch"
    tip = "The engagement as it runs"

    def __init__(self, state: WindowState) -> None:
        super().__init__(state)
        self._dismissed = False

    def update(self, seconds: float) -> None:
        self._dismissed &= self.session.at_end

    def scene(self) -> Scene:
        scene = super().scene()
        scene.links = [Links(shots_of(self.state.comparison()[0]))]
        return scene

    def keys(self) -> dict[str, Action]:
        return {"escape": self._dismiss}

    def draw_side(self, ui: Ui, column: Column) -> None:
        session, frame = self.session, self.session.frame
        draw_comparison(ui, column, self.state)
        for side, cell in zip(frame.fleets, cells(column.take(44), 1, 1), strict=True):
            self._draw_force(ui, cell, side)
        heading(ui, column, "Blue's allocator")
        if session.live:
            draw_allocator(ui, column, self.state)
        else:
            ui.text(f"{frame.allocator} ({frame.preset}), as recorded", column.take(20))
        if session.salvo is not None:
            ui.text(
                f"Capped at {counted(session.salvo, 'more missile')} in Trade-off",
                column.take(18),
                theme.GOLD,
            )
        if session.scenario.lesson.strip():
            heading(ui, column, "About this scenario")
            passage(ui, "lesson", column, reflowed(session.scenario.lesson), column.rest.height * 2 // 5)
        heading(ui, column, "Events")
        self._draw_log(ui, column)

    def covers(self) -> list[Rect]:
        if not self.session.at_end or self._dismissed:
            return []
        area = self.state.camera.rect
        return [Rect(area.centerx - 230, area.bottom - 206, 460, 170)]

    def draw_marks(self, ui: Ui, scene: Scene) -> None:
        for card in self.covers():
            self._draw_summary(ui, card, self.session.timeline.summary())

    def _dismiss(self) -> None:
        self._dismissed = True

    def _draw_force(self, ui: Ui, cell: Rect, side: SideName) -> None:
        fleet = self.session.frame.fleets[side]
        ui.box(cell, theme.CARD, radius=6)
        draw_fighter(ui, side, (cell.left + 19, cell.centery), 0, 10)
        lines = Column(Rect(cell.left + 38, cell.top + 6, cell.width - 42, 34))
        ui.text(
            f"{fleet.alive.sum()} of {len(fleet)} {side}", lines.take(17, 0), theme.SIDES[side], theme.STRONG
        )
        left = counted(int(fleet.missiles[fleet.alive].sum()), "missile")
        ui.text(f"{left} left", lines.take(15), theme.MUTED, theme.SMALL)

    def _draw_log(self, ui: Ui, column: Column) -> None:
        timeline = self.session.timeline
        count = timeline.events_until(self.session.tick)
        if not count:
            paragraph(ui, column, "Nothing has been fired yet.")
        for index, row in ui.scrolled("log", column.rest, count, 20):
            event = timeline.events[count - 1 - index]
            if ui.area(f"event.{index}", row, release=lambda _, tick=event.tick: self.session.seek(tick)):
                ui.box(row, theme.CARD, radius=4)
            time, mark, words = cells(row, 42, 14, row.width - 68)
            ui.text(clock(event.time_s), time, theme.MUTED, theme.SMALL, "right")
            ui.text(_EVENT_MARKS[event.kind], mark, theme.SIDES[event.side], align="centre")
            ui.text(str(event), words, theme.TEXT if event.kind == "hit" else theme.MUTED, theme.Style(12))

    def _draw_summary(self, ui: Ui, card: Rect, summary: Summary) -> None:
        ui.box(card, theme.PANEL, theme.FAINT, radius=10)
        ui.area("summary", card)
        column = Column(card.inflate(-40, -32))
        title = column.take(26, 10)
        ui.text(f"{summary.ending} at {clock(summary.time_s)}", title, style=theme.TITLE)
        ui.button("summary.close", Rect(title.right - 26, title.top, 26, 26), "✕", self._dismiss, kind="tab")
        rows = [(["", "Survivors", "Fired", "Hits", "Misses", "Wasted"], theme.MUTED, theme.SMALL)]
        for side, fleet in self.session.frame.fleets.items():
            counts = [str(summary.count(kind, side)) for kind in ("launch", "hit", "miss", "wasted")]
            rows.append(
                (
                    [side.title(), f"{fleet.alive.sum()} of {len(fleet)}", *counts],
                    theme.SIDES[side],
                    theme.BODY,
                )
            )
        for words, colour, style in rows:
            for cell, word in zip(cells(column.take(22, 0), 1, 2, 1, 1, 1, 1), words, strict=True):
                ui.text(word, cell, colour, style, "left" if cell.left == column.rest.left else "right")
        note, other = cells(column.take_last(28), 3, 1)
        ui.text("Drag the timeline to look back.", note, theme.MUTED, theme.SMALL)
        if self.session.live:
            again = partial(self.state.restart, self.session.seed + 1)
            ui.button("summary.seed", other, "Next seed", again, tip="Run again with other luck")
