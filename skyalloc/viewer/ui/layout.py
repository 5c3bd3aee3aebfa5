"""Divide the window into its parts, and rectangles into rows and cells."""

from typing import NamedTuple

from pygame import Rect

SMALLEST = (1024, 640)
"""The fewest points that every view fits in. The UI scale gives way before the layout does."""


def fitted_scale(size: tuple[int, int], wanted: float | None) -> float:
    """Return the UI scale for a window of ``size`` pixels: as wanted, or else one that suits the size."""
    if wanted is None:
        wanted = max(1.0, 0.9 * min(size[0] / 1280, size[1] / 720))
    return max(0.25, min(wanted, size[0] / SMALLEST[0], size[1] / SMALLEST[1]))


class Layout(NamedTuple):
    """The parts of the window. The drawer lies under the map, and has no height in views without one."""

    header: Rect
    map: Rect
    drawer: Rect
    side: Rect
    footer: Rect

    @classmethod
    def of(cls, window: Rect, *, drawer: bool) -> "Layout":
        """Lay out a window."""
        header = Rect(0, 0, window.width, 48)
        footer = Rect(0, window.height - 52, window.width, 52)
        height = footer.top - header.bottom
        side = Rect(window.width - 372, header.bottom, 372, height)
        lower = round(height * 0.36) if drawer else 0
        chart = Rect(0, header.bottom, side.left, height - lower)
        return cls(header, chart, Rect(0, chart.bottom, side.left, lower), side, footer)


class Column:
    """Hands out the rows of a rectangle from the top, or from the bottom."""

    def __init__(self, rect: Rect) -> None:
        self.rest = rect.copy()

    def take(self, height: int, gap: int = 6) -> Rect:
        """Return the next row from the top."""
        row = Rect(self.rest.topleft, (self.rest.width, height))
        self.rest.top += height + gap
        self.rest.height -= height + gap
        return row

    def take_last(self, height: int, gap: int = 6) -> Rect:
        """Return the next row from the bottom."""
        row = Rect(self.rest.left, self.rest.bottom - height, self.rest.width, height)
        self.rest.height -= height + gap
        return row


def cells(row: Rect, *shares: float, gap: int = 6) -> list[Rect]:
    """Split a row in proportion to ``shares``."""
    unit = (row.width - gap * (len(shares) - 1)) / sum(shares)
    parts, left = [], float(row.left)
    for share in shares:
        parts.append(Rect(round(left), row.top, round(left + share * unit) - round(left), row.height))
        left += share * unit + gap
    return parts
