"""Search: one allocator at work on the frozen moment, a generation or an operator at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from pygame import Rect

from allocation.allocator import Allocator
from allocation.problem import HELD
from allocation.steps.step import STEPPED
from sim.threat.model import KONG, ThreatModel
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.export.offers import Offer, picture_offer, table_offer
from skyalloc.viewer.jobs.computations import SearchStep, search_steps
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.map.scene import Links, Scene, Shots, shots_of
from skyalloc.viewer.panels.convergence import Curve, draw_convergence
from skyalloc.viewer.panels.figures import draw_score
from skyalloc.viewer.panels.menus import Menus, draw_weights
from skyalloc.viewer.panels.moment import draw_moment
from skyalloc.viewer.panels.settings import OPENING_BUDGET, SettingsDialog, budget_field
from skyalloc.viewer.routes import StepThrough
from skyalloc.viewer.run.optima import Optima
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading, paragraph
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.ui.wording import objective_name
from skyalloc.viewer.view import View
from skyalloc.viewer.views.search.example import Example
from skyalloc.viewer.views.search.qbits import QbitCircle
from skyalloc.viewer.views.search.stepper import Stepper
from solvers.core.registry import SOLVERS
from userfiles.wording import counted

_STEP_SECONDS = 0.1
_PLAN = "shooter", "target"


@dataclass(eq=False)
class SearchView(View):
    """Its allocator is its own, and opens without local search, which would leave nothing to watch."""

    dialogs: Dialogs
    jobs: Jobs
    optima: Optima
    menus: Menus

    id, caption, key = "search", "Search", "3"
    help: ClassVar = {"looking closer": {"N": "One generation", "S, then ←  →": "Step by step: back, next"}}
    tip = "Watch an allocator search, or step through its operators"
    freezes = True

    def __post_init__(self) -> None:
        own = self.session.allocator
        own = Allocator() if own.label in ("greedy", "exact") else own
        self.chosen = replace(own, preset="search") if own.preset == "tuned" else own
        self.budget = self.session.allocator.evaluations or OPENING_BUDGET
        self.progress: SearchStep | None = None
        self.running = True
        self.circle = QbitCircle()
        self.example: Example | None = None
        self._full = Stepper(self.session, self.dialogs, self.jobs)
        self._by_operator = False
        self._question: object = None
        self._generations_due = 0
        self._since_step = 0.0

    @property
    def allocator(self) -> Allocator:
        """The allocator as the controls set it."""
        return replace(self.chosen, evaluations=self.budget, time_limit=None)

    @property
    def stepper(self) -> Stepper:
        """The steps on show: the ``example`` while it is open, and else the full problem."""
        return self.example or self._full

    @property
    def stepping(self) -> bool:
        """Whether it goes one operator at a time. ``greedy`` always does, as it has no generations."""
        by_operator = self._by_operator and self.chosen.name in STEPPED
        return self.example is not None or by_operator or self.chosen.name == "greedy"

    @property
    def has_drawer(self) -> bool:
        return self.example is None

    @property
    def has_timeline(self) -> bool:  # type: ignore[override]
        return self.example is None

    @property
    def threat_model(self) -> ThreatModel | None:
        return KONG if self.example else self.session.threat_model

    def take(self, request: StepThrough) -> None:
        allocator = request.allocator or self.chosen
        if request.full:
            self._choose(allocator)
            self.budget = allocator.evaluations or self.budget
        self._show(None if request.full else Example.load(self.dialogs, self.jobs), by_operator=request.full)
        if self.example and allocator.label in STEPPED:
            self.example.method = allocator.label
            self._choose_named(allocator.label)

    def enter(self) -> None:
        self.session.studied.begin()
        self._question = None
        self.stepper.resume()

    def leave(self) -> None:
        self.session.studied.end()
        self.camera.following |= self.example is not None

    def play(self) -> bool:
        if self.stepping:
            self.stepper.toggle()
        return self.stepping

    def update(self, seconds: float) -> None:
        computation = self.jobs.search
        question = self.session.problem(), self.allocator, self.session.seed
        if self.stepping:
            self._question = self.progress = None
            if self.example:
                self.example.advance(seconds)
            else:
                self._full.update(seconds, *question)
            return
        self.stepper.resume()
        self._since_step += seconds
        if question != self._question:
            self._question, self.progress, self._generations_due = question, None, 0
            self.circle.follow(None)
            computation.start(search_steps, *question)
        elif self.progress is not None and not self.progress.done and not computation.busy:
            if self.running and self._since_step >= _STEP_SECONDS:
                # A long search speeds up, since its late generations change little.
                self._generations_due += 1 + self.progress.generation // 25
            if self._generations_due:
                computation.advance(self._generations_due)
                self._generations_due, self._since_step = 0, 0.0
        with self.dialogs.reporting("The search has stopped"):
            # Cleared first, so that a search that fails is not asked to go on.
            before, self.progress = self.progress, None
            self.progress = computation.collect() or before
        self.circle.follow(self.progress)

    def scene(self) -> Scene:
        if self.example:
            return self.example.scene()
        scene = super().scene()
        if self.stepping:
            scene.links = self.stepper.links()
            return scene
        scene.links = [Links(shots_of(self.progress.best), theme.BLUE)] if self.progress else []
        if self.progress is not None and (target := self.circle.target) != HELD:
            problem = self.progress.best.problem
            pair = problem.shooters[problem.missile_shooter[self.circle.missile]], problem.targets[target]
            scene.links.append(Links(Shots([pair]), theme.GOLD, 2, dashed=True))
        return scene

    def keys(self) -> dict[str, Action]:
        if self.stepping:
            return self.stepper.keys() | {"s": self._switch}
        up, down = partial(self.circle.shift, -1), partial(self.circle.shift, 1)
        return {"n": self._step, "s": self._switch, "up": up, "down": down}

    def offers(self) -> Iterator[Offer]:
        if self.stepping and (shown := self.stepper.step):
            yield table_offer("Plan", "The plan that this step shows", _PLAN, lambda: shown.shots)
        if self.stepping or self.progress is None:
            return
        best = self.progress.best
        steps = [(step.evaluations, step.objective, not step.violation) for step in best.history]
        if not steps or steps[-1][0] < best.evaluations:
            steps.append((best.evaluations, best.objective, best.feasible))
        so_far = "" if self.progress.done else " so far"
        header = "evaluations", "objective", "feasible"
        yield table_offer("Curve", f"The score of each better plan{so_far}", header, lambda: steps)
        about = f"The best plan{so_far}, for 'skyalloc score'"
        yield table_offer("Plan", about, _PLAN, lambda: best.problem.pairs(best.plan))
        yield picture_offer("Chart", self.draw_drawer)

    def draw_side(self, ui: Ui, column: Column) -> None:
        progress = self.progress
        done = progress is not None and progress.done
        best = progress.best if progress else None
        self._draw_modes(ui, column.take(24))
        if self.example:
            self.example.draw_example(ui, column, partial(self._show_full, self.example.method))
            return
        draw_moment(ui, column, self.session, self.dialogs)
        if not self.stepping:
            draw_score(ui, column, "One salvo", best, self.optima.optimum())
        self.menus.draw_allocator(ui, column.take(28), self.chosen, self._choose)
        budget, settings = cells(column.take(28), 1, 1)
        if self.chosen.name != "greedy":
            budget_field(ui, self.dialogs, "search.budget", budget, self.budget, partial(self._set, "budget"))
        ui.button(
            "search.settings",
            settings,
            "Settings",
            self._ask_settings,
            tip="Change its population, step and more",
        )
        if self.stepping:
            self.stepper.draw_side(ui, column)
            return
        run, step, again = cells(column.take(28), 1, 1.5, 1)
        text = "Pause" if self.running and not done else "Run"
        ui.button("search.run", run, text, self._toggle, kind="primary")
        ui.button("search.step", step, "One generation", self._step, enabled=not done, tip="N")
        ui.button("search.restart", again, "Start over", self._start_over)
        status = "Preparing…"
        if progress is not None:
            spent = counted(progress.best.evaluations, "evaluation")
            status = f"Generation {progress.generation:,}  ·  {spent}" + "  ·  done" * done
        ui.text(status, column.take(16, 3), theme.MUTED, theme.SMALL)
        if done and best is not None and len(best.history) == 1:
            cause = (
                "Local search ended it"
                if best.moves and self.chosen.settings.get("polish", self.chosen.preset == "tuned")
                else "A problem this small is solved"
            )
            note = (
                f"{cause} in the first generation." if self.chosen.label in SOLVERS else "It gave one answer."
            )
            ui.text(note, column.take(16, 3), theme.GOLD, theme.SMALL)
        if column.rest.height > 360 and self.session.matrix is None:
            draw_weights(ui, Column(column.take_last(88, 2)), self.session)
        heading(ui, column, "Q-bits")
        if progress is not None and progress.angles is not None:
            self.circle.draw(ui, column)
        elif progress is not None and not progress.best.problem.shots:
            paragraph(ui, column, "There is nothing to assign, so there is no search.")
        elif progress is not None:
            paragraph(ui, column, "This search has no Q-bits to show. Those of adcqga and dcqga do.")

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        if self.stepping:
            self.stepper.draw_drawer(ui, column)
            return
        curves = [Curve.of_search(self.progress.best, theme.BLUE)] if self.progress else []
        draw_convergence(ui, column, objective_name(self.session.problem()), curves, self.optima.optimum())

    def draw_footer(self, ui: Ui, rect: Rect) -> None:
        if self.example:
            self.example.draw_footer(ui, rect)

    def _draw_modes(self, ui: Ui, row: Rect) -> None:
        whole, single = cells(row, 1, 1)
        tip = "One operator at a time, forward and back, first on a tiny example (S)"
        ui.button(
            "search.generations", whole, "By generation", self._show_generations, selected=not self.stepping
        )
        step_through = partial(self.take, StepThrough())
        ui.button("search.operators", single, "Step by step", step_through, selected=self.stepping, tip=tip)

    def _show(self, example: Example | None, *, by_operator: bool) -> None:
        if example or self.example:
            self.camera.following = True
        self.example, self._by_operator = example, by_operator
        self._full.resume()

    def _show_generations(self) -> None:
        if self.chosen.name == "greedy":
            self._choose_named("adcqga")
        self._show(None, by_operator=False)

    def _show_full(self, name: str) -> None:
        self._choose_named(name)
        self._show(None, by_operator=True)

    def _choose_named(self, name: str) -> None:
        if name != self.chosen.name:
            self._choose(self.menus.run.allocator(name, self.chosen.preset))

    def _switch(self) -> None:
        self._show_generations() if self.stepping else self.take(StepThrough())

    def _choose(self, allocator: Allocator) -> None:
        self._set("chosen", allocator)

    def _ask_settings(self) -> None:
        self.dialogs.open(
            SettingsDialog(self.dialogs, self.jobs, lambda: self.allocator, self._change_settings)
        )

    def _change_settings(self, settings: dict[str, object]) -> None:
        self._choose(replace(self.chosen, settings=settings))

    def _set(self, name: str, value: object) -> None:
        setattr(self, name, value)
        self.running = True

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
