"""The bar over the map: the scenario's name, the tabs and the file buttons."""

from collections.abc import Mapping, Sequence
from functools import partial

from pygame import Rect

from skyalloc.viewer.map.symbols import draw_fighter
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.widgets import Action, Ui
from skyalloc.viewer.views.view import View

_BUTTONS = (
    ("?", 32, "f1", "Keys and mouse (F1)"),
    ("Aa", 38, "scale", "The size of text and controls"),
    ("Export", 66, "ctrl+e", "Save what this view shows (Ctrl+E)"),
    ("Open", 58, "ctrl+o", "Open a scenario, a lesson, a matrix or a recording (Ctrl+O)"),
)


def draw_header(
    ui: Ui,
    rect: Rect,
    state: WindowState,
    views: Sequence[type[View]],
    actions: Mapping[str, Action],
) -> None:
    """Draw the bar. ``actions`` are the window's, by their shortcuts."""
    right = rect.right - 12
    for text, width, key, tip in _BUTTONS:
        ui.button(f"header.{text}", Rect(right - width, rect.top + 9, width, 30), text, actions[key], tip=tip)
        right -= width + 6
    widths = [ui.measure(view.title)[0] + 20 for view in views]
    if rect.height > 60:  # the tabs have a row of their own
        left, name_end = rect.centerx - sum(widths) // 2, right
    else:
        left = name_end = min(rect.centerx - sum(widths) // 2, right - sum(widths) - 12)
    for number, (view, width) in enumerate(zip(views, widths, strict=True), 1):
        refusal = state.refusal(view.title)
        place, tip = Rect(left, rect.bottom - 39, width - 2, 30), refusal or f"{view.tip} ({number})"
        action = partial(state.show, view.title)
        ui.button(
            f"tab.{view.title}",
            place,
            view.title,
            action,
            selected=view.title == ("Practise" if state.view == "Fly" else state.view),
            enabled=not refusal,
            tip=tip,
            kind="tab",
        )
        left += width
    draw_fighter(ui, "blue", (rect.left + 24, rect.top + 24), 45, 13)
    lines, name = Column(Rect(rect.left + 46, rect.top + 7, name_end - 56, 36)), state.draft.scenario.name
    ui.area("title", lines.rest.copy(), name if ui.measure(name, theme.STRONG)[0] > lines.rest.width else "")
    ui.text(name, lines.take(19, 0), style=theme.STRONG)
    states = {
        "test": state.testing,
        "matrix": state.session.matrix is not None,
        "replay": not state.session.live and not state.session.still,
        "recording": state.recorder is not None,
        "not saved": state.draft.unsaved,
    }
    notes = [f"seed {state.session.seed}", *(word for word, holds in states.items() if holds)]
    ui.text(" · ".join(["Skyalloc", *notes]), lines.take(15), theme.MUTED, theme.SMALL)
