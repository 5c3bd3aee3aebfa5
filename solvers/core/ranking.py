"""How a population compares its points. The driver's own ranking of results never changes."""

import numpy as np

from solvers.core.problem import Array, Indices, Mask, Scored, beats, greatest, ranking

OBJECTIVE, VIOLATION = 0, 1
EACH_CONSTRAINT = slice(2, None)


def score_table(scored: Scored, tolerance: float) -> Array:
    """Return a row a point: its objective, its total violation, and the violation of each constraint."""
    columns = [scored.objective[:, None], scored.violation[:, None], np.maximum(scored.inequalities, 0.0)]
    if scored.equalities.shape[1]:
        columns.append(np.maximum(np.abs(scored.equalities) - tolerance, 0.0))
    table = np.ascontiguousarray(np.concatenate(columns, axis=1), dtype=float)
    # An undefined point ranks last on its total alone, and must not spoil averages.
    if greatest(scored.violation) == np.inf:
        table[np.isinf(scored.violation), EACH_CONSTRAINT] = 0.0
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


def finite_rows(scores: Array) -> Array:
    """Return the rows of a score table whose objective and violation are both finite."""
    return scores[np.isfinite(scores[:, :2]).all(axis=1)]


def penalised(scores: Array, penalty: Array) -> tuple[Array, Array]:
    """Return keys that compare points by objective plus penalty, with undefined points last."""
    undefined = np.isinf(scores[:, VIOLATION])
    return scores[:, OBJECTIVE] + np.where(undefined, 0.0, penalty), undefined.astype(float)
