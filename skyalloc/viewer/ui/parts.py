"""The small pieces that panels are made of: headings, paragraphs, figures, sliders and keys."""

from collections.abc import Callable, Iterable, Sequence

from pygame import Rect

from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.meanings import MEANINGS
from skyalloc.viewer.ui.painter import Painter
from skyalloc.viewer.ui.theme import BODY, CAPTION, MUTED, SMALL, Colour, Style
from skyalloc.viewer.ui.widgets import Position, Ui


def line_height(style: Style) -> int:
    """Return the distance between the lines of a paragraph."""
    return round(style.size * 1.4)


def heading(painter: Painter, column: Column, text: str) -> None:
    """Open a section of a panel."""
    column.take(0, 4)
    row = column.take(16, 4)
    used = painter.text(text.upper(), row, MUTED, CAPTION)
    if used.right + 8 < row.right:
        painter.box(Rect(used.right + 8, row.centery, row.right - used.right - 8, 1), theme.BORDER)


def paragraph(
    painter: Painter, column: Column, text: str, colour: Colour = MUTED, style: Style = BODY
) -> None:
    """Write wrapped text that is known to be short."""
    for line in painter.wrap(text, column.rest.width, style):
        painter.text(line, column.take(line_height(style), 0), colour, style)
    column.take(0)


def passage(ui: Ui, key: str, column: Column, text: str, most: int, colour: Colour = theme.TEXT) -> None:
    """Write wrapped text of any length, which scrolls if it needs more than ``most`` points."""
    lines, height = ui.wrap(text, column.rest.width - 12), line_height(BODY)
    rect = column.take(min(len(lines), max(1, most // height)) * height)
    for index, row in ui.scrolled(key, rect, len(lines), height):
        ui.text(lines[index], row, colour)


def figures(ui: Ui, column: Column, entries: Sequence[tuple[str, str, Colour]]) -> None:
    """Show a row of large figures, each a (name, value, colour). ``MEANINGS`` explains them by name."""
    row = column.take(48)
    for cell, (name, value, colour) in zip(cells(row, *[1] * len(entries)), entries, strict=True):
        ui.box(cell, theme.CARD, radius=6)
        ui.explain(f"figure.{name}", cell, MEANINGS.get(name, ""))
        inner = Column(cell.inflate(-14, -8))
        ui.text(name, inner.take(16, 0), MUTED, SMALL)
        fits = (s for s in (theme.FIGURE, theme.STRONG) if ui.measure(value, s)[0] <= inner.rest.width)
        ui.text(value, inner.rest, colour, next(fits, SMALL))


def table_row(
    painter: Painter,
    row: Rect,
    words: Sequence[str],
    shares: Sequence[float],
    colour: Colour = theme.TEXT,
    style: Style = BODY,
) -> None:
    """Write one row of a table: a label at the left, then figures at the right of their cells."""
    for index, (cell, word) in enumerate(zip(cells(row, *shares), words, strict=True)):
        painter.text(word, cell, colour, style, "right" if index else "left")


def slider(
    ui: Ui,
    key: str,
    row: Rect,
    name: str,
    value: float,
    steps: Sequence[float],
    change: Callable[[float], object],
) -> None:
    """Declare a labelled slider that stops at ``steps``, which rise evenly."""
    label, track, shown = cells(row, 5, 6, 1.7, gap=8)
    rail = Rect(track.left + 7, track.centery - 2, track.width - 14, 4)

    def follow(pointer: Position) -> None:
        share = min(max((pointer[0] - rail.left) / rail.width, 0), 1)
        if (chosen := steps[round(share * (len(steps) - 1))]) != value:
            change(chosen)

    filled = round(rail.width * min(max((value - steps[0]) / (steps[-1] - steps[0]), 0), 1))

    def nudge(by: int) -> None:
        nearest = min(range(len(steps)), key=lambda index: abs(steps[index] - value))
        change(steps[min(max(nearest + by, 0), len(steps) - 1)])

    keys = {"left": lambda: nudge(-1), "right": lambda: nudge(1)}
    pointed = ui.area(key, track, press=follow, drag=follow, keys=keys)
    ui.text(name, label, MUTED)
    ui.box(rail, theme.CONTROL, radius=2)
    ui.box(Rect(rail.topleft, (filled, rail.height)), theme.BLUE, radius=2)
    ui.circle(theme.TEXT, (rail.left + filled, rail.centery), 7 if pointed else 6)
    ui.text(f"{value:.3g}", shown, align="right")


def legend(painter: Painter, row: Rect, entries: Iterable[tuple[str, Colour]]) -> None:
    """Name the colours of a chart, ending at the right of ``row``."""
    right = row.right
    for name, colour in reversed(list(entries)):
        used = painter.text(
            name, Rect(row.left, row.top, right - row.left, row.height), MUTED, SMALL, "right"
        )
        painter.box(Rect(used.left - 16, row.centery - 2, 11, 4), colour, radius=2)
        right = used.left - 28


def tooltip(painter: Painter, pointer: Position, text: str) -> None:
    """Show a note beside the pointer, inside the window."""
    lines, height = painter.wrap(text, 320, SMALL), line_height(SMALL)
    width = max((painter.measure(line, SMALL)[0] for line in lines), default=0)
    card = Rect(pointer[0] + 12, pointer[1] + 20, width + 18, len(lines) * height + 12)
    if card.bottom > painter.rect.bottom:
        card.bottom = int(pointer[1]) - 12
    card.clamp_ip(painter.rect)
    painter.box(card, theme.CONTROL, theme.FAINT, radius=5)
    column = Column(card.inflate(-16, -12))
    for line in lines:
        painter.text(line, column.take(height, 0), theme.TEXT, SMALL)


def drawer_title(painter: Painter, column: Column, title: str) -> Rect:
    """Write a drawer's title, and return the rest of its row."""
    row = column.take(22, 4)
    used = painter.text(title, row, style=theme.STRONG)
    return Rect(used.right + 16, row.top, row.right - used.right - 16, row.height)
