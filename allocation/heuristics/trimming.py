"""Leave out missiles that no best plan needs, so that a search costs what the missiles fired cost."""

from dataclasses import replace

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from solvers.core.problem import Indices

_FEW = 32  # fewer spare missiles than this cost less to search than to find
_MOST_SORTED = 250_000


class Trimmed:
    """``problem`` has the optimum and the greedy plan of ``whole``, and each shooter's first missiles only.

    ``kept`` lists those missiles by their numbers in ``whole``, or is None if all were kept.
    """

    def __init__(self, whole: AllocationProblem, *, trim: bool = True) -> None:
        self.whole = self.problem = whole
        self.kept: Indices | None = None
        if trim and whole.missiles > 2 * whole.shots + _FEW:
            self.problem = replace(whole, stock=_needed_stock(whole))
            skipped = whole.stock - self.problem.stock
            before = np.cumsum(skipped) - skipped
            self.kept = np.arange(self.problem.missiles) + before[self.problem.missile_shooter]

    def narrow(self, plan: Plan) -> Plan:
        """Return a plan of ``whole`` as one of ``problem``, dropping the shots that have no missile there."""
        if self.kept is None:
            return plan
        fired_first = np.lexsort((plan == HELD, self.whole.missile_shooter))
        return plan[fired_first[self.kept]]

    def widen(self, plan: Plan) -> Plan:
        """Return a plan of ``problem`` as one of ``whole``."""
        if self.kept is None:
            return plan
        wide = np.full(self.whole.missiles, HELD, dtype=np.int64)
        wide[self.kept] = plan
        return wide


def _needed_stock(problem: AllocationProblem) -> Indices:
    """Count the missiles that each shooter could usefully fire.

    A target has no use for a shooter if better ones hold a whole salvo, as one of theirs is then to spare.
    With costs, no shooter is better for certain, so only the room at its allowed targets counts.
    """
    stock = np.minimum(problem.stock, problem.shots)
    if problem.cost is not None:
        stock = np.minimum(stock, problem.allowed @ problem.ceiling)
    elif problem.kill_probability.size <= _MOST_SORTED:
        order = np.argsort(-problem.kill_probability, axis=0, kind="stable")
        ranked = stock[order]
        wanted = np.where(ranked.cumsum(axis=0) - ranked < problem.shots, problem.ceiling, 0)
        stock = np.minimum(stock, np.bincount(order.ravel(), wanted.ravel()).astype(np.int64))
    if stock.sum() <= problem.shots:  # one held missile keeps the rail, and so the meaning of each gene
        stock[np.argmax(problem.stock > stock)] += 1
    return stock
