"""Branch and price: split the plans into regions until the best plan meets every region's bound."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from allocation.exact.ascent import ascend
from allocation.exact.budget import Budget
from allocation.exact.master import Master, best_partition
from allocation.exact.model import SCALE, Branch, Model, Region
from allocation.exact.pricing import Counts
from allocation.exact.relaxation import MOST_STEPS, Bound, relax
from allocation.problem import AllocationProblem, Plan
from solvers.problem import Array

_CLOSED = 1e-10
_ROOM = 5000


class _Node(NamedTuple):
    bound: float
    order: int
    branches: tuple[Branch, ...]
    prices: Array


class Tree:
    """One search, which starts from a feasible plan that leaves some value."""

    def __init__(self, problem: AllocationProblem, plan: Plan, budget: Budget) -> None:
        self.plan, self.objective = plan, problem.objective(plan)
        self._model = model = Model(problem, self.objective)
        self._budget = budget
        self._master = Master(model, budget)
        start, columns = ascend(Region(model, ()), model.plan_columns(plan), budget)
        self._master.add(columns)
        self._order = itertools.count(0, -1)
        self._open = [_Node(max(start.value, 0.0), next(self._order), (), start.prices)]
        self._closed_bound = np.inf

    @property
    def lower_bound(self) -> float:
        """What no plan can beat."""
        bound = min([self._closed_bound, *(node.bound for node in self._open[:1])])
        return min(bound / SCALE * self._model.objective, self.objective)

    @property
    def outgrown(self) -> bool:
        """Whether the best plan is so far under the first that the units are too coarse for a proof."""
        return self._cost < SCALE / 30

    @property
    def _cost(self) -> float:
        return self.objective / self._model.objective * SCALE

    @property
    def _cutoff(self) -> float:
        return self._cost * (1 - _CLOSED)

    def search(self) -> None:
        """Take the region with the lowest bound and follow it down to a leaf, again and again."""
        while self._open and not self._budget.spent and not self.outgrown:
            node: _Node | None = heapq.heappop(self._open)
            while node is not None:
                node = self._visit(node)

    def _visit(self, node: _Node) -> _Node | None:
        """Close a region, or split it and return the half to visit next."""
        if node.bound >= self._cutoff:
            return self._close(node.bound)
        region = Region(self._model, node.branches)
        priced, relaxed = relax(self._master, region, node.prices, self._cutoff, self._budget)
        bound = max(node.bound, priced.value)
        if relaxed is not None and bound < self._cutoff:
            self._offer(np.floor(relaxed.flow + 1e-6).astype(np.int32))
        if relaxed is None or bound >= self._cutoff or self._budget.spent or self.outgrown:
            return self._close(bound)
        bound = max(bound, self._enumerate(region, priced))
        fraction = np.abs(relaxed.flow - np.rint(relaxed.flow))
        if bound >= self._cutoff or fraction.max() < 1e-6:
            return self._close(bound)
        target, shooter = np.unravel_index(np.argmax(fraction * priced.cheapest[:, None]), fraction.shape)
        below = int(relaxed.flow[target, shooter])
        fewer, more = (
            _Node(
                bound,
                next(self._order),
                (*node.branches, Branch(int(target), int(shooter), *span)),
                priced.prices,
            )
            for span in ((0, below), (below + 1, int(region.most[target, shooter])))
        )
        heapq.heappush(self._open, fewer)
        return more

    def _close(self, bound: float) -> None:
        self._closed_bound = min(self._closed_bound, bound)

    def _enumerate(self, region: Region, priced: Bound) -> float:
        slack = self._cost - priced.value
        _, columns, complete = region.search(
            priced.prices, priced.cheapest + slack, self._budget, MOST_STEPS, slack, _ROOM
        )
        if not complete:
            return -np.inf
        counts, bound = best_partition(self._model, columns, self._cost, self._budget, 100000)
        if counts is not None:
            self._offer(counts)
        return bound

    def _offer(self, counts: Counts) -> None:
        plan = self._model.completed_plan(counts)
        if plan is not None and (objective := self._model.problem.objective(plan)) < self.objective:
            self.plan, self.objective = plan, objective
