"""Bound a region by column generation: price at the LP's duals, add the sets found, and solve again."""

from allocation.exact.budget import Budget
from allocation.exact.master import Master, Relaxed
from allocation.exact.model import SCALE
from allocation.exact.region import FIRST_STEPS, MOST_STEPS, Priced, Region
from solvers.core.problem import Array

_SMOOTHING = 0.7
_WORTH_ADDING = 1e-8
_DEAREST_STAND_IN = 1e6 * SCALE


def relax(
    master: Master, region: Region, prices: Array, cutoff: float, budget: Budget
) -> tuple[Priced, Priced, Relaxed | None]:
    """Raise the bound from ``prices`` until it meets the LP, reaches ``cutoff``, or the budget ends.

    Return the pricing with the best bound, the last pricing, and the last LP that was solved.
    """
    master.restrict(region)
    steps, smoothing = FIRST_STEPS, _SMOOTHING
    best = priced = region.priced(prices, master.penalty, steps, budget)
    master.add(best.columns)
    relaxed = master.solve() if best.bound < cutoff else None
    while relaxed is not None and not budget.spent:
        # Duals jump about, so pricing is done part of the way from the best prices so far (Wentges).
        priced = region.priced(
            smoothing * best.prices + (1 - smoothing) * relaxed.prices, master.penalty, steps, budget
        )
        best = max(best, priced, key=lambda each: each.bound)
        if best.bound >= cutoff:
            break
        saving = relaxed.worth[priced.columns.target] - priced.columns.priced_cost(relaxed.prices)
        if master.add(priced.columns.select(saving > _WORTH_ADDING)):
            relaxed = master.solve() or (relaxed if budget.spent else None)
        elif smoothing:
            smoothing = 0.0
        elif not relaxed.served and master.penalty < _DEAREST_STAND_IN:
            master.set_penalty(master.penalty * 10)
            relaxed = master.solve()
        elif priced.complete or steps >= MOST_STEPS:
            break
        elif relaxed.objective - best.bound > (cutoff - best.bound) / 4:
            steps *= 8  # pricing that was cut short costs the bound a real share of the gap
        else:
            break
    return best, priced, relaxed
