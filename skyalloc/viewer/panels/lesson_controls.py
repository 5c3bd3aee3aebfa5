"""The course in Practise: the lessons with their scores, and new exercises."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pygame import Rect

from sim.scenario.model import Scenario
from skyalloc.course.practice.attempt import HELP_RULE
from skyalloc.course.practice.lessons import TOPICS, named_topic, topic_of
from skyalloc.course.practice.progress import LessonRow
from skyalloc.viewer.dialogs.basic import Dialogs, Menu
from skyalloc.viewer.jobs.computations import exercise, once
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.jobs.worker import Computation
from skyalloc.viewer.opening import Opening
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.saving import Saving
from skyalloc.viewer.student import Student
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import paragraph
from skyalloc.viewer.ui.widgets import Ui
from userfiles.wording import counted


@dataclass(eq=False)
class LessonControls:
    """Moves between the lessons, and asks a worker for exercises."""

    run: CurrentRun
    dialogs: Dialogs
    jobs: Jobs
    opening: Opening
    saving: Saving
    student: Student

    def __post_init__(self) -> None:
        self._exercise: Computation[Scenario] = Computation(self.jobs.proving)
        self._anchor = Rect(0, 0, 0, 0)
        self.making = False

    def update(self) -> None:
        """Open the exercise that was asked for, once it is made."""
        if self.making:
            self.making = False
            with self.dialogs.reporting("No exercise could be made"):
                made: Scenario | None = self._exercise.collect()
                self.making = made is None
                if made is not None:
                    self.saving.unless_unsaved(partial(self.opening.load, made, None))

    def draw(self, ui: Ui, row: Rect, *, solved: bool, tip: str = "N") -> None:
        """Draw the menu of lessons, and the button for the next, which has the ``tip``."""
        course = self.student.progress.course()
        self._anchor, onward = cells(row, 2, 1)
        current = self._current(course)
        paths = {lesson.title: lesson.path for lesson in course}
        shown = current.title if current else "Choose a lesson"
        notes = {lesson.title: _standing(lesson) for lesson in course}
        self.dialogs.dropdown(
            ui, "lessons", self._anchor, shown, notes, lambda name: self.opening.open_file(paths[name])
        )
        text = "First lesson" if current is None and self._next() == course[0].path else "Next lesson"
        enabled = not self.at_last
        kind = "primary" if solved and enabled else "plain"
        ui.button("lesson.next", onward, text, self.open_next, enabled=enabled, kind=kind, tip=tip)

    @property
    def at_last(self) -> bool:
        """Whether no lesson follows this one."""
        return self._next() is None

    def open_next(self) -> None:
        """Open the lesson after this one's topic, or else the first that is not solved."""
        if (path := self._next()) is not None:
            self.opening.open_file(path)

    def new_exercise(self) -> None:
        """Make another exercise on this lesson's topic, or ask for a topic."""
        if (topic := topic_of(self.run.session.scenario)) is not None:
            self._make(topic)
        else:
            self.dialogs.open(Menu(self._anchor, TOPICS, "", self._make))

    def _make(self, topic: str) -> None:
        self.making = True
        self._exercise.start(once, exercise, topic, self.student.progress.next_seed(topic))

    def _current(self, course: list[LessonRow]) -> LessonRow | None:
        return next((lesson for lesson in course if lesson.path == self.run.draft.path), None)

    def _next(self) -> Path | None:
        course = self.student.progress.course()
        topic = named_topic(self.run.session.scenario)
        if (current := next((lesson for lesson in course if lesson.topic == topic), None)) is None:
            return self.student.progress.next_lesson()
        return next((lesson.path for lesson in course[course.index(current) + 1 :]), None)


def draw_help_rule(ui: Ui, column: Column) -> None:
    """Say what help costs, at the foot of a column, above the buttons that give it."""
    paragraph(ui, Column(column.take_last(30, 2)), HELP_RULE, style=theme.SMALL)


def _standing(lesson: LessonRow) -> str:
    best = "not tried" if lesson.mark is None else f"best {lesson.mark}%"
    if lesson.best == 100:
        best = "✓ solved" if lesson.mark == 100 else f"✓ with help, {lesson.mark}%"
    return best + (f", and {counted(lesson.exercises_solved, 'exercise')}" if lesson.exercises_solved else "")
