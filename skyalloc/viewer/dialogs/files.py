"""Pick a file to open, or a place to save one."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pygame import Rect

from skyalloc.viewer.dialogs.basic import Dialog, Dialogs, Message, button_row
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.ui.wording import cause


class _Row(NamedTuple):
    name: str
    path: Path
    folder: bool = False


class FileDialog(Dialog):
    """Browses a folder for the files that are ``offered``. A path may also be typed."""

    def __init__(self, folder: Path, offered: Callable[[Path], bool], name: str = "") -> None:
        self.name = name
        self._offered = offered
        self.enter(folder)

    @property
    def path(self) -> Path:
        """The file that the folder and the name stand for."""
        return self.folder / os.path.expanduser(self.name.strip())  # noqa: PTH111 (Path's raises on ~nobody)

    def enter(self, folder: Path) -> None:
        """List a folder."""
        self.folder = Path(os.path.normpath(folder.absolute()))
        self._rows = [_Row("..", self.folder.parent, True)] if self.folder.parent != self.folder else []
        self._fault, self._entered = "", True
        try:
            with os.scandir(self.folder) as entries:
                found = [
                    _Row(e.name, Path(e.path), e.is_dir()) for e in entries if not e.name.startswith(".")
                ]
        except OSError as error:
            self._fault, found = cause(error), []
        shown = (row for row in found if row.folder or self._offered(row.path))
        self._rows += sorted(shown, key=lambda row: (not row.folder, row.name.casefold()))

    def accept(self) -> None:
        if os.path.isdir(self.path):  # noqa: PTH112 (Path's raises on a name that is too long)
            self.enter(self.path)
            self.name = ""
        else:
            self.choose(self.path)

    def choose(self, path: Path) -> None:
        """Act on the file that the user settled on."""
        raise NotImplementedError

    def browser(self, ui: Ui, column: Column, click: Callable[[Path], object]) -> None:
        """Fill a column with the folder, its files and the field for a name."""
        shown = str(self.folder)
        while ui.measure(shown, theme.SMALL)[0] >= column.rest.width:
            shown = "…" + shown[2:]
        ui.text(self._fault or shown, column.take(18), theme.RED if self._fault else theme.MUTED, theme.SMALL)
        label, field = cells(column.take_last(30, 8), 1, 6)
        ui.text("Name", label, theme.MUTED)
        if self._entered:
            self._entered = False
            ui.set_cursor("files", 0)
        self.file_list(ui, "files", column.rest, self._rows, click)
        ui.entry("name", field, self.name, partial(setattr, self, "name"))

    def highlight(self, row: _Row) -> None:
        """Name the file that the arrow keys have come to, so that the main button acts on it."""
        if not row.folder:
            self.name = row.name

    def file_list(
        self, ui: Ui, key: str, rect: Rect, rows: list[_Row], click: Callable[[Path], object]
    ) -> None:
        """Declare a list of folders and files."""
        ui.box(rect, theme.MAP, radius=6)

        def pick(index: int) -> None:
            (self.enter if rows[index].folder else click)(rows[index].path)

        inside = rect.inflate(-8, -8)
        for index, line in ui.scrolled(key, inside, len(rows), 24, pick, lambda n: self.highlight(rows[n])):
            name, _, folder = rows[index]
            if ui.area(f"file.{name}", line, release=lambda _, index=index: pick(index)):
                ui.box(line, theme.CONTROL, radius=4)
            colour = theme.MUTED if folder else theme.TEXT
            ui.text(f"▸ {name}" if folder else name, line.inflate(-16, 0), colour)


class OpenDialog(FileDialog):
    """Offers the user's own files, beside the ``bundled`` ones if there are any."""

    def __init__(
        self,
        title: str,
        folder: Path,
        offered: Callable[[Path], bool],
        bundled: Mapping[str, Path],
        load: Callable[[Path], object],
    ) -> None:
        super().__init__(folder, offered)
        self.title = title
        self._bundled = [_Row(name, path) for name, path in bundled.items()]
        self._load = load
        self._wanted = ""
        self._in_bundled = False
        self._bundled_row = next(iter(self._bundled), None)

    @property
    def path(self) -> Path:
        """The file that is named, or else the bundled one of that name, as on the command line."""
        own, name = super().path, self.name.strip().lower()
        bundled = (row.path for row in self._bundled if row.name == name)
        return own if os.path.isfile(own) else next(bundled, own)  # noqa: PTH113 (as in accept)

    def enter(self, folder: Path) -> None:
        super().enter(folder)
        self.name = ""

    def highlight(self, row: _Row) -> None:
        self.name = row.name
        if row in self._bundled:
            self._bundled_row = row

    def accept(self) -> None:
        """Open what is named or, with no name, the bundled row that is highlighted."""
        if self._in_bundled and self._bundled_row and not self.name.strip():
            self.choose(self._bundled_row.path)
        else:
            super().accept()

    def show(self, ui: Ui) -> None:
        ui.default_field = "name"
        ui.focus("bundled" if self._bundled else "files")

    def keys(self) -> dict[str, Action]:
        return super().keys() | {
            "left": partial(setattr, self, "_wanted", "bundled"),
            "right": partial(setattr, self, "_wanted", "files"),
            "backspace": partial(self.enter, self.folder.parent),
        }

    def draw(self, ui: Ui) -> None:
        column = self.card(ui, self.title, 800 if self._bundled else 660, 560)
        if self._wanted:
            ui.focus(self._wanted)
            self._wanted = ""
        if ui.focused in ("bundled", "files", "name"):  # pressing Open takes the focus away
            self._in_bundled = ui.focused == "bundled"
        footer = column.take_last(32, 14)
        advice = "Arrows choose, Enter opens, Backspace goes up. Or type a name."
        ui.text(advice, Rect(footer.topleft, (footer.width - 200, footer.height)), theme.MUTED, theme.SMALL)
        if self._bundled:
            left, column = map(Column, cells(column.rest, 2, 3, gap=20))
            heading(ui, left, "Bundled")
            self.file_list(ui, "bundled", left.rest, self._bundled, self.choose)
            heading(ui, column, "Your files")
        self.browser(ui, column, self.choose)
        button_row(ui, footer, {"Open": self.accept, "Cancel": self.close})

    def choose(self, path: Path) -> None:
        self.close()
        self._load(path)


