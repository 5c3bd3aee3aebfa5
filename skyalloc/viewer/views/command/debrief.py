"""The debrief of a commanded engagement: three results on the same luck, and the costliest decisions."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from pygame import Rect

from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.computations import debrief_steps
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading, paragraph, passage, table_row
from skyalloc.viewer.ui.widgets import Ui
from userfiles.wording import clock

if TYPE_CHECKING:
    from skyalloc.course.command.debrief import Debrief

_SHARES = (5.2, 1.3, 2.3, 1.7)


@dataclass(eq=False)
class DebriefPanel:
    """It comes once the end has been seen, and stays through rewinding until an order changes the game."""

    session: Session
    dialogs: Dialogs
    jobs: Jobs
    navigation: Navigation

    def __post_init__(self) -> None:
        self.result: Debrief | None = None
        self.available = False
        self.shown = True

    def update(self) -> None:
        """Ask a worker for the debrief, and take in what has come."""
        session = self.session
        self.available = session.timeline.finished and (self.available or session.at_end)
        if not self.available:
            self.result, self.shown = None, True
            return
        question = session.scenario, session.seed, dict(session.changes)
        with self.dialogs.reporting("The debrief could not be made"):
            self.result = self.jobs.trials.answer(question, debrief_steps, *question)

    def draw(self, ui: Ui, column: Column) -> None:
        """Fill the column."""
        result = self.result
        again, other = cells(column.take_last(28), 1, 1)
        ui.button(
            "command.again",
            again,
            "Again, same luck",
            partial(self.navigation.restart, self.session.seed),
            tip="R",
        )
        ui.button("command.seed", other, "Next seed", partial(self.navigation.restart, self.session.seed + 1))
        if result is None:
            paragraph(ui, column, "Playing the same engagement under lookahead and instant…")
            return
        table_row(ui, column.take(16, 2), result.header, _SHARES, theme.MUTED, theme.SMALL)
        for words in result.rows:
            table_row(ui, column.take(18, 0), words, _SHARES)
        column.take(0)
        passage(ui, "verdict", column, result.verdict, max(36, column.rest.height // 3), theme.GOLD)
        heading(
            ui,
            column,
            "Decisions that cost most" + ("" if result.done else f": {result.progress:.0%} weighed"),
        )
        width = column.rest.width - 84
        texts = [
            ui.wrap(f"{each.text} Cost: {each.cost:.2f} fighters.", width, theme.SMALL)
            for each in result.costly
        ]
        height = min(max(15 * max(map(len, texts), default=0) + 10, 36), max(column.rest.height, 36))
        for index, row in ui.scrolled("costly", column.rest, len(texts), height):
            costly, lines = result.costly[index], Column(Rect(row.left + 70, row.top, width, height))
            jump, here = partial(self.session.seek, costly.tick), self.session.tick == costly.tick
            tip = "Go to this moment. An order there plays on from it"
            ui.button(
                f"jump.{index}",
                Rect(row.topleft, (62, 26)),
                f"▸ {clock(costly.time_s)}",
                jump,
                selected=here,
                tip=tip,
                kind="chip",
            )
            ui.area(f"costly.{index}", lines.rest.copy(), costly.text)
            for line in texts[index][: height // 15]:
                ui.text(line, lines.take(15, 0), theme.TEXT, theme.SMALL)
