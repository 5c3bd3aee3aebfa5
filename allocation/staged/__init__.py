"""The exact optimum of several salvos on a fixed matrix, each result seen before the next."""

from allocation.staged.solve import StagedAllocation, solve_staged
from allocation.staged.two_salvos import salvo_value

__all__ = ["StagedAllocation", "salvo_value", "solve_staged"]