class SaveDialog(FileDialog):
    """Asks where to write, and asks again before a file is replaced.

    ``formats`` describes each ending that may be chosen, and ``loss`` what replacing a file would lose.
    The dialog stays open if ``write`` fails.
    """

    def __init__(
        self,
        dialogs: Dialogs,
        title: str,
        path: Path,
        formats: Mapping[str, str],
        write: Callable[[Path], object],
        loss: Callable[[Path], str] = lambda _: "",
    ) -> None:
        super().__init__(path.parent, lambda file: file.suffix.lower() in formats, path.name)
        self.endings = tuple(formats)
        self._loss = loss
        self._dialogs = dialogs
        self._title = title
        self._formats = formats
        self._write = write
        self._ending = path.suffix.lower() if path.suffix.lower() in formats else self.endings[0]

    def show(self, ui: Ui) -> None:
        ui.focus("name")

    def draw(self, ui: Ui) -> None:
        column = self.card(ui, self._title, 620, 520)
        button_row(ui, column.take_last(32, 14), {"Save": self.accept, "Cancel": self.close})
        chosen = self._named(self.path).suffix.lower()
        ui.text(self._formats[chosen], column.take_last(18), theme.MUTED, theme.SMALL)
        # Endings that are only spellings of one format need no buttons.
        choices = self.endings if len(set(self._formats.values())) > 1 else ()
        row = column.take_last(26, 8) if choices else column.rest
        for ending, cell in zip(choices, cells(row, *[1] * len(self.endings)), strict=False):
            action = partial(self._change_ending, ending)
            ui.button(
                f"format{ending}", cell, ending[1:].upper(), action, selected=ending == chosen, kind="chip"
            )
        self.browser(ui, column, lambda path: setattr(self, "name", path.name))

    def choose(self, path: Path) -> None:
        path = self._named(path)
        if os.path.lexists(path):
            question = f"{path.name} already exists in {path.parent}. {self._loss(path)}"
            self._dialogs.open(Message("Replace the file?", question, {"Replace": lambda: self._save(path)}))
        else:
            self._save(path)

    def _save(self, path: Path) -> None:
        with self._dialogs.reporting(
            "Nothing was saved", "Your work is still here, and no file has changed."
        ):
            self._write(path)
            self.close()

    def _named(self, path: Path) -> Path:
        return path if path.suffix.lower() in self.endings else Path(f"{path}{self._ending}")

    def _change_ending(self, ending: str) -> None:
        stem, dot, old = self.name.rpartition(".")
        self.name = (stem if f"{dot}{old}".lower() in self.endings else self.name or "untitled") + ending
        self._ending = ending
