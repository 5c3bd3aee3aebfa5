"""How a population compares points under constraints. The driver's own ranking never changes."""

import numpy as np

from solvers.core.problem import Array, Indices, Mask, Scored, beats, ranking

OBJECTIVE, VIOLATION = 0, 1
EACH_CONSTRAINT = slice(2, None)

_PRICE_STEP = 1.1
_PRICE_RANGE = 1e9


def score_table(scored: Scored, tolerance: float) -> Array:
    """Return a row a point: its objective, its total violation, and the violation of each constraint."""
    first_equality = 2 + scored.inequalities.shape[1]
    table = np.empty((len(scored.x), first_equality + scored.equalities.shape[1]))
    table[:, OBJECTIVE], table[:, VIOLATION] = scored.objective, scored.violation
    if table.shape[1] > 2:
        table[:, 2:first_equality] = scored.inequalities
        table[:, first_equality:] = np.abs(scored.equalities) - tolerance
        table[:, 2:] = np.maximum(table[:, 2:], 0.0)
        # An undefined point ranks last on its total alone, and must not spoil averages.
        table[np.isinf(scored.violation), 2:] = 0.0
    return table


class FeasibleFirst:
    """Feasible points by objective, then infeasible ones by violation."""

    settled = True
    """Whether the rule has reached its final form, so that a population that agrees has converged."""

    def keys(self, scores: Array) -> tuple[Array, Array]:
        """Return the objective and the violation by which the rows of a score table are compared."""
        return scores[:, OBJECTIVE], scores[:, VIOLATION]

    def adapt(self, scores: Array, progress: float) -> None:
        """Learn from the population. ``progress`` reaches 1 when a rule should have settled."""

    def order(self, scores: Array) -> Indices:
        """Return the rows best first."""
        return ranking(*self.keys(scores))

    def better(self, scores: Array, others: Array) -> Mask:
        """Tell, row by row, whether ``scores`` rank strictly before ``others``."""
        return beats(*self.keys(scores), *self.keys(others))


class AdaptivePenalty(FeasibleFirst):
    """The parameter-free penalty of Fatemeh 2018. An infeasible point can outrank a feasible one."""

    def __init__(self, constraints: int) -> None:
        self.coefficients = np.zeros(constraints)

    def keys(self, scores: Array) -> tuple[Array, Array]:
        return _penalised(scores, scores[:, EACH_CONSTRAINT] @ self.coefficients)  # Eq. 6

    def adapt(self, scores: Array, progress: float) -> None:
        """Eq. 7. A constraint that no point breaks keeps its coefficient, where the equation gives 0."""
        defined = _defined(scores)
        if len(defined):
            mean = defined.mean(axis=0)
            violations = mean[EACH_CONSTRAINT]
            with np.errstate(all="ignore"):
                fresh = abs(mean[OBJECTIVE]) * violations / (violations @ violations)
            self.coefficients = np.where((violations > 0) & np.isfinite(fresh), fresh, self.coefficients)


class OscillatingPenalty(FeasibleFirst):
    """A price on violation that rises while the leader is infeasible and falls while it is feasible.

    On a full knapsack no single change is both feasible and better. Near the price at which breaking the
    constraint just pays, single changes add what is worth its weight and drop what is not.
    """

    def __init__(self, scores: Array) -> None:
        defined = _defined(scores)
        spreads = np.ptp(defined[:, :2], axis=0) if len(defined) else np.zeros(2)
        self.price = float(spreads[OBJECTIVE] / spreads[VIOLATION]) if spreads.all() else 1.0
        self._limits = self.price / _PRICE_RANGE, self.price * _PRICE_RANGE

    def keys(self, scores: Array) -> tuple[Array, Array]:
        return _penalised(scores, self.price * scores[:, VIOLATION])

    def adapt(self, scores: Array, progress: float) -> None:
        feasible = scores[self.order(scores)[0], VIOLATION] == 0
        self.price = float(np.clip(self.price * _PRICE_STEP ** (-1 if feasible else 1), *self._limits))


class ClosingBand(FeasibleFirst):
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


def _defined(scores: Array) -> Array:
    return scores[np.isfinite(scores[:, :2]).all(axis=1)]


def _penalised(scores: Array, penalty: Array) -> tuple[Array, Array]:
    undefined = np.isinf(scores[:, VIOLATION])
    return scores[:, OBJECTIVE] + np.where(undefined, 0.0, penalty), undefined.astype(float)
