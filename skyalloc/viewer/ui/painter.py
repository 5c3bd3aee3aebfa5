"""Draw shapes and text on a surface, in points."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

import numpy as np
import pygame
from pygame import Rect, Surface

from skyalloc.viewer.ui import fonts, theme
from skyalloc.viewer.ui.theme import BODY, Colour, Style
from solvers.core.problem import Array

Point = Sequence[float] | Array

_ALIGNMENTS = {"left": 0, "centre": 1, "right": 2}
_CARET = "▏"
_JOINERS = "\u200c\u200d"
_LONGEST_LINE = 400
"""No line of text in the window holds more letters than this, so the rest need not be measured."""


class Painter:
    """A surface with a UI scale. Text is always drawn as given, never read as markup."""

    def __init__(self, surface: Surface, scale: float = 1.0) -> None:
        self.surface = surface
        self.scale = scale
        self.rect = Rect(0, 0, round(surface.width / scale), round(surface.height / scale))

    def pixels(self, rect: Rect) -> Rect:
        """Return the pixels that ``rect`` covers. Rectangles that touch still do."""
        scale = self.scale
        if scale == 1:
            return rect
        left, top = round(rect.left * scale), round(rect.top * scale)
        return Rect(left, top, round(rect.right * scale) - left, round(rect.bottom * scale) - top)

    @contextmanager
    def clipped(self, rect: Rect) -> Iterator[None]:
        """Keep drawing inside ``rect``."""
        before = self.surface.get_clip()
        self.surface.set_clip(self.pixels(rect).clip(before))
        try:
            yield
        finally:
            self.surface.set_clip(before)

    def box(self, rect: Rect, fill: Colour | None, border: Colour | None = None, radius: int = 0) -> None:
        """Draw a rectangle."""
        area, corner = self.pixels(rect), round(radius * self.scale)
        if fill is not None:
            pygame.draw.rect(self.surface, fill, area, 0, corner)
        if border is not None:
            pygame.draw.rect(self.surface, border, area, self._width(1), corner)

    def line(self, colour: Colour, start: Point, end: Point, width: float = 1) -> None:
        """Draw a smooth line."""
        scale, thickness = self.scale, self._width(width)
        ends = (start[0] * scale, start[1] * scale), (end[0] * scale, end[1] * scale)
        if visible := pygame.FRect(self.surface.get_clip()).inflate(8, 8).clipline(*ends):
            pygame.draw.aaline(self.surface, colour, visible[0], visible[1], thickness)

    def dashes(self, colour: Colour, start: Point, end: Point, width: float = 1) -> None:
        """Draw a dashed line."""
        if visible := pygame.FRect(self.rect).clipline(*map(float, (*start, *end))):
            first, last = pygame.Vector2(visible[0]), pygame.Vector2(visible[1])
            count, thickness = max(1, round(first.distance_to(last) / 11)), self._width(width)
            head, step = first * self.scale, (last - first) * self.scale / count
            dash = step * 0.55
            for _ in range(count):
                pygame.draw.aaline(self.surface, colour, head, head + dash, thickness)
                head += step

    def path(self, colour: Colour, points: Array, width: float = 1, *, closed: bool = False) -> None:
        """Draw a smooth line through an (n, 2) array of points."""
        if len(points) < 2:
            return
        if self._width(width) == 1:
            pygame.draw.aalines(self.surface, colour, closed, (points * self.scale).tolist())
            return
        corners = points.tolist()
        for start, end in zip(corners, corners[1:] + corners[: int(closed)], strict=False):
            self.line(colour, start, end, width)

    def paths(self, colour: Colour, tracks: Array) -> None:
        """Draw many hairlines at once, from a (lines, n, 2) array."""
        for track in (tracks * self.scale).tolist() if tracks.shape[1] > 1 else ():
            pygame.draw.aalines(self.surface, colour, False, track)

    def polygon(self, colour: Colour, points: Array) -> None:
        """Fill an outline."""
        pygame.draw.polygon(self.surface, colour, np.clip(points * self.scale, -1e6, 1e6).tolist())

    def circle(self, colour: Colour, centre: Point, radius: float, width: float = 0) -> None:
        """Draw a smooth ring, or a disc if ``width`` is 0."""
        middle = centre[0] * self.scale, centre[1] * self.scale
        thickness = self._width(width) if width else 0
        pygame.draw.aacircle(self.surface, colour, middle, max(1.0, radius * self.scale), thickness)

    def stamp(self, image: Surface, centre: Point) -> None:
        """Copy an image that is already at this scale."""
        corner = centre[0] * self.scale - image.width / 2, centre[1] * self.scale - image.height / 2
        self.surface.blit(image, (round(corner[0]), round(corner[1])))

    def measure(self, text: str, style: Style = BODY) -> tuple[int, int]:
        """Return the width and height of one line."""
        width, height = _size(text, round(style.size * self.scale), style.bold)
        return int(width / self.scale) + 1, int(height / self.scale)

    def text(
        self, text: str, rect: Rect, colour: Colour = theme.TEXT, style: Style = BODY, align: str = "left"
    ) -> Rect:
        """Write one line in ``rect``, shortened with an ellipsis if need be. Return the space it took."""
        scale, area = self.scale, self.pixels(rect)
        image = _rendered(text, area.width, self.type_size(text, area.width, style), style.bold, colour)
        width, height = image.size
        left = area.left + (area.width - width) * _ALIGNMENTS[align] // 2
        top = area.centery - height // 2
        self.surface.blit(image, (left, top))
        height = _size("", round(style.size * scale), style.bold)[1]
        top = area.centery - height // 2
        return Rect(round(left / scale), round(top / scale), round(width / scale), round(height / scale))

    def type_size(self, text: str, width: int, style: Style) -> int:
        """Return the pixel size in which to write a line ``width`` pixels wide.

        Type comes in whole pixels, so at some scales it outgrows its place. It then goes down by one.
        """
        pixels = round(style.size * self.scale)
        tight = self.scale != 1 and _size(text, pixels, style.bold)[0] > width
        return max(1, pixels - tight)

    def field_text(self, rect: Rect, text: str, caret: int | None) -> None:
        """Write over a text field, with the line that has the ``caret`` in sight."""
        self.box(rect.inflate(-4, -4), theme.MAP)
        lines = self.wrap(text if caret is None else text[:caret] + _CARET + text[caret:], rect.width - 12)
        room = max(1, (rect.height - 8) // 20)
        first = max(0, next((n for n, line in enumerate(lines) if _CARET in line), 0) - room + 1)
        for index, line in enumerate(lines[first : first + room]):
            self.text(line, Rect(rect.left + 6, rect.top + 4 + 20 * index, rect.width - 12, 20))

    def wrap(self, text: str, width: int, style: Style = BODY) -> tuple[str, ...]:
        """Break text into lines no wider than ``width``."""
        return _wrapped(text, int(width * self.scale) - 1, round(style.size * self.scale), style.bold)

    def _width(self, points: float) -> int:
        return max(1, int(points * self.scale + 0.25))


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() or each in _JOINERS else " " for each in text[:_LONGEST_LINE])


@lru_cache(maxsize=8192)
def _size(text: str, pixels: int, bold: bool) -> tuple[int, int]:
    return fonts.size(_printable(text), pixels, bold)


def _fitting(text: str, width: int, pixels: int, bold: bool, ending: str = "") -> int:
    """Return how many letters of ``text`` fit before ``ending``."""
    low, high = 0, min(len(text), _LONGEST_LINE)
    while low < high:
        middle = (low + high + 1) // 2
        if _size(text[:middle] + ending, pixels, bold)[0] <= width:
            low = middle
        else:
            high = middle - 1
    return low


@lru_cache(maxsize=2048)
def _rendered(text: str, width: int, pixels: int, bold: bool, colour: Colour) -> Surface:
    if _size(text, pixels, bold)[0] > width:
        text = text[: _fitting(text, width, pixels, bold, "…")].rstrip() + "…"
    return fonts.render(_printable(text), pixels, bold, colour)


@lru_cache(maxsize=256)
def _wrapped(text: str, width: int, pixels: int, bold: bool) -> tuple[str, ...]:
    lines = []
    for rest in text.strip().splitlines():
        while (count := max(1, _fitting(rest, width, pixels, bold))) < len(rest):
            space = rest.rfind(" ", 1, count + 1)
            cut = space if space > 0 else count
            lines.append(rest[:cut])
            rest = rest[cut:].lstrip()
        lines.append(rest)
    return tuple(lines)
