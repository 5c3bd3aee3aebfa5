"""Branch and price: split the plans into regions until the best plan meets every region's bound."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from allocation.exact.ascent import ascend
from allocation.exact.branching import WHOLE, split
from allocation.exact.budget import Budget
from allocation.exact.core import list_core
from allocation.exact.incumbent import Incumbent
from allocation.exact.master import Master
from allocation.exact.model import SCALE, Model
from allocation.exact.region import Branch, Priced, Region
from allocation.exact.relaxation import relax
from solvers.core.problem import Array

_CLOSED = 1e-10
_ROOT_CORES = (1500, 4500, 13_500, 40_000)
_NODE_CORE = 4500
_NARROWINGS = 6
_MOST_OPEN = 10_000


class _Node(NamedTuple):
    rank: float
    order: int
    bound: float
    branches: tuple[Branch, ...]
    prices: Array


class Tree:
    """One search, which improves ``best``: a feasible plan that leaves some value."""

    def __init__(self, best: Incumbent, budget: Budget) -> None:
        self._best, self._budget = best, budget
        self._model = model = Model(best.problem, best.objective)
        self._master = Master(model, budget)
        self._order = itertools.count(0, -1)
        self._open: list[_Node] = []
        self._closed_bound = np.inf

    @property
    def outgrown(self) -> bool:
        """Whether the best plan is so far under the first that the units are too coarse for a proof."""
        return self._cost < SCALE / 30

    @property
    def _cost(self) -> float:
        return self._best.objective / self._model.objective * SCALE

    @property
    def _cutoff(self) -> float:
        return self._cost * (1 - _CLOSED)

    def search(self) -> float:
        """Follow the region with the lowest bound to a leaf, again and again. Return the bound."""
        model = self._model
        start, columns = ascend(Region(model), model.plan_columns(self._best.plan), self._budget)
        self._master.add(columns)
        self._open.append(self._node(start.bound, (), start.prices))
        while self._open and not self._budget.spent and not self.outgrown:
            node: _Node | None = heapq.heappop(self._open)
            while node is not None:
                node = self._visit(node)
        bound = min([self._closed_bound, *(node.bound for node in self._open)])
        return float(bound / SCALE * model.objective)

    def _node(self, bound: float, branches: tuple[Branch, ...], prices: Array) -> _Node:
        # In a full queue the newest goes first, which is depth first and so stops the queue growing.
        rank = bound if len(self._open) < _MOST_OPEN else -np.inf
        return _Node(rank, next(self._order), bound, branches, prices)

    def _visit(self, node: _Node) -> _Node | None:
        """Close a region, or split it and return the half to visit next."""
        bound = node.bound
        if self._worth_searching(bound):
            region = Region(self._model, node.branches)
            priced, last, relaxed = relax(self._master, region, node.prices, self._cutoff, self._budget)
            bound = max(bound, priced.bound)
            if relaxed is not None and bound < self._cutoff:
                self._best.offer(self._model.completed_plan(np.floor(relaxed.flow + WHOLE).astype(np.int32)))
                bound = self._search_cores(region, priced, bound)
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
        return bound < self._cutoff and not self._budget.spent and not self.outgrown

    def _search_cores(self, region: Region, priced: Priced, bound: float) -> float:
        """Solve ever wider cores: a narrow one finds a good plan, which narrows the one that proves it."""
        sizes, narrowings = ((_NODE_CORE,), 0) if region.branches else (_ROOT_CORES, _NARROWINGS)
        for size in sizes:
            if not self._worth_searching(bound):
                break
            gap = self._cost - priced.bound
            core = list_core(region, priced, gap, size, narrowings, self._budget)
            if core is None:
                continue
            counts, proven, finished = core.solve(self._model.plan_columns(self._best.plan), self._budget)
            bound = max(bound, proven)
            if counts is not None:
                self._best.offer(self._model.completed_plan(counts))
            if not finished or core.slack >= gap:
                break
        return bound
