"""An equality tolerance that starts loose and shrinks, so a population can travel along an equality."""

import numpy as np

from solvers.core.problem import Array, Indices, Scored, total_violation

_START_QUANTILE = 0.3
_TIGHT_AT = 0.8


class ShrinkingTolerance:
    """Judges a population's constraints more strictly as a search goes on.

    It guides the solver alone: the driver always judges feasibility at the problem's own tolerance.
    """

    def __init__(self, first: Scored, rows: int, final: float) -> None:
        self._final = final
        self._floor = max(final, 1e-12)
        residuals = np.nan_to_num(np.abs(first.equalities), nan=0.0, posinf=0.0)
        self._loose = np.maximum(np.quantile(residuals, _START_QUANTILE, axis=0), self._floor)
        self._current: Array | float = self._loose
        self._inequalities = np.zeros((rows, first.inequalities.shape[1]))
        self._equalities = np.full((rows, first.equalities.shape[1]), np.inf)

    def violation(self, scored: Scored) -> Array:
        """Return a batch's violation at the present tolerance."""
        loose = total_violation(scored.inequalities, scored.equalities, self._current)
        return np.where(np.isinf(scored.violation), np.inf, loose)

    def remember(self, scored: Scored, taken: Indices) -> None:
        """Keep the constraint values of the batch rows that the population took (-1 for none)."""
        rows = np.flatnonzero(taken >= 0)
        rows = rows[np.isfinite(scored.violation[taken[rows]])]
        self._inequalities[rows] = scored.inequalities[taken[rows]]
        self._equalities[rows] = scored.equalities[taken[rows]]

    def tighten(self, progress: float) -> Array:
        """Shrink geometrically as ``progress`` runs from 0 to 1, and return the population's violation."""
        share = progress / _TIGHT_AT
        self._current = self._final if share >= 1 else self._loose * (self._floor / self._loose) ** share
        return total_violation(self._inequalities, self._equalities, self._current)
