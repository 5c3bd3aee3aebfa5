"""Counts and times, as messages, reports and the window all write them."""

import re


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in ``1 target``, ``2,000 targets`` or ``3 policies``."""
    plural = re.sub(r"(?<=[^aeiou])y$", "ie", noun) + "s"
    return f"{count:,} {noun if count == 1 else plural}"


def clock(seconds: float) -> str:
    """Return minutes and seconds, as in ``2:05``."""
    minutes, rest = divmod(int(seconds + 1e-6), 60)
    return f"{minutes}:{rest:02d}"
