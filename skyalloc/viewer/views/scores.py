"""The two scores of a running engagement: that of one salvo, and that of the whole."""

from functools import lru_cache

from sim.engine.frame import Frame
from sim.outlook import Outlook, outlook
from skyalloc.viewer.playback.timeline import Timeline
from skyalloc.viewer.state import WindowState
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.parts import figures
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import amount, rounded_down
from skyalloc.viewer.views.controls import LOWER, NONE, PENDING, draw_score, gap_of, optimum_figure, scope

_FORECAST_TIP = (
    "The policy forecasts the kill probability of each shot, and the allocator solves that matrix. "
    "The proof and the gap are about that matrix alone, and say nothing of how good the forecast is."
)
_SCORE_TIP = "These figures are about the whole engagement, and count fighters."
_OWN_CHOICE_TIP = "The policy asked no allocator, and may keep missiles for later, so its choice has no gap."


def draw_comparison(ui: Ui, column: Column, state: WindowState) -> None:
    """Show the engagement's own plan beside the optimum of the matrix that it was made for.

    While the run plays, this may lag a few ticks.
    """
    session, frame = state.session, state.session.frame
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
    plan, comparison = state.comparison()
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


def draw_outlook(ui: Ui, column: Column, state: WindowState) -> None:
    """Show the score so far, the score expected at the end, and a bound that no policy can beat."""
    session = state.session
    ahead = outlook_at(session.frame, session.timeline)
    scope(ui, column, "Score: red left plus blue lost", _SCORE_TIP, LOWER)
    if session.frame.finished:
        over = ((name, NONE, theme.FAINT) for name in ("Expected end", "No policy beats"))
        figures(ui, column, [("Final score", str(session.frame.score), theme.TEXT), *over])
        return
    name = "Expected end" if ahead.forecast else "If fired as aimed"
    expected = (f"{ahead.expected:.2f}", theme.TEXT) if len(session.timeline) else (PENDING, theme.FAINT)
    bound = rounded_down(ahead.bound)
    figures(
        ui,
        column,
        [
            ("Score now", str(session.frame.score), theme.TEXT),
            (name, *expected),
            ("No policy beats", bound, theme.GOOD),
        ],
    )


@lru_cache(maxsize=2)
def outlook_at(frame: Frame, timeline: Timeline) -> Outlook:
    """Return a frame's outlook, which is worked out once however often it is drawn."""
    return outlook(frame, timeline.scenario)
