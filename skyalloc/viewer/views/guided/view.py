"""Practise, for a guided lesson: one step at a time, each with something to predict or do."""

import math
from dataclasses import dataclass
from functools import partial

from pygame import Rect

from sim.engine.problem import opening_problem
from sim.scenario.file import load_scenario, scenario_path
from skyalloc.course.practice.guided import GUIDED
from skyalloc.course.practice.guided.lesson import GuidedLesson, Question
from skyalloc.course.practice.guided.rotation import RotationLesson
from skyalloc.course.practice.lessons import named_topic
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.map.scene import Links, Scene, Shots
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.opening import Opening
from skyalloc.viewer.panels.aiming import AimingView
from skyalloc.viewer.panels.lesson_controls import LessonControls, draw_help_rule
from skyalloc.viewer.panels.matrix import Matrix
from skyalloc.viewer.panels.next_steps import draw_next_steps
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.saving import Saving
from skyalloc.viewer.student import Student
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import drawer_title, heading, line_height, passage
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.ui.wording import reflowed
from skyalloc.viewer.view import View
from skyalloc.viewer.views.guided.pictures import draw_bars, draw_qbit
from userfiles.errors import InputError

_LETTERS = "abcde"
_TURN = math.radians(5)
_READING = (
    "The table gives each blue fighter's chance to destroy each red one. A white frame is a shot. A red "
    "fighter's value says how dangerous it is. Its threat left is that value times its chance to survive the "
    "shots, so less is better."
)


