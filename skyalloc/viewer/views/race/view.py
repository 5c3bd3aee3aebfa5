"""Race: several allocators on the same frozen moment over many seeds, and where two plans differ."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from math import inf
from statistics import median

from pygame import Rect

from allocation.allocator import PRESETS, Allocator
from allocation.result import Allocation
from skyalloc.batch.store.run_records import RunRecord
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.export.offers import Offer, picture_offer, table_offer
from skyalloc.viewer.export.study import STUDY, write_study
from skyalloc.viewer.jobs.computations import SearchStep
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.map.scene import Links, Scene, Shots, shots_of
from skyalloc.viewer.panels.convergence import Curve, draw_convergence
from skyalloc.viewer.panels.figures import PENDING, optimum_figure
from skyalloc.viewer.panels.menus import Menus
from skyalloc.viewer.panels.moment import draw_moment, problem_name
from skyalloc.viewer.panels.settings import OPENING_BUDGET, SettingsDialog, budget_field, settings_text
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.optima import Optima
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading, paragraph, passage, table_row
from skyalloc.viewer.ui.theme import SERIES, SMALL
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import amount, bare_name, objective_name, percent
from skyalloc.viewer.view import View
from skyalloc.viewer.views.race.racing import RaceReport, Spread, race_seeds
from userfiles.wording import counted

_STEP_SECONDS = 0.07
_OPENING = ("adcqga", "dcqga", "ga", "random")
_OPTIMUM = -1
_COLUMNS = (8, 94, 48, 24, 64, 56, 20)
_SEED_COUNTS = {counted(count, "seed"): count for count in (1, 5, 10, 20, 50, 100)}
_VERDICT_ROOM = 280  # points of the side panel that the controls and the verdict need under the entrants
_EXACT_SECONDS = 60.0
"""What a batch gives ``exact``, which counts no evaluations."""
_TITLES = {
    "Median gap": "How far the middle run ends above the optimum. Lower is better",
    "Optimal": "How many of the runs ended at a proven optimum",
}

_RESULTS = (
    "label allocator preset settings seed objective feasible gap reference hit evaluations moves seconds"
)


@dataclass(eq=False)
class RaceView(View):
    """``progress`` follows the first seed. ``finishes`` and ``spreads`` hold all seeds, by entrant."""

    run: CurrentRun
    dialogs: Dialogs
    jobs: Jobs
    optima: Optima
    menus: Menus

    id, caption, key = "race", "Race", "4"
    tip = "Race allocators on one problem, and compare their plans"
    freezes = True

    def __post_init__(self) -> None:
        self.allocators = [self.run.allocator(name, "search") for name in _OPENING]
        if (own := self.session.allocator).label not in _OPENING:
            self.allocators.append(self.run.allocator(own.label, "search"))
        self.budget = self.session.allocator.evaluations or OPENING_BUDGET
        self.seed_count = 10
        self.progress: list[SearchStep] = []
        self.finishes: dict[int, list[RunRecord]] = {}
        self.spreads: dict[int, Spread] = {}
        self.compared = [0, _OPTIMUM]
        self.verdict = ""
        self._question: object = None
        self._since_step = 0.0

    @property
    def seeds(self) -> range:
        """The seeds that every entrant runs, from the run's own."""
        return range(self.session.seed, self.session.seed + self.seed_count)

    @property
    def entrants(self) -> tuple[Allocator, ...]:
        """The allocators, all on the race's budget."""
        return tuple(
            replace(
                each, evaluations=self.budget, time_limit=_EXACT_SECONDS if each.name == "exact" else None
            )
            for each in self.allocators
        )

    @property
    def done(self) -> bool:
        """Whether every entrant has run every seed, and been judged."""
        return bool(self.verdict)

    def enter(self) -> None:
        self.session.studied.begin()
        self._question = None

    def leave(self) -> None:
        self.session.studied.end()

    def update(self, seconds: float) -> None:
        computation = self.jobs.search
        question = self.session.problem(), self.entrants, self.seeds
        self._since_step += seconds
        if question != self._question:
            self._question, self.progress, self.finishes, self.spreads = question, [], {}, {}
            self.verdict = "" if question[0].shots else "There is nothing to assign, so there is no race."
            if not self.done:
                entrants = {self._short_name(index): each for index, each in enumerate(self.entrants)}
                computation.start(race_seeds, question[0], entrants, self.seeds)
        elif computation.failed:
            return
        elif not computation.busy and not self.done:
            best, watched = self.optima.optimum(), all(step.done for step in self.progress)
            if best is not None if watched else self._since_step >= _STEP_SECONDS:
                self._since_step = 0.0
                computation.advance(None if self.finishes or not watched else best)
        if self.done:
            return
        with self.dialogs.reporting("The race has stopped"):
            if report := computation.collect():
                self._take(report)

    def name(self, index: int) -> str:
        """Return an entrant's label. Its number tells apart those that differ only by their settings."""
        if index == _OPTIMUM:
            return "the optimum"
        return f"{index + 1} {bare_name(self.allocators[index].label)} {self.allocators[index].preset}"

    def results(self) -> Iterator[tuple[object, ...]]:
        """Yield each finished run's label, allocator, preset, settings, seed, scores and work."""
        best = self.optima.optimum()
        bound = None if best is None else best.lower_bound or 0.0
        for index, finishes in self.finishes.items():
            each = self.allocators[index]
            who = self.name(index), each.label, each.preset, settings_text(each.settings)
            for run in finishes:
                seed = self.seeds[run.number // len(self.allocators)]
                scores = run.objective, run.feasible, run.gap, bound, run.hit
                yield *who, seed, *scores, run.evaluations, run.moves, run.seconds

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

    def offers(self) -> Iterator[Offer]:
        if not self.session.problem().shots:
            return

        def curves() -> Iterator[Iterable[object]]:
            for index, spread in self.spreads.items():
                for evaluations, *levels in zip(*spread, strict=True):
                    feasible = (level if level < float("inf") else None for level in levels)
                    yield self.name(index), len(self.finishes[index]), int(evaluations), *feasible

        if self.finishes:
            so_far = "" if self.done else " so far"
            yield table_offer(
                "Results", f"A row for each allocator and seed{so_far}", _RESULTS.split(), self.results
            )
            header = "label", "seeds", "evaluations", "lower_quartile", "median", "upper_quartile"
            yield table_offer("Curves", f"Each allocator's median and band{so_far}", header, curves)
            yield picture_offer("Chart", self.draw_picture)
        entrants = {self.name(index): allocator for index, allocator in enumerate(self.entrants)}
        problem = self.session.problem()
        save = partial(
            write_study, problem=problem, entrants=entrants, seeds=self.seeds, evaluations=self.budget
        )
        yield Offer(
            "Study", "This race for 'skyalloc batch', with its matrix beside it", ".yaml", STUDY, save
        )

    def _too_small(self) -> str:
        """Say so if the budget would be enough to try every plan."""
        problem = self.session.problem()
        if problem.shots and (len(problem.targets) + 1) ** int(problem.missiles) <= self.budget:
            return "The budget could try every plan here: open a larger scenario for a real race. "
        return ""

    def draw_side(self, ui: Ui, column: Column) -> None:
        best = self.optima.optimum()
        draw_moment(ui, column, self.session, self.dialogs)
        presets = {each.preset for each in self.allocators}
        label, *buttons = cells(column.take(24), 1.4, 1, 1, 1, gap=3)
        ui.text("Preset of all", label, theme.MUTED)
        for each, rect in zip(PRESETS, buttons, strict=True):
            switch = partial(self._set_presets, each)
            ui.button(f"race.{each}", rect, each, switch, selected=presets == {each}, tip=PRESETS[each])
        titles = cells(column.take(16, 4), *_COLUMNS, gap=4)
        ui.text("Allocator", titles[1], theme.MUTED, SMALL)
        for (title, tip), cell in zip(_TITLES.items(), (titles[3].union(titles[4]), titles[5]), strict=True):
            ui.area(f"race.{title}", cell, tip)
            ui.text(title, cell, theme.MUTED, SMALL, "right")
        roomy = column.rest.height >= 43 * len(self.allocators) + _VERDICT_ROOM
        for index in range(len(self.allocators)):
            self._draw_allocator(ui, Column(column.take(39 if roomy else 24, 4)), index, best)
        swatch, name, preset, *_ = cells(row := column.take(20), *_COLUMNS, gap=4)
        words, value, _ = optimum_figure(best)
        ui.circle(theme.GOOD, swatch.center, 5)
        used = ui.text(words, name.union(preset), theme.GOOD)
        ui.text(value, Rect(used.right + 6, row.top, 90, row.height), theme.GOOD, theme.STRONG)
        status = f"{self._seeds_done} of {counted(self.seed_count, 'seed')}"
        ui.text(status + ", stopped" * self.jobs.search.failed, row, theme.MUTED, SMALL, "right")
        heading(ui, column, "Verdict")
        waiting = (
            "None: the race has stopped." if self.jobs.search.failed else "It comes when every seed has run."
        )
        colour = theme.TEXT if self.done else theme.MUTED
        # Its room does not depend on its length, so that the controls below stay where they are.
        room = column.take(min(column.rest.height - 132, 114), 4)
        words = self._too_small() + (self.verdict or waiting)
        passage(ui, "race.verdict", Column(room), words, room.height, colour)
        seeds, budget = cells(column.take(28), 1, 1)
        self.dialogs.dropdown(
            ui,
            "race.seeds",
            seeds,
            counted(self.seed_count, "seed"),
            dict.fromkeys(_SEED_COUNTS, ""),
            lambda name: setattr(self, "seed_count", _SEED_COUNTS[name]),
            "How many times each allocator runs, each time with other random numbers",
        )
        budget_field(ui, self.dialogs, "race.budget", budget, self.budget, partial(setattr, self, "budget"))
        add, again = cells(column.take(28), 1, 1)
        ui.button("race.add", add, "Add an allocator", self._add, enabled=len(self.allocators) < len(SERIES))
        ui.button("race.again", again, "Race again", self.enter, kind="primary")
        heading(ui, column, f"Where two plans differ, on seed {self.session.seed}")
        names = {self.name(index): index for index in (*range(len(self.allocators)), _OPTIMUM)}
        for place, cell in enumerate(cells(column.take(28), 1, 1)):

            def pick(name: str, place: int = place) -> None:
                self.compared[place] = names[name]

            current = self.name(self.compared[place])
            self.dialogs.dropdown(ui, f"compare.{place}", cell, current, dict.fromkeys(names, ""), pick)
        self._draw_difference(ui, column)

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        if self.done and not self.progress:
            return
        if self.spreads and self.seed_count > 1:
            curves = [
                Curve(SERIES[index], each.evaluations, each.median, band=(each.low, each.high))
                for index, each in self.spreads.items()
            ]
        else:
            curves = [Curve.of_search(each.best, SERIES[index]) for index, each in enumerate(self.progress)]
        draw_convergence(ui, column, objective_name(self.session.problem()), curves, self.optima.optimum())

    def draw_picture(self, ui: Ui, column: Column) -> None:
        """Draw the chart over a table that names its lines, for a picture that stands alone."""
        best, shares = self.optima.optimum(), (6, 1, 1)
        for index, each in reversed(list(enumerate(self.allocators))):
            words = f"{self.name(index)}  {settings_text(each.settings)}", *self._standing(index, best)
            table_row(ui, column.take_last(18, 0), words, shares, SERIES[index])
        table_row(
            ui, column.take_last(18), (problem_name(self.session), *_TITLES), shares, theme.MUTED, SMALL
        )
        self.draw_drawer(ui, column)

    @property
    def _seeds_done(self) -> int:
        return len(self.finishes.get(len(self.allocators) - 1, ()))

    def _take(self, report: RaceReport) -> None:
        self.progress, self.verdict = list(report.first_seed) or self.progress, report.verdict
        count = len(self.allocators)
        for finish in report.finishes:
            self.finishes.setdefault(finish.number % count, []).append(finish)
        for index in sorted({finish.number % count for finish in report.finishes}):
            self.spreads[index] = Spread.of(self.finishes[index])

    def _short_name(self, index: int) -> str:
        names = [bare_name(each.label) for each in self.allocators]
        return names[index] if names.count(names[index]) == 1 else self.name(index)

    def _set_presets(self, preset: str) -> None:
        self.allocators = [replace(each, preset=preset) for each in self.allocators]

    def _standing(self, index: int, best: Allocation | None) -> tuple[str, str]:
        """Word an entrant's median gap and its count of optimal runs. Over a mere bound, both are limits."""
        finishes = self.finishes.get(index)
        if not finishes or best is None:
            return PENDING, PENDING
        gaps = [inf if finish.gap is None else finish.gap for finish in finishes]
        at_most, at_least = ("", "") if best.proven_optimal else ("≤ ", "≥ ")
        infeasible = 2 * sum(finish.feasible for finish in finishes) <= len(finishes)
        gap = "infeasible" if infeasible else at_most + percent(median(gaps)) if median(gaps) else "0%"
        return gap, f"{at_least}{gaps.count(0)}/{len(gaps)}"

    def _plan(self, index: int) -> Allocation | None:
        if index == _OPTIMUM:
            return self.optima.optimum()
        return self.progress[index].best if index < len(self.progress) else None

    def _add(self) -> None:
        taken = {allocator.label for allocator in self.allocators}
        name = next(each for each in self.run.choices.allocators() if each not in taken)
        self.allocators.append(self.run.allocator(name, self.allocators[0].preset))

    def _remove(self, index: int) -> None:
        del self.allocators[index]
        self.compared = [0 if each == index else each - (each > index) for each in self.compared]

    def _ask_settings(self, index: int) -> None:
        def change(settings: dict[str, object]) -> None:
            self.allocators[index] = replace(self.allocators[index], settings=settings)

        self.dialogs.open(SettingsDialog(self.dialogs, self.jobs, lambda: self.allocators[index], change))

    def _draw_allocator(self, ui: Ui, column: Column, index: int, best: Allocation | None) -> None:
        swatch, name, preset, settings, gap, hits, remove = cells(column.take(24, 1), *_COLUMNS, gap=4)
        allocator, put = self.allocators[index], partial(self.allocators.__setitem__, index)
        other = replace(allocator, preset=dict(pairwise([*PRESETS, "paper"])).get(allocator.preset, "tuned"))
        ui.circle(SERIES[index], swatch.center, 5)
        self.menus.allocator_field(ui, f"allocator.{index}", name, allocator, put)
        switch = partial(put, other)
        ui.button(f"preset.{index}", preset, allocator.preset, switch, kind="chip", tip="Switch the preset")
        ask = partial(self._ask_settings, index)
        ui.button(f"settings.{index}", settings, "⚙", ask, kind="chip", tip="Change its settings")
        for words, cell in zip(self._standing(index, best), (gap, hits), strict=True):
            ui.text(words, cell, theme.RED if words == "infeasible" else theme.TEXT, align="right")
        notes = [settings_text(allocator.settings)] if allocator.settings else []
        left = [run.objective or 0.0 if run.feasible else inf for run in self.finishes.get(index, ())]
        if left and median(left) < inf:
            notes.append(f"median {objective_name(self.session.problem()).lower()} {amount(median(left))}")
        line = Rect(name.left, column.rest.top, column.rest.right - name.left, column.rest.height)
        ui.area(f"notes.{index}", line if line.height > 0 else gap, "\n".join([allocator.label, *notes]))
        if line.height > 0:
            ui.text("  ·  ".join(notes), line, theme.MUTED, SMALL)
        if len(self.allocators) > 1:
            ui.button(
                f"remove.{index}", remove, "✕", partial(self._remove, index), kind="tab", tip="Leave the race"
            )

    def _draw_difference(self, ui: Ui, column: Column) -> None:
        if column.rest.height < 18 or (found := self.difference()) is None:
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
