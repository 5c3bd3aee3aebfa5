"""The card on the map that shows how far the first start's compiling has come."""

from functools import partial

from pygame import Rect

from skyalloc.course.lessons import lessons
from skyalloc.viewer.opening import open_file
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.widgets import Ui


def draw_preparing(ui: Ui, area: Rect, state: WindowState, *, held_up: bool) -> None:
    """Draw the bar in a corner of the map. If the run is ``held_up`` by it, say so, and offer a lesson."""
    if (count := state.preparing) is None:
        return
    ready, total = count
    offer = held_up and not state.in_lesson and not state.testing
    card = Rect(0, 0, 310 if offer else 250, 104 if offer else 42)
    card.bottomright = area.right - 8, area.bottom - 40  # above a notice
    ui.box(card, theme.CONTROL, theme.FAINT, radius=8)
    left, width = card.left + 12, card.width - 24
    words = f"Compiling, just this once: {ready} of {total}"
    ui.text(words, Rect(left, card.top + 6, width, 18), theme.TEXT, theme.BODY if offer else theme.SMALL)
    ui.box(Rect(left, card.top + 28, width, 6), theme.PANEL, radius=3)
    ui.box(Rect(left, card.top + 28, width * ready // total, 6), theme.BLUE, radius=3)
    if offer:
        ui.text("The run starts as soon as its part is ready.", Rect(left, card.top + 42, width, 18))
        button = Rect(left, card.top + 66, width, 28)
        first = partial(open_file, state, next(iter(lessons().values())))
        ui.button("preparing.lesson", button, "Do lesson 1 meanwhile", first, kind="primary")
