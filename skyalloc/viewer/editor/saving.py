"""Save the draft, asking first whenever something would be lost."""

from pathlib import Path

from skyalloc.viewer.desk import Desk
from skyalloc.viewer.dialogs.basic import Message
from skyalloc.viewer.dialogs.files import SaveDialog
from skyalloc.viewer.editor.draft import has_annotations
from skyalloc.viewer.ui.widgets import Action

_FORMATS = dict.fromkeys((".yaml", ".yml"), "A scenario file, which any text editor opens too")
_LOSS = "It holds comments, anchors or notes, and a saved file keeps only the values."


def save(desk: Desk, then: Action = lambda: None) -> None:
    """Save to the draft's own file, or ask for one. ``then`` runs once it is saved."""
    path = desk.draft.own_file
    if path is None:
        save_as(desk, then)
        return

    def write() -> None:
        with desk.dialogs.reporting(
            "Nothing was saved", "Your work is still here. Save as can put it elsewhere."
        ):
            _write(desk, path, then)

    if has_annotations(path):
        choices = {"Save as…": lambda: save_as(desk, then), "Save anyway": write}
        desk.dialogs.open(
            Message("Lose the file's comments?", f"{path.name} would be rewritten. {_LOSS}", choices)
        )
    else:
        write()


def save_as(desk: Desk, then: Action = lambda: None) -> None:
    """Ask where to save."""
    start = desk.draft.own_file or desk.folder / f"{desk.stem}.yaml"
    desk.dialogs.open(
        SaveDialog(
            desk.dialogs,
            "Save the scenario",
            start,
            _FORMATS,
            lambda path: _write(desk, path, then),
            lambda path: _LOSS if has_annotations(path) else "",
        )
    )


def unless_unsaved(desk: Desk, action: Action) -> None:
    """Do something that would discard the draft, after asking if it has unsaved edits."""
    if not desk.draft.unsaved:
        action()
    elif getattr(desk.dialogs.top, "title", "") != "Save your changes?":
        choices = {"Save": lambda: save(desk, action), "Discard": action}
        question = f"{desk.draft.scenario.name} has changes that are not saved."
        desk.dialogs.open(Message("Save your changes?", question, choices))


def _write(desk: Desk, path: Path, then: Action) -> None:
    desk.draft.save(path)
    desk.notify(f"Saved {path.name}")
    then()
