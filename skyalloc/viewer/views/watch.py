"""Watch: the engagement as it runs, with its score, its forces and a log of events."""

from functools import partial

from pygame import Rect

from sim.policies.names import policy_label
from sim.scenario.model import SideName
from skyalloc.course.lessons import lessons
from skyalloc.viewer.map.scene import Links, Scene, shots_of
from skyalloc.viewer.map.symbols import draw_fighter
from skyalloc.viewer.opening import open_file
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading, paragraph, passage
from skyalloc.viewer.ui.widgets import Action, Position, Ui
from skyalloc.viewer.ui.wording import reflowed, short_name
from skyalloc.viewer.views import missiles
from skyalloc.viewer.views.controls import (
    choice_field,
    draw_allocator,
    draw_threat_model,
    drawer_title,
)
from skyalloc.viewer.views.scores import draw_comparison, draw_outlook
from skyalloc.viewer.views.spreads import PolicySpreads
from skyalloc.viewer.views.story import allocator_introduction, allocator_report, headline
from skyalloc.viewer.views.summary import draw_summary, summary_title
from skyalloc.viewer.views.view import View
from userfiles.wording import clock, counted

_EVENT_MARKS = {"launch": "↗", "hit": "●", "miss": "○", "wasted": "○"}
_LEAD = theme.Style(14, bold=True)
_POLICY_TIP = "A policy decides when to fire. instant fires as soon as it may, and lookahead plans ahead."
_ALLOCATOR_TIP = "The method that searches for the best way to share blue's missiles among the targets."


