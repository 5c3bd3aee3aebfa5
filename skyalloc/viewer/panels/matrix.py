"""A heat map with a row per blue fighter and a column per red one, and a plan marked on it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import pygame
from pygame import Rect, Surface

from skyalloc.viewer.map.scene import Shots
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.theme import SMALL
from skyalloc.viewer.ui.widgets import Position, Ui
from skyalloc.viewer.ui.wording import amount
from solvers.core.problem import Array

PairAction = Callable[[str, str], object]

_FORBIDDEN = (74, 58, 58)  # a warm grey, which no probability has
_ON_ITS_WAY = "●"


def draw_ramp(ui: Ui, row: Rect, *, held: bool = False, forbidden: bool = False) -> int:
    """Draw the key of the heat map's colours and marks at the right of ``row``. Return its left edge."""
    ramp = Rect(row.right - 92, row.centery - 4, 80, 8)
    strip = pygame.surfarray.make_surface(theme.heat(np.linspace(0, 1, 64)[:, None]))
    ui.surface.blit(pygame.transform.scale(strip, ui.pixels(ramp).size), ui.pixels(ramp))
    ui.text("0", Rect(ramp.left - 12, row.top, 10, row.height), theme.MUTED, SMALL)
    ui.text("1", Rect(ramp.right + 2, row.top, 10, row.height), theme.MUTED, SMALL, "right")
    marks: dict[str, Callable[[Rect], object]] = {
        "cursor": partial(_draw_cursor, ui),
        "planned": partial(_draw_frame, ui, theme.TEXT),
    }
    if held:
        marks["held"] = partial(_draw_frame, ui, theme.GOLD)
        marks["on its way"] = lambda place: ui.text(_ON_ITS_WAY, place, theme.RED, SMALL, "right")
    if forbidden:
        marks["forbidden"] = lambda place: ui.box(place, _FORBIDDEN)
    right = ramp.left - 22
    for name, draw in marks.items():
        used = ui.text(name, Rect(right - 90, row.top, 90, row.height), theme.MUTED, SMALL, "right")
        draw(Rect(used.left - 18, row.centery - 6, 14, 12))
        right = used.left - 26
    return right


def _draw_frame(ui: Ui, ink: theme.Colour, cell: Rect) -> None:
    """Frame a cell that is in the plan, as boldly as its size allows."""
    rings = 3 if min(cell.size) >= 24 else 2
    for ring in range(rings + 1):
        ui.box(cell.inflate(-2 * ring, -2 * ring), None, ink if ring < rings else theme.MAP)


