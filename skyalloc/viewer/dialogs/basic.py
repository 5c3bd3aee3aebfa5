"""Messages, questions and menus, and the stack that holds whichever are open."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

from pygame import Rect

from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.parts import line_height, passage
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.ui.wording import EXPECTED_ERRORS, bare_name, cause, short_name


class Dialog:
    """Something that lies over the window. Escape closes it, and Enter accepts it."""

    closed = False
    dims = True

    def show(self, ui: Ui) -> None:
        """Place the keyboard focus, each time that the dialog comes to the top."""

    def keys(self) -> dict[str, Action]:
        """Return the dialog's shortcuts."""
        return {"escape": self.close, "return": self.accept}

    def keep_typing(self) -> None:
        """Keep whatever was typed, because the window is about to close or to open another file."""

    def draw(self, ui: Ui) -> None:
        """Draw the dialog and declare its controls."""
        raise NotImplementedError

    def close(self) -> None:
        """Close without doing anything more."""
        self.closed = True

    def accept(self) -> None:
        """Do what the main button does."""
        self.close()

    def card(self, ui: Ui, title: str, width: int, height: int) -> Column:
        """Draw a titled card in the middle of the window, and return the room inside it."""
        rect = Rect(0, 0, width, min(height, ui.rect.height - 24))
        rect.center = ui.rect.center
        ui.box(rect, theme.PANEL, theme.BORDER, radius=10)
        column = Column(rect.inflate(-48, -40))
        ui.text(title, column.take(24, 12), style=theme.TITLE)
        return column


def button_row(ui: Ui, row: Rect, actions: Mapping[str, Action]) -> None:
    """Declare a dialog's buttons, ending at the right with the first, which is the main one."""
    right = row.right
    for index, (text, action) in enumerate(actions.items()):
        width = max(88, ui.measure(text)[0] + 28)
        rect = Rect(right - width, row.top, width, row.height)
        ui.button(f"dialog.{text}", rect, text, action, kind="plain" if index else "primary")
        right -= width + 8


@dataclass
class Message(Dialog):
    """A text, with the choices it offers if it is a question.

    Enter must never lose anything. A lone choice asks the user to confirm a risk, so Enter declines it.
    Of several choices Enter takes the first, so put a harmless one there. ``decline`` names the way out.
    """

    title: str
    text: str
    choices: Mapping[str, Action] = field(default_factory=dict)
    decline: str = "Cancel"

    def draw(self, ui: Ui) -> None:
        lines = len(ui.wrap(self.text, 560 - 48 - 12))
        column = self.card(ui, self.title, 560, 126 + lines * line_height(theme.BODY))
        button_row(ui, column.take_last(32, 16), self._buttons())
        passage(ui, "message", column, self.text, column.rest.height)

    def accept(self) -> None:
        next(iter(self._buttons().values()))()

    def _buttons(self) -> dict[str, Action]:
        actions = {text: self._choosing(action) for text, action in self.choices.items()}
        way_out: dict[str, Action] = {self.decline if actions else "Close": self.close}
        return actions | way_out if len(actions) > 1 else way_out | actions

    def _choosing(self, action: Action) -> Action:
        def choose() -> None:
            self.close()
            action()

        return choose


@dataclass
class Menu(Dialog):
    """A list that drops from a button. ``options`` gives a line of explanation for each, or none."""

    anchor: Rect
    options: Mapping[str, str]
    current: str
    pick: Callable[[str], object]
    dims = False

    def show(self, ui: Ui) -> None:
        ui.focus("menu")
        ui.set_cursor("menu", list(self.options).index(self.current) if self.current in self.options else 0)

    def draw(self, ui: Ui) -> None:
        names = list(self.options)
        name_width = min(max(ui.measure(short_name(name))[0] for name in names), 360) + 20
        note_width = max(ui.measure(note, theme.SMALL)[0] for note in self.options.values())
        rect = Rect(
            self.anchor.left, self.anchor.bottom + 4, name_width + note_width + 28, len(names) * 26 + 12
        )
        rect.size = max(rect.width, self.anchor.width), min(rect.height, ui.rect.height - 16)
        rect.width = min(rect.width, ui.rect.width - 16)
        if rect.bottom > ui.rect.bottom and self.anchor.top > rect.height:
            rect.bottom = self.anchor.top - 4
        rect.clamp_ip(ui.rect.inflate(-16, -16))
        ui.area("outside", ui.rect, press=lambda _: self.close())
        ui.box(rect, theme.CARD, theme.FAINT, radius=8)
        for index, row in ui.scrolled(
            "menu", rect.inflate(-12, -12), len(names), 26, lambda n: self._choose(names[n])
        ):
            name = names[index]
            pointed = ui.area(f"option.{name}", row, release=lambda _, name=name: self._choose(name))
            if pointed:
                ui.box(row, theme.CONTROL, radius=5)
            if name == self.current:
                ui.box(Rect(row.left, row.top + 5, 3, row.height - 10), theme.TEXT)
            ui.text(short_name(name), Rect(row.left + 8, row.top, name_width - 12, row.height))
            note = Rect(row.left + name_width, row.top, row.width - name_width, row.height)
            ui.text(self.options[name], note, theme.mix(theme.TEXT, 0.4, theme.MUTED), theme.SMALL)

    def _choose(self, name: str) -> None:
        self.close()
        self.pick(name)


class Dialogs:
    """The open dialogs, of which only the newest is shown, and the ``toast``, a notice that fades.

    With no ``user_present``, errors are raised instead of shown.
    """

    def __init__(self) -> None:
        self.user_present = True
        self.toast, self._toast_left = "", 0.0
        self._stack: list[Dialog] = []

    @property
    def top(self) -> Dialog | None:
        """The dialog on show."""
        self._stack = [dialog for dialog in self._stack if not dialog.closed]
        return self._stack[-1] if self._stack else None

    def open(self, dialog: Dialog) -> None:
        """Show a dialog over any that are open, unless it repeats the one on show."""
        if dialog != self.top:
            self._stack.append(dialog)

    def notify(self, text: str, seconds: float = 5.0) -> None:
        """Show a line over the map for a few seconds."""
        self.toast, self._toast_left = text, seconds

    def update(self, seconds: float) -> None:
        """Let the toast fade."""
        self._toast_left -= seconds
        if self._toast_left <= 0:
            self.toast = ""

    @contextmanager
    def reporting(self, title: str, advice: str = "") -> Iterator[None]:
        """Turn a fault of a file, a setting, a plug-in or the disk into a message."""
        try:
            yield
        except EXPECTED_ERRORS as error:
            if not self.user_present:
                raise
            self.open(Message(title, f"{cause(error)}\n\n{advice}"))

    def dropdown(
        self,
        ui: Ui,
        key: str,
        rect: Rect,
        current: str,
        options: Mapping[str, str],
        pick: Callable[[str], object],
        tip: str = "",
    ) -> None:
        """Declare a field that shows ``current`` and opens a menu of the options."""
        show = partial(self.open, Menu(rect, options, current, pick))
        pointed = ui.area(key, rect, tip, release=lambda _: show(), keys={"return": show, "down": show})
        ui.box(rect, theme.mix(theme.TEXT, 0.1 * pointed, theme.CONTROL), radius=5)
        ui.text(bare_name(current), Rect(rect.left + 9, rect.top, rect.width - 29, rect.height))
        ui.text("▾", Rect(rect.right - 19, rect.top, 14, rect.height), theme.MUTED)
