"""A named test problem, with what is known of its optimum."""

from dataclasses import dataclass

import numpy as np

from solvers.core.problem import Array, Problem

SUCCESS_TOLERANCE = 1e-4
"""By the CEC 2006 rule, a run succeeds when it is feasible and this near the best known value."""


@dataclass(frozen=True, eq=False)
class Benchmark:
    """Solvers are given ``problem`` alone, so they never see the best known value or point."""

    name: str
    problem: Problem
    best_known: float | None = None
    best_point: Array | None = None
    summary: str = ""

    def succeeds(self, objective: float, feasible: bool) -> bool:
        """Apply the CEC 2006 rule. With no best known value, no run can be called a success."""
        if self.best_known is None:
            return False
        return bool(feasible and objective - self.best_known <= SUCCESS_TOLERANCE)


def columns(*values: Array) -> Array:
    """Set the P values of each constraint side by side."""
    # Twice as quick as np.stack on a small batch, and row-major so that sums ignore the batch size.
    return np.array(values).T.copy()
