"""Search: one allocator at work on the frozen moment, a generation at a time."""

import numpy as np
from pygame import Rect

from allocation.result import PROOF_TOLERANCE
from skyalloc.viewer.map.scene import Links, Scene, shots_of
from skyalloc.viewer.playback.computations import Progress, search_steps
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading, paragraph
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.ui.wording import counted
from skyalloc.viewer.views.controls import draw_allocator, draw_score, draw_weights
from skyalloc.viewer.views.convergence import draw_convergence
from skyalloc.viewer.views.view import View
from solvers.core.problem import Array

_STEP_SECONDS = 0.1
_BINS = 90


class SearchView(View):
    title = "Search"
    tip = "Watch an allocator search, a generation at a time"
    has_drawer = True
    freezes = True

    def __init__(self, state: WindowState) -> None:
        super().__init__(state)
        self.progress: Progress | None = None
        self.running = True
        self.gene = 0
        self._question: object = None
        self._generations_due = 0
        self._since_step = 0.0

    def enter(self) -> None:
        self._question = None

    def update(self, seconds: float) -> None:
        computation, session = self.state.search, self.session
        question = session.problem(), session.allocator, session.seed
        self._since_step += seconds
        if question != self._question:
            self._question, self.progress, self._generations_due = question, None, 0
            computation.start(search_steps, *question)
        elif self.progress is not None and not self.progress.done and not computation.busy:
            if self.running and self._since_step >= _STEP_SECONDS:
                # A long search speeds up, since its late generations change little.
                self._generations_due += 1 + self.progress.generation // 25
            if self._generations_due:
                computation.advance(self._generations_due)
                self._generations_due, self._since_step = 0, 0.0
        with self.state.dialogs.reporting("The search has stopped"):
            # Cleared first, so that a search that fails is not asked to go on.
            before, self.progress = self.progress, None
            self.progress = computation.collect() or before

    def scene(self) -> Scene:
        scene = super().scene()
        scene.links = [Links(shots_of(self.progress.best), theme.BLUE)] if self.progress else []
        return scene

    def keys(self) -> dict[str, Action]:
        return {"n": self._step}

    def draw_side(self, ui: Ui, column: Column) -> None:
        progress = self.progress
        done = progress is not None and progress.done
        draw_score(ui, column, progress.best if progress else None, self.state.optimum())
        draw_allocator(ui, column, self.state)
        run, step, again = cells(column.take(28), 1, 1.5, 1)
        ui.button(
            "search.run", run, "Hold" if self.running and not done else "Run", self._toggle, kind="primary"
        )
        ui.button("search.step", step, "One generation", self._step, enabled=not done, tip="N")
        ui.button("search.restart", again, "Start over", self._start_over)
        if progress is None:
            status = "Preparing…"
        else:
            status = (
                f"Generation {progress.generation:,}  ·  {counted(progress.best.evaluations, 'evaluation')}"
            )
        ui.text(status + ("  ·  done" if done else ""), column.take(16, 3), theme.MUTED, theme.SMALL)
        if progress is not None and self._polished_at_once(progress) and column.rest.height > 330:
            note = "Local search reached the optimum at once. Choose paper to watch the method alone."
            paragraph(ui, column, note, theme.GOLD, theme.SMALL)
        draw_weights(ui, Column(column.take_last(88, 2)), self.state)
        heading(ui, column, "Q-bits")
        if progress is not None and progress.angles is not None and progress.angles.size:
            self._draw_qbits(ui, column, progress, progress.angles)
        elif progress is not None:
            paragraph(ui, column, "This search has no Q-bits to show. Those of adcqga and dcqga do.")

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        draw_convergence(
            ui, column, [(self.progress.best, theme.BLUE)] if self.progress else [], self.state.optimum()
        )

    def _polished_at_once(self, progress: Progress) -> bool:
        best, found = self.state.optimum(), progress.best
        at_once = found.moves > 0 and len(found.history) == 1
        return at_once and best is not None and found.objective <= best.objective * (1 + PROOF_TOLERANCE)

    def _toggle(self) -> None:
        done = self.progress is not None and self.progress.done
        self.running = done or not self.running
        if done:
            self.enter()

    def _step(self) -> None:
        self.running = False
        self._generations_due += 1

    def _start_over(self) -> None:
        self.running = False
        self.enter()

    def _draw_qbits(self, ui: Ui, column: Column, progress: Progress, angles: Array) -> None:
        """Draw one missile's Q-bit in each individual, inside a histogram of every Q-bit's angle."""
        area, self.gene = column.rest, self.gene % angles.shape[1]
        side = min(area.height, area.width - 132)
        centre, radius = np.array([area.left + side / 2, area.centery]), side / 2 - 15
        for axis in np.eye(2) * radius:
            ui.line(theme.BORDER, centre - axis, centre + axis)
        counts, edges = np.histogram(angles % (2 * np.pi), _BINS, (0, 2 * np.pi))
        for count, spoke in zip(counts, _unit(edges[:-1] + np.pi / _BINS), strict=True):
            if count:
                tip = centre + spoke * (radius + 3 + 11 * count / counts.max())
                ui.line(theme.mix(theme.BLUE, 0.6, theme.PANEL), centre + spoke * (radius + 2), tip, 2)
        ui.circle(theme.MUTED, centre, radius, 1)
        places = centre + _unit(angles[:200, self.gene]) * radius
        for place in places:
            ui.line(theme.mix(theme.GOLD, 0.3, theme.PANEL), centre, place)
        for place in places:
            ui.circle(theme.GOLD, place, 3)
        self._draw_key(ui, Column(Rect(area.right - 124, area.centery - 76, 124, 152)), progress)

    def _draw_key(self, ui: Ui, column: Column, progress: Progress) -> None:
        problem = progress.best.problem
        back, name, on = cells(column.take(24), 1, 3, 1, gap=2)
        ui.button("gene.back", back, "‹", lambda: setattr(self, "gene", self.gene - 1), tip="The gene before")
        ui.button("gene.on", on, "›", lambda: setattr(self, "gene", self.gene + 1), tip="The next gene")
        ui.text(f"Gene {self.gene + 1}", name, theme.GOLD, theme.SMALL, "centre")
        if progress.angles is not None and progress.angles.shape[1] == problem.missiles:
            owner = problem.shooters[problem.missile_shooter[self.gene]]
            ui.text(f"A missile of {owner}", column.take(15), theme.GOLD, theme.SMALL)
        paragraph(ui, column, "Dots: this gene in each individual, at (cos θ, sin θ).", style=theme.SMALL)
        paragraph(ui, column, "Bars: the angles of all genes.", theme.BLUE, theme.SMALL)


def _unit(angles: Array) -> Array:
    return np.column_stack([np.cos(angles), -np.sin(angles)])
