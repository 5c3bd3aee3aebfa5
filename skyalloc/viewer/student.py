"""What the window knows of the person who is using it."""

from functools import cached_property

from skyalloc.course.practice.progress import Progress
from skyalloc.viewer.dialogs.basic import Dialogs


class Student:
    """``welcoming`` tells whether they are still to be pointed to the lessons."""

    def __init__(self, dialogs: Dialogs) -> None:
        self._dialogs = dialogs
        self.welcoming = False

    @cached_property
    def progress(self) -> Progress:
        """Their marks and plans, which are read when they are first wanted."""
        return Progress()

    def warn_of_progress(self) -> None:
        """Show what has gone wrong with the progress file, if anything has."""
        if warning := self.progress.take_warning():
            self._dialogs.notify(warning, seconds=20)
