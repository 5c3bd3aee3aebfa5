"""The card on the map that shows how far the first start's compiling has come."""

from pygame import Rect

from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.widgets import Action, Ui


def draw_preparing(ui: Ui, area: Rect, ready: int, total: int, offer: Action | None) -> None:
    """Draw the bar in a corner of the map. With the ``offer`` of a lesson, say that the run is held up."""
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
        ui.button("preparing.lesson", button, "Do lesson 1 meanwhile", offer, kind="primary")
