"""Find the best prices by column generation on a smoothed bound.

The LP over a pool of columns is so degenerate that the simplex method's duals are of no use for hundreds of
rounds. Smoothed prices lie well inside the good ones, and close in on the best as the temperature falls.
"""

import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.columns import Columns, Shots
from allocation.exact.model import MOST_ENTRIES, SCALE
from allocation.exact.neighbors import neighbors
from allocation.exact.region import FIRST_STEPS, MOST_STEPS, Priced, Region
from allocation.exact.smoothing import leveled_prices, smoothed_prices
from solvers.core.problem import Array, Indices

_COLUMNS_PER_ROW = 28
_MEMORY = 0.7
_COOLING = 0.3
_COLDEST = 1e-9
_USED = 1e-4
_WORK_PER_ROUND = 100_000


class Ascent:
    """The search for prices, from the columns of a ``plan``, and from any prices that ``hints`` suggests.

    ``best`` has the best bound so far, and ``error`` estimates what is left to gain. ``pool`` is the columns
    kept, those most used of late first, and ``excess`` is what each costs over its target's cheapest.
    """

    def __init__(self, region: Region, plan: Columns, budget: Budget, *hints: Array) -> None:
        self._region, self._budget, self._steps = region, budget, FIRST_STEPS
        self._rng = np.random.default_rng(0)
        guesses = (self._price(prices, plan.priced_cost(prices)) for prices in (*self._guesses(plan), *hints))
        self.best = self._last = max(guesses, key=lambda each: each.bound)
        self.error = max(plan.cost.sum() - self.best.bound, 0.0)
        self._temperature = max(0.1 * min(self.error, plan.cost.sum()) / plan.size, _COLDEST)
        self._reach = 10 * self._temperature
        self._room = float(_COLUMNS_PER_ROW * (plan.size + len(region.model.stock)))
        self.rounds, self._off_level = 0, False
        self.pool, self.excess = plan, np.zeros(plan.size)
        self._weight = self._use = np.ones(plan.size)

    def step(self, plan: Columns) -> None:
        """Add columns to the pool, move the prices, and price them. ``plan`` keeps the pool feasible."""
        model, center = self._region.model, self._last
        pool, use = self._widened(plan)
        self.rounds += 1
        rows = model.with_salvo(pool)
        start = leveled_prices(rows, model.supply, center.prices) if self._off_level else center.prices
        found = smoothed_prices(rows, model.supply, start, self._temperature, self._reach)
        least = np.minimum.reduceat(found.cost, np.searchsorted(pool.target, np.arange(plan.size)))
        excess = found.cost - least[pool.target]
        self._last = priced = self._price(found.prices, least)
        self.best = max(self.best, priced, key=lambda each: each.bound)
        self._budget.charge(_WORK_PER_ROUND + found.work + 15 * len(pool.shooter) + model.miss.size // 2)

        # The bound falls short through smoothing, sets that the pool lacks, and prices that are held back.
        smoothed = float((found.weight * excess).sum())
        lacking = float((least[priced.columns.target] - priced.columns.priced_cost(priced.prices)).sum())
        held_back = float((np.maximum(model.supply, 1.0) * (found.prices - start) ** 2).sum()) / self._reach
        # A surplus of one missile in thousands can mean that every price is far too high.
        demand = np.bincount(rows.shooter, rows.taken * found.weight[rows.owner], len(start))
        surplus = (demand - model.supply)[found.prices > 0]
        unbalanced = abs(surplus.sum()) > 0.3
        self._off_level = unbalanced and lacking < smoothed
        self.error = smoothed + max(lacking, 0.0) + held_back + 0.05 * unbalanced * found.prices.max()
        self._adapt(smoothed, lacking, held_back, model.bound(least, found.prices) - center.bound)
        if not priced.complete and float((least - priced.cheapest).sum()) - lacking > self.error:
            self._steps = min(4 * self._steps, MOST_STEPS)

        # A column that held a price in check a few rounds ago is kept, or the prices would swing for ever.
        use = np.maximum(_MEMORY * use, found.weight)
        room = int(min(self._room, MOST_ENTRIES * pool.size / (len(pool.shooter) + 1)))
        kept = np.lexsort((excess, -use))[: max(room, 2 * plan.size)]
        self.pool, self.excess = pool.select(kept), excess[kept]
        self._weight, self._use = found.weight[kept], use[kept]

    def rounded(self, *, at_random: bool = False) -> Shots:
        """Give each target its heaviest set that the stocks still allow, or one drawn by weight."""
        used = self._shuffled() if at_random else np.argsort(-self._weight, kind="stable")
        sets = self._region.model.with_salvo(self.pool.select(used[self._weight[used] > _USED]))
        start, shooter, count = sets.start.tolist(), sets.shooter.tolist(), sets.taken.tolist()
        left, chosen = self._region.model.supply.tolist(), {}
        for column, target in enumerate(sets.target.tolist()):
            entries = range(start[column], start[column + 1])
            if target not in chosen and all(count[entry] <= left[shooter[entry]] for entry in entries):
                chosen[target] = used[column]
                for entry in entries:
                    left[shooter[entry]] -= count[entry]
        return self.pool.select(np.array(list(chosen.values()), np.int64)).shots()

    def _widened(self, plan: Columns) -> tuple[Columns, Array]:
        """Return the pool with new columns, in order of target, and how much each has been used."""
        # The cheapest sets often share a missile that is too cheap. Drawn sets do not, so they vary more.
        order = self._shuffled()
        drawn = self.pool.select(order[np.unique(self.pool.target[order], return_index=True)[1]])
        near = neighbors(self._region.model, drawn, self._last.prices)
        pool = self.pool.joined(plan).joined(self._last.columns).joined(near)
        distinct = np.unique(pool.identities(), return_index=True)[1]
        distinct = distinct[np.argsort(pool.target[distinct], kind="stable")]
        return pool.select(distinct), np.append(self._use, np.zeros(pool.size - self.pool.size))[distinct]

    def _shuffled(self) -> Indices:
        """Return the columns in use, in an order in which each comes first in proportion to its weight."""
        used = np.flatnonzero(self._weight > _USED)
        return used[np.argsort(self._rng.exponential(size=len(used)) / self._weight[used], kind="stable")]

    def _adapt(self, smoothed: float, lacking: float, held_back: float, promised: float) -> None:
        """Let prices move further while the pool predicts well, and cool when smoothing is the limit."""
        if lacking < smoothed + 0.3 * promised:
            self._reach = min(
                self._reach * (20 if lacking < 0.01 * promised else 6 if lacking < 0.05 * promised else 2),
                SCALE,
            )
        elif lacking > 2 * smoothed + promised:
            self._reach, self._room = max(self._reach / 2, self._temperature), self._room * 1.1
        if lacking + held_back <= smoothed or self.error < self._temperature:
            cooling = _COOLING**2 if lacking + held_back < 0.02 * smoothed else _COOLING
            self._temperature = max(self._temperature * cooling, _COLDEST)
            self._reach *= _COOLING**0.5

    def _price(self, prices: Array, known: Array) -> Priced:
        """Price every target, given what one of its sets costs."""
        return self._region.priced(prices, known * (1 + 1e-9) + 1e-6, self._steps, self._budget)

    def _guesses(self, plan: Columns) -> list[Array]:
        """Return prices to start from: what a shot is worth, less what the plan's shots cost."""
        model, worth = self._region.model, self._worth_of_shots(plan)
        if not len(model.shot_cost):
            return worth
        # Each shooter's mean cost, and then the mean of all for the salvo.
        rows, spent = len(model.stock), plan.taken * model.cost_of(plan.target[plan.owner], plan.shooter)
        total, shots = (
            np.append(np.bincount(plan.shooter, each, rows), each.sum()) for each in (spent, plan.taken)
        )
        return [np.zeros(rows + 1), *(np.maximum(each - total / np.maximum(shots, 1), 0) for each in worth)]

    def _worth_of_shots(self, plan: Columns) -> list[Array]:
        """Return prices near what a shot of the plan is worth: one for all, and in step with strength."""
        model, owner = self._region.model, plan.owner
        strength = np.bincount(
            owner, plan.taken * model.strength[plan.target[owner], plan.shooter], plan.size
        )
        worth = model.surviving(plan) * strength / np.maximum(plan.load, 1)
        worth = worth[(worth > 0) & (plan.load < model.ceiling)]
        level = float(np.exp(np.log(worth).mean())) if len(worth) else 0.0
        if model.salvo_binds or model.problem.shots < model.stock.sum() or not level:
            return [np.append(np.zeros(len(model.stock)), level * model.salvo_binds)]
        own = model.strength.mean(axis=0)
        return [np.append(level * shape, 0.0) for shape in (np.ones(len(own)), own / own.mean())]
