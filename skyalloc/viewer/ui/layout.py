"""Divide the window into its parts, and rectangles into rows and cells."""

from typing import NamedTuple

from pygame import Rect

SMALLEST = ((1024, 640), (840, 900))
"""The fewest points that every view fits in, wide and tall. The UI scale gives way before the layout does."""

_SIDE_WIDTH, _SIDE_HEIGHT = 372, 540


def fitted_scale(size: tuple[int, int], wanted: float | None) -> float:
    """Return the UI scale for a window of ``size``: as wanted, or else one that suits the size."""
    if wanted is None:
        wanted = max(1.0, 0.9 * min(size[0] / 1280, size[1] / 720), min(size[0] / 860, size[1] / 940))
    most = max(min(size[0] / width, size[1] / height) for width, height in SMALLEST)
    return max(0.25, min(wanted, most))


class Layout(NamedTuple):
    """The parts of the window. The drawer lies under the map, and has no height in views without one.

    In a tall window it runs under the side panel too. In a narrow one the header has two rows.
    """

    header: Rect
    map: Rect
    drawer: Rect
    side: Rect
    footer: Rect

    @classmethod
    def of(cls, window: Rect, *, drawer: bool, most: int = 10_000) -> "Layout":
        """Lay out a window. The drawer is at ``most`` so high."""
        header = Rect(0, 0, window.width, 84 if window.width < SMALLEST[0][0] else 48)
        footer = Rect(0, window.height - 52, window.width, 52)
        height = footer.top - header.bottom
        lower = min(round(height * 0.36), most) if drawer else 0
        side = Rect(window.width - _SIDE_WIDTH, header.bottom, _SIDE_WIDTH, height)
        tall = window.height >= max(window.width * 0.85, SMALLEST[1][1])
        if tall:
            lower = min(lower, height - _SIDE_HEIGHT)
            side.height -= lower
        chart = Rect(0, header.bottom, side.left, height - lower)
        under = Rect(0, chart.bottom, window.width if tall else side.left, lower)
        return cls(header, chart, under, side, footer)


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
