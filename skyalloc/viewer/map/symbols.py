"""The fighters' symbols, and labels that keep clear of them and of each other."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pygame
from pygame import Rect, Surface

from skyalloc.map_style import OUTLINES
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.painter import Painter, Point
from skyalloc.viewer.ui.theme import Colour

_OVERSAMPLING = 4
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1))


def draw_fighter(
    painter: Painter, side: str, place: Point, heading_deg: float, radius: float, *, dim: bool = False
) -> None:
    """Draw a dart for blue, or a diamond with a nose for red."""
    image = symbol(side, round(heading_deg / 3) * 3 % 360, round(radius * painter.scale))
    if dim:
        image = image.copy()
        image.set_alpha(100)
    painter.stamp(image, place)


def draw_cross(painter: Painter, colour: Colour, place: Point, radius: float) -> None:
    """Mark a loss."""
    x, y = place
    for lean in (radius, -radius):
        painter.line(colour, (x - radius, y - lean), (x + radius, y + lean), 2)


def draw_missile(painter: Painter, colour: Colour, tail: Point, head: Point) -> None:
    """Mark a missile in flight."""
    painter.line(colour, tail, head, 2)
    painter.circle(theme.TEXT, head, 2)


def draw_reserve(painter: Painter, place: Point) -> None:
    """Mark a missile that is kept in reserve."""
    painter.box(Rect(place[0] - 3, place[1] - 3, 7, 7), None, theme.MUTED)


@lru_cache(maxsize=1024)
def symbol(side: str, heading_deg: int, pixels: int) -> Surface:
    """Return a side's symbol, about ``pixels`` from its centre to its nose."""
    size = 2 * math.ceil(pixels * 1.2) + 2
    large = Surface((size * _OVERSAMPLING,) * 2, pygame.SRCALPHA)
    large.fill((*theme.SIDES[side], 0))
    cosine, sine = math.cos(math.radians(heading_deg)), math.sin(math.radians(heading_deg))
    outline = np.array(OUTLINES[side]) @ [[cosine, sine], [sine, -cosine]]
    pygame.draw.polygon(large, theme.SIDES[side], ((outline * pixels + size / 2) * _OVERSAMPLING).tolist())
    return pygame.transform.smoothscale(large, (size, size))


class Labels:
    """Places each label beside its point, and leaves out one that has no free place."""

    def __init__(self, painter: Painter, bounds: Rect, hidden: list[Rect], symbols: list[Rect]) -> None:
        self._painter = painter
        self._bounds = bounds
        self._written = list(hidden)
        self._taken = hidden + symbols

    def add(self, text: str, place: Point, colour: Colour, clearance: float = 0, air: int = 0) -> None:
        """Write ``text`` at ``clearance`` from ``place``, with ``air`` between it and all else."""
        for rect, east, south in self._places(text, place, clearance, 1):
            aired = rect.inflate(air * (2 - abs(east)), air * (2 - abs(south))).move(
                east * air / 2, south * air / 2
            )
            if self._bounds.contains(rect) and aired.collidelist(self._taken) < 0:
                self._write(text, rect, colour)
                return

    def add_plate(self, text: str, place: Point, colour: Colour, clearance: float) -> None:
        """Write ``text`` on a plate, which keeps it legible over lines and, if need be, over fighters."""
        rects = [
            rect for rect, _, _ in self._places(text, place, clearance, 9) if self._bounds.contains(rect)
        ]
        free = (
            rect for others in (self._taken, self._written) for rect in rects if rect.collidelist(others) < 0
        )
        if (rect := next(free, None)) is not None:
            self._painter.box(rect, theme.CARD, radius=4)
            self._write(text, rect, colour)

    def _places(
        self, text: str, place: Point, clearance: float, padding: int
    ) -> Iterator[tuple[Rect, int, int]]:
        width, height = self._painter.measure(text, theme.SMALL)
        width, height = min(width, 180) + padding, height + padding // 2
        for east, south in _SIDES if clearance else ((0, 0),):
            left = place[0] + east * clearance + (east - 1) * width / 2
            top = place[1] + south * clearance + (south - 1) * height / 2
            yield Rect(left, top, width, height), east, south

    def _write(self, text: str, rect: Rect, colour: Colour) -> None:
        self._painter.text(text, rect, colour, theme.SMALL, "centre")
        for claimed in (self._taken, self._written):
            claimed.append(rect.inflate(4, 0))
