"""Make seeded scenarios of any size. Speeds and ranges are those of Kong's Table 8."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from sim.scenario.model import Scenario
from sim.scenario.rules import MAX_FIGHTERS
from solvers.core.problem import Array
from userfiles.documents.model import build_model
from userfiles.errors import InputError, suggestion

Placement = tuple[Array, Array, Array]
"""Kilometres east, kilometres north and the heading of each fighter."""

_BLUE_SPACING_KM = 16.0


def _abreast(count: int, rng: np.random.Generator) -> Placement:
    east = (np.arange(count) - (count - 1) / 2) * _BLUE_SPACING_KM
    return east + rng.uniform(-3, 3, count), rng.uniform(-2, 2, count), np.zeros(count)


def _half_front(blue: int) -> float:
    return blue * _BLUE_SPACING_KM / 2 + 5


def _facing_centre(east: Array, north: Array) -> Placement:
    return east, north, np.degrees(np.arctan2(-east, -north))


def _line(blue: int, red: int, rng: np.random.Generator) -> tuple[Placement, Placement]:
    east = np.sort(rng.uniform(-1, 1, red)) * _half_front(blue)
    return _abreast(blue, rng), (east, rng.uniform(45, 65, red), np.full(red, 180.0))


def _wedge(blue: int, red: int, rng: np.random.Generator) -> tuple[Placement, Placement]:
    across = (2 * np.arange(red) + 1) / red - 1
    north = 45 + 40 * np.abs(across) + rng.uniform(-2, 2, red)
    return _abreast(blue, rng), (across * _half_front(blue), north, np.full(red, 180.0))


def _pincer(blue: int, red: int, rng: np.random.Generator) -> tuple[Placement, Placement]:
    flank = np.where(np.arange(red) < red / 2, -1.0, 1.0)
    east = flank * (_half_front(blue) + rng.uniform(0, 25, red))
    return _abreast(blue, rng), _facing_centre(east, rng.uniform(35, 65, red))


def _ring(blue: int, red: int, rng: np.random.Generator) -> tuple[Placement, Placement]:
    inner = max(8.0, blue * _BLUE_SPACING_KM / (4 * np.pi))
    outward = 2 * np.pi * np.arange(blue) / blue
    bearing = 2 * np.pi * (np.arange(red) + rng.uniform(-0.4, 0.4, red)) / red
    outer = inner + rng.uniform(45, 65, red)
    return (
        (inner * np.sin(outward), inner * np.cos(outward), np.degrees(outward)),
        _facing_centre(outer * np.sin(bearing), outer * np.cos(bearing)),
    )


def _scattered(blue: int, red: int, rng: np.random.Generator) -> tuple[Placement, Placement]:
    half = 30 + 5 * np.sqrt(blue + red)

    def anywhere(count: int) -> Placement:
        return rng.uniform(-half, half, count), rng.uniform(-half, half, count), rng.uniform(0, 360, count)

    return anywhere(blue), anywhere(red)


_LAYOUTS: dict[str, Callable[[int, int, np.random.Generator], tuple[Placement, Placement]]] = {
    "line": _line,
    "wedge": _wedge,
    "pincer": _pincer,
    "ring": _ring,
    "scattered": _scattered,
}
FAMILIES = {
    "escorts": "Red comes head on, and three in ten are armed",
    "mixed": "The same, with unequal speeds for red and unequal ranges for blue",
    "ambush": "Unarmed decoys lie ahead, while the armed close from the flanks",
    "waves": "All of red is armed, and comes in three waves",
}
"""The formations with an armed red in which blue's decisions change the result. Blue starts out of red's
range, and has faster missiles and a longer launch interval."""

FORMATIONS = (*_LAYOUTS, *FAMILIES)


def generate_scenario(
    blue: int, red: int, formation: str = "line", seed: int = 0, missiles: int = 4, red_missiles: int = 0
) -> Scenario:
    """Return a new scenario with both sides in a formation.

    Args:
        blue: The number of blue fighters.
        red: The number of red fighters.
        formation: ``line``, ``wedge``, ``pincer``, ``ring`` or ``scattered``; or ``escorts``, ``mixed``,
            ``ambush`` or ``waves``, in which red is always armed.
        seed: The same arguments and seed give the same scenario.
        missiles: The missiles of each blue fighter.
        red_missiles: The missiles of each red fighter. Where red is always armed, 0 gives each armed fighter
            two.

    Raises:
        InputError: The formation is unknown, or a number is out of range.
    """
    faults = [
        f"{side} must have from 1 to {MAX_FIGHTERS:,} fighters, not {count}"
        for side, count in (("blue", blue), ("red", red))
        if not 1 <= count <= MAX_FIGHTERS
    ]
    if formation not in FORMATIONS:
        hint = suggestion(formation, FORMATIONS) or f"; choose from {', '.join(FORMATIONS)}"
        faults.append(f"unknown formation '{formation}'{hint}")
    if seed < 0:
        faults.append(f"the seed must be 0 or more, not {seed}")
    if faults:
        raise InputError(*faults)
    rng = np.random.default_rng(seed)
    ours, theirs = _LAYOUTS.get(formation, _head_on)(blue, red, rng)
    data: dict[str, Any] = {
        "name": f"{blue} against {red}, {formation}, seed {seed}",
        "blue": {"speed_mps": 350, "missile_range_km": 70, "radar_range_km": 120, "missiles": missiles}
        | {"fighters": _fighters("B", ours)},
        "red": {"speed_mps": 300, "missile_range_km": 47, "radar_range_km": 80, "missiles": red_missiles}
        | {"fighters": _fighters("R", theirs)},
    }
    if formation in FAMILIES:
        _arm_red(formation, data["blue"], data["red"], rng)
    return build_model(data, Scenario)


def _head_on(blue: int, red: int, rng: np.random.Generator) -> tuple[Placement, Placement]:
    east = rng.uniform(-1, 1, red) * (_half_front(blue) + 18)
    return _abreast(blue, rng), (east, rng.uniform(75, 95, red), np.full(red, 180.0))


def _arm_red(family: str, blue: dict[str, Any], red: dict[str, Any], rng: np.random.Generator) -> None:
    """Turn two sides that meet head on into one of the families."""
    fighters, missiles = red["fighters"], red["missiles"] or 2
    blue.update(missile_speed_mps=2600, launch_interval_s=12)
    red.update(missiles=0, allocator="greedy")
    share = 1.0 if family == "waves" else 0.3
    armed = rng.permutation(len(fighters))[: math.ceil(share * len(fighters))].tolist()
    for order, index in enumerate(armed):
        fighter = fighters[index]
        fighter["missiles"] = missiles
        if family == "waves":
            fighter["y_km"] = round(fighter["y_km"] + 25 * (order % 3), 2)
        elif family == "ambush":
            east = (-1) ** order * (_half_front(len(blue["fighters"])) + rng.uniform(45, 65))
            north = rng.uniform(10, 50)
            heading = round(math.degrees(math.atan2(-east, -north)))
            fighter.update(x_km=round(east, 2), y_km=round(north, 2), heading_deg=heading)
    if family == "mixed":
        for fighter in blue["fighters"]:
            fighter["missile_range_km"] = int(rng.integers(55, 86))
        for fighter in fighters:
            fighter["speed_mps"] = int(rng.integers(220, 421))


def _fighters(prefix: str, placement: Placement) -> list[dict[str, object]]:
    return [
        {"id": f"{prefix}{number}", "x_km": round(x, 2), "y_km": round(y, 2), "heading_deg": round(heading)}
        for number, (x, y, heading) in enumerate(np.column_stack(placement).tolist(), start=1)
    ]
