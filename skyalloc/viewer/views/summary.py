"""The closing summary, which sets what a side's shots were worth apart from how they fell."""

from sim.engine.summary import Summary
from skyalloc.viewer.playback.timeline import Timeline
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.meanings import MEANINGS
from skyalloc.viewer.ui.parts import line_height, paragraph, table_row
from skyalloc.viewer.ui.widgets import Ui
from skyalloc.viewer.ui.wording import rounded_down
from skyalloc.viewer.views.scores import outlook_at
from userfiles.wording import clock, counted

_TITLES = ("", "Survivors", "Fired", "Wasted", "Expected kills", "Kills", "Luck")
_SHARES = (2, 3.5, 2.5, 3, 5, 2.5, 2.5)


def summary_title(summary: Summary) -> str:
    """Say how and when the engagement ended, and its score."""
    return f"{summary.ending} at {clock(summary.ending_s)}. Score {summary.score}"


def draw_summary(ui: Ui, column: Column, timeline: Timeline) -> None:
    """Draw a row for each side, and say what blue owes to its decisions and what to luck."""
    summary, last = timeline.summary(), timeline[len(timeline)]
    table = Column(column.take(60, 4))
    table.rest.width = min(table.rest.width, 640)
    for name, cell in zip(_TITLES[1:], cells(table.rest, *_SHARES)[1:], strict=True):
        ui.explain(f"summary.{name}", cell, MEANINGS[name])
    table_row(ui, table.take(18, 0), _TITLES, _SHARES, theme.MUTED, theme.SMALL)
    for side, fleet in last.fleets.items():
        kills, expected = summary.count("hit", side), summary.expected_kills(side)
        counts = summary.count("launch", side), summary.count("wasted", side)
        words = side.title(), f"{fleet.survivors} of {len(fleet)}", *map(str, counts)
        row = (*words, f"{expected:.1f}", str(kills), _signed(kills - expected))
        table_row(ui, table.take(21, 0), row, _SHARES, theme.SIDES[side])
    arrived, expected = summary.count("hit", "blue") + summary.count("miss", "blue"), summary.expected_kills()
    kills, wasted = summary.count("hit", "blue"), summary.count("wasted", "blue")
    lines = [
        f"Score: {summary.red_alive} red left plus {summary.blue_lost} blue lost. Lower is better.",
        f"Decisions: blue's {counted(arrived, 'shot')} at living targets could expect {expected:.1f} kills, "
        f"and {counted(wasted, 'missile')} went to a target already down.",
        f"Luck: those shots made {counted(kills, 'kill')}, {_signed(kills - expected)} on expectation.",
    ]
    # The first forecast comes with tick 1, but that frame's bound is already tied to the first shots.
    bound, first = outlook_at(timeline[0], timeline).bound, timeline[1].expected_score
    forecast = "" if first is None else f"the policy expected {max(first, bound):.2f}, and "
    lines[0] += f" At the start, {forecast}no policy could expect under {rounded_down(bound)}."
    if summary.infeasible_plans:
        ticks = counted(summary.infeasible_plans, "tick")
        lines.append(f"Blue asked to break a limit on {ticks}. No launch broke one.")
    text = "\n".join(lines)
    fits = len(ui.wrap(text, column.rest.width)) * line_height(theme.BODY) <= column.rest.height
    paragraph(ui, column, text, theme.TEXT, theme.BODY if fits else theme.SMALL)


def _signed(luck: float) -> str:
    return f"{round(luck, 1) + 0.0:+.1f}".replace("-", "−")
