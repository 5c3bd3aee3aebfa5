"""The plans that keep some branching decisions, and a bound on them at any prices.

The bound is Lagrangian: no plan costs less than the sum of each target's cheapest priced set, less the
worth of all the missiles. It holds at any prices, so no tolerance in how they were found can spoil it.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.columns import Columns, Shots
from allocation.exact.model import MOST_ENTRIES, Model
from allocation.exact.pricing import search_targets
from allocation.exact.set_search import ENTRIES, SETS, WORK, Found, work_space
from solvers.core.problem import Array

if TYPE_CHECKING:
    from allocation.exact.cuts import Cuts

FIRST_STEPS = 500_000
"""The steps that one round of pricing may take, unless it has proved to need more."""

MOST_STEPS = 64 * FIRST_STEPS

_MOST_BEFORE_SURCHARGE = 1_000_000
_WORK_PER_CALL = 20_000
_CELLS_PER_SLICE = 250_000


class Branch(NamedTuple):
    """A decision that a target gets from ``least`` to ``most`` of one shooter's missiles."""

    target: int
    shooter: int
    least: int
    most: int


class Surcharge(NamedTuple):
    """A price, never negative, for each use of each of some cuts."""

    cuts: "Cuts"
    prices: Array


class Priced(NamedTuple):
    """The bound at some prices, a floor under each target's cheapest set, and the sets that were found.

    The last price is the salvo's, which every missile pays. If ``complete``, the floors are exact.
    The floors and the bound count the ``surcharge``, if there is one.
    """

    bound: float
    prices: Array
    cheapest: Array
    columns: Columns
    complete: bool
    surcharge: Surcharge | None = None

    def excess(self, columns: Columns) -> Array:
        """Return what each set costs at these prices over its target's floor."""
        excess = columns.priced_cost(self.prices) - self.cheapest[columns.target]
        if self.surcharge:
            excess += self.surcharge.prices @ self.surcharge.cuts.use(columns)
        return excess


class Region:
    """The sets that ``branches`` allow. ``forced`` is the shots that every plan in the region has."""

    def __init__(self, model: Model, branches: tuple[Branch, ...] = ()) -> None:
        self.model, self.branches = model, branches
        self._ranges: dict[tuple[int, int], tuple[int, int]] = {}
        for each in branches:
            low, high = self.range(each.target, each.shooter)
            self._ranges[each.target, each.shooter] = max(low, each.least), min(high, each.most)
        rows = [(*pair, least, most - least) for pair, (least, most) in self._ranges.items()]
        target, shooter, least, more = np.array(rows, np.int64).reshape(-1, 4).T
        self._caps = np.column_stack([target, shooter, more])
        self.forced = model.columns(np.arange(len(model.value)), *Shots(target, shooter, least).merged())
        self.copies = model.stock - np.bincount(shooter, least, len(model.stock)).astype(np.int64)
        load = self.forced.load
        self._loads = np.array([np.maximum(model.floor - load, 0), model.ceiling - load])
        self._longest = int(model.ceiling.max())
        self._space = work_space(
            len(model.stock), int(np.minimum(model.stock, self._longest).sum()), self._longest
        )

    def range(self, target: int, shooter: int) -> tuple[int, int]:
        """Return the fewest and the most shots that one pair may have."""
        most = int(self.model.ceiling[target]) if self.model.cost_of(target, shooter) < np.inf else 0
        return self._ranges.get((target, shooter), (0, most))

    def holds(self, columns: Columns) -> np.ndarray:
        """Return a mask of the columns that keep the decisions."""
        keep, owner = np.ones(columns.size, dtype=bool), columns.owner
        for (target, shooter), (least, most) in self._ranges.items():
            taken, entries = np.zeros(columns.size, np.int64), columns.shooter == shooter
            taken[owner[entries]] = columns.taken[entries]
            keep &= (columns.target != target) | ((least <= taken) & (taken <= most))
        return keep

    def priced(self, prices: Array, limit: float | Array, steps: int, budget: Budget) -> Priced:
        """Find each target's cheapest set, if one costs less than ``limit``."""
        limits = np.zeros(len(self.model.value)) + limit
        cheapest, columns, complete = self._search(prices, limits, 0.0, len(limits), steps, budget)
        return Priced(self.model.bound(cheapest, prices), prices, cheapest, columns, complete)

    def listed(self, priced: Priced, slack: float, room: int, steps: int, budget: Budget) -> Columns | None:
        """Return every set within ``slack`` of its target's cheapest, or None if room or steps run out."""
        limits = priced.cheapest + slack
        if priced.surcharge is None:
            _, columns, complete = self._search(priced.prices, limits, slack, room, steps, budget)
            return columns if complete else None
        # Before its surcharge a set may be far under the floor, though never under nothing.
        _, columns, complete = self._search(
            priced.prices, limits, max(limits.max(), slack), _MOST_BEFORE_SURCHARGE, 4 * MOST_STEPS, budget
        )
        columns = columns.select(priced.excess(columns) < slack)
        return columns if complete and columns.size <= room else None

    def _search(
        self, prices: Array, limits: Array, slack: float, room: int, steps: int, budget: Budget
    ) -> tuple[Array, Columns, bool]:
        model, forced, price = self.model, self.forced, prices[:-1] + prices[-1]
        targets = len(limits)
        surviving, owner = model.surviving(forced), forced.owner
        paid = price[forced.shooter] + model.cost_of(owner, forced.shooter)
        prepaid = np.bincount(owner, forced.taken * paid, targets)
        entries = min((room + 1) * min(self._longest, len(price)), MOST_ENTRIES) + self._longest
        column, shooter, taken = np.empty((3, entries), np.int64)
        found = Found(np.empty(room, np.int64), column, shooter, taken, np.zeros(6, np.int64))
        # No set costs less than nothing, which is the floor of a target that the budget does not reach.
        cheapest, complete = np.zeros(targets), True
        steps_each = max(steps // targets, steps // 500) + 40 * (len(price) + self._longest)
        stride = max(_CELLS_PER_SLICE * FIRST_STEPS // max(steps, FIRST_STEPS) // (len(price) + 500), 1)
        for first in range(0, targets, stride):
            if (first and budget.out_of_time) or (slack and not complete):
                complete = False
                break
            complete &= search_targets(
                surviving, model.miss, model.strength, model.shot_cost, price, self.copies, self._caps,
                self._loads, limits - prepaid, slack, steps_each, first, min(first + stride, targets),
                *self._space, found, cheapest,
            )  # fmt: skip
        budget.charge(_WORK_PER_CALL + int(found.tally[WORK] + 5 * found.tally[ENTRIES]))
        sets, entries = (0, 0) if slack and not complete else found.tally[[SETS, ENTRIES]]
        target = found.target[:sets].copy()
        shots = Shots(found.column[:entries], found.shooter[:entries].copy(), found.taken[:entries].copy())
        if len(forced.shooter):
            added = forced.select(target)
            both = zip(shots, (added.owner, added.shooter, added.taken), strict=True)
            shots = Shots(*map(np.concatenate, both)).merged()
        return np.maximum(cheapest, 0.0) + prepaid, model.columns(target, *shots), complete
