"""The score of a running engagement."""

from functools import lru_cache

from sim.engine.frame import Frame
from sim.outlook import Outlook, outlook
from skyalloc.viewer.panels.figures import LOWER, NONE, PENDING, scope
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.run.timeline import Timeline
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.parts import figures
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import rounded_down

_SCORE_TIP = "These figures are about the whole engagement, and count fighters."


def draw_outlook(ui: Ui, column: Column, session: Session) -> None:
    """Show the score so far, the score expected at the end, and a bound that no policy can beat."""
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
