"""Export an engagement as one table: a row per fighter, missile in flight and event, on every tick."""

from collections.abc import Iterator
from pathlib import Path

from sim.engine.frame import Frame
from sim.recording.file import Playback
from userfiles.csv_writer import write_rows

COLUMNS = (
    "tick",
    "time_s",
    "kind",
    "side",
    "id",
    "x_km",
    "y_km",
    "heading_deg",
    "speed_mps",
    "alive",
    "missiles",
    "missile",
    "target",
    "kill_probability",
)


def write_csv(recording: Playback, path: str | Path) -> None:
    """Write the table, whole or not at all, holding one frame in memory at a time."""
    rows = ([row.get(column) for column in COLUMNS] for frame in recording for row in _rows(frame))
    write_rows(path, COLUMNS, rows)


def _rows(frame: Frame) -> Iterator[dict[str, object]]:
    clock = {"tick": frame.tick, "time_s": frame.time_s}
    for side, fleet in frame.fleets.items():
        for index, name in enumerate(fleet.ids):
            x, y = fleet.position_km[index].tolist()
            yield clock | {
                "kind": "fighter",
                "side": side,
                "id": name,
                "x_km": x,
                "y_km": y,
                "heading_deg": float(fleet.heading_deg[index]),
                "speed_mps": float(fleet.speed_mps[index]),
                "alive": int(fleet.alive[index]),
                "missiles": int(fleet.missiles[index]),
            }
    for missile in frame.missiles:
        yield (
            clock | missile._asdict() | {"kind": "missile", "id": missile.shooter, "missile": missile.number}
        )
    for event in frame.events:
        yield event._asdict() | {"id": event.shooter}
