"""Prices and shots from the problem in which a missile may be split, for when each target gets many.

Sets of dozens of shots are too many for column generation to find from a cold start, but splitting then
costs little. At its optimum a missile goes where the surviving value times the shot's strength is greatest,
and that product is its price. Newton's method finds the surviving values, with that choice smoothed.
Costs are left out of that search, and taken off the prices afterwards.
"""

from typing import NamedTuple

import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.columns import Shots
from allocation.exact.model import Model
from solvers.core.problem import Array

_MANY_SHOTS = 6
_MOST_TARGETS = 500
_MOST_PAIRS = 2_000_000
_TEMPERATURES = np.repeat(0.3 * 0.4 ** np.arange(8), 4)


class Continuous(NamedTuple):
    """The prices of split missiles, and their shots rounded to whole ones."""

    prices: Array
    shots: Shots


def solve_continuous(model: Model, budget: Budget) -> Continuous | None:
    """Return None unless each target gets many shots, every missile is fired, and there is budget for it."""
    targets, shots = len(model.value), model.problem.shots
    if not _MANY_SHOTS * targets <= shots == model.stock.sum():
        return None
    if targets > _MOST_TARGETS or model.miss.size > _MOST_PAIRS:
        return None
    strength = np.where(model.miss > 0, np.maximum(model.strength, 1e-12), 40.0)
    log_strength, log_value = np.log(strength), np.log(np.maximum(model.value, 1e-300))
    log_left = np.full(targets, (log_value.sum() - strength.mean(axis=0) @ model.stock) / targets)
    for temperature in _TEMPERATURES:
        if budget.spent:
            return None
        budget.charge(3 * strength.size)
        worth = log_left[:, None] + log_strength
        share = np.exp(np.maximum((worth - worth.max(axis=0)) / temperature, -50))
        share /= share.sum(axis=0)
        load = share * strength * model.stock
        slope = np.eye(targets) + (np.diag(load.sum(axis=1)) - load @ share.T) / temperature
        step = np.linalg.solve(slope, log_value - load.sum(axis=1) - log_left)
        # A change that all targets share moves no missile, so only the rest is held to a safe length.
        common = np.median(step)
        log_left += common + np.clip(step - common, -3 * temperature, 3 * temperature)
    cost = model.cost_of(*np.indices(strength.shape))
    prices = (np.exp(np.minimum(log_left[:, None] + log_strength, 300)) - cost).max(axis=0, initial=0.0)
    taken = np.diff(np.rint(np.cumsum(share, axis=0) * model.stock), axis=0, prepend=0).astype(np.int64)
    target, shooter = np.nonzero(taken * np.isfinite(cost))
    return Continuous(np.append(prices, 0.0), Shots(target, shooter, taken[target, shooter]))
