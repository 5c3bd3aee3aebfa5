"""The run's own plan, in figures, beside the optimum."""

from skyalloc.viewer.panels.figures import LOWER, NONE, draw_score, gap_of, optimum_figure, scope
from skyalloc.viewer.run.optima import Optima
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.parts import figures
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import amount

_FORECAST_TIP = (
    "The policy forecasts the kill probability of each shot, and the allocator solves that matrix. "
    "The proof and the gap are about that matrix alone, and say nothing of how good the forecast is."
)
_OWN_CHOICE_TIP = "The policy asked no allocator, and may keep missiles for later, so its choice has no gap."


def draw_comparison(ui: Ui, column: Column, session: Session, optima: Optima) -> None:
    """Show the engagement's own plan beside the optimum of the matrix that it was made for.

    While the run plays, this may lag a few ticks.
    """
    frame = session.frame
    if lost := [side for side, fleet in frame.fleets.items() if not fleet.survivors]:
        # The frame's plan was made before the last hit, so it would count a fighter that is down.
        scope(ui, column, f"No {' or '.join(lost)} fighter is left, so there is nothing to plan", "")
        left = (amount(0), theme.TEXT) if "red" in lost else (NONE, theme.FAINT)
        figures(
            ui,
            column,
            [("Threat left", *left), *((name, NONE, theme.FAINT) for name in ("Proven optimum", "Gap"))],
        )
        return
    plan, comparison = optima.comparison()
    shown, best = comparison or (plan, None)
    if not len(session.timeline):
        draw_score(ui, column, "One salvo", None, None)
    elif frame.matrix == "forecast":
        scope(ui, column, "Threat left, if the shots go as foreseen", _FORECAST_TIP, LOWER)
        least = "Best forecast" if best is None or best.proven_optimal else "Forecast bound"
        own = "Plan's forecast", amount(shown.objective), theme.TEXT
        figures(ui, column, [own, (least, *optimum_figure(best)[1:]), ("Gap", *gap_of(shown, best))])
    elif frame.matrix == "instant":
        draw_score(ui, column, "One salvo on this instant's matrix", shown, best)
    else:
        scope(ui, column, "The policy's own choice, as one salvo at this instant", _OWN_CHOICE_TIP)
        gap = ("refused", theme.RED) if frame.broke_limits else (NONE, theme.FAINT)
        figures(
            ui,
            column,
            [("Threat left", amount(shown.objective), theme.TEXT), optimum_figure(best), ("Gap", *gap)],
        )
