"""A plan's figures: its threat left, the optimum and the gap."""

from allocation.result import Allocation
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.parts import figures
from skyalloc.viewer.ui.theme import Colour
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import amount, gap_words, objective_name

PENDING = "· · ·"
NONE = "—"
LOWER = "lower is better"
_SALVO_TIP = (
    "These figures are about one question: if the plan were fired as one salvo, with these kill "
    "probabilities, how much threat would be left? Any cost of the shots is added. An optimal answer need "
    "not win the engagement."
)


def gap_of(plan: Allocation | None, best: Allocation | None) -> tuple[str, Colour]:
    """Return the gap as a figure."""
    words = gap_words(plan, best)
    colours = {"infeasible": theme.RED, "optimal": theme.GOOD, "": theme.FAINT}
    return words or PENDING, colours.get(words, theme.GOLD)


def optimum_figure(best: Allocation | None) -> tuple[str, str, Colour]:
    """Return the optimum as a figure, or the bound if the proof ran out of time."""
    if best is None:
        return "Proven optimum", PENDING, theme.FAINT
    return (
        "Proven optimum" if best.proven_optimal else "Lower bound",
        amount(best.lower_bound or 0.0),
        theme.GOOD,
    )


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
