"""Draw random positions for an exercise, so that its topic is the only thing that tells the shots apart."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

Layout = dict[str, Any]
"""The keys of a scenario, without its text."""
Point = tuple[float, float]

LEAST_GAP_KM = 8.0
"""Between fighters, so that each can be read and clicked."""


class Size(NamedTuple):
    """How large an exercise is. ``stock`` is the missiles of each shooter."""

    shooters: int
    stock: int
    targets: int


SIZES = {
    "distance": (Size(3, 1, 5), Size(4, 1, 6), Size(5, 1, 7)),
    "angle": (Size(3, 1, 5), Size(4, 1, 6), Size(5, 1, 7)),
    "speed": (Size(2, 1, 6), Size(3, 1, 7), Size(4, 1, 8)),
    "second-shot": (Size(2, 3, 5), Size(3, 2, 5), Size(4, 2, 6)),
    "greedy-fails": (Size(4, 1, 4), Size(5, 1, 5), Size(6, 1, 6)),
    "wait-and-see": (Size(2, 2, 4), Size(3, 2, 3), Size(3, 2, 4)),
}
"""Each topic's size at each level, from the first. A layout that is given no size draws a small one."""


def _distance(rng: np.random.Generator, size: Size | None) -> Layout:
    """The sides fly head on, angle has little weight, and the distances run through both ranges."""
    shooters = size.shooters if size else int(rng.integers(2, 4))
    reach = 5 * int(rng.integers(9, 13))
    blue = _scatter(rng, shooters, (-12, 12), (-34, 0))
    targets = size.targets if size else shooters + int(rng.integers(1, 3))
    red = _scatter(rng, targets, (-16, 16), (32, reach + 40))
    ranges = {"missile_range_km": reach, "radar_range_km": reach + 5 * int(rng.integers(8, 12))}
    return _sides(_fighters("B", blue), _fighters("R", red), ranges, ranges) | {"threat": {"lambda1": 0.02}}


def _angle(rng: np.random.Generator, size: Size | None) -> Layout:
    """Everyone is inside missile range and equally fast, on all sorts of headings."""
    shooters = size.shooters if size else int(rng.integers(2, 4))
    blue = _scatter(rng, shooters, _line(18, shooters), (-4, 4))
    targets = size.targets if size else shooters + int(rng.integers(1, 3))
    red = _scatter(rng, targets, (-24, 24), (16, 38))
    ranges = {"missile_range_km": 65 if size else 60}
    blue_headings = [_bearing(point, red[rng.integers(len(red))]) + rng.uniform(-15, 15) for point in blue]
    red_headings = [_bearing(point, (0, 0)) + rng.normal(0, 40) for point in red]
    return _sides(_fighters("B", blue, blue_headings), _fighters("R", red, red_headings), ranges, ranges)


def _speed(rng: np.random.Generator, size: Size | None) -> Layout:
    """Red flies straight at blue from inside missile range, and speed has most of the weight."""
    mixes = [(1, 1, 1), (1, 2, 1), (2, 1, 1), (2, 2, 1), (2, 2, 2), (3, 2, 2)]
    shooters, slow, fast = (
        (size.shooters, 2, size.targets - size.shooters - 2) if size else mixes[rng.integers(6)]
    )
    blue = _scatter(rng, shooters, _line(12, shooters), (-3, 3))
    red = _scatter(rng, shooters + slow + fast, (-26, 26), (26, 60) if size else (30, 48))
    own = rng.uniform(260, 380, shooters)
    # Among more targets one wrong choice counts for less, so the speeds lie further apart.
    low, high = ((0.5, 0.62), (1.6, 1.8)) if size else ((0.55, 0.75), (1.35, 1.6))
    ratios = np.concatenate([rng.uniform(*low, slow), rng.uniform(*high, fast)])
    theirs = rng.permutation(np.concatenate([own * rng.uniform(0.85, 1.1, shooters), own.mean() * ratios]))
    ranges = {"missile_range_km": 80 if size else 70}
    weight = int(rng.integers(17, 20)) / 20
    layout = _sides(
        _fighters("B", blue, speeds=own.tolist()),
        _fighters("R", red, [_bearing(point, (0, 0)) for point in red], theirs.tolist()),
        ranges,
        ranges,
    )
    return layout | {"threat": {"w1": round(1 - weight, 2), "w2": weight, "lambda1": 0.1}}


def _second_shot(rng: np.random.Generator, size: Size | None) -> Layout:
    """There are one or two more missiles than targets."""
    shooters, stock, targets = (
        size or [(2, 2, 3), (2, 3, 5), (3, 2, 5), (3, 2, 4), (2, 3, 4)][rng.integers(5)]
    )
    return _head_on(rng, shooters, targets, stock, turn_deg=10)


