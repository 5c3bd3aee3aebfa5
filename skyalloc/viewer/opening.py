"""Open a scenario, a matrix or a recording in the window. A file that is refused changes nothing."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from allocation.problem import AllocationProblem
from sim.recording import Recording, open_recording
from sim.scenario.file import bundled_scenarios
from sim.scenario.model import Scenario
from skyalloc.sources import MATRIX_ENDINGS, load_source
from skyalloc.viewer.dialogs.files import OpenDialog
from skyalloc.viewer.editor import saving
from skyalloc.viewer.state import WindowState
from userfiles.errors import InputError

_SCENARIO_ENDINGS = (".yaml", ".yml", ".json")
_GZIP_MARK = b"\x1f\x8b"


def ask_open(state: WindowState) -> None:
    """Show the picker."""

    def offered(path: Path) -> bool:
        return path.suffix.lower() in (*_SCENARIO_ENDINGS, *MATRIX_ENDINGS) or _is_recording(path)

    state.dialogs.open(
        OpenDialog(
            "Open a scenario, a matrix or a recording",
            state.folder,
            offered,
            bundled_scenarios(),
            partial(open_file, state),
        )
    )


def open_file(state: WindowState, path: Path) -> None:
    """Read a file, and put it on show once any unsaved work is dealt with."""

    def attempt(then: Callable[[Scenario | AllocationProblem | Recording], object]) -> None:
        with state.dialogs.reporting(
            f"{path.name or path} cannot be opened", "Nothing in the window has changed."
        ):
            if path.suffix.lower() == ".py":
                raise InputError(
                    "Opening a file never runs code. Choose 'Load your own…' in the menu for its kind."
                )
            then(open_recording(path) if _is_recording(path) else load_source(path))

    def show(found: Scenario | AllocationProblem | Recording) -> None:
        if isinstance(found, Recording):
            state.replay(found)
        elif isinstance(found, AllocationProblem):
            state.load_matrix(found, path)
        else:
            state.load(found, path)

    if state.draft.unsaved:
        # It is read again after the question, since the answer may be to save over this very file.
        attempt(lambda _: saving.unless_unsaved(state, partial(attempt, show)))
    else:
        attempt(show)


def _is_recording(path: Path) -> bool:
    """Tell by the content, since a recording may have any ending."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(2) == _GZIP_MARK
    except OSError:
        return False
