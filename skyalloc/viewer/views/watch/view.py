"""Watch: the engagement as it runs, with its score, its forces and a log of events."""

from dataclasses import dataclass, field
from functools import partial

from pygame import Rect

from sim.policies.names import policy_label
from skyalloc.course.practice.lessons import lessons
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.map.scene import Links, Scene, shots_of
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.opening import Opening
from skyalloc.viewer.panels.engagement import EngagementView
from skyalloc.viewer.panels.menus import Menus
from skyalloc.viewer.panels.next_steps import draw_next_steps
from skyalloc.viewer.panels.scores import draw_outlook
from skyalloc.viewer.panels.summary import draw_summary
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.optima import Optima
from skyalloc.viewer.run.story import allocator_introduction, allocator_report, headline, summary_title
from skyalloc.viewer.student import Student
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import drawer_title, heading, paragraph, passage
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.ui.wording import reflowed, short_name
from skyalloc.viewer.view import Need
from skyalloc.viewer.views.watch.comparison import draw_comparison
from skyalloc.viewer.views.watch.spreads import PolicySpreads
from userfiles.wording import counted

_LEAD = theme.Style(14, bold=True)
_POLICY_TIP = "A policy decides when to fire. instant fires as soon as it may, and lookahead plans ahead."
_ALLOCATOR_TIP = "The method that searches for the best way to share blue's missiles among the targets."


@dataclass
class Memory:
    """Whether the page of figures is open."""

    detailed: bool = False


@dataclass(eq=False)
class WatchView(EngagementView):
    run: CurrentRun
    dialogs: Dialogs
    jobs: Jobs
    optima: Optima
    navigation: Navigation
    menus: Menus
    opening: Opening
    student: Student
    memory: Memory = field(default_factory=Memory)

    id, caption, key = "watch", "Watch", "1"
    needs = Need.SCENARIO | Need.NO_TEST
    tip = "The engagement as it runs"
    tallest_drawer = 200

    def __post_init__(self) -> None:
        self._dismissed = False
        self.spreads: PolicySpreads | None = None

    @classmethod
    def on_open(cls, run: CurrentRun) -> None:
        run.session.playing = True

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
        if self.session.replanned and (plan := self.optima.comparison()[0]) is not scene.frame.allocation:
            scene.links = [Links(shots_of(plan))]
        return scene

    def keys(self) -> dict[str, Action]:
        return {"escape": self._dismiss}

    def draw_marks(self, ui: Ui, scene: Scene) -> None:
        for card in self.covers():
            ui.box(card, theme.CARD, theme.ACCENT, radius=8)
            ui.area("welcome", card)
            words, start, close = cells(card.inflate(-20, -12), card.width - 170, 112, 26)
            ui.text(f"New here? Try {len(lessons())} short lessons.", words)
            ui.button(
                "welcome.start", start, "Start lesson 1", self.opening.open_first_lesson, kind="primary"
            )
            ui.button(
                "welcome.close", close, "✕", partial(setattr, self.student, "welcoming", False), kind="chip"
            )

    def covers(self) -> list[Rect]:
        area = self.camera.rect
        return [Rect(area.left + 10, area.top + 42, 400, 40)] if self.student.welcoming else []

    def draw_side(self, ui: Ui, column: Column) -> None:
        session, frame, detailed = self.session, self.session.frame, self.memory.detailed
        lead = headline(frame, fired=session.timeline.events_until(session.tick) > 0)
        room = Column(column.take(60))
        fits = len(ui.wrap(lead, room.rest.width, _LEAD)) <= 3
        paragraph(ui, room, lead, theme.TEXT, _LEAD if fits else theme.BODY)
        self.draw_forces(ui, column)
        if session.at_end and not detailed:
            draw_next_steps(ui, column, self.navigation.show)
        column.take(0, 4)
        pages = {"Overview": False, "Figures and settings": True}
        for (name, page), cell in zip(pages.items(), cells(column.take(24), 1, 1), strict=True):
            show = partial(setattr, self.memory, "detailed", page)
            ui.button(
                f"watch.{name.split()[0].lower()}", cell, name, show, selected=page == detailed, kind="chip"
            )
        if detailed:
            draw_comparison(ui, column, self.session, self.optima)
            draw_outlook(ui, column, self.session)
        else:
            chooser = "Your orders pick" if self.run.commanded else "The allocator picks"
            heading(ui, column, f"{chooser} each missile's target")
        if session.live:
            self._draw_choices(ui, column)
        else:
            names = f"{short_name(frame.policy)} with {short_name(frame.allocator)} ({frame.preset})"
            ui.text(f"{names}, as recorded", column.take(20))
        if not detailed and not session.at_end:
            report = allocator_report(frame, *self.optima.comparison(), planned=len(session.timeline) > 0)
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
            players = "You command blue." if self.run.commanded else "The computer plays both sides."
            about = f"{players} " * session.live + reflowed(session.scenario.question)
            passage(ui, "lesson", column, about, column.rest.height // 2)
        self.draw_log(ui, column)

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        summary = self.session.timeline.summary()
        row = drawer_title(ui, column, self.spreads.title if self.spreads else summary_title(summary))
        ui.button("summary.close", Rect(row.right - 26, row.top, 26, 24), "✕", self._dismiss, kind="tab")
        if self.session.live:
            again, place = (
                partial(self.navigation.restart, self.session.seed + 1),
                Rect(row.right - 124, row.top, 92, 24),
            )
            ui.button("summary.seed", place, "Next seed", again, tip="Run again with other luck")
        if self.session.live and not self.run.commanded:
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

    def _dismiss(self) -> None:
        self._dismissed = True

    def _toggle_spreads(self) -> None:
        self.spreads = None if self.spreads else PolicySpreads(self.session, self.dialogs, self.jobs)

    def _draw_choices(self, ui: Ui, column: Column) -> None:
        session = self.session
        words, rest = cells(column.take(26, 4), 62, 280, gap=2)
        ui.area("allocator.about", words, _ALLOCATOR_TIP)
        ui.text("Allocator", words, theme.MUTED, theme.SMALL)
        self.menus.draw_allocator(ui, rest, session.allocator, partial(session.change, "allocator"))
        if not self.memory.detailed:
            return
        for name, label, cell in zip(
            ("policy", "red_policy"), ("Blue", "Red"), cells(column.take(26, 4), 1, 1), strict=True
        ):
            words, menu = cells(cell, 62, 105, gap=2)
            ui.area(f"{name}.about", words, _POLICY_TIP)
            ui.text(f"{label} policy", words, theme.MUTED, theme.SMALL)
            self.menus.choice_field(
                ui, name, menu, "policy", policy_label(session.chosen(name)), partial(session.change, name)
            )
        self.menus.draw_threat_model(ui, column.take(26, 2))
