"""Open a scenario, a matrix or a recording in the window. A file that is refused changes nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from allocation.formats.options import FORBIDDEN
from allocation.problem import AllocationProblem
from sim.recording import Recording, open_recording
from sim.scenario.file import bundled_scenarios, parse_scenario
from sim.scenario.model import Scenario
from skyalloc.course.practice.lessons import lessons, opening_view
from skyalloc.sources import MATRIX_ENDINGS, load_source
from skyalloc.viewer.dialogs.basic import Dialogs, Message
from skyalloc.viewer.dialogs.files import OpenDialog
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.routes import EDITOR, FOR_MATRICES, HOME
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.saving import Saving
from skyalloc.viewer.ui.widgets import Action
from userfiles.errors import InputError

_SCENARIO_ENDINGS = (".yaml", ".yml", ".json")
_GZIP_MARK = b"\x1f\x8b"
_NEW_SCENARIO = """
name: New scenario
blue:
  {heading_deg: 0, speed_mps: 350, missile_range_km: 70, radar_range_km: 120, missiles: 2,
   fighters: [{id: B1, x_km: 0, y_km: 0}]}
red:
  {heading_deg: 180, speed_mps: 300, missile_range_km: 47, radar_range_km: 80, missiles: 0,
   fighters: [{id: R1, x_km: -30, y_km: 70}, {id: R2, x_km: 30, y_km: 70}]}
"""


@dataclass
class Opening:
    """Gives the run what is opened, and chooses the view that shows it."""

    run: CurrentRun
    dialogs: Dialogs
    navigation: Navigation
    saving: Saving

    def load(self, scenario: Scenario, path: Path | None, *choices: Any, **named: Any) -> None:
        """Show a scenario in its opening view, or in the editor if that is open. See ``CurrentRun.load``."""
        self.run.load(scenario, path, *choices, **named)
        editing = self.navigation.current == EDITOR
        if editing and scenario.test_mode:
            self.dialogs.notify("A test cannot be edited, since the editor shows the optimum.", seconds=10)
        self.navigation.open_in(
            EDITOR if editing and not scenario.test_mode else opening_view(scenario, path)
        )

    def load_matrix(self, problem: AllocationProblem, path: Path) -> None:
        """Show a matrix."""
        self.run.load_matrix(problem, path)
        self.navigation.open_in(FOR_MATRICES)

    def replay(self, recording: Recording) -> None:
        """Play a recording. That of a test would give the answer away, so only its scenario opens."""
        if recording.scenario.test_mode:
            self.load(recording.scenario, None)
        else:
            self.run.replay(recording)
            self.navigation.open_in(HOME)

    def start_new(self, path: Path | None = None) -> None:
        """Show a small scenario, to build on."""
        self.load(parse_scenario(_NEW_SCENARIO), path)

    def open_first_lesson(self) -> None:
        """Open lesson 1."""
        self.open_file(next(iter(lessons().values())))

    def ask_open(self) -> None:
        """Show the picker."""

        def offered(path: Path) -> bool:
            return path.suffix.lower() in (*_SCENARIO_ENDINGS, *MATRIX_ENDINGS) or _is_recording(path)

        self.dialogs.open(
            OpenDialog(
                "Open a scenario, a matrix or a recording",
                self.run.folder,
                offered,
                bundled_scenarios(),
                self.open_file,
            )
        )

    def open_file(self, path: Path, blank: float | str | None = None) -> None:
        """Read a file, and put it on show once any unsaved work is dealt with.

        ``blank`` is what a matrix's pairs with no number stand for. If there are some, the user is asked.
        """

        def attempt(then: Callable[[Scenario | AllocationProblem | Recording], object]) -> None:
            with self.dialogs.reporting(
                f"{path.name or path} cannot be opened", "Nothing in the window has changed."
            ):
                if path.suffix.lower() == ".py":
                    raise InputError(
                        "Opening a file never runs code. Choose 'Load your own…' in the menu for its kind."
                    )
                try:
                    found = open_recording(path) if _is_recording(path) else load_source(path, blank=blank)
                except InputError:
                    if blank is not None or not _lacks_only_numbers(path):
                        raise
                    self._ask_about_blanks(path)
                else:
                    then(found)

        def show(found: Scenario | AllocationProblem | Recording) -> None:
            if isinstance(found, Recording):
                self.replay(found)
            elif isinstance(found, AllocationProblem):
                self.load_matrix(found, path)
            else:
                self.load(found, path)

        if self.run.draft.unsaved:
            # It is read again after the question, since the answer may be to save over this very file.
            attempt(lambda _: self.saving.unless_unsaved(partial(attempt, show)))
        else:
            attempt(show)

    def _ask_about_blanks(self, path: Path) -> None:
        question = (
            f"Some pairs in {path.name} have no number. Are those shots forbidden, or allowed with no chance "
            "of a kill? If they are forbidden, a missile may stay on the rail."
        )
        choices: dict[str, Action] = {
            "Forbidden": partial(self.open_file, path, FORBIDDEN),
            "No chance": partial(self.open_file, path, 0),
        }
        self.dialogs.open(Message("What do the blanks mean?", question, choices))


def _lacks_only_numbers(path: Path) -> bool:
    """Tell whether a file that was refused is a matrix that can be read once its blanks are explained."""
    try:
        load_source(path, blank=0)
    except InputError:
        return False
    return True


def _is_recording(path: Path) -> bool:
    """Tell by the content, since a recording may have any ending."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(2) == _GZIP_MARK
    except OSError:
        return False
