"""What the views of a running engagement share: the forces, the log, and tips on the missiles."""

from functools import partial

from pygame import Rect

from sim.scenario.model import SideName
from skyalloc.viewer.map.scene import Scene
from skyalloc.viewer.map.symbols import draw_fighter
from skyalloc.viewer.panels import missiles
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading, paragraph
from skyalloc.viewer.ui.widgets import Position, Ui
from skyalloc.viewer.view import View
from userfiles.wording import clock, counted

_EVENT_MARKS = {"launch": "↗", "hit": "●", "miss": "○", "wasted": "○"}


class EngagementView(View):
    """A view of the run as it plays."""

    def about_fighter(self, name: str) -> list[str]:
        return missiles.about_fighter(self.session.frame, name)

    def about_place(self, scene: Scene, pointer: Position) -> str:
        return missiles.about_place(scene, self.camera, pointer)

    def draw_forces(self, ui: Ui, column: Column) -> None:
        """Draw each side's fighters left, and the state of blue's missiles."""
        frame = self.session.frame
        for side, cell in zip(frame.fleets, cells(column.take(40), 1, 1), strict=True):
            self._draw_force(ui, cell, side)
        missiles.draw_missiles(ui, column, frame)

    def draw_log(self, ui: Ui, column: Column) -> None:
        """Fill the column with the events so far, newest first. Picking one goes to it."""
        heading(ui, column, "Events (% is the chance to hit)")
        timeline = self.session.timeline
        count = timeline.events_until(self.session.tick)
        if not count:
            paragraph(ui, column, "Nothing has been fired yet.")

        def go_to(index: int, _: object = None) -> None:
            self.session.seek(timeline.events[count - 1 - index].tick)

        for index, row in ui.scrolled("log", column.rest, count, 20, go_to):
            event = timeline.events[count - 1 - index]
            if ui.area(f"event.{index}", row, release=partial(go_to, index)):
                ui.box(row, theme.CARD, radius=4)
            time, mark, words = cells(row, 42, 14, row.width - 68)
            ui.text(clock(event.time_s), time, theme.MUTED, theme.SMALL, "right")
            ui.text(_EVENT_MARKS[event.kind], mark, theme.SIDES[event.side], align="centre")
            ui.text(str(event), words, theme.TEXT if event.kind == "hit" else theme.MUTED, theme.Style(12))

    def _draw_force(self, ui: Ui, cell: Rect, side: SideName) -> None:
        fleet = self.session.frame.fleets[side]
        ui.box(cell, theme.CARD, radius=6)
        ui.explain(
            f"force.{side}", cell, f"The {side} fighters that are still flying, and the missiles they carry."
        )
        draw_fighter(ui, side, (cell.left + 19, cell.centery), 0, 10)
        lines = Column(Rect(cell.left + 38, cell.top + 4, cell.width - 42, 34))
        ui.text(
            f"{fleet.alive.sum()} of {len(fleet)} {side}",
            lines.take(17, 0),
            theme.SIDES[side],
            theme.STRONG,
        )
        left = counted(int(fleet.missiles[fleet.alive].sum()), "missile")
        ui.text(f"{left} left", lines.take(15), theme.MUTED, theme.SMALL)
