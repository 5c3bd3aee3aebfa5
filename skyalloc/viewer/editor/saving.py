"""Save the draft, asking first whenever something would be lost."""

from pathlib import Path

from sim.scenario.file import load_scenario
from skyalloc.viewer.dialogs.basic import Message
from skyalloc.viewer.dialogs.files import SaveDialog
from skyalloc.viewer.editor.draft import has_annotations
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui.widgets import Action
from userfiles.errors import InputError

_FORMATS = dict.fromkeys((".yaml", ".yml"), "A scenario file, which any text editor opens too")
_ANNOTATED = "It holds comments, anchors or notes, and a saved file keeps only the values."


def save(state: WindowState, then: Action = lambda: None) -> None:
    """Save to the draft's own file, or ask for one. ``then`` runs once it is saved."""
    path = state.draft.own_file
    if path is None or state.session.still:
        save_as(state, then)
        return

    def write() -> None:
        with state.dialogs.reporting(
            "Nothing was saved", "Your work is still here. Save as can put it elsewhere."
        ):
            _write(state, path, then)

    if loss := _loss(path):
        choices = {"Save as…": lambda: save_as(state, then), "Save anyway": write}
        title = "Lose the file's comments?" if loss == _ANNOTATED else "Replace the file?"
        state.dialogs.open(Message(title, f"{path.name} would be rewritten. {loss}", choices))
    else:
        write()


def save_as(state: WindowState, then: Action = lambda: None) -> None:
    """Ask where to save."""
    if state.session.still:
        state.notify("There is no edited scenario to save.")
        return
    start = state.draft.own_file or state.folder / f"{state.stem}.yaml"
    state.dialogs.open(
        SaveDialog(
            state.dialogs,
            "Save the scenario",
            start,
            _FORMATS,
            lambda path: _write(state, path, then),
            _loss,
        )
    )


def unless_unsaved(state: WindowState, action: Action) -> None:
    """Do something that would discard the draft, after asking if it has unsaved edits."""
    if not state.draft.unsaved:
        action()
    elif getattr(state.dialogs.top, "title", "") != "Save your changes?":
        choices = {"Save": lambda: save(state, action), "Discard": action}
        question = f"{state.draft.scenario.name} has changes that are not saved."
        state.dialogs.open(Message("Save your changes?", question, choices))


def _loss(path: Path) -> str:
    """Say what saving over a file would lose, besides an earlier scenario."""
    try:
        if path.is_file() and path.stat().st_size:
            load_scenario(path)
    except (InputError, OSError):
        return "It does not hold a scenario that can be opened."
    return _ANNOTATED if has_annotations(path) else ""


def _write(state: WindowState, path: Path, then: Action) -> None:
    state.draft.save(path)
    state.notify(f"Saved {path.name}")
    then()
