"""The closing summary, which sets what a side's shots were worth apart from how they fell."""

from skyalloc.viewer.panels.scores import outlook_at
from skyalloc.viewer.run.story import summary_lines, summary_row
from skyalloc.viewer.run.timeline import Timeline
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.meanings import MEANINGS
from skyalloc.viewer.ui.parts import line_height, paragraph, table_row
from skyalloc.viewer.ui.widgets import Ui

_TITLES = ("", "Survivors", "Fired", "Wasted", "Expected kills", "Kills", "Luck")
_SHARES = (2, 3.5, 2.5, 3, 5, 2.5, 2.5)


def draw_summary(ui: Ui, column: Column, timeline: Timeline) -> None:
    """Draw a row for each side, and say what blue owes to its decisions and what to luck."""
    summary, last = timeline.summary(), timeline[len(timeline)]
    table = Column(column.take(60, 4))
    table.rest.width = min(table.rest.width, 640)
    for name, cell in zip(_TITLES[1:], cells(table.rest, *_SHARES)[1:], strict=True):
        ui.explain(f"summary.{name}", cell, MEANINGS[name])
    table_row(ui, table.take(18, 0), _TITLES, _SHARES, theme.MUTED, theme.SMALL)
    for side, fleet in last.fleets.items():
        table_row(ui, table.take(21, 0), summary_row(summary, side, fleet), _SHARES, theme.SIDES[side])
    text = "\n".join(summary_lines(summary, outlook_at(timeline[0], timeline), timeline[1]))
    fits = len(ui.wrap(text, column.rest.width)) * line_height(theme.BODY) <= column.rest.height
    paragraph(ui, column, text, theme.TEXT, theme.BODY if fits else theme.SMALL)
