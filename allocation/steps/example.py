"""The tiny example on which stepping opens: four individuals, and turns large enough to see."""

import math

from allocation.allocator import Allocator

SCENARIO = "tiny"
"""The bundled scenario whose opening problem is stepped."""

SEED = 196
"""Picked for teaching: each method starts short of the best plan, and its first operator changes a target."""

_SEARCH: dict[str, object] = {"population": 4, "generations": 3}
_DOUBLE_CHAIN = _SEARCH | {"step": math.radians(40)}
_SETTINGS = {
    "greedy": {},
    "ga": _SEARCH | {"generations": 6},
    "dcqga": _DOUBLE_CHAIN,
    "adcqga": _DOUBLE_CHAIN | {"max_rotations": 2},
}


def example_allocator(name: str) -> Allocator:
    """Return one of ``STEPPED`` as printed, but for a small population, a short run and a large turn."""
    return Allocator(name, "paper", _SETTINGS[name])
