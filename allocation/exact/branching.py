"""Choose how to split a region whose bound has not met the best plan."""

import numpy as np

from allocation.exact.master import WHOLE, Relaxed
from allocation.exact.region import Branch, Priced, Region


def split(region: Region, priced: Priced, relaxed: Relaxed) -> tuple[Branch, Branch] | None:
    """Return the decisions for fewer and for more shots of one pair, or None if no split would help."""
    if not relaxed.served:
        return None
    chosen = _fractional(priced, relaxed) or _hard_to_price(region, priced, relaxed)
    if chosen is None:
        return None
    target, shooter, below = chosen
    return Branch(target, shooter, 0, below), Branch(target, shooter, below + 1, region.model.problem.shots)


def _fractional(priced: Priced, relaxed: Relaxed) -> tuple[int, int, int] | None:
    """Take a fractional count of shots, at a target with much at stake.

    Survival is convex in the counts, so if all are whole they make a plan that is as good as the LP.
    """
    target, shooter, count = relaxed.flow
    fraction = np.abs(count - np.rint(count))
    stake = (fraction >= WHOLE) * fraction * (np.maximum(priced.cheapest[target], 0) + 1)
    if not stake.any():
        return None
    pair = stake.argmax()
    return int(target[pair]), int(shooter[pair]), int(count[pair])


def _hard_to_price(region: Region, priced: Priced, relaxed: Relaxed) -> tuple[int, int, int] | None:
    """Where pricing was cut short, take the dearest missile still open, so that both halves price sooner."""
    columns, flow = priced.columns, relaxed.flow
    doubt = columns.priced_cost(priced.prices) - priced.cheapest[columns.target]
    if priced.complete or not len(doubt):
        return None
    target = int(columns.target[doubt.argmax()])
    if region.forced.load[target] >= region.model.ceiling[target]:
        return None
    for shooter in np.argsort(-priced.prices[:-1], kind="stable").tolist():
        least, most = region.range(target, shooter)
        if least < most and region.copies[shooter] > 0:
            taken = flow.taken[(flow.target == target) & (flow.shooter == shooter)].sum()
            return target, shooter, max(round(taken) - 1, least)
    return None
