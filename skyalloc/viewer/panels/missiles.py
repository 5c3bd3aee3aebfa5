"""Blue's missiles as planned, held or in flight: in words, as a strip of marks, and under the pointer."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
from pygame import Rect

from sim.engine.frame import Frame, Intent, Missile
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.map.scene import Scene, state_of
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.widgets import Position, Ui
from userfiles.wording import clock

MARKS = {"planned": "■", "held": "◆", "in flight": "●", "no target": "□", "in reserve": "□"}
COLOURS = dict(zip(MARKS, (theme.BLUE, theme.GOLD, theme.TEXT, theme.MUTED, theme.MUTED), strict=True))
_MEANINGS = {
    "planned": "Blue missiles that have a target, and go as soon as the rules allow.",
    "held": "Blue missiles that have a target, and wait for their turn or for a better shot.",
    "in flight": "Blue missiles that are on their way.",
    "no target": "Blue missiles that have no target yet.",
    "in reserve": "Blue missiles that are kept back in case a shot misses.",
}
_REACH = 7
_MOST_LINES = 6
_MARK_WIDTH = 14


def intent_text(intent: Intent) -> str:
    """Say what a missile on the rail is waiting for, and until when."""
    if intent.reserve:
        return f"A missile of {intent.shooter}, {intent.reason}"
    until = (
        ""
        if intent.until_s is None
        else f" {'until' if intent.state == 'held' else 'for'} {clock(intent.until_s)}"
    )
    return f"{intent.shooter} at {intent.target}, {intent.state}{until}: {intent.reason}"


def flight_text(missile: Missile) -> str:
    """Describe a missile in flight."""
    course = f"{missile.kill_probability:.0%} to kill, {missile.remaining_km:.0f} km to go"
    return f"{missile.shooter} at {missile.target}, in flight: {course}"


def about_fighter(frame: Frame, name: str) -> list[str]:
    """Return a line for each missile that a fighter has aimed or fired, or that is meant for it."""
    meant = (
        each for each in frame.intents if name == each.shooter or (name == each.target and not each.reserve)
    )
    waiting = map(intent_text, meant)
    flying = (flight_text(each) for each in frame.missiles if name in (each.shooter, each.target))
    return _limited([*flying, *waiting])


def about_place(scene: Scene, camera: Camera, pointer: Position) -> str:
    """Describe the missile in flight under the pointer, or else those of the nearest line."""
    frame = scene.frame
    if frame.missiles:
        apart = np.hypot(*(camera.to_screen([each.position_km for each in frame.missiles]) - pointer).T)
        if apart.min() <= _REACH + 3:
            return flight_text(frame.missiles[int(apart.argmin())])
    lines = [each for each in frame.intents if not each.reserve]
    if not lines:
        return ""
    rows = [(scene.index[each.shooter], scene.index[each.target]) for each in lines]
    start, end = camera.to_screen(scene.position_km)[np.array(rows).T]
    line = end - start
    share = np.clip(((pointer - start) * line).sum(axis=1) / np.maximum((line**2).sum(axis=1), 1), 0, 1)
    apart = np.hypot(*(start + share[:, None] * line - pointer).T)
    nearest = lines[int(apart.argmin())]
    same = (intent_text(each) for each in lines if each[:2] == nearest[:2])
    return "\n".join(_limited(same)) if apart.min() <= _REACH else ""


def draw_missiles(ui: Ui, column: Column, frame: Frame) -> None:
    """Count blue's missiles by state and, if two rows hold them, draw a mark for each."""
    missiles = _listed(frame)
    counts, row = Counter(state for _, state, _ in missiles), column.take(16, 2)
    spare = "in reserve" if counts["in reserve"] else "no target"
    counts[spare] = counts["in reserve"] + counts["no target"]
    red_flies = any(missile.side == "red" for missile in frame.missiles)
    for state in ("planned", "held", "in flight", spare):
        words = "blue in flight" if state == "in flight" and red_flies else state
        used = ui.text(f"{MARKS[state]} {counts[state]} {words}", row, COLOURS[state], theme.SMALL)
        ui.explain(f"missiles.{state}", used, _MEANINGS[state])
        row = Rect(used.right + 8, row.top, row.right - used.right - 8, row.height)
    groups: dict[str, list[tuple[str, Missile | Intent | None]]] = {}
    for shooter, state, missile in missiles:
        groups.setdefault(shooter, []).append((state, missile))
    # Room is kept by the size of the fleet, so that the panel does not jump as missiles are spent.
    if len(frame.blue) > 8:
        return
    area = column.take(18 if len(frame.blue) <= 4 else 36, 2)
    left, top = area.topleft
    for shooter, own in groups.items():
        name_width = min(ui.measure(shooter, theme.SMALL)[0], 60) + 3
        if left + name_width + _MARK_WIDTH * len(own) > area.right:
            left, top = area.left, top + 18
        if top >= area.bottom or name_width + _MARK_WIDTH * len(own) > area.width:
            return
        ui.text(shooter, Rect(left, top, name_width, 18), theme.MUTED, theme.SMALL)
        left += name_width
        for index, (state, missile) in enumerate(own):
            place = Rect(left, top, _MARK_WIDTH, 18)
            ui.area(f"missile.{shooter}.{index}", place, _tip(shooter, missile))
            ui.text(MARKS[state], place, COLOURS[state], align="centre")
            left += _MARK_WIDTH
        left += 8


@lru_cache(maxsize=1)
def _listed(frame: Frame) -> list[tuple[str, str, Missile | Intent | None]]:
    return list(_missiles(frame))


def _missiles(frame: Frame) -> Iterator[tuple[str, str, Missile | Intent | None]]:
    """Yield the shooter, state and details of each blue missile on a rail or in the air, by shooter."""
    aimed: dict[str, list[tuple[str, Missile | Intent]]] = {name: [] for name in frame.blue.ids}
    for missile in frame.missiles:
        if missile.side == "blue":
            aimed[missile.shooter].append(("in flight", missile))
    living = {
        name for fleet in frame.fleets.values() for name, up in zip(fleet.ids, fleet.alive, strict=True) if up
    }
    for intent in frame.intents:
        if intent.shooter in living and intent.target in living:
            aimed[intent.shooter].append((state_of(intent), intent))
    for name, stock in zip(frame.blue.ids, (frame.blue.missiles * frame.blue.alive).tolist(), strict=True):
        yield from ((name, *each) for each in aimed[name])
        spare = stock - sum(state != "in flight" for state, _ in aimed[name])
        yield from [(name, "no target", None)] * spare


def _tip(shooter: str, missile: Missile | Intent | None) -> str:
    if missile is None:
        return f"A missile of {shooter} that has no target yet"
    return flight_text(missile) if isinstance(missile, Missile) else intent_text(missile)


def _limited(lines: Iterable[str]) -> list[str]:
    counted = [line if count == 1 else f"{count} × {line}" for line, count in Counter(lines).items()]
    more = len(counted) - _MOST_LINES
    return counted[:_MOST_LINES] + [f"and {more} more"] * (more > 0)
