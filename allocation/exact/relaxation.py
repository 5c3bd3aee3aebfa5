"""Bound a region by column generation.

The bound is Lagrangian: at any prices, no plan costs less than the sum of each target's cheapest priced
set, less the worth of all the missiles. HiGHS only suggests prices, so its tolerances cannot spoil it.
"""

from typing import NamedTuple

import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.master import Master, Relaxed
from allocation.exact.model import SCALE, Region
from solvers.problem import Array

_SMOOTHING = 0.7
_WORTH_ADDING = 3e-7
FIRST_STEPS, MOST_STEPS = 500_000, 32_000_000
_DEAREST_STAND_IN = 1e6 * SCALE


class Bound(NamedTuple):
    """A bound, the prices that give it, and each target's cheapest set at those prices."""

    value: float
    prices: Array
    cheapest: Array


def relax(
    master: Master, region: Region, prices: Array, cutoff: float, budget: Budget
) -> tuple[Bound, Relaxed | None]:
    """Raise the bound from ``prices`` until it meets the LP, reaches ``cutoff``, or the budget ends."""
    model, steps = region.model, FIRST_STEPS
    master.restrict(region)
    best = Bound(-np.inf, prices, np.zeros(len(model.value)))
    relaxed: Relaxed | None = None
    smoothing = 1.0
    while not budget.spent:
        trial = prices if relaxed is None else smoothing * best.prices + (1 - smoothing) * relaxed.prices
        cheapest, columns, complete = region.search(
            trial, np.full(len(model.value), master.penalty), budget, steps
        )
        value = float(cheapest.sum()) - model.charge(trial)
        if value > best.value:
            best = Bound(value, trial, cheapest)
        if best.value >= cutoff:
            break
        if relaxed is not None:
            price = relaxed.prices[:-1] + relaxed.prices[-1]
            saving = relaxed.worth[columns.target] - columns.cost - columns.counts @ price
            columns = columns.select(saving > _WORTH_ADDING * master.penalty / SCALE)
        if master.add(columns) or relaxed is None:
            pass
        elif smoothing:
            smoothing = 0.0
            continue
        elif not complete and steps < MOST_STEPS:
            steps *= 8
            continue
        elif relaxed.unserved > 1e-7 and master.penalty < _DEAREST_STAND_IN:
            master.set_penalty(master.penalty * 10)
        else:
            break
        solved = master.solve()
        if solved is None:
            break
        relaxed, smoothing = solved, _SMOOTHING if smoothing else 0.0
    master.set_penalty(2 * SCALE)
    return best, relaxed