class WatchView(View):
    title = "Watch"
    tip = "The engagement as it runs"
    tallest_drawer = 200

    def __init__(self, state: WindowState) -> None:
        super().__init__(state)
        self._dismissed = False
        self.spreads: PolicySpreads | None = None

    @property
    def has_drawer(self) -> bool:
        """The summary has the drawer, so that it covers no fighter."""
        return self.session.at_end and not self._dismissed

    @property
    def has_key(self) -> bool:
        """The key gives way to a drawer."""
        return not self.has_drawer

    def update(self, seconds: float) -> None:
        self._dismissed &= self.session.at_end
        if self.spreads is not None and self.has_drawer:
            self.spreads.update()
        else:
            self.spreads = None

    def scene(self) -> Scene:
        scene = super().scene()
        if self.session.replanned and (plan := self.state.comparison()[0]) is not scene.frame.allocation:
            scene.links = [Links(shots_of(plan))]
        return scene

    def keys(self) -> dict[str, Action]:
        return {"escape": self._dismiss}

    def about_fighter(self, name: str) -> list[str]:
        return missiles.about_fighter(self.session.frame, name)

    def about_place(self, scene: Scene, pointer: Position) -> str:
        return missiles.about_place(scene, self.state.camera, pointer)

    def draw_marks(self, ui: Ui, scene: Scene) -> None:
        for card in self.covers():
            ui.box(card, theme.CARD, theme.ACCENT, radius=8)
            ui.area("welcome", card)
            words, start, close = cells(card.inflate(-20, -12), card.width - 170, 112, 26)
            ui.text(f"New here? Try {len(lessons())} short lessons.", words)
            first = partial(open_file, self.state, next(iter(lessons().values())))
            ui.button("welcome.start", start, "Start lesson 1", first, kind="primary")
            ui.button(
                "welcome.close", close, "✕", partial(setattr, self.state, "welcoming", False), kind="chip"
            )

    def covers(self) -> list[Rect]:
        area = self.state.camera.rect
        return [Rect(area.left + 10, area.top + 42, 400, 40)] if self.state.welcoming else []

    def draw_side(self, ui: Ui, column: Column) -> None:
        session, frame, detailed = self.session, self.session.frame, self.state.detailed
        lead = headline(frame, fired=session.timeline.events_until(session.tick) > 0)
        room = Column(column.take(60))
        fits = len(ui.wrap(lead, room.rest.width, _LEAD)) <= 3
        paragraph(ui, room, lead, theme.TEXT, _LEAD if fits else theme.BODY)
        self.draw_forces(ui, column)
        column.take(0, 4)
        pages = {"Overview": False, "Figures and settings": True}
        for (name, page), cell in zip(pages.items(), cells(column.take(24), 1, 1), strict=True):
            show = partial(setattr, self.state, "detailed", page)
            ui.button(
                f"watch.{name.split()[0].lower()}", cell, name, show, selected=page == detailed, kind="chip"
            )
        if detailed:
            draw_comparison(ui, column, self.state)
            draw_outlook(ui, column, self.state)
        else:
            heading(ui, column, "The allocator picks each missile's target")
        if session.live:
            self._draw_choices(ui, column)
        else:
            names = f"{short_name(frame.policy)} with {short_name(frame.allocator)} ({frame.preset})"
            ui.text(f"{names}, as recorded", column.take(20))
        if not detailed:
            report = allocator_report(frame, *self.state.comparison(), planned=len(session.timeline) > 0)
            if roomy := column.rest.height > 260:
                named = frame.allocator, frame.preset
                if not len(session.timeline):  # no frame names it yet
                    named = session.allocator.label, session.allocator.preset
                report = f"{allocator_introduction(*named)} {report}"
            height = 108 if roomy else 54
            passage(ui, "allocator.report", Column(column.take(height, 2)), report, height)
        if session.salvo is not None:
            cap = counted(session.salvo, "more missile")
            ui.text(f"Capped at {cap} in Trade-off", column.take(18), theme.GOLD)
        if frame.refused:
            refusals = "\n".join(f"Refused: {each}" for each in frame.refused[:20])
            passage(ui, "refused", column, refusals, 36, theme.RED)
        if session.scenario.question and not detailed and column.rest.height > 110:
            heading(ui, column, "About this scenario")
            passage(ui, "lesson", column, reflowed(session.scenario.question), column.rest.height // 2)
        self.draw_log(ui, column)

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        summary = self.session.timeline.summary()
        row = drawer_title(ui, column, self.spreads.title if self.spreads else summary_title(summary))
        ui.button("summary.close", Rect(row.right - 26, row.top, 26, 24), "✕", self._dismiss, kind="tab")
        if self.session.live:
            again, place = (
                partial(self.state.restart, self.session.seed + 1),
                Rect(row.right - 124, row.top, 92, 24),
            )
            ui.button("summary.seed", place, "Next seed", again, tip="Run again with other luck")
        if self.session.live and not self.state.commanded:
            ui.button(
                "summary.compare",
                Rect(row.right - 260, row.top, 130, 24),
                "This run" if self.spreads else "Compare policies",
                self._toggle_spreads,
                kind="plain" if self.spreads else "primary",
                tip="One run says little. Play this policy and another over many seeds",
            )
        if self.spreads:
            self.spreads.draw(ui, column)
        else:
            draw_summary(ui, column, self.session.timeline)

    def draw_forces(self, ui: Ui, column: Column) -> None:
        """Draw each side's fighters left, and the state of blue's missiles."""
        frame = self.session.frame
        for side, cell in zip(frame.fleets, cells(column.take(40), 1, 1), strict=True):
            self._draw_force(ui, cell, side)
        missiles.draw_missiles(ui, column, frame)

    def _dismiss(self) -> None:
        self._dismissed = True

    def _toggle_spreads(self) -> None:
        self.spreads = None if self.spreads else PolicySpreads(self.state)

    def _draw_choices(self, ui: Ui, column: Column) -> None:
        session, state = self.session, self.state
        words, rest = cells(column.take(26, 4), 62, 280, gap=2)
        ui.area("allocator.about", words, _ALLOCATOR_TIP)
        ui.text("Allocator", words, theme.MUTED, theme.SMALL)
        draw_allocator(ui, rest, state, session.allocator, partial(session.change, "allocator"))
        if not state.detailed:
            return
        for name, label, cell in zip(
            ("policy", "red_policy"), ("Blue", "Red"), cells(column.take(26, 4), 1, 1), strict=True
        ):
            words, menu = cells(cell, 62, 105, gap=2)
            ui.area(f"{name}.about", words, _POLICY_TIP)
            ui.text(f"{label} policy", words, theme.MUTED, theme.SMALL)
            choice_field(
                ui,
                state,
                name,
                menu,
                "policy",
                policy_label(session.chosen(name)),
                partial(session.change, name),
            )
        draw_threat_model(ui, column.take(26, 2), state)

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
