"""Load a user's own allocator or policy. The file is only parsed until the user agrees to run it."""

import ast
from collections.abc import Callable
from functools import partial
from pathlib import Path

from skyalloc.viewer.dialogs.basic import Dialog, Dialogs, button_row
from skyalloc.viewer.dialogs.files import OpenDialog
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import cells
from skyalloc.viewer.ui.parts import heading, paragraph
from skyalloc.viewer.ui.widgets import Action, Ui
from userfiles.errors import Fault, InputError

_MAX_BYTES = 2**22


def ask_plugin(dialogs: Dialogs, folder: Path, kind: str, use: Callable[[str], object]) -> None:
    """Ask for a file and a name in it, and pass ``file.py:name`` to ``use``."""

    def read(path: Path) -> None:
        with dialogs.reporting(f"{path.name} cannot be loaded", "None of its code has been run."):
            dialogs.open(PluginDialog(path, kind, defined_names(path), use))

    dialogs.open(OpenDialog(f"Load your own {kind}", folder, lambda path: path.suffix == ".py", {}, read))


def defined_names(path: Path) -> dict[str, str]:
    """Return the public functions, classes and built objects of a Python file, with a line about each."""
    if not path.is_file():
        raise InputError(Fault("it is not a file" if path.exists() else "no such file", str(path)))
    if path.suffix != ".py":
        raise InputError(Fault("expected a Python file, ending in .py", str(path)))
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(Fault("expected a Python file of at most 4 MB", str(path)))
    try:
        tree = ast.parse(path.read_bytes(), path.name)
    except (SyntaxError, ValueError, RecursionError) as error:
        raise InputError(Fault(f"it is not valid Python: {error}", str(path))) from None
    names = {}
    for node in tree.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names[node.name] = (ast.get_docstring(node) or "").partition("\n")[0]
        elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Call | ast.Lambda):
            names |= {target.id: "" for target in node.targets if isinstance(target, ast.Name)}
    if public := {name: about for name, about in names.items() if not name.startswith("_")}:
        return public
    raise InputError(Fault("it defines no function or class", str(path)))


class PluginDialog(Dialog):
    """Offers the names in a file. Only its Run button loads one, so a second Enter or click cannot."""

    def __init__(self, path: Path, kind: str, names: dict[str, str], use: Callable[[str], object]) -> None:
        self.title = f"Run code from {path.name}?"
        self.chosen = next(iter(names))
        self._path, self._kind, self._names, self._use = path, kind, names, use

    def show(self, ui: Ui) -> None:
        ui.focus("names")

    def accept(self) -> None:
        """Do nothing, since running code must be asked for."""

    def draw(self, ui: Ui) -> None:
        column, names = self.card(ui, self.title, 640, 400), list(self._names)
        warning = "The whole file will run, with all your rights on this computer. Load only what you trust."
        paragraph(ui, column, warning, theme.GOLD)
        heading(ui, column, f"Which name is the {self._kind}?")
        footer = column.take_last(32, 14)
        ui.box(column.rest, theme.MAP, radius=6)

        def pick(index: int, _: object = None) -> None:
            self.chosen = names[index]
            ui.set_cursor("names", index, scroll=False)

        for index, row in ui.scrolled("names", column.rest.inflate(-8, -8), len(names), 24, pick, pick):
            if ui.area(f"name.{names[index]}", row, release=partial(pick, index)):
                ui.box(row, theme.CONTROL, radius=4)
            mark, name, about = cells(row, 1, 11, 19)
            ui.text("●" if names[index] == self.chosen else "○", mark, align="centre")
            ui.text(names[index], name)
            ui.text(self._names[names[index]], about, theme.MUTED, theme.SMALL)
        actions: dict[str, Action] = {"Run this code": self._run, "Cancel": self.close}
        button_row(ui, footer, actions)

    def _run(self) -> None:
        self.close()
        self._use(f"{self._path.absolute()}:{self.chosen}")
