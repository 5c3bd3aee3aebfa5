"""The small pictures of a step: its pseudo-code, its genes, the ranking and greedy's offers."""

from collections.abc import Callable

from pygame import Rect

from allocation.steps.step import PURPOSES, Step, worded
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.parts import heading
from skyalloc.viewer.ui.theme import SMALL
from skyalloc.viewer.ui.widgets import Position, Ui

_TINY = theme.Style(10)
_CODE_TIP = "Equations and figures are those of Kong, Li and Shen 2015. What is marked added is not in it."
_GENES_TIP = "A column for each missile. Green has just changed. Click one to follow it (↑ ↓)."
_RANKING_TIP = (
    "A bar for each individual, best first. Blue keeps the limits, and is as high as f, the threat left. "
    "Orange breaks them, by G missiles. Gold is at work. Page Up and Page Down follow another."
)


def draw_code(ui: Ui, column: Column, step: Step, height: int) -> None:
    """Write the pseudo-code in lines of ``height``, with the step's own picked out."""
    card = column.take(len(step.code) * height + 8, 8)
    ui.box(card, theme.MAP, radius=6)
    lines = Column(card.inflate(-16, -8))
    for line in step.code:
        row, current = lines.take(height, 0), line.operator == step.operator
        if line.operator:
            tip = PURPOSES[line.operator] + f"\n{_CODE_TIP}" * bool(line.source)
            ui.area(f"steps.code.{line.operator}", row, tip)
        if current:
            ui.box(row.inflate(10, 0), theme.ACCENT, radius=3)
        indent = 14 * line.text.startswith(" ")
        words = Rect(row.left + indent, row.top, row.width - indent, row.height)
        ui.text(line.text.strip(), words, theme.TEXT if current else theme.MUTED, SMALL)
        ui.text(line.source, row, theme.TEXT if current else theme.FAINT, _TINY, "right")


def draw_genes(
    ui: Ui, area: Rect, step: Step, pick: Callable[[int], object], style: theme.Style = _TINY
) -> None:
    """List the step's rows for as many missiles as fit, around the followed one."""
    labels, height = 7 * style.size - 2, 15 if style == _TINY else 32
    missiles, room = len(step.rows[0].words), area.width - labels
    widest = max(ui.measure(word, style)[0] for word in {word for row in step.rows for word in row.words})
    count = max(1, min(missiles, room // (max(widest, 26) + 3)))
    first, width = min(step.missile // count * count, missiles - count), min(room // count, 90)
    grid = Rect(area.left + labels, area.top, width * count, height * len(step.rows))
    ui.area("steps.genes", grid, _GENES_TIP, press=lambda at: pick(first + int(at[0] - grid.left) // width))
    for line, row in enumerate(step.rows):
        top = area.top + height * line
        ui.text(row.label, Rect(area.left, top, labels - 5, height), theme.MUTED, style, "right")
        for missile in range(first, first + count):
            cell = Rect(grid.left + width * (missile - first), top, width - 1, height - 1)
            if line:
                ui.box(cell, theme.mix(theme.GOOD, 0.4) if missile in row.changed else theme.CARD)
            ui.text(row.words[missile], cell, theme.TEXT if line else theme.BLUE, style, "centre")
    followed = Rect(grid.left + width * (step.missile - first) - 1, grid.top - 1, width + 1, grid.height + 1)
    ui.box(followed, None, theme.GOLD)


def draw_ranking(ui: Ui, area: Rect, step: Step, pick: Callable[[int], object]) -> None:
    """Draw a bar for each individual, best first."""
    column, ranking = Column(area), step.ranking
    ui.text("Population, best first" if ranking else "Not ranked yet", column.take(14, 2), theme.MUTED, _TINY)
    if not ranking:
        return
    bars, width = column.rest, column.rest.width / len(ranking)

    def under(pointer: Position) -> int:
        return min(max(int((pointer[0] - bars.left) / width), 0), len(ranking) - 1)

    pointed, score = ranking[under(ui.pointer)]
    tip = f"Number {pointed + 1}: {worded(score)}\n{_RANKING_TIP}"
    # The GA's bars are parents, and only children can be followed.
    ui.area("steps.ranking", bars, tip, press=step.dial and (lambda at: pick(ranking[under(at)][0])))
    most_f = max((f for _, (f, g) in ranking if not g), default=0.0) or 1.0
    most_g = max(g for _, (_, g) in ranking)
    for place, (individual, (f, g)) in enumerate(ranking):
        share = 0.6 + 0.4 * g / most_g if g else f / most_f * (0.6 if most_g else 1.0)
        left, right = (bars.left + round(width * n) for n in (place, place + 1))
        height = max(1, round(bars.height * share))
        colour = theme.GOLD if individual in step.marked else theme.RED if g else theme.BLUE
        ui.box(Rect(left, bars.bottom - height, max(1, right - left - 1), height), colour)


def draw_offers(ui: Ui, column: Column, step: Step, style: theme.Style = SMALL) -> None:
    """Draw the gains of the best shots, with the one that greedy takes in gold."""
    heading(ui, column, "What the best shots gain")
    _draw_bars(
        ui, column, [(name, gain, name == " at ".join(step.pair)) for name, gain in step.offers], style
    )


def draw_scores(ui: Ui, column: Column, step: Step) -> None:
    """Name each individual of a small population whose plans keep the limits, with those at work in gold."""
    heading(ui, column, "Threat left: lower is better")
    noun = "Individual" if step.dial else "Plan"
    bars = [(f"{noun} {number + 1}", f, number in step.marked) for number, (f, _) in step.ranking]
    _draw_bars(ui, column, bars, theme.BODY)


def _draw_bars(ui: Ui, column: Column, bars: list[tuple[str, float, bool]], style: theme.Style) -> None:
    most, height = max((size for _, size, _ in bars), default=0), 2 * style.size - 4
    for name, size, marked in bars[: column.rest.height // (height + 4)]:
        label, track, figure = cells(column.take(height, 4), 2, 3, 1)
        colour = theme.GOLD if marked else theme.BLUE
        track.width = max(1, round(track.width * size / most)) if most > 0 else 1
        ui.text(name, label, colour, style)
        ui.box(track.inflate(0, -6), colour, radius=2)
        ui.text(f"{size:.3f}", figure, theme.TEXT, style, "right")
