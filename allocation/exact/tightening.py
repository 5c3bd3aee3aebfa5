"""Raise the root's bound with cuts, where costs leave a gap too wide for a core.

A cut's price is a surcharge on the sets that use it. Pricing knows nothing of surcharges, but none is
negative, so it can list every set that is under a limit without them, and they are added afterwards.
"""

import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.columns import Columns
from allocation.exact.cuts import broken_cuts, no_cuts
from allocation.exact.master import Master, Relaxed
from allocation.exact.model import Model
from allocation.exact.region import MOST_STEPS, Priced, Region, Surcharge

_MOST_ROWS = 4000
_MOST_SOLVES = 100
_MOST_LISTINGS = 8
_POOL = 60_000
_NARROWINGS = 12
_ADDED_AT_ONCE = 2000
_WORTH_ADDING = 1e-6
_WORK_PER_ENTRY = 10


def tighten(region: Region, priced: Priced, plan: Columns, budget: Budget) -> Priced | None:
    """Return prices with a surcharge and a higher bound than ``priced``, or None if none are found.

    Their ``columns`` are a pool of the cheapest sets. ``plan`` is the columns of the best plan.
    """
    model, best = region.model, None
    if len(model.value) + len(model.supply) > _MOST_ROWS:
        return None
    master, slack = Master(model, budget), plan.cost.sum() - priced.bound
    pool, slack = _listed(region, priced, slack, budget)
    if pool is None:
        return None
    master.add(plan)
    master.add(pool.select(np.argsort(priced.excess(pool), kind="stable")[: _ADDED_AT_ONCE + plan.size]))
    for _ in range(_MOST_LISTINGS):
        relaxed = _cut(master, model, pool, budget)
        if relaxed is None:
            break
        guess = _at_duals(master, relaxed)
        pool, slack = _listed(region, guess, min(slack, plan.cost.sum() - guess.bound), budget)
        if pool is None:
            break
        # The LP's worth of a target is a true floor only if the list has no set under it.
        shortfall = np.zeros(plan.size)
        np.minimum.at(shortfall, pool.target, guess.excess(pool))
        bound = guess.bound + float(shortfall.sum())
        if bound > (best or priced).bound:
            best = guess._replace(bound=bound, cheapest=guess.cheapest + shortfall, columns=pool)
        if guess.bound - bound <= 1e-3 * abs(guess.bound - priced.bound):
            break
    return best


def _listed(region: Region, priced: Priced, slack: float, budget: Budget) -> tuple[Columns | None, float]:
    """List the sets within ``slack`` of their floors, or within less if need be. Return that slack too."""
    slack = max(slack, _WORTH_ADDING)
    for _ in range(_NARROWINGS):
        if budget.spent:
            break
        if (pool := region.listed(priced, slack, _POOL, MOST_STEPS, budget)) is not None:
            return pool, slack
        slack /= 2
    return None, slack


def _cut(master: Master, model: Model, pool: Columns, budget: Budget) -> Relaxed | None:
    """Add sets from ``pool`` and cuts in turn, until the LP wants no set and cuts gain little."""
    objectives: list[float] = []
    for _ in range(_MOST_SOLVES):
        if (relaxed := master.solve()) is None:
            break
        excess = _at_duals(master, relaxed).excess(pool)
        budget.charge(_WORK_PER_ENTRY * len(pool.shooter))
        wanted = np.flatnonzero(excess < -_WORTH_ADDING)
        if master.add(pool.select(wanted[np.argsort(excess[wanted], kind="stable")[:_ADDED_AT_ONCE]])):
            continue
        objectives.append(relaxed.objective)
        stalled = len(objectives) > 3 and objectives[-1] - objectives[-3] <= 0.003 * np.ptp(objectives)
        if stalled:
            break
        cuts = broken_cuts(model, relaxed.used, relaxed.weight)
        budget.charge(10 * relaxed.used.size * cuts.sums.shape[1])
        if not len(cuts.limit):
            break
        master.add_cuts(cuts)
    return relaxed


def _at_duals(master: Master, relaxed: Relaxed) -> Priced:
    """Return the LP's duals as prices. The floors and the bound are unproven, as the LP lacks some sets."""
    binding = relaxed.cut_prices > 0
    surcharge = Surcharge((master.cuts or no_cuts(master.model)).select(binding), relaxed.cut_prices[binding])
    bound = master.model.bound(relaxed.worth, relaxed.prices) - float(surcharge.prices @ surcharge.cuts.limit)
    return Priced(bound, relaxed.prices, relaxed.worth, relaxed.used, False, surcharge)
