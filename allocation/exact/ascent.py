"""Find good prices cheaply, by subgradient steps, before the first LP.

The LP over one plan's columns is so degenerate that its duals are of no use for hundreds of rounds.
The sets that targets pick near the best prices are most of those that the LP will want.
"""


import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.model import SCALE, Columns, Region
from allocation.exact.relaxation import FIRST_STEPS, Bound

_FIRST_RATE, _LAST_RATE = 0.3, 0.003
_MOMENTUM = 0.5
_ROUNDS = 200


def ascend(region: Region, start: Columns, budget: Budget) -> tuple[Bound, Columns]:
    """Return the best bound met on the way, and the columns of ``start`` with those picked late on."""
    model = region.model
    supply = np.append(model.stock, model.problem.shots)
    row, shooter = np.nonzero(start.counts)
    last_gain = start.cost[row] * (1 / np.maximum(model.miss[row, shooter], 0.01) - 1)
    prices = np.full(len(supply), max(float(np.median(last_gain)), SCALE * 1e-6))
    prices[-1] *= model.salvo_binds
    limit = np.full(len(model.value), 2 * SCALE)
    best, drift = Bound(-np.inf, prices, limit), np.zeros(len(supply))
    rounds = min(10 + 3 * len(model.stock), _ROUNDS)
    seen = set(start.identities())
    picked = start
    for done, rate in enumerate(np.geomspace(_FIRST_RATE, _LAST_RATE, rounds)):
        if budget.spent:
            break
        cheapest, columns, _ = region.search(prices, limit, budget, FIRST_STEPS)
        value = float(cheapest.sum()) - model.charge(prices)
        if value > best.value:
            best = Bound(value, prices, cheapest)
        if done >= rounds // 2:
            picked = picked.joined(columns.unseen(seen))
        used = columns.counts.sum(axis=0)
        excess = np.append(used, used.sum()) / np.maximum(supply, 1) - 1
        drift = _MOMENTUM * drift + (1 - _MOMENTUM) * np.minimum(excess, 3.0)
        prices = prices * np.exp(rate * drift)
    return best, picked