def _draw_cursor(ui: Ui, cell: Rect) -> None:
    """Mark only the corners of a cell, so that the cursor is never taken for part of the plan."""
    arm, arms = max(2, min(10, min(cell.size) // 3)), []
    for across, down in product((0, 1), repeat=2):
        for width, height in ((arm, 2), (2, arm)):
            corner = cell.left + across * (cell.width - width), cell.top + down * (cell.height - height)
            arms.append(Rect(corner, (width, height)))
    for spread, colour in ((2, theme.MAP), (0, theme.PINK)):  # the dark edge shows on a bright cell
        for each in arms:
            ui.box(each.inflate(spread, spread), colour)


@dataclass
class Matrix:
    """``values`` lie between 0 and 1, and ``target_value`` is each red fighter's value.

    ``cost`` is as in ``AllocationProblem``: that of each pair's shot, and infinite where it is forbidden.
    ``spent`` shooters have no missile left, and are dimmed. Targets ``under_fire`` have one on its way.
    """

    blue: tuple[str, ...]
    red: tuple[str, ...]
    values: Array
    target_value: Array
    cost: Array | None = None
    spent: frozenset[str] = frozenset()
    under_fire: frozenset[str] = frozenset()
    shows_value: bool = True

    _drawn: tuple[object, Surface] | None = None

    def moved(self, pair: tuple[str, ...], rows: int, columns: int) -> tuple[str, str]:
        """Return the pair that lies some rows and columns from another, or the first pair."""
        if len(pair) != 2 or pair[0] not in self.blue or pair[1] not in self.red:
            return self.blue[0], self.red[0]
        row, column = self.blue.index(pair[0]) + rows, self.red.index(pair[1]) + columns
        return self.blue[row % len(self.blue)], self.red[column % len(self.red)]

    def draw(
        self,
        ui: Ui,
        rect: Rect,
        shots: Shots,
        chosen: tuple[str, ...],
        click: PairAction,
        context: PairAction,
        totals: Mapping[str, tuple[float, ...]] | None = None,
        held: Shots | None = None,
    ) -> None:
        """Draw the table, with the fighters named in ``chosen`` picked out.

        ``totals`` are further rows under the values, by their labels. ``held`` shots are framed in gold.
        """
        value = {"Value": tuple(self.target_value.tolist())} if self.shows_value else {}
        self._totals = {**value, **(totals or {})}
        self._held = held or Shots()
        if not self.values.size:
            ui.text("One side has no fighters left.", rect, theme.MUTED, align="centre")
            return
        # The table changes once a tick at most, and writing its cells on every frame would be slow.
        asked, area = (rect.copy(), ui.scale, shots, chosen, self._totals, self._held), ui.pixels(rect)
        if self._drawn is None or self._drawn[0] != asked:
            self._draw_table(ui, rect, shots, chosen)
            self._drawn = asked, ui.surface.subsurface(area.clip(ui.surface.get_rect())).copy()
        ui.surface.blit(self._drawn[1], area)
        row, column = self._under(ui.pointer)
        sums = "  ".join(f"{label} {numbers[column]:.3f}" for label, numbers in self._totals.items())
        cost = 0.0 if self.cost is None else self.cost[row, column]
        shot = f"{self.values[row, column]:.3f}" + f", at a cost of {cost:.4g}" * bool(cost)
        tip = f"{self.blue[row]} and {self.red[column]}: {'forbidden' if math.isinf(cost) else shot}\n{sums}"
        ui.area("matrix", self._grid, tip, press=self._on_pair(click), context=self._on_pair(context))

    def _draw_table(self, ui: Ui, rect: Rect, shots: Shots, chosen: tuple[str, ...]) -> None:
        gutter = min(max(ui.measure(name, SMALL)[0] for name in (*self.blue, *self._totals)) + 10, 110)
        rows, columns = self.values.shape
        width, height = (
            min(rect.width - gutter, columns * 150),
            min(rect.height - 19 - 17 * len(self._totals), rows * 60),
        )
        rect = rect.inflate(width + gutter - rect.width, 0)
        self._grid = grid = Rect(rect.left + gutter, rect.top + 17, width, height)
        colours = theme.heat(self.values.T)
        if self.cost is not None:
            colours[np.isinf(self.cost.T)] = _FORBIDDEN
        spent = [name in self.spent for name in self.blue]
        colours[:, spent] = 0.25 * colours[:, spent] + 0.75 * np.array(theme.PANEL)
        image = pygame.surfarray.make_surface(colours)
        ui.surface.blit(pygame.transform.scale(image, ui.pixels(grid).size), ui.pixels(grid))
        self._draw_names(ui, rect, chosen)
        if width / columns >= 34 and height / rows >= 15:
            self._draw_values(ui)
        row_of, column_of = ({name: n for n, name in enumerate(names)} for names in (self.blue, self.red))
        for (shooter, target), count in (shots + self._held).items():
            if shooter in row_of and target in column_of:
                self._mark(
                    ui,
                    self._cell(row_of[shooter], column_of[target]),
                    count,
                    theme.TEXT if shots[shooter, target] else theme.GOLD,
                )
        if len(chosen) == 2 and chosen[0] in row_of and chosen[1] in column_of:
            cell = self._cell(row_of[chosen[0]], column_of[chosen[1]])
            spread = -12 if cell.width >= 56 and cell.height >= 30 else 4  # inside the frame, if it can be
            _draw_cursor(ui, cell.inflate(spread, spread))

    def _cell(self, row: int, column: int) -> Rect:
        grid, (rows, columns) = self._grid, self.values.shape
        left, right = (grid.left + round(grid.width * n / columns) for n in (column, column + 1))
        top, bottom = (grid.top + round(grid.height * n / rows) for n in (row, row + 1))
        return Rect(left, top, max(right - left, 1), max(bottom - top, 1))

    def _under(self, pointer: Position) -> tuple[int, int]:
        share = (np.subtract(pointer, self._grid.topleft) / self._grid.size)[::-1]
        row, column = np.clip(share * self.values.shape, 0, np.subtract(self.values.shape, 1)).astype(int)
        return row, column

    def _on_pair(self, action: PairAction) -> Callable[[Position], object]:
        return lambda pointer: action(self.blue[self._under(pointer)[0]], self.red[self._under(pointer)[1]])

    def _draw_names(self, ui: Ui, rect: Rect, chosen: tuple[str, ...]) -> None:
        """Name every row and column if there is room, and otherwise every few."""
        grid = self._grid
        for row in range(0, len(self.blue), math.ceil(15 * len(self.blue) / grid.height)):
            name = self.blue[row]
            place = Rect(rect.left, self._cell(row, 0).centery - 7, grid.left - rect.left - 6, 14)
            colour = theme.FAINT if name in self.spent else theme.TEXT if name in chosen else theme.BLUE
            ui.text(name, place, colour, SMALL, "right")
        labels = [name + _ON_ITS_WAY * (name in self.under_fire) for name in self.red]
        widest = max(ui.measure(text, SMALL)[0] for text in (*self.red, f"{self.target_value.max():.2f}"))
        need = min(widest, 70) + 10 + 2 * bool(self.under_fire)
        stride = math.ceil(need * len(self.red) / grid.width)
        for column in range(stride // 2, len(self.red) - (stride - 1) // 2, stride):
            name, place = self.red[column], Rect(0, rect.top, grid.width * stride // len(self.red) - 2, 15)
            place.centerx = self._cell(0, column).centerx
            ui.text(labels[column], place, theme.TEXT if name in chosen else theme.RED, SMALL, "centre")
        for line, (label, numbers) in enumerate(self._totals.items()):
            top = grid.bottom + 3 + 17 * line
            ui.text(label, Rect(rect.left, top, grid.left - rect.left - 6, 15), theme.MUTED, SMALL, "right")
            most = 1.0 if label.startswith("×") else max(self.target_value.max(), *numbers, 1e-12)
            for column, number in enumerate(numbers):
                place = Rect(self._cell(0, column).left, top, self._cell(0, column).width, 15)
                if stride == 1:
                    roomy = place.width >= 56
                    text = amount(number) if roomy else f"{number:.2f}"
                    ui.text(text, place, theme.TEXT, theme.BODY if roomy else SMALL, "centre")
                else:
                    height = max(1, round(15 * number / most))
                    ui.box(
                        Rect(place.left, place.bottom - height, max(1, place.width - 1), height), theme.RED
                    )

    def _draw_values(self, ui: Ui) -> None:
        room = self._cell(0, 0)
        sizes = (n for n in (16, 14, 13, 12) if 2.9 * n + 6 <= room.width and n + 8 <= room.height)
        style = theme.Style(next(sizes, SMALL.size))
        for (row, column), value in np.ndenumerate(self.values):
            cell = self._cell(row, column)
            ui.box(Rect(cell.topleft, (cell.width, 1)), theme.PANEL)
            ui.box(Rect(cell.topleft, (1, cell.height)), theme.PANEL)
            cost = 0.0 if self.cost is None else self.cost[row, column]
            if math.isinf(cost):
                ui.text("✕", cell, theme.MUTED, style, "centre")
                continue
            ink, text = theme.MAP if value > 0.62 else theme.TEXT, f"{value:.2f}"
            ink = theme.FAINT if self.blue[row] in self.spent else ink
            if cost and room.height >= style.size + 20 and room.width >= 56:
                below = Rect(cell.left, cell.centery + 2, cell.width, 13)
                ui.text(f"cost {cost:.3g}", below, ink, SMALL, "centre")
                cell.move_ip(0, -7)
            elif cost and room.width >= 2.9 * style.size + 70:
                text += f" costs {cost:.3g}"
            ui.text(text, cell, ink, style, "centre")

    def _mark(self, ui: Ui, cell: Rect, count: int, ink: theme.Colour) -> None:
        """Frame a planned cell, with a pip for each missile if it has more than one."""
        if min(cell.size) < 9:
            ui.box(cell, ink)
            return
        _draw_frame(ui, ink, cell)
        for pip in range(min(count, (cell.height - 6) // 5) if count > 1 else 0):
            ui.box(Rect(cell.right - 8, cell.top + 3 + 5 * pip, 5, 5), theme.TEXT, theme.MAP)
