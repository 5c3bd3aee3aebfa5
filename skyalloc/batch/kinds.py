"""The kinds of run, and the words and number formats that each is reported in."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

KindName = Literal["allocation", "engagement", "optimization", "tracking"]


def number(value: float, digits: int = 3) -> str:
    """Format a value to some significant digits, keeping every digit before the point."""
    if math.isinf(value):
        return "∞"
    if 10**digits <= abs(value) + 0.5 < 1e9:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def percent(fraction: float) -> str:
    """Format a gap."""
    return "∞" if math.isinf(fraction) else f"{number(100 * fraction)}%"


def share(fraction: float) -> str:
    """Format a share of runs, so that 0% means none and 100% means all."""
    whole = round(100 * fraction)
    if 0 < fraction < 1 and whole in (0, 100):
        return "<1%" if whole == 0 else ">99%"
    return f"{whole}%"


class Kind(NamedTuple):
    """``score`` names the figure that runs are compared by, and lower is always better.

    ``hit`` names the share of runs that reach the reference value, for the kinds that have one. Scores
    under ``resolution`` are never drawn on a logarithmic scale.
    """

    contender: str
    instance: str
    score: str
    definition: str
    show: Callable[[float], str]
    resolution: float
    hit: str | None = None
    details: tuple[str, ...] = ()


KINDS: dict[KindName, Kind] = {
    "allocation": Kind(
        "allocator",
        "instance",
        "gap",
        "The gap is how far the threat that a plan leaves, plus any cost of its shots, lies above the "
        "instance's lower bound, as a share of that bound. Every plan is scored and checked by Skyalloc, not "
        "by its allocator.",
        percent,
        1e-4,
        "Optimal",
    ),
    "engagement": Kind(
        "allocator",
        "scenario",
        "score",
        "The score of an engagement is the red fighters left plus the blue fighters lost, so 0 is a clean "
        "win. A run is infeasible if blue's allocator breaks a limit, or its policy asks for a launch that "
        "is not allowed.",
        number,
        math.inf,
        details=(
            *("outcome", "blue_alive", "red_alive", "blue_lost", "red_lost", "missiles_fired", "ticks"),
            *("policy", "red_policy", "expected_kills", "missiles_wasted", "refused"),
        ),
    ),
    "optimization": Kind(
        "solver",
        "problem",
        "gap",
        "The gap is how far the objective lies above the best known value, divided by the size of that "
        "value where it is over 1. A run succeeds if it is feasible and within 0.0001 of the best known "
        "value, which is the rule of CEC 2006.",
        number,
        1e-8,
        "Success",
        ("violation",),
    ),
    "tracking": Kind(
        "solver",
        "problem",
        "IGD",
        "The inverted generational distance (IGD) is the mean distance from the true Pareto front to the "
        "front that was found, averaged over the moments of a changing problem.",
        number,
        1e-3,
        details=("gd", "spacing", "spread"),
    ),
}
