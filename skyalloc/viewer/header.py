"""The bar over the map: the scenario's name, the tabs and the file buttons."""

from collections.abc import Mapping

from pygame import Rect

from skyalloc.viewer.map.symbols import draw_fighter
from skyalloc.viewer.navigation import Navigation
from skyalloc.viewer.run.current import CurrentRun
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.widgets import Action, Ui

_BUTTONS = (
    ("?", 32, "f1", "Keys and mouse (F1)"),
    ("Aa", 38, "scale", "The size of text and controls"),
    ("Export", 66, "ctrl+e", "Save what this view shows (Ctrl+E)"),
    ("Open", 58, "ctrl+o", "Open a scenario, a lesson, a matrix or a recording (Ctrl+O)"),
)


def draw_header(
    ui: Ui, rect: Rect, run: CurrentRun, navigation: Navigation, actions: Mapping[str, Action]
) -> None:
    """Draw the bar. ``actions`` are the window's, by their shortcuts."""
    right = rect.right - 12
    for text, width, key, tip in _BUTTONS:
        ui.button(f"header.{text}", Rect(right - width, rect.top + 9, width, 30), text, actions[key], tip=tip)
        right -= width + 6
    widths = [ui.measure(view.caption)[0] + 20 for view in navigation.tabs]
    if rect.height > 60:  # the tabs have a row of their own
        left, name_end = rect.centerx - sum(widths) // 2, right
    else:
        left = name_end = min(rect.centerx - sum(widths) // 2, right - sum(widths) - 12)
    for view, width in zip(navigation.tabs, widths, strict=True):
        refusal = navigation.refusal(view.id)
        place, tip = Rect(left, rect.bottom - 39, width - 2, 30), refusal or f"{view.tip} ({view.key})"
        ui.button(
            f"tab.{view.id}",
            place,
            view.caption,
            actions[view.key],
            selected=view.id in (navigation.current, navigation.chosen.parent),
            enabled=not refusal,
            tip=tip,
            kind="tab",
        )
        left += width
    draw_fighter(ui, "blue", (rect.left + 24, rect.top + 24), 45, 13)
    lines, name = Column(Rect(rect.left + 46, rect.top + 7, name_end - 56, 36)), run.draft.scenario.name
    ui.area("title", lines.rest.copy(), name if ui.measure(name, theme.STRONG)[0] > lines.rest.width else "")
    ui.text(name, lines.take(19, 0), style=theme.STRONG)
    states = {
        "test": run.testing,
        "matrix": run.session.matrix is not None,
        "replay": not run.session.live and not run.session.still,
        "recording": run.recorder is not None,
        "not saved": run.draft.unsaved,
    }
    notes = [f"seed {run.session.seed}", *(word for word, holds in states.items() if holds)]
    ui.text(" · ".join(["Skyalloc", *notes]), lines.take(15), theme.MUTED, theme.SMALL)
