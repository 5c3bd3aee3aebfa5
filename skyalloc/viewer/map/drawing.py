"""Draw a scene: the ground, then trails, assignment lines, missiles, fighters and labels."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from pygame import Rect, Vector2

from skyalloc.viewer.map import ground
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.map.scene import FLASH_SECONDS, Layers, Scene
from skyalloc.viewer.map.symbols import Labels, draw_cross, draw_fighter, draw_missile, draw_reserve
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.painter import Painter
from skyalloc.viewer.ui.wording import amount
from solvers.core.problem import Array

_CROWD = 60
"""With more fighters or lines than this, they are drawn smaller and fainter."""

_MOST_RESERVES = 6
"""A fighter shows no more reserves than this. Pointing at it gives their number."""


def draw_scene(
    painter: Painter,
    camera: Camera,
    scene: Scene,
    layers: Layers,
    keep_clear: Iterable[Rect] = (),
    marks: Callable[[], object] = lambda: None,
) -> None:
    """Draw the map. ``marks`` draws under the labels, which avoid ``keep_clear``."""
    if scene.diagram:
        layers = replace(layers, rings=False, radar=False, field=False)
    with painter.clipped(camera.rect):
        peak = ground.draw_field(painter, camera, scene) if layers.field else None
        if not isinstance(peak, float):
            painter.box(camera.rect, theme.MAP)
        if not scene.diagram:
            ground.draw_grid(painter, camera)
        ground.draw_airspace(painter, camera, scene)
        if layers.radar:
            ground.draw_radar(painter, camera, scene.frame)
        if layers.rings:
            ground.draw_rings(painter, camera, scene)
        places = camera.to_screen(scene.position_km)
        radius = 11 if len(places) <= _CROWD else 7
        if layers.trails and scene.trail:
            _draw_trails(painter, scene, camera.to_screen(np.array([*scene.trail, scene.position_km])))
        if layers.plan:
            _draw_links(painter, scene, places)
            _draw_reserves(painter, scene, places, radius)
        _draw_missiles(painter, camera, scene)
        _draw_fighters(painter, camera, scene, places, radius)
        marks()
        key = Rect(0, 0, 0, 0) if scene.diagram else _draw_key(painter, camera, peak)
        corners = (places[scene.alive] - radius).tolist()
        symbols = [Rect(corner, (2 * radius, 2 * radius)) for corner in corners]
        labels = Labels(painter, camera.rect, [key, *keep_clear], symbols)
        _draw_callouts(labels, camera, scene, places, radius)
        if layers.labels:
            _draw_names(labels, camera, scene, places, radius)


def _draw_trails(painter: Painter, scene: Scene, tracks: Array) -> None:
    half, tracks = len(tracks) // 2, tracks.swapaxes(0, 1)
    for side, colour in theme.SIDES.items():
        own = tracks[scene.alive & (np.array(scene.sides) == side)]
        if len(tracks) > _CROWD:
            painter.paths(theme.mix(colour, 0.3), own[:, ::-3])
        else:
            painter.paths(theme.mix(colour, 0.22), own[:, : half + 1])
            painter.paths(theme.mix(colour, 0.45), own[:, half:])


def _draw_links(painter: Painter, scene: Scene, places: Array) -> None:
    """Draw a line for each planned missile. Those between one pair run side by side."""
    lines = [links for links in scene.links if not links.reserve]
    totals = sum((links.shots for links in lines), Counter[tuple[str, str]]())
    drawn = Counter[tuple[str, str]]()
    points = places.tolist()
    for shots, colour, width, dashed, _ in lines:
        dashed &= len(shots) <= _CROWD // 2  # many dashed lines are slow to draw, and hard to tell apart
        if len(shots) > _CROWD:
            colour, width = theme.mix(colour, 0.55), 1
        for pair, count in shots.items():
            shooter, target = (scene.index.get(name) for name in pair)
            if shooter is None or target is None or not (scene.alive[shooter] and scene.alive[target]):
                continue
            start, end = Vector2(points[shooter]), Vector2(points[target])
            aside = (end - start).rotate(90) * min(4, 16 / totals[pair]) / max(start.distance_to(end), 1)
            for lane in range(drawn[pair], drawn[pair] + min(count, 8)):
                shift = aside * (lane - (min(totals[pair], 8) - 1) / 2)
                draw = painter.dashes if dashed else painter.line
                draw(colour, tuple(start + shift), tuple(end + shift), width)
            drawn[pair] += count


def _draw_reserves(painter: Painter, scene: Scene, places: Array, radius: int) -> None:
    """Draw each fighter's reserves in a row under it."""
    kept = Counter(name for links in scene.links if links.reserve for name, _ in links.shots.elements())
    for name, count in kept.items():
        if scene.alive[row := scene.index[name]]:
            (x, y), shown = places[row].tolist(), min(count, _MOST_RESERVES)
            for slot in range(shown):
                draw_reserve(painter, (x + 9 * slot - 4.5 * (shown - 1), y + radius + 7))


