"""The overlay that lists the keys."""

from skyalloc.viewer.dialogs.basic import Dialog, button_row
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading
from skyalloc.viewer.ui.widgets import Action, Ui

_COLUMNS: tuple[dict[str, tuple[tuple[str, str], ...]], ...] = (
    {
        "Time": (
            ("Space", "Play or pause"),
            ("←  →  or  ,  .", "One tick back or on"),
            ("Home  End", "The start, or the newest tick"),
            ("[  ]", "Slower or faster"),
            ("R", "Run again from the start"),
        ),
        "Map": (
            ("Drag", "Pan"),
            ("Wheel  +  −", "Zoom"),
            ("F", "Keep every fighter in view"),
            ("L  T  G  A", "Labels, trails, rings, plan"),
            ("C  D", "Radar coverage, threat field"),
        ),
        "Explain and Search": (
            ("↑  ↓  Shift+←  →", "Another pair, or another missile"),
            ("N", "One generation"),
            ("S, then ←  →", "Step by step: back, next"),
        ),
        "Edit": (
            ("Drag, or the knob", "Move or turn"),
            ("Delete", "Delete what is selected"),
            ("Enter", "Finish a route or an outline"),
            ("Ctrl+Z  Ctrl+Y", "Undo, redo"),
            ("Ctrl+S", "Save; with Shift, save as"),
        ),
    },
    {
        "Window": (
            ("1 to 8", "Switch view"),
            ("Tab  Enter", "Reach any control, and work it"),
            ("Ctrl+O  Ctrl+E", "Open, export"),
            ("Ctrl +  −  0", "UI scale: up, down, automatic"),
            ("F1  ?", "This help"),
            ("Esc", "Close a dialog, or deselect"),
            ("Ctrl+Q", "Quit"),
        ),
        "Practise and Command": (
            ("Click, click", "Aim a blue missile at a red"),
            ("Right click", "Take a missile back"),
            ("Arrows", "Move in the table"),
            ("Enter  Backspace", "Aim there, take back"),
        ),
        "Practise": (
            ("H  O", "Hint, optimum"),
            ("Space or V,  P", "Fly my plan, save it"),
            ("N  X", "Next lesson or test, new exercise"),
        ),
        "Command": (
            ("H", "New orders hold, or fire"),
            ("S", "Switch this pair's: hold or fire"),
        ),
    },
)


class HelpDialog(Dialog):
    """Every key, by the part of the window it acts on."""

    def keys(self) -> dict[str, Action]:
        return super().keys() | {"f1": self.close, "?": self.close}

    def draw(self, ui: Ui) -> None:
        column = self.card(ui, "Keys and mouse", 800, 590)
        footer = column.take_last(32)
        note = "On macOS, Cmd does what Ctrl does."
        ui.text(note, cells(footer, 4, 1)[0], theme.MUTED, theme.SMALL)
        button_row(ui, footer, {"Close": self.close})
        for half, sections in zip(map(Column, cells(column.rest, 1, 1, gap=32)), _COLUMNS, strict=True):
            for title, rows in sections.items():
                heading(ui, half, title)
                for keys, effect in rows:
                    left, right = cells(half.take(21, 0), 3, 5)
                    ui.text(keys, left, theme.BLUE)
                    ui.text(effect, right)
