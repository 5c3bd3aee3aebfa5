"""Practise: the student assigns the missiles at a frozen moment, and is marked against the optimum."""

from dataclasses import dataclass, field, replace
from itertools import compress
from typing import ClassVar

from allocation.problem import HELD
from allocation.result import Allocation
from sim.scenario.model import Scenario
from skyalloc.course.practice.attempt import MAX_HINTED_MISSILES, Attempt, Hint
from skyalloc.course.practice.guided.first_steps import IDEAS, Idea, Prompt, first_steps
from skyalloc.course.practice.hints import next_hint
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.map.scene import Links, Scene, Shots, shots_of
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.opening import Opening
from skyalloc.viewer.panels.aiming import AimingView
from skyalloc.viewer.panels.figures import NONE, PENDING, optimum_figure, scope
from skyalloc.viewer.panels.lesson_controls import LessonControls, draw_help_rule
from skyalloc.viewer.panels.matrix import Matrix, draw_ramp
from skyalloc.viewer.panels.moment import draw_moment
from skyalloc.viewer.routes import FlyPlan
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.optima import Optima
from skyalloc.viewer.saving import Saving
from skyalloc.viewer.student import Student
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import drawer_title, figures, heading, line_height, paragraph, passage
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.ui.wording import EXPECTED_ERRORS, amount, cause, objective_name, reflowed
from skyalloc.viewer.view import Need
from skyalloc.viewer.views.practice.handing_in import HandingIn

_INSTRUCTIONS = (
    "Click a blue fighter and then a red one, or a cell of the table, to aim a missile. A right click takes "
    "it back. Or use the arrow keys, Enter and Backspace. Leave as little threat as you can: the best "
    "plan gets a mark of 100%."
)
_COSTS = " Each shot's cost is added to that, so fire only those that are worth it."
_INSTRUCTION = theme.Style(16, bold=True)
_STATUS_COLOURS = {"idle": theme.MUTED, "broken": theme.RED, "kept": theme.TEXT, "best": theme.GOOD}
_OTHER_MODEL = (
    "Under this threat model no mark is kept, and a lesson's text, written for Kong's, may not hold."
)
_ONLY_AT_OPENING = "Only from the opening position, with the scenario's own weights. Press Home"


@dataclass
class Memory:
    """The scenarios in which help was asked for, and the plan that was last flown in each."""

    helped: set[Scenario] = field(default_factory=set)
    flown: dict[Scenario, list[tuple[str, str]]] = field(default_factory=dict)


