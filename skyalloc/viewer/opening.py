"""Open a scenario, a matrix or a recording in the window. A file that is refused changes nothing."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from allocation.formats.options import FORBIDDEN
from allocation.problem import AllocationProblem
from sim.recording import Recording, open_recording
from sim.scenario.file import bundled_scenarios
from sim.scenario.model import Scenario
from skyalloc.sources import MATRIX_ENDINGS, load_source
from skyalloc.viewer.dialogs.basic import Message
from skyalloc.viewer.dialogs.files import OpenDialog
from skyalloc.viewer.editor import saving
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui.widgets import Action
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


def open_file(state: WindowState, path: Path, blank: float | str | None = None) -> None:
    """Read a file, and put it on show once any unsaved work is dealt with.

    ``blank`` is what a matrix's pairs with no number stand for. If there are some, the user is asked.
    """

    def attempt(then: Callable[[Scenario | AllocationProblem | Recording], object]) -> None:
        with state.dialogs.reporting(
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
                _ask_about_blanks(state, path)
            else:
                then(found)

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


def _lacks_only_numbers(path: Path) -> bool:
    """Tell whether a file that was refused is a matrix that can be read once its blanks are explained."""
    try:
        load_source(path, blank=0)
    except InputError:
        return False
    return True


def _ask_about_blanks(state: WindowState, path: Path) -> None:
    question = (
        f"Some pairs in {path.name} have no number. Are those shots forbidden, or allowed with no chance "
        "of a kill? If they are forbidden, a missile may stay on the rail."
    )
    choices: dict[str, Action] = {
        "Forbidden": partial(open_file, state, path, FORBIDDEN),
        "No chance": partial(open_file, state, path, 0),
    }
    state.dialogs.open(Message("What do the blanks mean?", question, choices))


def _is_recording(path: Path) -> bool:
    """Tell by the content, since a recording may have any ending."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(2) == _GZIP_MARK
    except OSError:
        return False