@dataclass(eq=False)
class GuidedView(AimingView):
    """Stands in for Practise. If the scenario cannot teach its lesson, ``lesson`` is None."""

    run: CurrentRun
    dialogs: Dialogs
    jobs: Jobs
    navigation: Navigation
    opening: Opening
    saving: Saving
    student: Student

    id, caption = "guided", "Guided lesson"
    freezes = True

    def __post_init__(self) -> None:
        self.course = LessonControls(
            self.run, self.dialogs, self.jobs, self.opening, self.saving, self.student
        )
        problem = opening_problem(self.session.scenario)
        self.matrix = Matrix(problem.shooters, problem.targets, problem.kill_probability, problem.value)
        self.lesson: GuidedLesson | None = None
        self._recorded = 0
        try:
            self._begin()
        except InputError as error:
            self._refusal = f"This scenario cannot teach its lesson: {error}. You can change it in Edit."

    @classmethod
    def stands_in(cls, chosen: type[View], run: CurrentRun) -> bool:
        """A scenario asks for a guided lesson by its topic. A test never does."""
        return chosen.id == "practice" and named_topic(run.session.scenario) in GUIDED and not run.testing

    @property
    def has_drawer(self) -> bool:
        return self.lesson is not None

    def enter(self) -> None:
        self.student.welcoming = False
        if self.lesson is not None:  # another view may have shown the answer
            self.lesson.helped = self.student.progress.helped(self.session.scenario)
        if not self.session.built_in_threats:
            self.dialogs.notify("This lesson's numbers are those of Kong's threat model.")

    def update(self, seconds: float) -> None:
        if self.session.position:
            self.session.seek(0)
        if (lesson := self.lesson) is not None and lesson.score > self._recorded:
            self._recorded = lesson.score
            self.student.progress.record(self.session.scenario, (), lesson.score, lesson.helped)
            self.student.warn_of_progress()

    def play(self) -> bool:
        self.dialogs.notify("The clock stands still in this lesson. Follow the steps in the panel.")
        return True

    def scene(self) -> Scene:
        scene = super().scene()
        scene.links = [Links(Shots(self.lesson.shots if self.lesson else ()), theme.BLUE, 2)]
        scene.marked = self.cursor
        return scene

    def keys(self) -> dict[str, Action]:
        lesson = self.lesson
        if lesson is None:
            return {"n": self._next}
        # Between questions the letters do nothing, or a late press would switch a layer of the map.
        keys = super().keys() | dict.fromkeys(_LETTERS, lambda: None)
        keys |= {"n": self._next, "h": self._show, "c": lesson.check, "r": self._begin}
        if isinstance(lesson.step, Question):
            answers = zip(_LETTERS, lesson.step.answers, strict=False)
            keys |= {letter: partial(lesson.answer, answer) for letter, answer in answers}
        if isinstance(lesson, RotationLesson) and lesson.working:
            for key, turn in (("left", _TURN), ("right", -_TURN)):
                keys[key] = lambda turn=turn: lesson.turn_to(lesson.angle + turn)  # type: ignore[misc]
        return keys

    def assign(self, shooter: str, target: str) -> None:
        if isinstance(self.lesson, RotationLesson):
            self.dialogs.notify("In this lesson, only the Q-bit changes the plan.")
        elif self.lesson is not None and self.lesson.working:
            self.lesson.verdict = None  # it judged the plan as it was
            self.lesson.pick(self.matrix.blue.index(shooter), self.matrix.red.index(target))
        else:
            self.dialogs.notify("There is nothing to aim just now. The panel says what comes next.")

    def withdraw(self, shooter: str | None, target: str | None) -> bool:
        """Take nothing back, since here a pick replaces the one before."""
        return False

    def draw_side(self, ui: Ui, column: Column) -> None:
        lesson, scenario = self.lesson, self.session.scenario
        solved = lesson is not None and lesson.finished
        self.course.draw(ui, column.take(28, 8), solved=solved, tip="N" * solved)
        if lesson is None:
            passage(ui, "refusal", column, self._refusal, column.rest.height, theme.RED)
            return
        self._draw_buttons(ui, column.take_last(28), lesson)
        if lesson.working:
            draw_help_rule(ui, column)
        if lesson.finished and self.course.at_last:
            draw_next_steps(ui, Column(column.take_last(82)), self._go_on)
        if lesson.step is None:
            mark = max(lesson.mark, self.student.progress.mark(scenario) or 0)
            heading(ui, column, f"Lesson complete. Mark {mark}%" if lesson.finished else "The idea")
            text = (
                reflowed(scenario.solution)
                if lesson.finished
                else f"{reflowed(scenario.question)}\n\n{_READING}"
            )
            passage(ui, f"text.{lesson.number}", column, text, column.rest.height)
            return
        heading(ui, column, f"Step {lesson.number} of {len(lesson.steps)}")
        passage(ui, f"text.{lesson.number}", column, lesson.step.text, 9 * line_height(theme.BODY))
        if isinstance(lesson.step, Question):
            for letter, answer in zip(_LETTERS, lesson.step.answers, strict=False):
                self._draw_answer(ui, column.take(26, 4), letter, answer, lesson)
        if (verdict := lesson.verdict) is not None:
            heading(ui, column, "✓ Right" if verdict.right else "Not yet")
            colour = theme.GOOD if verdict.right else theme.GOLD
            passage(ui, "verdict", column, verdict.text, column.rest.height, colour)

    def draw_drawer(self, ui: Ui, column: Column) -> None:
        if (lesson := self.lesson) is None:
            return
        table, picture = map(Column, cells(column.rest, 1.1, 1, gap=20))
        left = lesson.left
        row = drawer_title(ui, table, "Chance to kill")
        ui.text(f"Threat left in all: {sum(left):.3f}", row, theme.TEXT, align="right")
        totals = {"Threat left": tuple(left)}
        self.matrix.draw(ui, table.rest, Shots(lesson.shots), self.cursor, self.pick, self.withdraw, totals)
        if isinstance(lesson, RotationLesson):
            drawer_title(ui, picture, f"The Q-bit of {self.matrix.blue[0]}'s missile")
            draw_qbit(ui, picture.rest, lesson)
        else:
            drawer_title(ui, picture, "Threat left: less is better")
            draw_bars(ui, picture.rest, lesson.bars)

    def _draw_answer(self, ui: Ui, row: Rect, letter: str, answer: str, lesson: GuidedLesson) -> None:
        choose, chosen = partial(lesson.answer, answer), answer == lesson.choice
        button, words = cells(row, 1, 9, gap=8)
        enabled = chosen or not lesson.passed
        ui.button(f"answer.{letter}", button, letter.upper(), choose, selected=chosen, enabled=enabled)
        ui.area(f"answer.{letter}.words", words, press=lambda _: choose())
        ui.text(answer, words, theme.TEXT if enabled else theme.FAINT)

    def _draw_buttons(self, ui: Ui, row: Rect, lesson: GuidedLesson) -> None:
        """The main button keeps its key from step to step, so that it keeps the keyboard's focus."""
        second, main = cells(row, 1, 1.4)
        if lesson.finished:
            ui.button("step.again", second, "Start again (R)", self._begin)
        elif lesson.working:
            ui.button("step.show", second, "Show me (H)", self._show)
            ui.button("step.on", main, "Check (C)", lesson.check, kind="primary")
        else:
            text = (
                "Begin"
                if not lesson.number
                else "Next step"
                if lesson.number < len(lesson.steps)
                else "Finish"
            )
            ui.button("step.on", main, f"{text} (N)", self._next, enabled=lesson.passed, kind="primary")

    def _begin(self) -> None:
        scenario = self.session.scenario
        self.lesson = GUIDED[named_topic(scenario)](opening_problem(scenario))
        self.lesson.helped = self.student.progress.helped(scenario)

    def _show(self) -> None:
        if self.lesson is not None and self.lesson.working:
            self.student.progress.note_help(self.session.scenario)
            self.lesson.show()

    def _go_on(self, view_id: str, request: object) -> None:
        """Show a view on the default scenario, since a lesson's problem is too small to search or race."""

        def go() -> None:
            self.opening.load(load_scenario("default"), scenario_path("default"))
            self.navigation.show(view_id, request)

        self.saving.unless_unsaved(go)

    def _next(self) -> None:
        if self.lesson is None or self.lesson.finished:
            self.course.open_next()
        elif self.lesson.passed:
            self.lesson.advance()
        else:
            todo = "Do this step and check it" if self.lesson.working else "Find the right answer"
            self.dialogs.notify(f"{todo} first.")