def _greedy_fails(rng: np.random.Generator, size: Size | None) -> Layout:
    """There is a missile for each target, and the shooters point different ways."""
    shooters, stock = size[:2] if size else [(2, 1), (3, 1), (3, 1), (4, 1), (2, 2)][rng.integers(5)]
    layout = _head_on(rng, shooters, shooters * stock, stock, turn_deg=40)
    layout["blue"]["allocator"] = "greedy"
    return layout


def _wait_and_see(rng: np.random.Generator, size: Size | None) -> Layout:
    """Nothing moves, and the clock has room for two flights of a missile but not three."""
    shooters, stock, targets = (
        size or [(2, 2, 3), (2, 3, 3), (2, 3, 4), (3, 2, 3), (3, 2, 4)][rng.integers(5)]
    )
    blue = _scatter(rng, shooters, (-11, 11), (-2, 2))
    bearings = np.radians(np.sort(rng.choice(np.arange(-36, 37, 12), targets, replace=False)))
    bearings += rng.uniform(-0.03, 0.03, targets)
    red = [(40 * math.sin(bearing), 40 * math.cos(bearing)) for bearing in bearings]
    still = {"speed_mps": 0, "missile_range_km": 60}
    layout = _sides(
        _fighters("B", blue, rng.uniform(-25, 25, shooters).tolist()),
        _fighters("R", red, [_bearing(point, (0, 0)) + rng.uniform(-45, 45) for point in red]),
        still | {"missiles": stock},
        still,
    )
    limits = {"min_per_target": 0, "max_per_target": shooters * stock}
    return layout | {"stages": 2, "duration_s": 82, "limits": limits}


_LAYOUTS: dict[str, Callable[[np.random.Generator, Size | None], Layout]] = {
    "distance": _distance,
    "angle": _angle,
    "speed": _speed,
    "second-shot": _second_shot,
    "greedy-fails": _greedy_fails,
    "wait-and-see": _wait_and_see,
}


def draw_layout(topic: str, rng: np.random.Generator, size: Size | None) -> Layout:
    """Return random positions for a topic, at one of its ``SIZES`` or, with None, at a small random size."""
    layout = _LAYOUTS[topic](rng, size)
    if size:
        # With both sides numbered from the west, B1 at R1, B2 at R2 and so on would be a good guess.
        red = layout["red"]["fighters"]
        order = rng.permutation(len(red))
        layout["red"]["fighters"] = [
            red[i] | {"id": named["id"]} for named, i in zip(red, order, strict=True)
        ]
    return layout


def _head_on(rng: np.random.Generator, shooters: int, targets: int, stock: int, turn_deg: float) -> Layout:
    blue = _scatter(rng, shooters, _line(20, shooters), (-5, 5))
    red = _scatter(rng, targets, (-28, 28), (30, 48))
    ranges = {"missile_range_km": 75, "radar_range_km": 120}
    return _sides(
        _fighters("B", blue, rng.uniform(-turn_deg, turn_deg, shooters).tolist()),
        _fighters("R", red, [_bearing(point, (0, 0)) + rng.uniform(-30, 30) for point in red]),
        ranges | {"missiles": stock},
        ranges,
    )


def _sides(blue: list[Layout], red: list[Layout], blue_traits: Layout, red_traits: Layout) -> Layout:
    shared = {"speed_mps": 300, "missile_range_km": 50, "radar_range_km": 100}
    # Blue neither turns nor pauses between launches, so a plan that is flown gets the table's chances.
    as_planned = {"behaviour": "straight", "launch_interval_s": 0}
    return {
        "blue": shared | as_planned | {"heading_deg": 0, "missiles": 1, "fighters": blue} | blue_traits,
        "red": shared | {"heading_deg": 180, "missiles": 0, "fighters": red} | red_traits,
    }


def _fighters(
    letter: str, points: list[Point], headings: list[float] | None = None, speeds: list[float] | None = None
) -> list[Layout]:
    return [
        {
            "id": f"{letter}{index + 1}",
            "x_km": round(x, 1) + 0.0,
            "y_km": round(y, 1) + 0.0,
            "heading_deg": round(headings[index]) if headings else None,
            "speed_mps": round(speeds[index], -1) if speeds else None,
        }
        for index, (x, y) in enumerate(points)
    ]


def _line(half_km: float, count: int) -> Point:
    """Return the ends of a line abreast, widened if so many fighters would crowd it."""
    half_km = max(half_km, 6 * (count - 1))
    return -half_km, half_km


def _scatter(rng: np.random.Generator, count: int, east: Point, north: Point) -> list[Point]:
    """Return points that keep apart, from west to east, so that a fighter's number tells nothing."""
    points: list[Point] = []
    while len(points) < count:
        point = rng.uniform(*east), rng.uniform(*north)
        points = [*points, point] if all(math.dist(point, p) >= LEAST_GAP_KM for p in points) else []
    return sorted(points)


def _bearing(origin: Point, goal: Point) -> float:
    return math.degrees(math.atan2(goal[0] - origin[0], goal[1] - origin[1]))
