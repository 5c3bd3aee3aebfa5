"""Find good prices cheaply, by subgradient steps, before the first LP.

The LP over one plan's columns is so degenerate that its duals are of no use for hundreds of rounds.
The sets that targets pick near the best prices are most of those that the LP will want.
"""

import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.master import FIRST_PENALTY
from allocation.exact.model import SCALE, Columns
from allocation.exact.region import FIRST_STEPS, Priced, Region

_FIRST_RATE, _LAST_RATE = 0.3, 0.003
_MOMENTUM = 0.5
_ROUNDS = 200
_SHARE_OF_BUDGET = 0.6


def ascend(region: Region, start: Columns, budget: Budget) -> tuple[Priced, Columns]:
    """Return the best bound met on the way, and a plan's columns ``start`` with those picked late on.

    A price moves by a factor, so that it stays above 0 and can cross orders of magnitude.
    """
    model = region.model
    supply = np.append(model.stock, model.problem.shots)
    row, shooter = np.nonzero(start.counts)
    last_gain = start.cost[row] * (1 / np.maximum(model.miss[row, shooter], 0.01) - 1)
    prices = np.full(len(supply), max(float(np.median(last_gain)), SCALE * 1e-6))
    prices[-1] *= model.salvo_binds
    best = priced = region.priced(prices, FIRST_PENALTY, FIRST_STEPS, budget)
    picked, seen = start, set(start.identities())
    drift, progress = np.zeros(len(supply)), 0.0
    rounds = min(10 + 3 * len(model.stock), _ROUNDS)
    while progress < 1 and not budget.spent:
        used = priced.columns.counts.sum(axis=0)
        excess = np.append(used, used.sum()) / np.maximum(supply, 1) - 1
        drift = _MOMENTUM * drift + (1 - _MOMENTUM) * np.minimum(excess, 3.0)
        prices = prices * np.exp(_FIRST_RATE * (_LAST_RATE / _FIRST_RATE) ** progress * drift)
        priced = region.priced(prices, FIRST_PENALTY, FIRST_STEPS, budget)
        best = max(best, priced, key=lambda each: each.bound)
        if progress >= 0.5 and len(picked.target) < model.room:
            picked = picked.joined(priced.columns.unseen(seen))
        # On a short budget the steps shrink sooner, as a bound is poor until they are small.
        progress = max(progress + 1 / rounds, budget.share_used / _SHARE_OF_BUDGET)
    return best, picked