def _draw_missiles(painter: Painter, camera: Camera, scene: Scene) -> None:
    if not scene.frame.missiles:
        return
    later = {missile.number: missile.position_km for missile in scene.following.missiles}
    aims = scene.position_km[[scene.index[missile.target] for missile in scene.frame.missiles]]
    now = np.array([missile.position_km for missile in scene.frame.missiles])
    then = np.array([later.get(m.number, aim) for m, aim in zip(scene.frame.missiles, aims, strict=True)])
    heads = camera.to_screen(now + (then - now) * scene.share)
    course = camera.to_screen(aims) - heads
    course /= np.maximum(np.hypot(*course.T), 1e-9)[:, None]
    tails = (heads - (13 if len(scene.ids) <= _CROWD else 8) * course).tolist()
    for missile, head, tail in zip(scene.frame.missiles, heads.tolist(), tails, strict=True):
        draw_missile(painter, theme.SIDES[missile.side], tail, head)


def _draw_fighters(painter: Painter, camera: Camera, scene: Scene, places: Array, radius: int) -> None:
    points, headings = places.tolist(), scene.heading_deg.tolist()
    for row in np.flatnonzero(~scene.alive).tolist():
        draw_cross(painter, theme.mix(theme.SIDES[scene.sides[row]], 0.4), points[row], radius * 0.4)
    for event in scene.recent:
        age = (scene.time_s - event.time_s) / FLASH_SECONDS
        if event.kind in ("hit", "miss") and 0 <= age < 1:
            colour, growth = (theme.GOLD, 2.0) if event.kind == "hit" else (theme.MUTED, 0.6)
            place = points[scene.index[event.target]]
            painter.circle(theme.mix(colour, 1 - age), place, radius * (0.9 + growth * age), 2)
    in_sight = camera.rect.inflate(40, 40)
    for row in np.flatnonzero(scene.alive).tolist():
        if in_sight.collidepoint(points[row]):
            dim = scene.ids[row] in scene.dimmed
            draw_fighter(painter, scene.sides[row], points[row], headings[row], radius, dim=dim)
    for row in (scene.index[name] for name in scene.marked):
        painter.circle(theme.TEXT, points[row], radius + 5, 1.5)


def draw_ranges(painter: Painter, camera: Camera, scene: Scene, row: int) -> None:
    """Draw one fighter's missile range, and its radar range dashed."""
    side, fleet, index = scene.locate(row)
    colour, centre = theme.mix(theme.SIDES[side], 0.7), scene.position_km[row]
    painter.path(colour, camera.to_screen(ground.circle(centre, fleet.missile_range_km[index])))
    outer = camera.to_screen(ground.circle(centre, fleet.radar_range_km[index])).tolist()
    for start, end in zip(outer[::2], outer[1::2], strict=False):
        painter.line(theme.mix(colour, 0.7), start, end)


def _draw_key(painter: Painter, camera: Camera, peak: float | str | None) -> Rect:
    """Draw the scale bar, and the threat field's key or why it has none. Return the space they take."""
    step = ground.grid_step(camera)
    bar = Rect(camera.rect.left + 14, camera.rect.bottom - 18, round(step * camera.zoom), 1)
    for mark in (bar, Rect(bar.left, bar.top - 4, 1, 5), Rect(bar.right, bar.top - 4, 1, 5)):
        painter.box(mark, theme.MUTED)
    shading = f"Shading: red's threat, up to {amount(peak)}" if isinstance(peak, float) else peak or ""
    text = f"{step:g} km    {shading}".strip()
    used = painter.text(text, Rect(bar.right + 8, bar.top - 10, 400, 16), theme.MUTED, theme.SMALL)
    return used.union(bar)


def _draw_callouts(labels: Labels, camera: Camera, scene: Scene, places: Array, radius: int) -> None:
    for name in scene.marked:
        row = scene.index[name]
        labels.add_plate(
            name + scene.notes.get(name, ""), places[row], theme.NAMES[scene.sides[row]], radius + 8
        )
    for km, text, colour in scene.callouts:
        labels.add_plate(text, camera.to_screen(km), colour, 8)


def _draw_names(labels: Labels, camera: Camera, scene: Scene, places: Array, radius: int) -> None:
    points, rows = places.tolist(), np.flatnonzero(scene.alive).tolist()
    # In a crowd, a label that is squeezed between fighters could be anyone's. Zooming in makes room.
    air = 14 if len(rows) > _CROWD else 0
    for row in rows:
        if (name := scene.ids[row]) not in scene.marked:
            labels.add(
                name + scene.notes.get(name, ""),
                points[row],
                theme.NAMES[scene.sides[row]],
                radius + 3,
                air,
            )
    for zone in scene.scenario.zones:
        if zone.name:
            labels.add(zone.name, camera.to_screen(np.mean(zone.points_km, axis=0)), theme.MUTED)
