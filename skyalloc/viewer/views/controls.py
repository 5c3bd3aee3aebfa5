"""The panels that several views share: the score, the choice of allocator and the threat weights."""

import math
from collections.abc import Callable
from functools import partial

from pygame import Rect

from allocation.allocator import PRESETS, Allocator
from allocation.result import PROOF_TOLERANCE, Allocation, relative_gap
from skyalloc.viewer.dialogs.plugins import ask_plugin
from skyalloc.viewer.playback.session import Session
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.painter import Painter
from skyalloc.viewer.ui.parts import figures, heading, slider
from skyalloc.viewer.ui.theme import Colour
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import amount, objective_name, percent, short_name
from userfiles.wording import clock

PENDING = "· · ·"
NONE = "—"
LOWER = "lower is better"
LOAD_OWN = "Load your own…"
_SALVO_TIP = (
    "These figures are about one question: if the plan were fired as one salvo, with these kill "
    "probabilities, how much threat would be left? Any cost of the shots is added. An optimal answer need "
    "not win the engagement."
)


def gap_of(plan: Allocation | None, best: Allocation | None) -> tuple[str, Colour]:
    """Word how far a plan lies above the optimum."""
    if plan is not None and not plan.feasible:
        return "infeasible", theme.RED
    if plan is None or best is None:
        return PENDING, theme.FAINT
    gap = relative_gap(plan.objective, best.lower_bound or 0.0)
    if gap <= PROOF_TOLERANCE:
        return "optimal", theme.GOOD
    if math.isinf(gap):  # the bound is 0, so there is no ratio to it
        return f"+{amount(plan.objective)}", theme.GOLD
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


def salvo_scope(session: Session) -> str:
    """Name the problem that the views of one moment solve."""
    if session.matrix is not None:
        return "One salvo on this matrix"
    return f"One salvo on the matrix at {clock(session.frame.time_s)}"


def scope(ui: Ui, column: Column, text: str, tip: str = _SALVO_TIP, note: str = "") -> None:
    """Say which problem the figures under this line are about, with a ``note`` at the right if it fits."""
    row = column.take(15, 3)
    ui.area(f"scope.{text}", row, tip)
    used = ui.text(text, row, theme.MUTED, theme.SMALL)
    if note and used.right + 8 + ui.measure(note, theme.SMALL)[0] <= row.right:
        ui.text(note, row, theme.TEXT, theme.SMALL, "right")


def draw_score(
    ui: Ui,
    column: Column,
    about: str,
    plan: Allocation | None,
    best: Allocation | None,
) -> None:
    """Show a plan's threat left beside the optimum and the gap, under a line ``about`` their problem."""
    scope(ui, column, about, note=LOWER)
    left = (PENDING, theme.FAINT) if plan is None else (amount(plan.objective), theme.TEXT)
    name = "Threat left" if plan is None else objective_name(plan.problem)
    figures(ui, column, [(name, *left), optimum_figure(best), ("Gap", *gap_of(plan, best))])


def choice_field(
    ui: Ui, state: WindowState, key: str, rect: Rect, kind: str, current: str, pick: Callable[[str], object]
) -> None:
    """Declare a menu of the allocators, policies or threat models, which ends with loading the user's own."""

    choices = state.choices
    menus: dict[str, tuple[Callable[[], dict[str, str]], Callable[[str], object]]] = {
        "allocator": (choices.allocators, Allocator),
        "policy": (choices.policies, str),
        "threat model": (choices.threat_models, choices.threat_model),
    }
    offered, made = menus[kind]

    def use(name: str) -> None:
        choices.add(made(name))
        pick(name)

    def choose(name: str) -> None:
        ask_plugin(state.dialogs, state.folder, kind, use) if name == LOAD_OWN else pick(name)

    own = {LOAD_OWN: "From a Python file. You are asked before it runs"}
    state.dialogs.dropdown(ui, key, rect, current, offered() | own, choose, short_name(current))


def allocator_field(
    ui: Ui, state: WindowState, key: str, rect: Rect, current: Allocator, pick: Callable[[Allocator], object]
) -> None:
    """Declare a menu of the allocators."""
    choice_field(
        ui,
        state,
        key,
        rect,
        "allocator",
        current.label,
        lambda name: pick(state.allocator(name, current.preset)),
    )


def draw_allocator(
    ui: Ui, row: Rect, state: WindowState, current: Allocator, change: Callable[[Allocator], object]
) -> None:
    """Let the user switch an allocator and its preset."""
    menu, *buttons = cells(row, 2, 1, 1.1, 1, gap=3)
    allocator_field(ui, state, "allocator", menu, current, change)
    for preset, rect in zip(PRESETS, buttons, strict=True):
        action = partial(change, state.allocator(current.label, preset))
        ui.button(preset, rect, preset, action, selected=current.preset == preset, tip=PRESETS[preset])


def draw_threat_model(ui: Ui, row: Rect, state: WindowState) -> None:
    """Let the user switch the threat model."""
    session = state.session
    words, menu = cells(row, 88, 254, gap=2)
    ui.text("Threat model", words, theme.MUTED, theme.SMALL)
    current = session.chosen("threat_model").label if session.live else session.frame.threat_model
    choice_field(ui, state, "threat_model", menu, "threat model", current, state.choose_threat_model)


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
