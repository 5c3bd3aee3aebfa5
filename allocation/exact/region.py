"""The plans that keep some branching decisions, and a bound on them at any prices.

The bound is Lagrangian: no plan costs less than the sum of each target's cheapest priced set, less the
worth of all the missiles. HiGHS only suggests prices, so its tolerances cannot spoil this bound.
"""

from typing import NamedTuple

import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.model import Columns, Model
from allocation.exact.pricing import search_targets
from solvers.core.problem import Array

FIRST_STEPS = 500_000
"""The steps that one round of pricing may take, unless it has proved to need more."""

_WORK_PER_CELL = 10
_WORK_PER_CALL = 20_000


class Branch(NamedTuple):
    """A decision that a target gets from ``least`` to ``most`` of one shooter's missiles."""

    target: int
    shooter: int
    least: int
    most: int


class Priced(NamedTuple):
    """The bound at some prices, a floor under each target's cheapest set, and the sets that were found.

    The last price is the salvo's, which every missile pays. If ``complete``, the floors are exact.
    """

    bound: float
    prices: Array
    cheapest: Array
    columns: Columns
    complete: bool


class Region:
    """The sets that ``branches`` allow: by target and shooter, ``least`` shots and up to ``copies`` more."""

    def __init__(self, model: Model, branches: tuple[Branch, ...] = ()) -> None:
        self.model, self.branches = model, branches
        self.least = np.zeros(model.miss.shape, np.int32)
        most = np.minimum(model.stock, model.ceiling[:, None])
        for branch in branches:
            pair = branch.target, branch.shooter
            self.least[pair], most[pair] = max(self.least[pair], branch.least), min(most[pair], branch.most)
        forced = self.least.sum(axis=1)
        self._value = model.columns(np.arange(len(forced)), self.least).cost
        self.copies = np.minimum(most - self.least, model.stock - self.least.sum(axis=0)).astype(np.int32)
        self._loads = np.maximum(model.floor - forced, 0), model.ceiling - forced
        self._work = _WORK_PER_CALL + _WORK_PER_CELL * self.copies.size + int(self.copies.sum()) // 2

    def holds(self, columns: Columns) -> np.ndarray:
        """Return a mask of the columns that keep the decisions."""
        keep = np.ones(len(columns.target), dtype=bool)
        for target, shooter, least, most in self.branches:
            rows = np.flatnonzero(columns.target == target)
            taken = columns.counts[rows, shooter]
            keep[rows] &= (least <= taken) & (taken <= most)
        return keep

    def priced(self, prices: Array, limit: float, steps: int, budget: Budget) -> Priced:
        """Find each target's cheapest set, if one costs less than ``limit``."""
        model = self.model
        limits = np.full(len(model.value), limit)
        cheapest, columns, complete = self._search(prices, limits, 0.0, len(limits), steps, budget)
        worth = prices[:-1] @ model.stock + prices[-1] * model.problem.shots
        return Priced(float(cheapest.sum() - worth), prices, cheapest, columns, complete)

    def listed(self, priced: Priced, slack: float, room: int, steps: int, budget: Budget) -> Columns | None:
        """Return every set within ``slack`` of its target's cheapest, or None if room or steps run out."""
        _, columns, complete = self._search(
            priced.prices, priced.cheapest + slack, slack, room, steps, budget
        )
        return columns if complete else None

    def _search(
        self, prices: Array, limits: Array, slack: float, room: int, steps: int, budget: Budget
    ) -> tuple[Array, Columns, bool]:
        model, price = self.model, prices[:-1] + prices[-1]
        prepaid = self.least @ price if self.branches else 0.0
        found, target = np.empty((room, len(price)), np.int32), np.empty(room, np.int64)
        cheapest = np.full(len(limits), -np.inf)
        steps_each = steps // len(limits) + 2 * int(model.ceiling.max())
        sets, taken, complete = search_targets(
            self._value,
            model.miss,
            model.strength,
            price,
            self.copies,
            *self._loads,
            limits - prepaid,
            slack,
            steps_each,
            found,
            target,
            cheapest,
        )
        budget.charge(self._work + taken + sets * len(price))
        if slack and not complete:
            sets = 0
        columns = model.columns(target[:sets], found[:sets] + self.least[target[:sets]])
        return cheapest + prepaid, columns, complete
