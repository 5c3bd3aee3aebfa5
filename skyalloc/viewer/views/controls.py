"""The panels that several views share: the score, the choice of allocator and the threat weights."""

from collections.abc import Callable
from functools import partial

from pygame import Rect

from allocation.allocator import PRESETS, Allocator
from allocation.result import PROOF_TOLERANCE, Allocation, relative_gap
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.painter import Painter
from skyalloc.viewer.ui.parts import figures, heading, slider
from skyalloc.viewer.ui.theme import Colour
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import amount, percent

PENDING = "· · ·"
_PRESET_TIPS = {"paper": "The method as its paper prints it", "tuned": "With repair and local search added"}


def gap_of(plan: Allocation | None, best: Allocation | None) -> tuple[str, Colour]:
    """Word how far a plan lies above the optimum."""
    if plan is not None and not plan.feasible:
        return "infeasible", theme.RED
    if plan is None or best is None:
        return PENDING, theme.FAINT
    gap = relative_gap(plan.objective, best.lower_bound or 0.0)
    if gap <= PROOF_TOLERANCE:
        return "optimal", theme.GOOD
    return ("" if best.proven_optimal else "≤ ") + percent(gap), theme.GOLD


def optimum_figure(best: Allocation | None) -> tuple[str, str, Colour]:
    """Return the optimum as a figure, or the bound if the proof ran out of time."""
    if best is None:
        return "Proven optimum", PENDING, theme.FAINT
    return (
        "Proven optimum" if best.proven_optimal else "Lower bound",
        amount(best.lower_bound or 0.0),
        theme.GOOD,
    )


def draw_score(painter: Painter, column: Column, plan: Allocation | None, best: Allocation | None) -> None:
    """Show a plan's threat left beside the optimum, and the gap between them."""
    left = (PENDING, theme.FAINT) if plan is None else (amount(plan.objective), theme.TEXT)
    figures(painter, column, [("Threat left", *left), optimum_figure(best), ("Gap", *gap_of(plan, best))])


def draw_comparison(painter: Painter, column: Column, state: WindowState) -> None:
    """Show the score of the engagement's own plan. While it plays, this may lag a few ticks."""
    plan, comparison = state.comparison()
    if comparison is None:
        draw_score(painter, column, plan if len(state.session.timeline) else None, None)
    else:
        draw_score(painter, column, *comparison)


def allocator_field(
    ui: Ui, state: WindowState, key: str, rect: Rect, current: Allocator, pick: Callable[[Allocator], object]
) -> None:
    """Declare a menu of the allocators."""

    def choose(name: str) -> None:
        pick(state.allocator(name, current.preset))

    state.dialogs.dropdown(ui, key, rect, current.label, state.allocators(), choose)


def draw_allocator(ui: Ui, column: Column, state: WindowState) -> None:
    """Let the user switch blue's allocator and preset."""
    current, change = state.session.allocator, partial(state.session.change, "allocator")
    menu, *buttons = cells(column.take(28), 2, 1, 1)
    allocator_field(ui, state, "allocator", menu, current, change)
    for preset, rect in zip(PRESETS, buttons, strict=True):
        action = partial(change, state.allocator(current.label, preset))
        ui.button(preset, rect, preset, action, selected=current.preset == preset, tip=_PRESET_TIPS[preset])


def draw_weights(ui: Ui, column: Column, state: WindowState) -> None:
    """Let the user change the threat constants."""
    threat = state.session.threat

    def change(key: str, value: float) -> None:
        rest = {"w2": round(1 - value, 9)} if key == "w1" else {}
        state.session.change("threat", threat.model_copy(update={key: value, **rest}))

    heading(ui, column, "Threat weights")
    for key, name, steps in (
        ("w1", "w₁  geometry", [n / 20 for n in range(21)]),
        ("lambda1", "λ₁  angle fall-off", [n / 4 for n in range(1, 41)]),
        ("lambda2", "λ₂  angle power", [n / 4 for n in range(1, 17)]),
    ):
        slider(ui, key, column.take(20, 2), name, getattr(threat, key), steps, partial(change, key))


def drawer_title(painter: Painter, column: Column, title: str) -> Rect:
    """Write a drawer's title, and return the rest of its row."""
    row = column.take(22, 4)
    used = painter.text(title, row, style=theme.STRONG)
    return Rect(used.right + 16, row.top, row.right - used.right - 16, row.height)
