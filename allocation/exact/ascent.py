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
_ROUNDS = 70
_BISECTIONS = 9
_SHARE_OF_BUDGET = 0.6


def ascend(region: Region, start: Columns, budget: Budget) -> tuple[Priced, Columns]:
    """Return the best bound met on the way, and a plan's columns ``start`` with those picked late on.

    A price moves by a factor, so that it stays above 0 and can cross orders of magnitude.
    """
    model = region.model
    supply = np.append(model.stock, model.problem.shots)
    best = priced = _one_price(region, budget)
    prices = priced.prices
    picked, seen = start, set(start.identities())
    drift, progress = np.zeros(len(supply)), 0.0
    rounds = min(2 * len(model.stock), _ROUNDS)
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


def _one_price(region: Region, budget: Budget) -> Priced:
    """Bisect for a price, the same for all missiles, at which the targets ask for as many as there are."""
    model, shots = region.model, region.model.problem.shots
    unit = np.append(np.ones(len(model.stock)), model.salvo_binds) * SCALE / shots
    low, high, tried = -9.0, 4.0, []
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        tried.append(region.priced(unit * np.exp(middle), FIRST_PENALTY, FIRST_STEPS, budget))
        asked = tried[-1].columns.counts.sum()
        if asked == shots or budget.spent:
            break
        low, high = (middle, high) if asked > shots else (low, middle)
    return max(tried, key=lambda each: each.bound)
