"""Two more ways to compare points under constraints: an equality band, and an oscillating penalty."""

import numpy as np

from solvers.core.problem import Array
from solvers.core.ranking import EACH_CONSTRAINT, OBJECTIVE, VIOLATION, FeasibleFirst, finite_rows, penalised

_PRICE_STEP, _PRICE_RANGE = 1.1, 1e9


class EqualityBand(FeasibleFirst):
    """Feasible first, with each equality widened to a band that closes as the search goes on.

    A population cannot move along a surface 1e-4 thick, so it is led onto the surface by degrees.
    """

    def __init__(self, scores: Array, equalities: int) -> None:
        self._widest = np.median(scores[:, EACH_CONSTRAINT], axis=0)
        self._widest[: len(self._widest) - equalities] = 0.0
        self.adapt(scores, 0)

    def keys(self, scores: Array) -> tuple[Array, Array]:
        violation = np.maximum(scores[:, EACH_CONSTRAINT] - self._band, 0.0).sum(axis=1)
        return scores[:, OBJECTIVE], np.where(np.isinf(scores[:, VIOLATION]), np.inf, violation)

    def adapt(self, scores: Array, progress: float) -> None:
        self._band = self._widest * max(1 - progress, 0.0) ** 6
        self.settled = progress >= 1


class OscillatingPenalty(FeasibleFirst):
    """A price on violation that rises while the leader is infeasible and falls while it is feasible.

    On a full knapsack no single change is both feasible and better. Near the price at which breaking the
    constraint just pays, single changes add what is worth its weight and drop what is not.
    """

    def __init__(self, scores: Array) -> None:
        defined = finite_rows(scores)
        spreads = np.ptp(defined[:, :2], axis=0) if len(defined) else np.zeros(2)
        self.price = float(spreads[OBJECTIVE] / spreads[VIOLATION]) if spreads.all() else 1.0
        self._limits = self.price / _PRICE_RANGE, self.price * _PRICE_RANGE

    def keys(self, scores: Array) -> tuple[Array, Array]:
        return penalised(scores, self.price * scores[:, VIOLATION])

    def adapt(self, scores: Array, progress: float) -> None:
        feasible = scores[self.order(scores)[0], VIOLATION] == 0
        self.price = float(np.clip(self.price * _PRICE_STEP ** (-1 if feasible else 1), *self._limits))
