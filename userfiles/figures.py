"""Write two figures that a sentence compares, so that different ones never read as equal."""

import math

_MOST_DIGITS = 15
_ROUNDING = 1e-12


def digits_apart(one: float, other: float, least: int = 3) -> int:
    """Return the fewest decimals, from ``least``, at which two figures read differently, if they differ."""
    if math.isclose(one, other, rel_tol=_ROUNDING):
        return least
    return next((n for n in range(least, _MOST_DIGITS) if f"{one:.{n}f}" != f"{other:.{n}f}"), least)


def apart(one: float, other: float, least: int = 3) -> tuple[str, str]:
    """Write two figures with as many decimals as tell them apart."""
    digits = digits_apart(one, other, least)
    return f"{one:.{digits}f}", f"{other:.{digits}f}"


def change(was: float, now: float, digits: int | None = None) -> str:
    """Return ``goes from 0.300 to 0.200`` or ``stays at 0.300``, with enough decimals unless given."""
    old, new = apart(was, now) if digits is None else (f"{was:.{digits}f}", f"{now:.{digits}f}")
    return f"stays at {old}" if old == new else f"goes from {old} to {new}"
