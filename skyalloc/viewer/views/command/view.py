"""Command: the student gives blue's orders through a whole engagement, and is then debriefed."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import compress
from typing import ClassVar

from pygame import Rect

from sim.engine.frame import Frame, Intent
from skyalloc.course.command.orders import OrderError, Orders, pause_reason
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.map.scene import Scene, intended, intent_links
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.panels import missiles
from skyalloc.viewer.panels.aiming import AimingView
from skyalloc.viewer.panels.matrix import Matrix, draw_ramp
from skyalloc.viewer.panels.next_steps import draw_next_steps
from skyalloc.viewer.panels.scores import draw_outlook
from skyalloc.viewer.panels.summary import draw_summary
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.story import summary_title
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import drawer_title, heading, paragraph, passage
from skyalloc.viewer.ui.widgets import Action, Position, Ui
from skyalloc.viewer.ui.wording import reflowed
from skyalloc.viewer.view import Need
from skyalloc.viewer.views.command.debrief import DebriefPanel
from userfiles.wording import clock

_INTRODUCTION = (
    "You choose blue's targets and moments of launch, from the start to the end. Each fighter flies toward "
    "its nearest target.\n\nAfterwards the debrief sets your result beside those of lookahead and instant on "
    "the same luck, and names the decisions that cost most."
)
_INSTRUCTIONS = (
    "Click a blue fighter and then a red one, or a cell of the table, to give a missile its target. "
    "A right click takes the order back. Then press Play."
)


@dataclass(eq=False)
class CommandView(AimingView):
    """Giving an order pauses the run. After rewinding, it replaces all that followed."""

    run: CurrentRun
    dialogs: Dialogs
    jobs: Jobs
    navigation: Navigation

    id, caption, key = "command", "Command", "8"
    needs = Need.PROBLEM | Need.SCENARIO | Need.LIVE_RUN | Need.NO_TEST
    help: ClassVar = AimingView.help | {
        "commanding": {"H": "New orders hold, or fire", "S": "Switch this pair's: hold or fire"}
    }
    tip = "Give blue's orders yourself, and get a debrief"

    def __post_init__(self) -> None:
        self.holding = False
        self.pausing = True
        self.paused_for = ""
        self.debrief = DebriefPanel(self.session, self.dialogs, self.jobs, self.navigation)
        self._checked = 0
        self._problem: object = None

    @property
    def orders(self) -> Orders:
        """The orders that stand for the next tick."""
        session = self.session
        given = session.changes.get(session.tick + 1 if session.tick else 0, {}).get("policy")
        return given if isinstance(given, Orders) else _standing(session.frame)

    @classmethod
    def on_open(cls, run: CurrentRun) -> None:
        run.start_over(Orders())

    def take_command(self) -> None:
        """Start the run again, paused, with the student giving blue's orders."""
        self.run.start_over(Orders())
        self.camera.following = True

    def enter(self) -> None:
        self._checked = self.session.tick

    def update(self, seconds: float) -> None:
        if self.run.commanded:
            self._pause_for_events()
            self.debrief.update()
        if (problem := self.session.problem()) is not self._problem:
            self._problem = problem
            self.matrix = Matrix(problem.shooters, problem.targets, problem.kill_probability, problem.value)
            frame = self.session.frame
            self.matrix.spent = frozenset(compress(frame.blue.ids, frame.blue.missiles == 0))
            self.matrix.under_fire = frozenset(each.target for each in frame.missiles if each.side == "blue")

    def scene(self) -> Scene:
        scene = super().scene()
        scene.links = []
        if self.run.commanded:
            frame, orders = self._ordered_frame(), self.orders
            scene.links, scene.marked = intent_links(frame, emphasised=True), self.cursor
            if len(frame.blue) <= 20:
                scene.notes = {name: f"  {orders.free(frame, name)} free" for name in self.matrix.blue}
                scene.notes |= dict.fromkeys(self.matrix.spent, "  none left")
            scene.dimmed = self.matrix.spent
            scene.notes |= dict.fromkeys(self.matrix.under_fire, " ●")
        return scene

    def keys(self) -> dict[str, Action]:
        if not self.run.commanded:
            return {"return": self.take_command}
        hold = partial(setattr, self, "holding", not self.holding)
        return super().keys() | {"h": hold, "s": partial(self.at_cursor, self._switch)}

    def about_fighter(self, name: str) -> list[str]:
        return missiles.about_fighter(self._ordered_frame(), name)

    def about_place(self, scene: Scene, pointer: Position) -> str:
        return missiles.about_place(replace(scene, frame=self._ordered_frame()), self.camera, pointer)

    def assign(self, shooter: str, target: str) -> None:
        try:
            self._give(self.orders.assign(self.session.frame, shooter, target, hold=self.holding))
        except OrderError as error:
            self.dialogs.notify(str(error))

    def withdraw(self, shooter: str | None, target: str | None) -> bool:
        return self._give(self.orders.withdraw(shooter, target))

    def draw_side(self, ui: Ui, column: Column) -> None:
        if not self.run.commanded:
            heading(ui, column, "Command an engagement")
            paragraph(ui, column, _INTRODUCTION, theme.TEXT)
            tip = "This starts the run again (Enter)"
            ui.button(
                "command.start", column.take(32), "Take command", self.take_command, kind="primary", tip=tip
            )
            return
        if self.session.at_end:  # the drawer then has the score
            draw_next_steps(ui, column, self.navigation.show)
        else:
            draw_outlook(ui, column, self.session)
        if self.debrief.available:
            for showing, cell in zip((True, False), cells(column.take(26), 1, 1), strict=True):
                name, show = (
                    "Debrief" if showing else "Orders",
                    partial(setattr, self.debrief, "shown", showing),
                )
                ui.button(
                    f"page.{name}", cell, name, show, selected=showing == self.debrief.shown, kind="chip"
                )
            if self.debrief.shown:
                self.debrief.draw(ui, column)
                return
        frame = self._ordered_frame()
        missiles.draw_missiles(ui, column, frame)
        column.take(0, 4)
        self._draw_buttons(ui, column)
        if self.paused_for:
            passage(ui, "paused", column, f"Paused: {self.paused_for}", 36, theme.GOLD)
        heading(ui, column, "Orders")
        if frame.intents:
            self._draw_orders(ui, column, frame)
        else:
            passage(
                ui,
                "brief",
                column,
                f"{_INSTRUCTIONS}\n\n{reflowed(self.session.scenario.question)}",
                column.rest.height,
                theme.MUTED,
            )

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        if self.session.at_end:
            summary = self.session.timeline.summary()
            drawer_title(ui, column, summary_title(summary))
            draw_summary(ui, column, self.session.timeline)
            return
        frame = self._ordered_frame()
        draw_ramp(ui, drawer_title(ui, column, f"Chance to kill at {clock(frame.time_s)}"), held=True)
        planned, held = intended(frame, "planned"), intended(frame, "held")
        self.matrix.draw(ui, column.rest, planned, self.cursor, self.pick, self.withdraw, held=held)

    def _give(self, orders: Orders) -> bool:
        """Put orders in force from the next tick, and tell whether they differ."""
        if not self.run.commanded or self.session.at_end:
            self.dialogs.notify("The engagement is over." if self.run.commanded else "Take command first.")
        elif orders != self.orders:
            self.session.pause()
            self.session.change("policy", orders)
            return True
        return False

    def _switch(self, shooter: str, target: str) -> None:
        orders = self.orders
        self._give((orders.release if (shooter, target) in orders.hold else orders.restrain)(shooter, target))

    def _pause_for_events(self) -> None:
        session, timeline = self.session, self.session.timeline
        if session.playing or session.tick != self._checked:
            self.paused_for = ""
        for tick in range(self._checked + 1, session.tick + 1) if self.pausing and session.playing else ():
            if reason := pause_reason(timeline[tick - 1], timeline[tick]):
                session.seek(tick)
                self.paused_for = reason
                break
        self._checked = session.tick

    def _ordered_frame(self) -> Frame:
        """Return the frame on show, with only the student's newest orders as its intents."""
        frame = self.session.frame
        return _with_orders(frame, self.orders if self.run.commanded else Orders())

    def _draw_buttons(self, ui: Ui, column: Column) -> None:
        orders = self.orders
        label, *modes = cells(column.take(28), 2, 3, 2)
        ui.text("A new order", label, theme.MUTED)
        for holding, text, cell in zip((False, True), ("Fires when it may", "Holds"), modes, strict=True):
            choose = partial(setattr, self, "holding", holding)
            ui.button(
                f"mode.{'hold' if holding else 'fire'}",
                cell,
                text,
                choose,
                selected=holding == self.holding,
                tip="H",
            )
        fire, hold, pause = cells(column.take(28), 2, 2, 3)
        ui.button(
            "orders.fire",
            fire,
            "Fire all",
            lambda: self._give(self.orders.release()),
            enabled=bool(orders.hold),
        )
        ui.button(
            "orders.hold",
            hold,
            "Hold all",
            lambda: self._give(self.orders.restrain()),
            enabled=bool(orders.fire),
        )
        switch = partial(setattr, self, "pausing", not self.pausing)
        tip = "Pause on a miss, a loss, an enemy launch, or a target coming into range"
        ui.button(
            "orders.pause", pause, "Pause on events", switch, selected=self.pausing, tip=tip, kind="chip"
        )

    def _draw_orders(self, ui: Ui, column: Column, frame: Frame) -> None:
        held = self.orders.hold
        for index, row in ui.scrolled("orders", column.rest, len(frame.intents), 38):
            intent = frame.intents[index]
            words, switch, remove = cells(row.inflate(0, -12), row.width - 88, 50, 26)
            lines = Column(Rect(words.left, row.top + 3, words.width, 32))
            until = "" if intent.until_s is None else f", until {clock(intent.until_s)}"
            name = f"{missiles.MARKS[intent.state]} {intent.shooter} → {intent.target}"
            ui.text(name, lines.take(16, 0), missiles.COLOURS[intent.state])
            ui.text(intent.reason + until, lines.take(14), theme.MUTED, theme.Style(10))
            ui.area(f"order.{index}", words, missiles.intent_text(intent))
            text = "Fire" if intent[:2] in held else "Hold"
            ui.button(
                f"switch.{index}", switch, text, partial(self._switch, *intent[:2]), kind="chip", tip="S"
            )
            ui.button(
                f"remove.{index}",
                remove,
                "✕",
                partial(self.withdraw, *intent[:2]),
                kind="chip",
                tip="Take it back",
            )


_standing = lru_cache(maxsize=1)(Orders.standing)


@lru_cache(maxsize=1)
def _with_orders(frame: Frame, orders: Orders) -> Frame:
    before = _standing(frame)
    known = {
        each[:2]: each
        for each in frame.intents
        if each[:2] not in before.hold and not _only_waits(frame, each)
    }
    firing = (
        known.get(pair) or Intent(*pair, "planned", "fires as soon as it may", None) for pair in orders.fire
    )
    held = (Intent(*pair, "held", "held by your order", None) for pair in orders.hold)
    return replace(
        frame,
        intents=tuple(sorted((*firing, *held), key=lambda each: frame.blue.ids.index(each.shooter))),
    )


def _only_waits(frame: Frame, intent: Intent) -> bool:
    """Tell whether nothing stops a missile but that the opening position is not fired on."""
    return frame.tick == 0 and intent.until_s is not None
