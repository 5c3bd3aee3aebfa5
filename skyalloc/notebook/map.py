"""A map of one moment, as SVG."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from sim.engine.fleet import Fleet
from sim.engine.frame import Missile
from skyalloc.map_style import SIDES_ON_WHITE, svg_path

_MARGIN = 36
_MOST_LABELS = 50
_HALO = 'stroke="#f7f8fa" stroke-width="3" paint-order="stroke"'
"""Keeps a label readable where a line passes under it."""

Outline = Sequence[Sequence[float]]


class _View:
    """Fits points in kilometres to the picture, with north up and one scale for both axes."""

    def __init__(self, points_km: np.ndarray, size: tuple[int, int]) -> None:
        self.width, self.height = size
        low, high = points_km.min(axis=0), points_km.max(axis=0)
        self._centre = (low + high) / 2
        room = np.array(size) - 2 * _MARGIN
        self.pixels_per_km = float((room / np.maximum(high - low, 1.0)).min())

    def __call__(self, points_km: ArrayLike) -> str:
        """Return SVG's ``x,y x,y`` for one point or several."""
        pixels = (np.reshape(points_km, (-1, 2)) - self._centre) * self.pixels_per_km
        return " ".join(f"{self.width / 2 + x:.1f},{self.height / 2 - y:.1f}" for x, y in pixels)


def draw_map(
    blue: Fleet,
    red: Fleet,
    *,
    shots: Iterable[tuple[str, str]] = (),
    missiles: Sequence[Missile] = (),
    arena: Outline = (),
    zones: Sequence[Outline] = (),
    stressed: Collection[tuple[str, str]] = (),
    size: tuple[int, int] = (640, 400),
) -> str:
    """Draw both fleets, a dashed line for each planned (shooter, target), and the missiles in flight.

    The lines of the ``stressed`` shots are solid. ``size`` is the width and the height in pixels.
    """
    place = dict(zip(blue.ids + red.ids, np.concatenate([blue.position_km, red.position_km]), strict=True))
    corners = [corner for outline in (arena, *zones) for corner in outline]
    view = _View(np.array([*place.values(), *corners, *(each.position_km for each in missiles)]), size)
    shapes = [f'<polygon points="{view(arena)}" fill="none" stroke="#889"/>'] if arena else []
    shapes += [f'<polygon points="{view(zone)}" fill="#dde" stroke="#889"/>' for zone in zones]
    labelled = len(place) <= _MOST_LABELS
    for (shooter, target), count in Counter(shots).items():
        ends = np.array([place[shooter], place[target]])
        style = (
            'stroke-width="2"' if (shooter, target) in stressed else 'stroke-dasharray="4 3" opacity="0.6"'
        )
        shapes.append(f'<polyline points="{view(ends)}" stroke="{SIDES_ON_WHITE["blue"]}" {style}/>')
        if count > 1 and labelled:
            middle = view(ends.mean(axis=0))
            shapes.append(f'<text transform="translate({middle})" x="5" fill="#445" {_HALO}>×{count}</text>')
    shapes += [*_fighters(blue, "blue", view, labelled), *_fighters(red, "red", view, labelled)]
    shapes += [
        f'<circle transform="translate({view(each.position_km)})" r="2.5" '
        f'fill="{SIDES_ON_WHITE[each.side]}"/>'
        for each in missiles
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size[0]} {size[1]}" width="{size[0]}" '
        'style="max-width:100%" font-family="sans-serif" font-size="10" role="img">'
        f'<rect width="100%" height="100%" fill="#f7f8fa"/>{"".join(shapes)}{_scale_bar(view)}</svg>'
    )


def _fighters(fleet: Fleet, side: str, view: _View, labelled: bool) -> Iterator[str]:
    for name, position, heading, alive in zip(
        fleet.ids, fleet.position_km, fleet.heading_deg, fleet.alive, strict=True
    ):
        symbol = '<path d="M-4,-4L4,4M-4,4L4,-4" stroke="currentColor"/>'
        if alive:
            symbol = f'<path d="{svg_path(side, 7)}" transform="rotate({heading:.0f})"/>'
        label = f'<text x="9" y="4" {_HALO}>{escape(name)}</text>' if labelled else ""
        yield (
            f'<g transform="translate({view(position)})" color="{SIDES_ON_WHITE[side]}" fill="currentColor" '
            f'opacity="{1 if alive else 0.45}"><title>{escape(name)}</title>{symbol}{label}</g>'
        )


def _scale_bar(view: _View) -> str:
    length_km = 10 ** np.floor(np.log10(view.width / 3 / view.pixels_per_km))
    return (
        f'<path d="M12,{view.height - 8}h{length_km * view.pixels_per_km:.1f}" stroke="#445"/>'
        f'<text x="12" y="{view.height - 13}" fill="#445">{length_km:g} km</text>'
    )
