"""The key under the map, which names each of its marks."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from pygame import Rect, Surface

from skyalloc.viewer.map.scene import HELD, PLANNED
from skyalloc.viewer.map.symbols import draw_cross, draw_fighter, draw_missile, draw_reserve
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column, cells
from skyalloc.viewer.ui.painter import Painter

_ROW_HEIGHT, _MARK_WIDTH, _WIDEST = 18, 25, 900
_TWO_ROWS_FROM = 780
_ARC = np.array([(-9, 3), (-5, -1), (0, -2), (5, -1), (9, 3)])
_CORNER = np.array([(-8, -4), (7, -4), (7, 6)])
_ZONE = np.array([(-8, -3), (2, -6), (8, 0), (3, 6), (-7, 4)])


def draw_key(painter: Painter, area: Rect) -> Rect:
    """Draw the key along the bottom of ``area``, and return what is left above it."""
    rows, column = 2 if area.width >= _TWO_ROWS_FROM else 3, Column(area)
    place = painter.pixels(column.take_last(rows * _ROW_HEIGHT + 8, 0))
    painter.surface.blit(_picture(place.size, painter.scale, rows), place)
    return column.rest


@lru_cache(maxsize=1)
def _picture(size: tuple[int, int], scale: float, rows: int) -> Surface:
    pen = Painter(Surface(size), scale)
    pen.surface.fill(theme.PANEL)
    faint = theme.mix(theme.BLUE, 0.45)

    def trail(x: float, y: float) -> None:
        pen.line(faint, (x - 10, y), (x + 4, y))
        draw_fighter(pen, "blue", (x + 6, y), 90, 5)

    marks: dict[str, Callable[[float, float], None]] = {
        "blue fighter": lambda x, y: draw_fighter(pen, "blue", (x, y), 0, 8),
        "red fighter": lambda x, y: draw_fighter(pen, "red", (x, y - 1), 180, 8),
        "planned shot": lambda x, y: pen.line(PLANNED, (x - 10, y), (x + 10, y)),
        "shot held for later": lambda x, y: pen.dashes(HELD, (x - 10, y), (x + 10, y)),
        "reserve missile": lambda x, y: draw_reserve(pen, (x, y)),
        "missile in flight": lambda x, y: draw_missile(pen, theme.BLUE, (x - 7, y), (x + 6, y)),
        "missile range": lambda x, y: pen.path(faint, np.add(_ARC, (x, y))),
        "path flown": trail,
        "a hit": lambda x, y: pen.circle(theme.GOLD, (x, y), 7, 2),
        "shot down": lambda x, y: draw_cross(pen, theme.mix(theme.RED, 0.6), (x, y), 4),
        "no-fly zone": lambda x, y: pen.polygon(theme.BORDER, np.add(_ZONE, (x, y))),
        "arena edge": lambda x, y: pen.path(theme.FAINT, np.add(_CORNER, (x, y)), 2),
    }
    columns = [list(marks)[first : first + rows] for first in range(0, len(marks), rows)]
    widths = [_MARK_WIDTH + max(pen.measure(name, theme.SMALL)[0] for name in names) for names in columns]
    band = Rect(8, 4, min(pen.rect.width - 12, _WIDEST), _ROW_HEIGHT)
    for names, cell in zip(columns, cells(band, *widths, gap=2), strict=True):
        for row, name in enumerate(names):
            place = cell.move(0, row * _ROW_HEIGHT)
            marks[name](place.left + 10, place.centery)
            pen.text(name, place.move(_MARK_WIDTH, 0), theme.TEXT, theme.SMALL)
    return pen.surface
