"""What the window knows of the person who is using it."""

from functools import cached_property

from skyalloc.course.practice.attempt import HELP_RULE
from skyalloc.course.practice.progress import Progress
from skyalloc.viewer.dialogs.basic import Dialogs, Message
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.ui.widgets import Action


class Student:
    """``welcoming`` tells whether they are still to be pointed to the lessons."""

    def __init__(self, dialogs: Dialogs) -> None:
        self._dialogs = dialogs
        self.welcoming = False

    @cached_property
    def progress(self) -> Progress:
        """Their marks and plans, which are read when they are first wanted."""
        return Progress()

    def has_mark_at_stake(self, run: CurrentRun) -> bool:
        """Tell whether a lesson is on show in which help would lower what they can earn."""
        scenario = run.session.scenario
        marked = run.in_lesson and not run.testing and run.session.built_in_threats
        return marked and not self.progress.helped(scenario) and self.progress.mark(scenario) != 100

    def ask_before_answer(self, run: CurrentRun, caption: str, show: Action) -> None:
        """Say that a view counts as help. If they agree, note the help and ``show`` it."""

        def agree() -> None:
            self.progress.note_help(run.session.scenario)
            show()

        text = f"{caption} can show this lesson's answer. {HELP_RULE}"
        self._dialogs.open(Message("See the answer?", text, {f"Open {caption}": agree}, "Go back"))

    def warn_of_progress(self) -> None:
        """Show what has gone wrong with the progress file, if anything has."""
        if warning := self.progress.take_warning():
            self._dialogs.notify(warning, seconds=20)
