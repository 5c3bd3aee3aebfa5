"""What a move does to the objective. Compiled heuristics price their moves here and nowhere else.

A slot's part of the objective is its value times its missiles' miss chances, plus their costs. A forbidden
shot has an infinite cost, so no comparison of prices ever chooses it.
"""

from typing import NamedTuple

from solvers.core.jit import kernel_part
from solvers.core.problem import Array, Indices


class Tables(NamedTuple):
    """A problem as the plain arrays that compiled loops read.

    ``miss`` is (shooters + 1, slots). Its last row, all ones, is the blank: no missile at all.
    ``cost`` has the same shape, with 0 for the blank and the rail, or is empty if the problem has no costs.
    """

    miss: Array
    value: Array
    shooter: Indices
    floor: Indices
    ceiling: Indices
    cost: Array


@kernel_part
def shot_cost(cost: Array, shooter: int, slot: int) -> float:
    """Return the cost of one shot from ``Tables.cost``, which is infinite if the shot is forbidden."""
    return cost[shooter, slot] if len(cost) else 0.0


@kernel_part
def price(exposed: float, miss: float, cost: float, old_miss: float, old_cost: float) -> float:
    """Return the change in the objective when one shot takes the place of another. Below 0 is better.

    Args:
        exposed: The value of the slot that survives its other missiles.
        miss: The new shot's miss chance, or 1 to leave the place empty.
        cost: Its cost, or 0 to leave the place empty.
        old_miss: The miss chance of the shot that goes, or 1 if the place was empty.
        old_cost: Its cost, or 0 if the place was empty.
    """
    return exposed * (miss - old_miss) + (cost - old_cost)
