"""The overlay that lists the keys."""

from collections.abc import Mapping, Sequence

from skyalloc.viewer.dialogs.basic import Dialog, button_row
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.view import View

Section = tuple[str, Mapping[str, str]]
"""A title, and what each key does."""

_TIME = {
    "Space": "Play or pause",
    "←  →  or  ,  .": "One tick back or on",
    "Home  End": "The start, or as far as it has run",
    "[  ]": "Slower or faster",
    "R": "Run again from the start",
}
_MAP = {
    "Drag": "Pan",
    "Wheel  +  −": "Zoom",
    "F": "Keep every fighter in view",
    "L  T  G  A": "Labels, trails, rings, plan",
    "C  D": "Radar coverage, threat field",
}
_WINDOW = {
    "Tab  Enter": "Go to the next control, press it",
    "Ctrl+O  Ctrl+E": "Open, export",
    "Ctrl +  −  0": "UI scale: up, down, automatic",
    "F1  ?": "This help",
    "Esc": "Close a dialog, or deselect",
    "Ctrl+Q": "Quit",
}
_ROOM, _MARGINS = 476, 114


def _height(*sections: Section) -> int:
    return sum(24 + 21 * len(rows) for _, rows in sections)


def _columns(tabs: Sequence[type[View]]) -> tuple[list[Section], list[Section]]:
    """Share the sections between two columns. The views' longest go to the left, while they fit."""
    sections: list[Section] = []
    for topic in dict.fromkeys(topic for view in tabs for topic in view.help):
        views = [view for view in tabs if topic in view.help]
        rows = {keys: effect for view in views for keys, effect in view.help[topic].items()}
        sections.append((" and ".join(view.caption for view in views), rows))
    left: list[Section] = [("Time", _TIME), ("Map", _MAP)]
    moved: list[Section] = []
    for section in sorted(sections, key=_height, reverse=True):
        moved += [section] * (_height(*left, *moved, section) <= _ROOM)
    window = "Window", {f"{tabs[0].key} to {tabs[-1].key}": "Switch view"} | _WINDOW
    return left + [s for s in sections if s in moved], [window, *(s for s in sections if s not in moved)]


class HelpDialog(Dialog):
    """Every key, by the part of the window it acts on."""

    def __init__(self, tabs: Sequence[type[View]]) -> None:
        self._tabs = tabs

    def keys(self) -> dict[str, Action]:
        return super().keys() | {"f1": self.close, "?": self.close}

    def draw(self, ui: Ui) -> None:
        halves = _columns(self._tabs)
        column = self.card(ui, "Keys and mouse", 800, _MARGINS + max(_ROOM, _height(*halves[1])))
        footer = column.take_last(32)
        note = "On macOS, Cmd does what Ctrl does."
        ui.text(note, cells(footer, 4, 1)[0], theme.MUTED, theme.SMALL)
        button_row(ui, footer, {"Close": self.close})
        for half, sections in zip(map(Column, cells(column.rest, 1, 1, gap=32)), halves, strict=True):
            for title, rows in sections:
                heading(ui, half, title)
                for keys, effect in rows.items():
                    left, right = cells(half.take(21, 0), 3, 5)
                    ui.text(keys, left, theme.BLUE)
                    ui.text(effect, right)
