"""Choose how to split a region whose bound has not met the best plan."""

import numpy as np

from allocation.exact.master import Relaxed
from allocation.exact.region import Branch, Priced, Region

WHOLE = 1e-6
"""A count of shots in the LP that is this near a whole number is one."""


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
    fraction = np.abs(relaxed.flow - np.rint(relaxed.flow))
    stake = (fraction >= WHOLE) * fraction * (np.maximum(priced.cheapest[:, None], 0) + 1)
    target, shooter = map(int, np.unravel_index(stake.argmax(), stake.shape))
    return (target, shooter, int(relaxed.flow[target, shooter])) if stake.any() else None


def _hard_to_price(region: Region, priced: Priced, relaxed: Relaxed) -> tuple[int, int, int] | None:
    """Where pricing was cut short, take the dearest missile still open, so that both halves price sooner."""
    columns = priced.columns
    doubt = columns.priced_cost(priced.prices) - priced.cheapest[columns.target]
    if priced.complete or not len(doubt):
        return None
    target = int(columns.target[doubt.argmax()])
    undecided = np.flatnonzero(region.copies[target])
    if not len(undecided) or region.least[target].sum() >= region.model.ceiling[target]:
        return None
    shooter = int(undecided[priced.prices[undecided].argmax()])
    return target, shooter, max(round(relaxed.flow[target, shooter]) - 1, int(region.least[target, shooter]))
