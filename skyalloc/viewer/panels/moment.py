"""The line that says which problem a view works on, and lets the user choose another."""

from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.widgets import Ui
from userfiles.wording import clock, counted

_TIP = "The problem that is solved here. Choose another moment from this menu, or on the timeline"


def problem_name(session: Session) -> str:
    """Name the problem on show, with its size."""
    problem = session.problem()
    size = f"{counted(problem.missiles, 'missile')}, {counted(len(problem.targets), 'target')}"
    if session.matrix is not None:
        return f"This matrix: {size}"
    return f"{_moment_name(session, session.tick)}: {size}"


def draw_moment(ui: Ui, column: Column, session: Session, dialogs: Dialogs, *, fixed: bool = False) -> None:
    """Name the problem, in a menu of moments unless it is ``fixed`` or the run has only one."""
    moment, row = session.studied, column.take(24, 4)
    if fixed or session.still:
        ui.text(problem_name(session), row)
    else:
        notes = {session.tick: "", moment.run_tick: "Where the run is", 0: "Before any missile is fired"}
        ticks = {
            _moment_name(session, tick): tick
            for tick in sorted(notes)
            if tick == 0 or (tick < len(session.timeline) and not moment.is_empty(tick))
        }
        options = {name: notes[tick] for name, tick in ticks.items()}
        dialogs.dropdown(
            ui, "moment", row, problem_name(session), options, lambda name: moment.choose(ticks[name]), _TIP
        )
    if moment.held_back:
        ui.text(
            "After this moment there is nothing left to assign.", column.take(14, 4), theme.GOLD, theme.SMALL
        )
    elif session.salvo is not None and session.salvo < session.problem().missiles:
        ui.text(f"At most {session.salvo} may be fired.", column.take(14, 4), theme.GOLD, theme.SMALL)


def _moment_name(session: Session, tick: int) -> str:
    return f"The problem at {clock(tick * session.scenario.tick_s)}" if tick else "The opening problem"
