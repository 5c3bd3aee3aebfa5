"""Branch and price: split the plans into regions until the best plan meets every region's bound."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from allocation.exact.ascent import Ascent
from allocation.exact.branching import split
from allocation.exact.budget import Budget
from allocation.exact.continuous import solve_continuous
from allocation.exact.core import Core
from allocation.exact.incumbent import Incumbent
from allocation.exact.master import Master
from allocation.exact.model import SCALE, Model
from allocation.exact.region import Branch, Priced, Region
from allocation.exact.relaxation import relax
from solvers.core.problem import Array

_ROOT_CORES = (500, 1500, 4500, 13_500, 40_000)
_CUT_CORES = (2000, 6000, 18_000, 40_000)
_ROUNDINGS = 4
_FAR = 20
_NODE_CORE = 4500
_NARROWINGS = 8
_LISTING_STEPS = 8_000_000
_QUICK_ROUNDS = 16
_MOST_ROUNDS = 80
_MOST_OPEN = 10_000


class _Node(NamedTuple):
    rank: float
    order: int
    bound: float
    branches: tuple[Branch, ...]
    prices: Array


class Tree:
    """One search, which improves ``best``: a feasible plan that leaves some value, and a bound."""

    def __init__(self, best: Incumbent, model: Model, budget: Budget) -> None:
        self._best, self._model, self._budget = best, model, budget
        self._master = Master(model, budget)
        self._order = itertools.count(0, -1)
        self._open: list[_Node] = []
        self._closed_bound = np.inf

    def search(self) -> None:
        """Search the root, and then follow the region with the lowest bound to a leaf, again and again."""
        bound, prices = self._search_root()
        self._open.append(self._node(bound, (), prices))
        while self._open and self._worth_searching(-np.inf):
            node: _Node | None = heapq.heappop(self._open)
            while node is not None:
                node = self._visit(node)
            self._report(min([self._closed_bound, *(node.bound for node in self._open)]))

    def _search_root(self) -> tuple[float, Array]:
        """Settle the prices, then solve ever wider cores: a good plan narrows the one that proves it."""
        model, best, region = self._model, self._best, Region(self._model)
        hints = []
        if split_missiles := solve_continuous(model, self._budget):
            best.offer_polished(model.completed_plan(split_missiles.shots))
            hints = [split_missiles.prices]
        if not self._worth_searching(-np.inf):
            return -np.inf, np.zeros(len(model.supply))
        ascent = Ascent(region, model.plan_columns(best.plan), self._budget, *hints)
        bound, slack, far = self._ascend(ascent), 0.0, False
        for stage, size in enumerate(_ROOT_CORES):
            self._round(ascent, bound, _ROUNDINGS * stage if far else int(not stage), far)
            bound = max(bound, self._ascend(ascent))
            gap = best.cost(model) - ascent.best.bound
            if stage and self._budget.counts_work and _FAR * slack < gap < 2e-4 * SCALE:
                self._budget.cancel()  # a bound that is only for show would gain next to nothing more
            size += len(model.value)
            slack = np.partition(ascent.excess, size)[size] if size < len(ascent.excess) else np.inf
            bound, wider_helps = self._search_core(region, ascent.best, bound, size, slack)
            self._report(bound)
            if not stage and len(model.shot_cost) and self._worth_searching(bound):
                bound, searched = self._search_with_cuts(region, ascent, bound)
                wider_helps = wider_helps and not searched
            if not wider_helps:
                break
            slack = bound - ascent.best.bound
            far = slack < (best.cost(model) - ascent.best.bound) / _FAR
        if self._worth_searching(bound):
            self._master.add(model.plan_columns(best.plan))
            self._master.add(
                ascent.pool.select(np.arange(min(ascent.pool.size, 4 * len(ascent.best.prices))))
            )
        return bound, ascent.best.prices

    def _round(self, ascent: Ascent, bound: float, tries: int, far: bool) -> None:
        """Round the prices' sets to plans. Where cores are ``far`` from a proof, go on while that pays."""
        best, left = self._best, tries
        while left and self._worth_searching(bound):
            before = best.objective
            best.offer_polished(self._model.completed_plan(ascent.rounded(at_random=far)))
            left = tries if far and best.objective < before * (1 - 1e-6) else left - 1

    def _search_with_cuts(self, region: Region, ascent: Ascent, bound: float) -> tuple[float, bool]:
        """Raise the bound with cuts, and solve ever wider cores. Return it, and whether the cuts held."""
        from allocation.exact.tightening import tighten  # SciPy is slow to import

        model = self._model
        priced = tighten(region, ascent.best, model.plan_columns(self._best.plan), self._budget)
        if priced is None:
            return bound, False
        bound, excess = max(bound, priced.bound), np.sort(priced.excess(priced.columns))
        self._report(bound)
        for size in _CUT_CORES:
            size += len(model.value)
            slack = excess[size] if size < len(excess) else np.inf
            if _FAR * slack < self._best.cost(model) - priced.bound:
                self._round(ascent, bound, 3 * _ROUNDINGS, far=True)
            bound, wider_helps = self._search_core(region, priced, bound, size, slack)
            self._report(bound)
            if not wider_helps:
                break
        return bound, True

    def _ascend(self, ascent: Ascent) -> float:
        """Move the prices until little of the gap is theirs to close. Return the bound."""
        model, best = self._model, self._best
        for _ in range(_MOST_ROUNDS):
            self._report(ascent.best.bound)
            # The first rounds often end in a proof with no other step, so they are not cut short.
            enough = (2e-8 if ascent.rounds < _QUICK_ROUNDS else 1e-4) * SCALE
            settled = ascent.error < min(0.02 * (best.cost(model) - ascent.best.bound), enough)
            if settled or not self._worth_searching(ascent.best.bound):
                break
            ascent.step(model.plan_columns(best.plan))
            if ascent.error < 0.5 * (best.cost(model) - ascent.best.bound) or ascent.error < 1e-5 * SCALE:
                best.offer(model.completed_plan(ascent.rounded()))
            elif ascent.rounds % _QUICK_ROUNDS == 0 and not self._budget.spent:
                best.offer_polished(model.completed_plan(ascent.rounded()))
        self._report(ascent.best.bound)
        return ascent.best.bound

    def _node(self, bound: float, branches: tuple[Branch, ...], prices: Array) -> _Node:
        # In a full queue the newest goes first, which is depth first and so stops the queue growing.
        rank = bound if len(self._open) < _MOST_OPEN else -np.inf
        return _Node(rank, next(self._order), bound, branches, prices)

    def _visit(self, node: _Node) -> _Node | None:
        """Close a region, or split it and return the half to visit next."""
        bound, model = node.bound, self._model
        if self._worth_searching(bound):
            region = Region(model, node.branches)
            priced, last, relaxed = relax(
                self._master, region, node.prices, self._best.cutoff(model), self._budget
            )
            bound = max(bound, priced.bound)
            if relaxed is not None and self._worth_searching(bound):
                self._best.offer_polished(model.completed_plan(relaxed.whole_shots()))
                if node.branches:
                    bound, _ = self._search_core(region, priced, bound, _NODE_CORE + len(model.value), None)
                if self._worth_searching(bound) and (halves := split(region, last, relaxed)):
                    fewer, more = (
                        self._node(bound, (*node.branches, half), priced.prices) for half in halves
                    )
                    heapq.heappush(self._open, fewer)
                    return more
        # A region that is given up keeps its bound, so that no proof is claimed over it.
        self._closed_bound = min(self._closed_bound, bound)
        return None

    def _worth_searching(self, bound: float) -> bool:
        best, model = self._best, self._model
        return bound < best.cutoff(model) and not (self._budget.spent or best.outgrows(model) or best.proven)

    def _report(self, bound: float) -> None:
        self._best.raise_bound(self._model, bound)

    def _search_core(
        self, region: Region, priced: Priced, bound: float, size: int, narrowed: float | None
    ) -> tuple[float, bool]:
        """Solve a core of up to ``size`` columns. Return the bound, and whether a wider core could raise it.

        If the gap needs more columns, a core of slack ``narrowed`` or less is solved, unless that is None.
        """
        model, best, budget = self._model, self._best, self._budget
        gap = best.cost(model) - priced.bound
        slack = gap if narrowed is None else min(gap, max(narrowed, gap / 1e4))
        for _ in range(1 if narrowed is None else _NARROWINGS):
            if not self._worth_searching(bound):
                return bound, False
            columns = region.listed(
                priced, slack, size if narrowed is None else 4 * size, _LISTING_STEPS, budget
            )
            if columns is None:
                slack /= 3
                continue
            if columns.size > size:
                excess = priced.excess(columns)
                slack = float(np.partition(excess, size)[size])
                columns = columns.select(excess < slack)
            cuts = priced.surcharge.cuts if priced.surcharge else None
            shots, proven, finished = Core(model, columns, slack, priced.bound, cuts).solve(
                model.plan_columns(best.plan), budget
            )
            if shots is not None:
                best.offer(model.completed_plan(shots))
            return max(bound, proven), finished and slack < gap
        return bound, True
