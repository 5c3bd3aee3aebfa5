"""How to ask for a view without importing it: by its id, with a request if it is to do something."""

from typing import NamedTuple

from allocation.allocator import Allocator

HOME = "watch"
"""Where a run plays unless another view is wanted."""
EDITOR = "edit"
FOR_ORDERS = "command"
FOR_MATRICES = "race"


class StepThrough(NamedTuple):
    """Asks ``search`` to go one operator at a time, with this allocator or else with its own.

    It steps through the tiny example, which takes only the allocator's name, unless ``full`` is set.
    """

    allocator: Allocator | None = None
    full: bool = False


class FlyPlan(NamedTuple):
    """Asks ``fly`` to play out these (shooter, target) pairs from the opening position."""

    pairs: list[tuple[str, str]]
