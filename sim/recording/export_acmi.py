"""Export an engagement as ACMI 2.2 text, which the replay viewers of flight-sim games open.

The model is flat and has no date. So the map is laid on open sea at latitude 0 and longitude 0, at one
height and one fixed time, and objects have generic types and no real names.
"""

import math
from collections.abc import Iterator
from pathlib import Path

from sim.engine.frame import Frame
from sim.recording.file import Playback
from userfiles.atomic import replacing

_KM_PER_DEGREE = 111.195
_ALTITUDE_M = 8000


def write_acmi(recording: Playback, path: str | Path) -> None:
    """Write the file, whole or not at all, holding one frame in memory at a time."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in _lines(recording))


def _lines(recording: Playback) -> Iterator[str]:
    yield "FileType=text/acmi/tacview"
    yield "FileVersion=2.2"
    yield "0,ReferenceTime=2000-01-01T12:00:00Z"
    yield "0,ReferenceLongitude=0"
    yield "0,ReferenceLatitude=0"
    yield "0,DataSource=Skyalloc"
    yield f"0,Title={_escaped(recording.scenario.name)}"
    names = [fighter.id for side in recording.scenario.sides.values() for fighter in side.fighters]
    numbers = {name: number for number, name in enumerate(names, start=1)}
    shown: set[int] = set()
    for frame in recording:
        yield f"#{frame.time_s:.3f}"
        present = set()
        for number, place, description in _objects(frame, numbers):
            present.add(number)
            yield f"{number:x},T={place}" + ("" if number in shown else f",{description}")
        shown |= present
        for event in frame.events:
            pair = f"{numbers[event.shooter]:x}|{numbers[event.target]:x}"
            yield f"0,Event=Message|{pair}|{_escaped(str(event)).replace('|', '/')}"
            if event.kind == "hit":
                present.remove(numbers[event.target])
                yield f"0,Event=Destroyed|{numbers[event.target]:x}|"
        yield from (f"-{number:x}" for number in sorted(shown - present))
        shown = present


def _objects(frame: Frame, numbers: dict[str, int]) -> Iterator[tuple[int, str, str]]:
    """Yield the number, place and description of everything on the map."""
    struck = {event.target for event in frame.events if event.kind == "hit"}
    positions = {}
    for side, fleet in frame.fleets.items():
        for index, name in enumerate(fleet.ids):
            positions[name] = x, y = fleet.position_km[index].tolist()
            if fleet.alive[index] or name in struck:
                description = f"Type=Air+FixedWing,Name=Fighter,Pilot={_escaped(name)},{_colours(side)}"
                yield numbers[name], _place(x, y, fleet.heading_deg[index]), description
    for missile in frame.missiles:
        x, y = positions[missile.target]
        heading = math.degrees(math.atan2(x - missile.x_km, y - missile.y_km)) % 360
        description = f"Type=Weapon+Missile,Name=Missile,Parent={numbers[missile.shooter]:x}"
        place = _place(missile.x_km, missile.y_km, heading)
        yield len(numbers) + missile.number, place, f"{description},{_colours(missile.side)}"


def _place(x_km: float, y_km: float, heading_deg: float) -> str:
    """Longitude, latitude, altitude, roll, pitch and yaw; then the flat map's metres and heading."""
    longitude = (x_km / _KM_PER_DEGREE + 180) % 360 - 180
    latitude = min(max(y_km / _KM_PER_DEGREE, -90), 90)
    flat = f"{x_km * 1000:.1f}|{y_km * 1000:.1f}|{heading_deg:.1f}"
    return f"{longitude:.7f}|{latitude:.7f}|{_ALTITUDE_M}|0|0|{heading_deg:.1f}|{flat}"


def _colours(side: str) -> str:
    return f"Coalition={side.title()},Color={side.title()}"


def _escaped(text: str) -> str:
    # A backslash would escape the comma or line end after it, and has no escape of its own.
    return text.replace("\\", "/").replace(",", "\\,")
