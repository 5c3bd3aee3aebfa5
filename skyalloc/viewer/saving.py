"""Save the draft, asking first whenever something would be lost."""

from dataclasses import dataclass
from pathlib import Path

from sim.scenario.file import load_scenario
from skyalloc.viewer.dialogs.basic import Dialogs, Message
from skyalloc.viewer.dialogs.files import SaveDialog
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.run.draft import has_annotations
from skyalloc.viewer.ui.widgets import Action
from userfiles.errors import InputError

_FORMATS = dict.fromkeys((".yaml", ".yml"), "A scenario file, which any text editor opens too")
_ANNOTATED = "It holds comments, anchors or notes, and a saved file keeps only the values."


class _UnsavedQuestion(Message):
    """Asks about unsaved edits. A second one is never opened over it."""


@dataclass
class Saving:
    """Saves the scenario on show, and guards its unsaved edits."""

    run: CurrentRun
    dialogs: Dialogs

    def save(self, then: Action = lambda: None) -> None:
        """Save to the draft's own file, or ask for one. ``then`` runs once it is saved."""
        path = self.run.draft.own_file
        if path is None or self.run.session.still:
            self.save_as(then)
            return

        def write() -> None:
            with self.dialogs.reporting(
                "Nothing was saved", "Your work is still here. Save as can put it elsewhere."
            ):
                self._write(path, then)

        if loss := _loss(path):
            choices = {"Save as…": lambda: self.save_as(then), "Save anyway": write}
            title = "Lose the file's comments?" if loss == _ANNOTATED else "Replace the file?"
            self.dialogs.open(Message(title, f"{path.name} would be rewritten. {loss}", choices))
        else:
            write()

    def save_as(self, then: Action = lambda: None) -> None:
        """Ask where to save."""
        if self.run.session.still:
            self.dialogs.notify("There is no edited scenario to save.")
            return
        start = self.run.draft.own_file or self.run.folder / f"{self.run.stem}.yaml"
        self.dialogs.open(
            SaveDialog(
                self.dialogs,
                "Save the scenario",
                start,
                _FORMATS,
                lambda path: self._write(path, then),
                _loss,
            )
        )

    def unless_unsaved(self, action: Action) -> None:
        """Do something that would discard the draft, after asking if it has unsaved edits."""
        if not self.run.draft.unsaved:
            action()
        elif not isinstance(self.dialogs.top, _UnsavedQuestion):
            choices = {"Save": lambda: self.save(action), "Discard": action}
            question = f"{self.run.draft.scenario.name} has changes that are not saved."
            self.dialogs.open(_UnsavedQuestion("Save your changes?", question, choices))

    def _write(self, path: Path, then: Action) -> None:
        self.run.draft.save(path)
        self.dialogs.notify(f"Saved {path.name}")
        then()


def _loss(path: Path) -> str:
    """Say what saving over a file would lose, besides an earlier scenario."""
    try:
        if path.is_file() and path.stat().st_size:
            load_scenario(path)
    except (InputError, OSError):
        return "It does not hold a scenario that can be opened."
    return _ANNOTATED if has_annotations(path) else ""
