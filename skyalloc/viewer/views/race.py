"""Race: several allocators on the same frozen moment, and where two of their plans differ."""

from functools import partial

from pygame import Rect

from allocation.result import Allocation
from skyalloc.viewer.map.scene import Links, Scene, Shots, shots_of
from skyalloc.viewer.playback.computations import SearchStep, race_steps
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading, paragraph
from skyalloc.viewer.ui.theme import SERIES, SMALL
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import amount, counted, objective_name
from skyalloc.viewer.views.controls import (
    PENDING,
    allocator_field,
    gap_of,
    optimum_figure,
    salvo_scope,
    scope,
)
from skyalloc.viewer.views.convergence import draw_convergence
from skyalloc.viewer.views.view import View

_STEP_SECONDS = 0.07
_OTHERS = (("adcqga", "paper"), ("ga", "paper"), ("greedy", "tuned"))
_OPTIMUM = -1
_COLUMNS = (10, 96, 48, 58, 66, 22)


class RaceView(View):
    title = "Race"
    tip = "Race allocators on this moment, and compare their plans"
    freezes = True

    def __init__(self, state: WindowState) -> None:
        super().__init__(state)
        others = [state.allocator(*choice) for choice in _OTHERS]
        self.allocators = [
            self.session.allocator,
            *(each for each in others if each != self.session.allocator),
        ]
        self.progress: list[SearchStep] = []
        self.compared = [len(self.allocators) - 1, _OPTIMUM]
        self._question: object = None
        self._since_step = 0.0

    def enter(self) -> None:
        self._question = None

    def update(self, seconds: float) -> None:
        computation = self.state.search
        question = self.session.problem(), tuple(self.allocators), self.session.seed
        self._since_step += seconds
        if question != self._question:
            self._question, self.progress = question, []
            computation.start(race_steps, *question)
        elif (
            not computation.busy
            and self._since_step >= _STEP_SECONDS
            and not all(each.done for each in self.progress)
        ):
            self._since_step = 0.0
            computation.advance()
        with self.state.dialogs.reporting("The race has stopped"):
            # Cleared first, so that a race that fails is not asked to go on.
            before, self.progress = self.progress, []
            self.progress = computation.collect() or before

    def difference(self) -> tuple[Shots, Shots, Shots] | None:
        """Return the shots that both compared plans have, and those that only each has."""
        first, second = (self._plan(index) for index in self.compared)
        if first is None or second is None:
            return None
        ours, theirs = shots_of(first), shots_of(second)
        return ours & theirs, ours - theirs, theirs - ours

    def scene(self) -> Scene:
        scene = super().scene()
        scene.links = []
        if found := self.difference():
            first, second = map(_colour, self.compared)
            shared = Links(found[0], theme.mix(theme.MUTED, 0.55))
            scene.links = [shared, Links(found[1], first, 2), Links(found[2], second, 2, len(found[2]) < 40)]
        return scene

    def draw_side(self, ui: Ui, column: Column) -> None:
        best = self.state.optimum()
        scope(ui, column, salvo_scope(self.session))
        titles = cells(column.take(16, 4), *_COLUMNS)
        ui.text("Allocator", titles[1], theme.MUTED, SMALL)
        ui.text(
            objective_name(self.session.problem()), titles[2].union(titles[3]), theme.MUTED, SMALL, "right"
        )
        ui.text("Gap", titles[4], theme.MUTED, SMALL, "right")
        for index in range(len(self.allocators)):
            self._draw_allocator(ui, cells(column.take(26, 4), *_COLUMNS), index, best)
        swatch, name, preset, left, *_ = cells(column.take(22), *_COLUMNS)
        words, value, colour = optimum_figure(best)
        ui.circle(theme.GOOD, swatch.center, 5)
        ui.text(words, name.union(preset).move(9, 0), theme.GOOD)
        ui.text(value, left, colour, align="right")
        add, again = cells(column.take(28), 1, 1)
        ui.button("race.add", add, "Add an allocator", self._add, enabled=len(self.allocators) < len(SERIES))
        ui.button("race.again", again, "Race again", self.enter, kind="primary")
        heading(ui, column, "Where two plans differ")
        names = {self._name(index): index for index in (*range(len(self.allocators)), _OPTIMUM)}
        for place, cell in enumerate(cells(column.take(28), 1, 1)):

            def pick(name: str, place: int = place) -> None:
                self.compared[place] = names[name]

            current = self._name(self.compared[place])
            self.state.dialogs.dropdown(ui, f"compare.{place}", cell, current, dict.fromkeys(names, ""), pick)
        self._draw_difference(ui, column)

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        searches = [(each.best, colour) for each, colour in zip(self.progress, SERIES, strict=False)]
        draw_convergence(ui, column, searches, self.state.optimum())

    def _plan(self, index: int) -> Allocation | None:
        if index == _OPTIMUM:
            return self.state.optimum()
        return self.progress[index].best if index < len(self.progress) else None

    def _name(self, index: int) -> str:
        if index == _OPTIMUM:
            return "the optimum"
        return f"{index + 1}  {self.allocators[index].label} {self.allocators[index].preset}"

    def _add(self) -> None:
        taken = {allocator.label for allocator in self.allocators}
        self.allocators.append(
            self.state.allocator(next(n for n in self.state.choices.allocators() if n not in taken), "tuned")
        )

    def _remove(self, index: int) -> None:
        del self.allocators[index]
        self.compared = [0 if each == index else each - (each > index) for each in self.compared]

    def _draw_allocator(self, ui: Ui, row: list[Rect], index: int, best: Allocation | None) -> None:
        swatch, name, preset, left, gap, remove = row
        allocator, plan, put = (
            self.allocators[index],
            self._plan(index),
            partial(self.allocators.__setitem__, index),
        )
        other = self.state.allocator(allocator.label, "paper" if allocator.preset == "tuned" else "tuned")
        ui.circle(SERIES[index], swatch.center, 5)
        allocator_field(ui, self.state, f"allocator.{index}", name, allocator, put)
        ui.button(
            f"preset.{index}",
            preset,
            allocator.preset,
            partial(put, other),
            kind="chip",
            tip="Switch the preset",
        )
        ui.text(PENDING if plan is None else amount(plan.objective), left, align="right")
        words, colour = gap_of(plan, best)
        ui.text(words, gap, colour, align="right")
        if len(self.allocators) > 1:
            ui.button(
                f"remove.{index}", remove, "✕", partial(self._remove, index), kind="tab", tip="Leave the race"
            )

    def _draw_difference(self, ui: Ui, column: Column) -> None:
        if (found := self.difference()) is None:
            return
        shared, *own = found
        shooters = [
            name
            for name in self.session.frame.blue.ids
            if any(name == pair[0] for each in own for pair in each)
        ]
        if not shooters:
            paragraph(ui, column, "The two plans are the same.")
            return
        note = f"They agree on {counted(shared.total(), 'missile')}, in grey. The rest go to:"
        ui.text(note, column.take(16, 4), theme.MUTED, SMALL)
        for index, row in ui.scrolled("differences", column.rest, len(shooters), 20):
            name, *halves = cells(row, 1, 3, 3)
            ui.text(shooters[index], name, theme.MUTED)
            for cell, shots, allocator in zip(halves, own, self.compared, strict=True):
                targets = [target for shooter, target in shots.elements() if shooter == shooters[index]]
                ui.text(
                    " ".join(targets) or "none",
                    cell,
                    _colour(allocator),
                    SMALL if len(targets) > 3 else theme.BODY,
                )


def _colour(index: int) -> theme.Colour:
    return theme.GOOD if index == _OPTIMUM else SERIES[index]
