"""The course in Practise: the lessons with their scores, and new exercises."""

from functools import partial
from pathlib import Path

from pygame import Rect

from sim.scenario.model import Scenario
from skyalloc.course.lessons import TOPICS, named_topic, topic_of
from skyalloc.course.progress import LessonRow
from skyalloc.viewer.dialogs.basic import Menu
from skyalloc.viewer.editor import saving
from skyalloc.viewer.opening import open_file
from skyalloc.viewer.playback.computations import exercise, once
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui.layout import cells
from skyalloc.viewer.ui.widgets import Ui
from userfiles.wording import counted


class LessonControls:
    """Moves between the lessons, and asks a worker for exercises."""

    def __init__(self, state: WindowState) -> None:
        self._state = state
        self._anchor = Rect(0, 0, 0, 0)
        self.making = False

    def update(self) -> None:
        """Open the exercise that was asked for, once it is made."""
        state = self._state
        if self.making:
            self.making = False
            with state.dialogs.reporting("No exercise could be made"):
                made: Scenario | None = state.exercise.collect()
                self.making = made is None
                if made is not None:
                    saving.unless_unsaved(state, partial(state.load, made, None))

    def draw(self, ui: Ui, row: Rect, *, solved: bool, tip: str = "N") -> None:
        """Draw the menu of lessons, and the button for the next, which has the ``tip``."""
        state, course = self._state, self._state.progress.course()
        self._anchor, onward = cells(row, 2, 1)
        current = self._current(course)
        paths = {lesson.title: lesson.path for lesson in course}
        shown = current.title if current else "Choose a lesson"
        notes = {lesson.title: _standing(lesson) for lesson in course}
        state.dialogs.dropdown(
            ui, "lessons", self._anchor, shown, notes, lambda name: open_file(state, paths[name])
        )
        text = "First lesson" if current is None and self._next() == course[0].path else "Next lesson"
        kind, enabled = "primary" if solved else "plain", self._next() is not None
        ui.button("lesson.next", onward, text, self.open_next, enabled=enabled, kind=kind, tip=tip)

    def open_next(self) -> None:
        """Open the lesson after this one's topic, or else the first that is not solved."""
        if (path := self._next()) is not None:
            open_file(self._state, path)

    def new_exercise(self) -> None:
        """Make another exercise on this lesson's topic, or ask for a topic."""
        if (topic := topic_of(self._state.session.scenario)) is not None:
            self._make(topic)
        else:
            self._state.dialogs.open(Menu(self._anchor, TOPICS, "", self._make))

    def _make(self, topic: str) -> None:
        self.making = True
        self._state.exercise.start(once, exercise, topic, self._state.progress.next_seed(topic))

    def _current(self, course: list[LessonRow]) -> LessonRow | None:
        return next((lesson for lesson in course if lesson.path == self._state.draft.path), None)

    def _next(self) -> Path | None:
        course = self._state.progress.course()
        topic = named_topic(self._state.session.scenario)
        if (current := next((lesson for lesson in course if lesson.topic == topic), None)) is None:
            return self._state.progress.next_lesson()
        return next((lesson.path for lesson in course[course.index(current) + 1 :]), None)


def _standing(lesson: LessonRow) -> str:
    best = (
        "not tried" if lesson.best is None else "✓ solved" if lesson.best == 100 else f"best {lesson.best}%"
    )
    return best + (f", and {counted(lesson.exercises_solved, 'exercise')}" if lesson.exercises_solved else "")
