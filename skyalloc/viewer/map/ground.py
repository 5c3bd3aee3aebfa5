"""What lies under the fighters: grid, airspace, missile ranges, radar coverage and the threat field."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pygame
import shapely
from pygame import Rect, Surface

from sim.engine.frame import Frame
from sim.scenario.model import SideName
from sim.threat.model import BUILT_IN, KONG
from skyalloc.viewer.jobs.computations import Field, threat_field
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.map.coverage import radar_coverage
from skyalloc.viewer.map.scene import Scene
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.chart import round_step
from skyalloc.viewer.ui.painter import Painter
from solvers.core.problem import Array

_BLACK = (0, 0, 0)
_SINGLE_RINGS = 3
"""A side with more armed fighters than this shows only the outline of all their missile ranges."""


def grid_step(camera: Camera) -> float:
    """Return the kilometres between the lines of the grid."""
    return round_step(60 / camera.zoom)


def draw_grid(painter: Painter, camera: Camera) -> None:
    """Draw the grid."""
    rect, step = camera.rect, grid_step(camera)
    low, high = camera.to_world([rect.bottomleft, rect.topright]) / step
    (x, y), spacing = camera.to_screen((0, 0)).tolist(), step * camera.zoom
    for line in range(math.ceil(low[0]), math.floor(high[0]) + 1):
        painter.box(Rect(x + line * spacing, rect.top, 1, rect.height), theme.GRID)
    for line in range(math.ceil(low[1]), math.floor(high[1]) + 1):
        painter.box(Rect(rect.left, y - line * spacing, rect.width, 1), theme.GRID)


def draw_airspace(painter: Painter, camera: Camera, scene: Scene) -> None:
    """Draw the edge of the arena and the keep-out zones."""
    if scene.scenario.arena_km:
        painter.path(theme.mix(theme.MUTED, 0.45), camera.to_screen(scene.scenario.arena_km), 2, closed=True)
    for zone in scene.scenario.zones:
        outline = camera.to_screen(zone.points_km)
        painter.polygon(theme.mix(theme.MUTED, 0.14), outline)
        painter.path(theme.mix(theme.MUTED, 0.55), outline, closed=True)


def draw_rings(painter: Painter, camera: Camera, scene: Scene) -> None:
    """Draw how far each side's missiles reach."""
    for side, fleet in scene.frame.fleets.items():
        colour = theme.mix(theme.SIDES[side], 0.32)
        if fleet.armed.sum() > _SINGLE_RINGS:
            for ring in _reach(scene.frame, side):
                painter.path(colour, camera.to_screen(ring))
        else:
            for row in np.flatnonzero(fleet.armed):
                centre = scene.position_km[scene.index[fleet.ids[row]]]
                painter.path(colour, camera.to_screen(circle(centre, fleet.missile_range_km[row])))


def circle(centre_km: Array, radius_km: float) -> Array:
    """Return a closed ring of points."""
    turn = np.linspace(0, 2 * np.pi, 129)
    return centre_km + radius_km * np.column_stack([np.cos(turn), np.sin(turn)])


def draw_radar(painter: Painter, camera: Camera, frame: Frame) -> None:
    """Tint the ground that each side's radars cover."""
    area = painter.pixels(camera.rect)
    view = tuple(camera.rect), tuple(camera.centre_km), camera.zoom
    painter.surface.blit(_tint(frame, *view, painter.scale), area, special_flags=pygame.BLEND_RGB_ADD)


@lru_cache(maxsize=1)
def _tint(
    frame: Frame, rect: tuple[int, ...], centre_km: tuple[float, ...], zoom: float, scale: float
) -> Surface:
    camera = Camera(Rect((0, 0), rect[2:]), np.array(centre_km), zoom)
    sheets = []
    for side, fleet in frame.fleets.items():
        colour = theme.SIDES[side]
        sheet = Painter(Surface([math.ceil(length * scale) for length in rect[2:]]), scale)
        for ring, is_hole in _rings(radar_coverage(fleet)):
            sheet.polygon(theme.mix(colour, 0.0 if is_hole else 0.1, _BLACK), camera.to_screen(ring))
            sheet.path(theme.mix(colour, 0.4, _BLACK), camera.to_screen(ring))
        sheets.append(sheet.surface)
    sheets[0].blit(sheets[1], special_flags=pygame.BLEND_RGB_ADD)
    return sheets[0]


def draw_field(painter: Painter, camera: Camera, scene: Scene) -> float | str:
    """Shade each place by red's total threat to a blue fighter there.

    Return the threat at the brightest, or else the reason why there is no field.
    """
    # Whole steps of a few points, so that a camera that creeps does not ask for a new field on each frame.
    step = round_step(2 / camera.zoom)
    edges = np.round(camera.to_world([camera.rect.topleft, camera.rect.bottomright]) / step) * step
    corners = tuple(edges.ravel().tolist())
    if scene.ask_field is not None:
        field = scene.ask_field(corners)
    elif scene.frame.threat_model == BUILT_IN:
        field = _built_in_field(scene.frame, corners)
    else:
        return "The threat field needs the model's code"
    if field is None:
        return "Working out the threat field…"
    area = painter.pixels(camera.rect)
    if field.corners != corners:  # the camera has moved on since it was asked for
        low, high = camera.to_screen(np.reshape(field.corners, (2, 2)))
        then = painter.pixels(Rect(low.tolist(), (high - low).tolist()))
        if not (0 < then.width <= 2 * area.width and 0 < then.height <= 2 * area.height):
            return "Working out the threat field…"
        painter.box(camera.rect, theme.MAP)
        area = then
    painter.surface.blit(_shaded(field, area.size), area)
    return float(field.totals.max())


@lru_cache(maxsize=1)
def _built_in_field(frame: Frame, corners: tuple[float, ...]) -> Field:
    return threat_field(frame.blue, frame.red, frame.threat, KONG, corners)


@lru_cache(maxsize=1)
def _shaded(field: Field, size: tuple[int, int]) -> Surface:
    share = (field.totals - field.totals.min()) / max(np.ptp(field.totals), 1e-9)
    shades = theme.MAP + share[..., None] * np.subtract(theme.mix(theme.RED, 0.5), theme.MAP)
    small = Surface(share.shape)
    pygame.surfarray.blit_array(small, shades.astype(np.uint8))
    return pygame.transform.smoothscale(small, size)


@lru_cache(maxsize=2)
def _reach(frame: Frame, side: SideName) -> list[Array]:
    fleet = frame.fleets[side]
    centres, radii = shapely.points(fleet.position_km[fleet.armed]), fleet.missile_range_km[fleet.armed]
    discs = shapely.buffer(centres, radii, quad_segs=24 if len(radii) < 30 else 8)
    return [ring for ring, _ in _rings(shapely.union_all(discs))]


def _rings(shape: shapely.Geometry) -> Iterator[tuple[Array, bool]]:
    """Yield each ring of a shape's polygons, and whether it is a hole."""
    for part in shapely.get_parts(shape):
        for index, ring in enumerate(shapely.get_rings(part)):
            yield shapely.get_coordinates(ring), index > 0
