"""A named test problem, with what is known of its optimum."""

from dataclasses import dataclass

import numpy as np

from solvers.core.problem import Array, Problem

SUCCESS_TOLERANCE = 1e-4
"""By the CEC 2006 rule, a run succeeds when it is feasible and this near the best known value."""


@dataclass(frozen=True, eq=False)
class Benchmark:
    """A test problem with its best known answer. A solver is given only ``problem``.

    Attributes:
        name: Its name.
        problem: The function, its bounds and its constraints.
        best_known: The best value that is known, if there is one.
        best_point: A point that has that value, if one is known.
        summary: A line about it.
    """

    name: str
    problem: Problem
    best_known: float | None = None
    best_point: Array | None = None
    summary: str = ""

    def succeeds(self, objective: float, feasible: bool) -> bool:
        """Return whether a run is feasible and within 0.0001 of the best known value (the CEC 2006 rule).

        With no best known value, no run succeeds.

        Args:
            objective: The value that the run reached.
            feasible: Whether its point keeps the constraints.
        """
        if self.best_known is None:
            return False
        return bool(feasible and objective - self.best_known <= SUCCESS_TOLERANCE)


def columns(*values: Array) -> Array:
    """Set the P values of each constraint side by side."""
    # Twice as quick as np.stack on a small batch, and row-major so that sums ignore the batch size.
    return np.array(values).T.copy()
