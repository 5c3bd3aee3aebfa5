"""Step through a method on the tiny example, with one sentence in large type and one picture."""

from dataclasses import dataclass
from typing import Self

from pygame import Rect

from allocation.steps.example import SCENARIO, SEED, example_allocator
from allocation.steps.step import PURPOSES, STEPPED
from sim.scenario.file import load_scenario
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.map.scene import Scene
from skyalloc.viewer.panels.dial import draw_dial
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.run.sources import StillSource
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import line_height, paragraph
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.views.search.step_panels import draw_genes, draw_offers, draw_scores
from skyalloc.viewer.views.search.stepper import Stepper

_LARGE = theme.Style(18)
_SENTENCE_LINES = 4


@dataclass(eq=False)
class Example(Stepper):
    """Its ``session`` is its own, so the run on show is left as it is."""

    method: str = "adcqga"

    @classmethod
    def load(cls, dialogs: Dialogs, jobs: Jobs) -> Self:
        """Set the example up at its first step."""
        return cls(Session(StillSource(load_scenario(SCENARIO)), SEED), dialogs, jobs)

    def advance(self, seconds: float) -> None:
        """Follow the chosen method."""
        self.update(seconds, self.session.problem(), example_allocator(self.method), SEED)

    def scene(self) -> Scene:
        """Return the example's map, with the plan in hand."""
        scene = Scene.at(self.session.timeline, 0)
        scene.diagram, scene.links = True, [links._replace(width=links.width + 1) for links in self.links()]
        return scene

    def draw_example(self, ui: Ui, column: Column, show_full: Action) -> None:
        """Draw the choice of method, the step's sentence and its picture."""
        for name, rect in zip(STEPPED, cells(column.take(26), *[1] * len(STEPPED), gap=3), strict=True):
            choose = lambda name=name: setattr(self, "method", name)  # noqa: E731
            ui.button(f"example.{name}", rect, name, choose, selected=name == self.method)
        ui.button("example.full", column.take_last(28), "Step through the full problem", show_full)
        turns = ", with turns made large enough to see" * self.method.endswith("qga")
        paragraph(
            ui, column, f"An illustration on three missiles and three targets{turns}.", style=theme.SMALL
        )
        if (step := self.step) is None:
            paragraph(ui, column, "Preparing…")
            return
        ui.text(self.place(step), column.take(18, 4), theme.GOLD)
        lines = max(len(ui.wrap(step.short, column.rest.width, _LARGE)), _SENTENCE_LINES)
        words = column.take(lines * line_height(_LARGE), 8)
        ui.area("example.why", words, PURPOSES[step.operator])
        paragraph(ui, Column(words), step.short, theme.TEXT, _LARGE)
        if step.panel == "dial" and step.dial is not None:
            draw_dial(ui, column.rest, step.dial, style=theme.BODY)
        elif step.panel == "genes":
            draw_genes(ui, column.rest, step, lambda missile: self.follow(missile=missile), theme.BODY)
        elif step.panel == "ranking":
            draw_scores(ui, column, step)
        elif step.panel == "offers":
            draw_offers(ui, column, step, theme.BODY)

    def draw_footer(self, ui: Ui, rect: Rect) -> None:
        """Say which plan the map shows, beside the buttons that go back and on."""
        words, buttons = cells(rect.inflate(-28, -18), 1, 1.3)
        if self.step is not None:
            ui.text(f"On the map: {self.step.caption[:1].lower()}{self.step.caption[1:]}", words, theme.MUTED)
        self.draw_buttons(ui, buttons)
