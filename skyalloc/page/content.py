"""The numbers and words of a run's page, thinned to fit its size."""

import json
from base64 import b64encode
from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np

from sim.engine.frame import Frame
from sim.recording.file import Playback
from sim.threat.matrices import threat_factors
from skyalloc.viewer.run.story import headline
from userfiles.wording import clock

_FEWEST_WITH_PAIRS = 10
"""If fewer ticks than this would fit, the pairs' numbers are left out instead."""
_BYTES_PER_PAIR = 8
"""Three numbers of a byte each, in both directions, in base64."""


class Run(Playback, Protocol):
    """Frames that can be counted, and read more than once."""

    def __len__(self) -> int: ...


def to_json(value: object) -> str:
    """Return compact JSON that cannot end the script element that holds it."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")


def page_content(run: Run, most_bytes: int, warning: str = "") -> dict[str, Any]:
    """Return what the page shows: every event, and as many evenly spaced ticks as fit in ``most_bytes``.

    Of the scenario it holds only the name and the map, so that an exercise's answer stays out.
    """
    scenario, opening = run.scenario, next(iter(run))
    ids = opening.blue.ids + opening.red.ids
    rows = {name: row for row, name in enumerate(ids)}
    zones = [{"name": zone.name, "points": zone.points_km} for zone in scenario.zones]
    corners = [*(scenario.arena_km or ()), *(point for zone in scenario.zones for point in zone.points_km)]
    places, events, largest = np.reshape(corners, (-1, 2)), [], 0
    for frame, moment in _moments(run, rows):
        places = np.concatenate([places, frame.blue.position_km, frame.red.position_km])
        places = np.array([places.min(axis=0), places.max(axis=0)])
        events += [(frame.time_s, each.kind, each.side, f"{moment['clock']} {each}") for each in frame.events]
        largest = max(largest, len(to_json(moment)) + len(',"pairs":["",""],'))
    content = {
        "name": scenario.name,
        "ids": ids,
        "blues": len(opening.blue),
        "bounds": places.tolist(),
        "arena": scenario.arena_km or [],
        "zones": zones,
        "events": events,
    }
    room, ticks = most_bytes - len(to_json(content)), len(run)
    pair_bytes = _BYTES_PER_PAIR * len(opening.blue) * len(opening.red)
    # The speed factors are stored once, and take less than one tick's pairs.
    fitting = (room - pair_bytes) // (largest + pair_bytes)
    with_pairs = fitting >= min(ticks, _FEWEST_WITH_PAIRS)
    count = min(ticks, max(2, fitting if with_pairs else room // largest))
    kept = set(np.linspace(0, ticks - 1, count).round().astype(int).tolist())
    moments = [
        moment | ({"pairs": _pairs(frame)} if with_pairs else {})
        for index, (frame, moment) in enumerate(_moments(run, rows))
        if index in kept
    ]
    if with_pairs:
        content["speedFactors"] = [
            _hundredths(threat_factors(one, other, opening.threat).speed_factor)
            for one, other in ((opening.blue, opening.red), (opening.red, opening.blue))
        ]
    notes = [warning]
    if count < ticks:
        notes.append(f"To stay small, this page shows {count:,} of {ticks:,} ticks. It lists every event.")
    if not with_pairs:
        notes.append("The factors and threats of so many pairs do not fit, and are left out.")
    return content | {"moments": moments, "note": " ".join(filter(None, notes))}


def _moments(run: Run, rows: dict[str, int]) -> Iterator[tuple[Frame, dict[str, Any]]]:
    """Yield each frame with what the map shows of it. ``rows`` numbers the fighters, blue first."""
    fired = False
    for frame in run:
        fired = fired or bool(frame.events)
        fighters = [
            (round(x, 2), round(y, 2), round(heading), int(alive), missiles)
            for fleet in (frame.blue, frame.red)
            for (x, y), heading, alive, missiles in zip(
                fleet.position_km.tolist(),
                fleet.heading_deg.tolist(),
                fleet.alive.tolist(),
                fleet.missiles.tolist(),
                strict=True,
            )
        ]
        lines = {(rows[each.shooter], rows[each.target]) for each in frame.intents if not each.reserve}
        moment = {
            "time": frame.time_s,
            "clock": clock(frame.time_s),
            "headline": headline(frame, fired=fired),
            "model": frame.threat_model if frame.threats else None,
            "fighters": fighters,
            "missiles": [
                (round(each.x_km, 2), round(each.y_km, 2), each.side, rows[each.target])
                for each in frame.missiles
            ],
            "lines": sorted(line for line in lines if all(fighters[row][3] for row in line)),
        }
        yield frame, moment


def _pairs(frame: Frame) -> list[str]:
    """Return each pair's distance factor, angle factor and threat: blue's on red, then red's on blue."""
    packed = []
    for index, (attackers, targets) in enumerate(((frame.blue, frame.red), (frame.red, frame.blue))):
        working = threat_factors(attackers, targets, frame.threat)
        threat = frame.threats[index] if frame.threats else working.threat
        packed.append(_hundredths(np.stack([working.distance_factor, working.angle_factor, threat], axis=-1)))
    return packed


def _hundredths(shares: np.ndarray) -> str:
    """Return numbers from 0 to 1 as a byte each, in base64."""
    return b64encode(np.rint(shares * 100).astype(np.uint8).tobytes()).decode()
