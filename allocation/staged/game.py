"""A staged problem with equal targets and equal shots pooled, and the work that it will take."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from allocation.problem import AllocationProblem, Plan
from allocation.staged.spending import TooLargeError, list_spending
from allocation.staged.spreads import Spreads, list_spreads
from solvers.core.errors import SettingError
from solvers.core.problem import Array

MOST_CELLS = 40_000_000
"""The limit on a table of values, by missiles spent and targets alive. Two are held at once."""

MOST_WORK = 5e10
"""The limit on multiplications, with ``_WORK_PER_SPREAD`` more for each spread that is tried."""

_WORK_PER_SPREAD = 8


def refuse_costs(problem: AllocationProblem) -> None:
    """Raise ``SettingError`` if a shot costs something: the game assumes that no shot does harm."""
    if problem.charges:
        raise SettingError("stages take forbidden pairs, but not costs. Leave out the costs or the stages")


class TargetClass(NamedTuple):
    """Equal targets: their indices, the value of one, its miss chance by shooter class, and its limit."""

    members: list[int]
    value: float
    miss: Array
    most: int
    spreads: Spreads


class Game:
    """The tables of the dynamic program. Making one raises ``TooLargeError`` if it would pass a limit.

    Two facts narrow the salvos. An empty one is never needed, and neither is one that leaves fewer missiles
    than salvos to come, since it could be split in two at no loss. So none exceeds ``largest_salvo``.
    """

    def __init__(self, problem: AllocationProblem, stages: int) -> None:
        self.problem = problem
        chance = problem.kill_probability
        armed = problem.stock > 0
        targets = np.flatnonzero((problem.value > 0) & (problem.max_shots > 0) & chance[armed].any(axis=0))
        shooters = np.flatnonzero(armed & chance[:, targets].any(axis=1))
        self.shooters = _classes(((s, chance[s, targets].tobytes()) for s in shooters.tolist()), 62)
        stock = np.array([problem.stock[members].sum() for members in self.shooters], dtype=np.int64)
        cap = problem.missiles if problem.salvo is None else problem.salvo
        self.missiles = min(int(stock.sum()), cap, stages * int(problem.max_shots[targets].sum()))
        self.stages = min(stages, self.missiles)
        self.largest_salvo = self.missiles - self.stages + 1

        miss = 1.0 - chance[[members[0] for members in self.shooters]]
        most = np.minimum(problem.max_shots, self.largest_salvo)
        kinds = ((t, (problem.value[t], most[t], miss[:, t].tobytes())) for t in targets.tolist())
        # No more targets of a class can be fired at than there are missiles.
        classes = sorted((each[: self.missiles] for each in _classes(kinds, 25)), key=len, reverse=True)
        self.alive_states = math.prod(len(members) + 1 for members in classes)
        if self.alive_states > MOST_CELLS:
            raise TooLargeError
        self.spending = list_spending(np.minimum(stock, self.missiles), self.missiles, self.largest_salvo)
        if self.alive_states * len(self.spending.key) > MOST_CELLS:
            raise TooLargeError
        self.classes = []
        for members in classes:
            t = members[0]
            # A limit that the salvo's size implies must not pass for a full target's.
            limit = int(problem.max_shots[members].min())
            spreads = list_spreads(self.spending, miss[:, t], len(members), limit, self.largest_salvo)
            self.classes.append(TargetClass(members, float(problem.value[t]), miss[:, t], limit, spreads))
        self.untouched = float(np.delete(problem.value, [t for members in classes for t in members]).sum())
        self.work = self._work()
        if self.work > MOST_WORK:
            raise TooLargeError

    def plan(self, chosen: Iterable[int]) -> Plan:
        """Return the plan that fires one spread at each class."""
        counts, left = np.zeros(self.problem.kill_probability.shape, np.int64), self.problem.stock.copy()
        for kind, spread in zip(self.classes, chosen, strict=True):
            for target, state in zip(kind.members, kind.spreads.states(spread), strict=True):
                for pool in np.repeat(np.arange(len(self.shooters)), self.spending.counts[state]):
                    shooter = max(self.shooters[pool], key=lambda each: left[each])
                    counts[shooter, target] += 1
                    left[shooter] -= 1
        return self.problem.plan_from_counts(counts)

    def _work(self) -> float:
        spending, states = self.spending, len(self.spending.key)
        before, end = spending.total[spending.before], spending.total[spending.end]
        last = float((before >= self.stages - 1).sum()) * self.alive_states / 2
        # A step is tried in each middle stage whose range of missiles spent holds both of its ends.
        middle = np.minimum(before, self.stages - 2) - np.maximum(end - self.largest_salvo, 1) + 1
        tries = np.bincount(spending.shots, np.maximum(middle, 0), states)
        work = last + self._salvo_work(tries, first=False) if self.stages > 2 else last
        return work + self._salvo_work(np.bincount(spending.shots, None, states), first=True)

    def _salvo_work(self, tries: np.ndarray, *, first: bool) -> float:
        """Add up the work on every partial salvo. ``tries`` is how often one is met, by its shots."""
        spending, states = self.spending, len(self.spending.key)
        ways, size, work = np.eye(1, states)[0], self.alive_states, 0.0
        for kind in self.classes:
            targets, spreads = len(kind.members), kind.spreads
            size //= targets + 1
            shots = spreads.shots[spreads.alive == targets] if first else spreads.shots
            options = np.bincount(shots, minlength=states)
            ways = np.bincount(spending.end, ways[spending.before] * options[spending.shots], states)
            met = ways[tries > 0].sum() if first and size == 1 else ways @ tries
            work += met * (_WORK_PER_SPREAD + size * (targets + 1) / 2)
            if work > MOST_WORK:
                break
        return work


def _classes(described: Iterable[tuple[int, object]], most: int) -> list[list[int]]:
    """Group the indices that have equal descriptions."""
    groups: dict[object, list[int]] = {}
    for index, description in described:
        groups.setdefault(description, []).append(index)
        if len(groups) > most:
            raise TooLargeError
    return list(groups.values())
