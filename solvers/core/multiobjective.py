"""One moment of a problem with several objectives, and a set of scored points."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.core.errors import SettingError
from solvers.core.problem import Array, BatchFunction, Indices


class Points(NamedTuple):
    """P points (P, n) with their objectives (P, M)."""

    x: Array
    objectives: Array

    def take(self, rows: Indices) -> "Points":
        """Return the chosen rows."""
        return Points(self.x[rows], self.objectives[rows])

    def join(self, *others: "Points") -> "Points":
        """Return these points followed by the others."""
        return Points(*map(np.concatenate, zip(self, *others, strict=True)))


@dataclass(frozen=True, eq=False)
class MultiProblem:
    """Minimise every column of ``objectives``, which maps (P, n) to (P, M), within bounds.

    A point with an objective that is not finite is infeasible. ``improve`` maps points to better ones
    before they are scored.
    """

    objectives: BatchFunction
    lower: Array
    upper: Array
    improve: BatchFunction | None = None

    def score(self, x: Array) -> Points:
        """Clip, improve and evaluate a (P, n) batch."""
        x = np.clip(x, self.lower, self.upper)
        if self.improve is not None:
            x = self.improve(x)
        values = np.array(self.objectives(x.copy()), dtype=float, order="C")
        if values.ndim != 2 or len(values) != len(x):
            raise SettingError(f"the objectives must map {x.shape} to (P, M), but gave {values.shape}")
        return Points(x, values)
