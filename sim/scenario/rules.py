"""The limits on a scenario, and the rules that span several of its keys.

The rules read values that may themselves be faulty, and skip those, so a file's faults come all at once.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

import shapely

from userfiles.documents.model import Conflict, entries, number

MAX_FIGHTERS = 2_000
"""On each side."""
MAX_MISSILES = 10_000
"""On each side."""
MAX_TICKS = 100_000
MAX_EVALUATIONS = 10_000_000
MAX_WAYPOINTS = 200
MAX_ZONES = 100
MAX_CORNERS = 1_000
"""Of the arena and all the zones together."""
MAX_STAGED_TARGETS = 6
MAX_STAGED_SHOOTERS = 4
MAX_STAGED_MISSILES = 8
"""With two stages, each score tries every result of the first salvo and every second salvo."""

WEIGHT_TOLERANCE = 1e-6
REQUIRED_TRAITS = ("heading_deg", "speed_mps", "missile_range_km", "radar_range_km", "missiles")

Given = Mapping[str, Any]


def tick_count(duration_s: float, tick_s: float) -> int:
    """Return the ticks that cover the duration. Rounding keeps 2.1 / 0.7 from becoming four."""
    return max(1, math.ceil(round(duration_s / tick_s, 9)))


def weights(threat: Given) -> Iterator[Conflict]:
    """Eq. 24."""
    w1, w2 = number(threat["w1"]), number(threat["w2"])
    if w1 is not None and w2 is not None and abs(w1 + w2 - 1) > WEIGHT_TOLERANCE:
        yield ("w1",), f"the weights w1 and w2 must sum to 1, but {w1:g} + {w2:g} = {w1 + w2:.10g}"


def limits(given: Given) -> Iterator[Conflict]:
    """The minimum per target fits under the maximum."""
    least, most = number(given["min_per_target"]), number(given["max_per_target"])
    if least is not None and most is not None and least > most:
        yield ("min_per_target",), f"must not be above max_per_target ({most:g}), but is {least:g}"


def clock(scenario: Given) -> Iterator[Conflict]:
    """The duration is not too many ticks."""
    duration, tick = number(scenario["duration_s"]), number(scenario["tick_s"])
    if duration and tick and tick > 0 and round(duration / tick, 9) > MAX_TICKS:
        cause = f"{duration:g} s at a tick_s of {tick:g} is over the limit of {MAX_TICKS:,} ticks"
        yield ("duration_s",), cause


def side(given: Given) -> Iterator[Conflict]:
    """Every fighter has each trait from somewhere, its ranges are in order, and the stock is in bounds."""
    if given.get("fighters") in ([], ()):
        yield ("fighters",), "needs at least one fighter"
    shared, fighters = entries(dict(given)), _fighters(given)
    for key in REQUIRED_TRAITS:
        lacking = [] if key in shared else [index for index, own in fighters.items() if key not in own]
        if len(lacking) == len(fighters) > 0:
            yield (key,), "is required, here or on each fighter"
        else:
            yield from ((("fighters", index, key), "is required, here or on the side") for index in lacking)
    if cause := _ranges(shared):
        yield ("radar_range_km",), cause
    for index, own in fighters.items():
        key = "radar_range_km" if "radar_range_km" in own else "missile_range_km"
        if key in own and (cause := _ranges(shared | own)):
            yield ("fighters", index, key), cause
    stocks = _stocks(given)
    if sum(stocks) > MAX_MISSILES >= max(stocks, default=0):
        yield ("missiles",), f"the side has {sum(stocks):,.0f} missiles, over the limit of {MAX_MISSILES:,}"


def stages(scenario: Given) -> Iterator[Conflict]:
    """A lesson of two salvos is small enough to be scored at each click."""
    stocks, targets = _stocks(entries(scenario.get("blue"))), _fighters(entries(scenario.get("red")))
    sizes = (
        (len(stocks), MAX_STAGED_SHOOTERS, "blue fighters"),
        (sum(stocks), MAX_STAGED_MISSILES, "blue missiles"),
        (len(targets), MAX_STAGED_TARGETS, "red fighters"),
    )
    for count, most, what in sizes:
        if number(scenario.get("stages")) == 2 and count > most:
            yield ("stages",), f"a lesson of 2 stages may have at most {most} {what}, not {count:,.0f}"


def unique_ids(scenario: Given) -> Iterator[Conflict]:
    """Events and plans name fighters by id alone, so ids differ across both sides."""
    first: dict[str, str] = {}
    for name in ("blue", "red"):
        for index, fighter in _fighters(entries(scenario.get(name))).items():
            if isinstance(fighter.get("id"), str):
                label = unicodedata.normalize("NFC", " ".join(fighter["id"].split()))
                if label in first:
                    cause = f"duplicate id {label[:64]!r}, already used by {first[label]}"
                    yield (name, "fighters", index, "id"), cause
                first.setdefault(label, f"{name}.fighters[{index}]")


def polygon(given: Given, key: str) -> Iterator[Conflict]:
    """The corners enclose an area, and no edge crosses another."""
    corners = _corners(given.get(key))
    if corners is None:
        return
    if len(set(corners)) < 3:
        yield (key,), f"a polygon needs at least 3 different corners, but has {len(set(corners))}"
    elif not shapely.MultiPoint(corners).convex_hull.area:
        yield (key,), "the corners lie on one line, so the polygon has no area"
    elif not (shape := shapely.Polygon(corners)).is_valid:
        crossing = re.findall(r"-?\d[-+\de.]*", shapely.is_valid_reason(shape))
        place = ", ".join(f"{float(coordinate):g}" for coordinate in crossing)
        yield (key,), f"the polygon crosses itself at ({place}); list the corners in order round the edge"


def airspace(scenario: Given) -> Iterator[Conflict]:
    """The arena is a polygon, and the zones leave some of it free."""
    if scenario.get("arena_km"):
        yield from polygon(scenario, "arena_km")
    listed = scenario.get("zones")
    outlines = [scenario.get("arena_km")]
    outlines += (
        [entries(zone).get("points_km") for zone in listed] if isinstance(listed, list | tuple) else []
    )
    arena, *zones = rings = [_corners(outline) or [] for outline in outlines]
    if (count := sum(map(len, rings))) > MAX_CORNERS:
        yield ("zones",), f"the arena and zones have {count:,} corners, over the limit of {MAX_CORNERS:,}"
    elif zones and all(len(set(ring)) > 2 and shapely.Polygon(ring).is_valid for ring in rings):
        closed = shapely.union_all([shapely.Polygon(zone) for zone in zones])
        if closed.covers(shapely.Polygon(arena)):
            yield ("zones",), "the zones cover the whole arena"


def _fighters(given: Given) -> dict[int, dict[str, Any]]:
    listed = given.get("fighters")
    if not isinstance(listed, list | tuple) or len(listed) > MAX_FIGHTERS:
        return {}
    return {index: own for index, fighter in enumerate(listed) if (own := entries(fighter))}


def _stocks(given: Given) -> list[float]:
    shared = entries(dict(given)).get("missiles")
    return [number(own.get("missiles", shared)) or 0 for own in _fighters(given).values()]


def _ranges(traits: Given) -> str | None:
    missile, radar = number(traits.get("missile_range_km")), number(traits.get("radar_range_km"))
    if missile is None or radar is None or not 0 <= radar < missile:
        return None
    return f"the radar range ({radar:g} km) must not be under the missile range ({missile:g} km)"


def _corners(points: Any) -> list[tuple[float, float]] | None:
    if not isinstance(points, list | tuple) or len(points) > MAX_CORNERS:
        return None
    corners = []
    for point in points:
        x, y = map(number, point) if isinstance(point, list | tuple) and len(point) == 2 else (None, None)
        if x is None or y is None or max(abs(x), abs(y)) > 1e9:
            return None
        corners.append((x, y))
    return corners
