"""Where to go on to, once a run or the last lesson has ended."""

from collections.abc import Callable

from allocation.allocator import Allocator
from skyalloc.viewer.routes import StepThrough
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading
from skyalloc.viewer.ui.widgets import Ui


def draw_next_steps(ui: Ui, column: Column, show: Callable[[str, object], object]) -> None:
    """Offer three ways on. ``show`` takes a view's id and a request, as ``Navigation.show`` does."""
    heading(ui, column, "What next?")
    aim, (search, race) = column.take(26, 4), cells(column.take(26), 1.15, 1)
    ui.button("next.aim", aim, "Aim the missiles yourself", lambda: show("practice", None), kind="primary")
    ui.button(
        "next.search", search, "Watch ADCQGA search", lambda: show("search", StepThrough(Allocator("adcqga")))
    )
    ui.button("next.race", race, "Race the methods", lambda: show("race", None))