@dataclass(eq=False)
class PracticeView(AimingView):
    """The plan follows the timeline by its fighters' names, so stepping loses nothing."""

    run: CurrentRun
    dialogs: Dialogs
    jobs: Jobs
    optima: Optima
    navigation: Navigation
    opening: Opening
    saving: Saving
    student: Student
    memory: Memory = field(default_factory=Memory)

    id, caption, key = "practice", "Practise", "6"
    needs = Need.PROBLEM
    help: ClassVar = AimingView.help | {
        "practising": {
            "H  O": "Hint, optimum",
            "Space or V,  P": "Fly my plan, save it",
            "N  X": "Next lesson or test, new exercise",
        }
    }
    poses_lesson = True
    tip = "Assign the missiles yourself, and get a mark"
    freezes = True

    def __post_init__(self) -> None:
        self.hint: Hint | None = None
        self.revealed = False
        self.course = LessonControls(
            self.run, self.dialogs, self.jobs, self.opening, self.saving, self.student
        )
        self._handing_in = HandingIn(self.run, self.dialogs, self.opening)
        self._kept = self.session.matrix is None
        self._pairs = self.student.progress.plan(self.session.scenario) if self._kept else []
        if self._kept and not self.session.built_in_threats:  # no progress holds such a plan
            self._pairs = self.memory.flown.get(self.session.scenario, self._pairs)
        self._stored: object = None
        self._moment: object = None
        self._ideas: set[Idea] = set()
        self._begin()

    @property
    def best(self) -> Allocation | None:
        """The optimum, once it is known. A test has none."""
        return self.optima.optimum(self.attempt.stages)

    @property
    def score(self) -> int | None:
        """How near the plan comes to the optimum, as a percentage, if that can be said."""
        best = self.best
        return None if best is None else self.attempt.score(best.lower_bound or 0.0)

    @property
    def mark(self) -> int | None:
        """What the score earns. Help lowers it, but never under what had been earned before."""
        best, scenario, progress = self.best, self.session.scenario, self.student.progress
        if best is None or (score := self.score) is None:
            return None
        helped = scenario in self.memory.helped or progress.helped(scenario)
        earned = (progress.mark(scenario) or 0) if self._recording else 0
        return max(self.attempt.mark(best.lower_bound or 0.0, helped) or 0, min(score, earned))

    @property
    def _recording(self) -> bool:
        return self._kept and self.session.at_opening and self.session.built_in_threats

    def leave(self) -> None:
        self.session.studied.end()

    def enter(self) -> None:
        self.student.welcoming = False
        if not self.run.in_lesson:
            self.session.studied.begin()
        elif self.session.position:
            self.session.seek(0)

    def play(self) -> bool:
        """Fly the student's plan. Outside a lesson, with no plan at the opening, the run plays in Watch."""
        taken = self.run.in_lesson or (self.session.at_opening and bool(self.attempt.pairs))
        if taken:
            self._fly()
        return taken

    def update(self, seconds: float) -> None:
        if self.run.in_lesson and self.session.position:  # the run's own policy would show the answer
            self.session.seek(0)
            self.dialogs.notify("A lesson stays at 0:00. Press Space to fly your plan.")
        if self.attempt.problem is not self.session.problem():
            self._begin()
        now = self.attempt.pairs, self.score
        if self._recording and now != self._stored:
            self._stored, scenario = now, self.session.scenario
            self.student.progress.record(scenario, *now, helped=scenario in self.memory.helped)
            self.student.warn_of_progress()
        self.course.update()

    def scene(self) -> Scene:
        scene, problem = super().scene(), self.attempt.problem
        shots = shots_of(self.attempt.allocation)
        scene.links = [Links(shots, theme.BLUE, 2)]
        if self.revealed and (best := self.best) is not None:
            scene.links.append(Links(shots_of(best), theme.GOOD, 2, dashed=True))
        if self.hint is not None and self.hint.plan is not None:
            scene.links.append(
                Links(Shots(problem.pairs(self.hint.plan)) - shots, theme.GOLD, 2, dashed=True)
            )
        scene.marked = self.cursor
        if len(problem.shooters) <= 20:
            for index, name in enumerate(problem.shooters):
                scene.notes[name] = f"  {len(self.attempt.missiles(index, HELD))} left"
        if self.shooter in problem.shooters and len(problem.targets) <= 20:
            barred = ~problem.allowed[problem.shooters.index(self.shooter)]
            scene.notes.update(dict.fromkeys(compress(problem.targets, barred), "  forbidden"))
        return scene

    def keys(self) -> dict[str, Action]:
        keys = super().keys() | {"p": self._save}
        if self.run.testing:
            return keys | {"ctrl+s": self._save, "n": self._next_test}
        course = {"n": self.course.open_next, "x": self.course.new_exercise}
        return keys | course | {"h": self._ask_hint, "o": self._reveal, "v": self._fly}

    def assign(self, shooter: str, target: str) -> None:
        problem = self.attempt.problem
        pair = problem.shooters.index(shooter), problem.targets.index(target)
        if self.attempt.assign(*pair):
            self._changed()
        elif not problem.allowed[pair]:
            self.dialogs.notify(f"{shooter} may not fire at {target}.")
        else:
            self.dialogs.notify(f"{shooter} has no missile left. A right click or Backspace takes one back.")

    def withdraw(self, shooter: str | None, target: str | None) -> bool:
        problem = self.attempt.problem
        row = problem.shooters.index(shooter) if shooter in problem.shooters else None
        taken = self.attempt.withdraw(row, None if target is None else problem.targets.index(target))
        if taken:
            self._changed()
        return taken

    def draw_side(self, ui: Ui, column: Column) -> None:
        score, testing = self.score, self.run.testing
        prompt = self._prompt()
        if "threat left" in self._ideas:
            self._draw_figures(ui, column)
        if not testing:
            self.course.draw(ui, column.take(28, 8), solved=score == 100)
        self._draw_buttons(ui, column)
        if prompt is not None:
            if prompt.news:
                paragraph(ui, column, prompt.news, theme.TEXT)
            paragraph(ui, column, prompt.instruction, theme.GOLD, _INSTRUCTION)
            if score == 100:
                passage(ui, "answer", column, reflowed(self.session.scenario.solution), column.rest.height)
            return
        best = self.best
        status = self.attempt.status(None if best is None else best.objective)
        notes = [(status.text, _STATUS_COLOURS[status.kind])]
        if self.hint is not None:
            notes[:0] = [
                (self.hint.text, theme.GOLD),
                *[(self.hint.reason, theme.TEXT)] * bool(self.hint.reason),
            ]
        needs = [
            len(ui.wrap(text, column.rest.width - 12)) * line_height(theme.BODY) + 6 for text, _ in notes
        ]
        # The lesson keeps a few lines at least, and scrolls.
        room = max(column.rest.height - 30 - max(sum(needs), 60), 54)
        passage(ui, f"brief {score == 100 or self.revealed}", column, self._brief(score), room)
        heading(ui, column, "Your plan")
        for index, (text, colour) in enumerate(notes):
            passage(
                ui, f"note.{index}", column, text, column.rest.height - 24 * (len(notes) - 1 - index), colour
            )

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        if not self._ideas:
            return
        rows, row = self.attempt.working(), drawer_title(ui, column, "Chance to kill")
        problem = self.attempt.problem
        row.width = draw_ramp(ui, row, forbidden=not problem.allowed.all()) - row.left
        summed, self.matrix.shows_value = "threat left" in self._ideas, "value" in self._ideas
        if summed and (pointed := next((each for each in rows if each.target == self.target), None)):
            ui.text(f"{pointed.target}: {pointed}", row, theme.PINK)
        left = "= Threat left" if self.attempt.stages == 1 else "= After salvo 1"
        totals = {
            "× Survival": tuple(each.survival for each in rows),
            left: tuple(each.left for each in rows),
        }
        if problem.charges:
            totals["+ Cost"] = tuple(each.cost for each in rows)
        shots = shots_of(self.attempt.allocation)
        self.matrix.draw(
            ui, column.rest, shots, self.cursor, self.pick, self.withdraw, totals if summed else {}
        )

    def _prompt(self) -> Prompt | None:
        """Return lesson 1's next instruction, unless help is on show. Its ideas then stay in sight."""
        prompt, best = None, self.best
        if self.session.built_in_threats and not self.revealed and self.hint is None:
            optimum = None if best is None else best.lower_bound
            prompt = first_steps(self.session.scenario, self.attempt, self.shooter, optimum)
        self._ideas.update(IDEAS if prompt is None else prompt.ideas)
        return prompt

    def _begin(self) -> None:
        """Take up the moment on show, with as much of the student's plan as is possible there."""
        session = self.session
        problem = session.problem()
        try:
            self.attempt = Attempt(problem, session.scenario.stages if session.tick == 0 else 1)
        except EXPECTED_ERRORS as error:
            self.dialogs.notify(f"This is marked as one salvo: {cause(error)}", seconds=15)
            self.attempt = Attempt(problem)
        self.attempt.adopt_pairs(self._pairs)
        self.matrix = Matrix(
            problem.shooters, problem.targets, problem.kill_probability, problem.value, problem.cost
        )
        # The run's first frame poses the opening problem afresh, and must not take away help that was given.
        moment = session.tick, session.threat, session.salvo, session.frame.threat_model
        if moment != self._moment:
            self._moment, self.hint, self.revealed = moment, None, False

    def _changed(self) -> None:
        self.hint, self._pairs = None, self.attempt.pairs

    def _brief(self, score: int | None) -> str:
        scenario = self.session.scenario
        question = reflowed(scenario.question)
        if not self.session.built_in_threats:
            return f"{_OTHER_MODEL}\n\n{question}\n\n{_INSTRUCTIONS}"
        if scenario.solution and (score == 100 or self.revealed):
            return f"Answer: {reflowed(scenario.solution)}\n\n{question}"
        return f"{question}\n\n{_INSTRUCTIONS}" + _COSTS * self.attempt.problem.charges

    def _draw_figures(self, ui: Ui, column: Column) -> None:
        attempt, mark = self.attempt, self.mark
        draw_moment(ui, column, self.session, self.dialogs, fixed=self.run.in_lesson)
        if attempt.stages > 1:
            scope(
                ui,
                column,
                "Two salvos: yours, then the best second one",
                "The second is chosen once the results are seen.",
            )
        name = objective_name(attempt.problem) if attempt.problem.charges else "Your threat left"
        own = name, amount(attempt.threat_left), theme.TEXT
        if self.run.testing:
            figures(ui, column, [own, ("Missiles aimed", str(len(attempt.pairs)), theme.TEXT)])
        elif mark is None:
            figures(
                ui,
                column,
                [own, optimum_figure(self.best), ("Mark", NONE if self.best else PENDING, theme.FAINT)],
            )
        else:
            grade = "Mark", f"{mark}%", theme.GOOD if mark == 100 else theme.GOLD
            figures(ui, column, [own, optimum_figure(self.best), grade])

    def _draw_buttons(self, ui: Ui, column: Column) -> None:
        lower = column.take_last(28)
        if self.run.testing:
            clear, save = cells(column.take_last(28), 1, 2)
            ui.button("clear", clear, "Clear", self._clear)
            ui.button("plan.save", save, "Save plan to hand in…", self._save, kind="primary", tip="P")
            more = self._handing_in.next_test is not None
            text = "Next exercise" if more else "No more exercises in this folder"
            ui.button("test.next", lower, text, self._next_test, enabled=more, tip="N" * more)
            return
        hint, reveal, clear = cells(column.take_last(28), 1, 1.15, 0.95)
        draw_help_rule(ui, column)
        text = "Apply hint" if self.hint is not None and self.hint.plan is not None else "Hint"
        ui.button("hint", hint, text, self._ask_hint, tip="The best single change, and why (H)")
        ui.button("reveal", reveal, "Show optimum", self._reveal, selected=self.revealed, tip="O")
        ui.button("clear", clear, "Clear", self._clear)
        fly, fresh, save = cells(lower, 1, 1.15, 0.95)
        tip = self._cannot_fly() or "Play it out, beside the optimum on the same luck (Space or V)"
        ui.button("fly", fly, "Fly my plan", self._fly, enabled=not self._cannot_fly(), tip=tip)
        making = self.course.making
        text, tip = "Making it…" if making else "New exercise", "Another problem on this topic (X)"
        ui.button("exercise", fresh, text, self.course.new_exercise, enabled=not making, tip=tip)
        tip = self._cannot_save() or "A file for 'skyalloc score' (P)"
        ui.button("plan.save", save, "Save plan…", self._save, enabled=not self._cannot_save(), tip=tip)

    def _cannot_save(self) -> str:
        if self._kept and not self.session.at_opening:
            return _ONLY_AT_OPENING
        may_be_empty = self.run.testing or self.attempt.problem.cost is not None
        return "" if self.attempt.pairs or may_be_empty else "Aim some missiles first"

    def _cannot_fly(self) -> str:
        if not self._kept:
            return "A matrix has no fighters to fly"
        broken = "Mend the broken limits first" if self.attempt.broken_limits else ""
        if self.run.testing:
            return "In a test the clock stands still, so a plan cannot be flown."
        return self.navigation.refusal("fly") or self._cannot_save() or broken

    def _save(self) -> None:
        if refusal := self._cannot_save():
            self.dialogs.notify(refusal)
        else:
            self._handing_in.save(self.attempt)

    def _next_test(self) -> None:
        self._handing_in.open_next_test(self.attempt)

    def _fly(self) -> None:
        if refusal := self._cannot_fly():
            self.dialogs.notify(refusal)
        else:
            self.memory.flown[self.session.scenario] = self.attempt.pairs
            self.navigation.show("fly", FlyPlan(self.attempt.pairs))

    def _clear(self) -> None:
        self.attempt.adopt_pairs(())
        self.shooter, self.revealed = None, False
        self._changed()

    def _reveal(self) -> None:
        self.revealed = not self.revealed
        self._note_help()

    def _note_help(self) -> None:
        self.memory.helped.add(self.session.scenario)
        if self._kept and self.session.built_in_threats:
            self.student.progress.note_help(self.session.scenario)

    def _ask_hint(self) -> None:
        session, best = self.session, self.best
        self._note_help()
        if self.hint is not None and self.hint.plan is not None:
            self.attempt.adopt(self.hint.plan)
            self._changed()
        elif session.matrix is not None and self.attempt.problem.missiles <= MAX_HINTED_MISSILES:
            self.hint = self.attempt.hint() or Hint("No single change helps.", None)
        else:
            frame = replace(session.frame, threat=session.threat)
            self.hint = next_hint(
                self.attempt, session.scenario, frame, None if best is None else best.objective
            )
