"""Small random changes to a schedule, for the rollouts to judge."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from sim.policies.lookahead.forecast import PATIENT
from sim.policies.lookahead.schedule import NEW_PAIR, Schedule, Scheduler
from solvers.core.problem import Array

_HASTES = (PATIENT, 0.004, 0.015, 0.08)
_Item = TypeVar("_Item")


class Variations:
    """Each change that gives a missile a target goes through the allocator, on a biased matrix."""

    def __init__(self, scheduler: Scheduler, rng: np.random.Generator) -> None:
        self._scheduler, self._rng = scheduler, rng
        self._situation, self._best = scheduler.situation, scheduler.forecast.best
        self._targets = self._situation.enemy.alive.nonzero()[0].tolist()
        self._armed = (self._situation.enemy.armed & (scheduler.room > 0)).nonzero()[0].tolist()

    def __call__(self, base: Schedule) -> Schedule:
        """Return a schedule near ``base``: other pairs, another size, or other turns and moments."""
        rng, pairs = self._rng, base.pairs
        odds = {
            self._reassign: 5.0 * bool(pairs),
            self._reorder: 3.0 * any(len(orders) > 1 for orders in base.orders.values()),
            self._strike_first: 4.0 * bool(self._armed),
            self._trade: 6.0 * (len({row for row, _ in pairs}) > 1),
            self._add: 2.0 * (len(pairs) < self._scheduler.spendable),
            self._drop: 1.0 * bool(pairs),
            self._hurry: 2.0 * bool(pairs),
            self._watch: 2.0 * (bool(self._scheduler.with_spares(base)) and len(self._targets) > 1),
        }
        total = np.cumsum(list(odds.values()))
        if not total[-1]:
            return base
        return list(odds)[int(total.searchsorted(rng.random() * total[-1], "right"))](base)

    def _reassign(self, base: Schedule) -> Schedule:
        pairs, kind = base.pairs, self._rng.random()
        if kind < 0.25:
            noise = self._rng.uniform(0.85, 1.0, self._best.shape)
            return self._scheduler.assign(
                base,
                len(pairs),
                keep=False,
                bias=noise,
                least=None if kind < 0.2 else 0 * self._scheduler.room,
            )
        return self._scheduler.assign(
            base, len(pairs), bias=self._favour_one(self._pick(pairs)[1]), least=self._scheduler.load(base)
        )

    def _strike_first(self, base: Schedule) -> Schedule:
        """Have an armed enemy assigned anew, perhaps with one more shot, and fired at before any other."""
        scheduler, target = self._scheduler, self._pick(self._armed)
        planned = scheduler.load(base)
        wanted = not planned[target] or self._rng.random() < 0.3
        more = wanted and len(base.pairs) < scheduler.spendable and planned[target] < scheduler.room[target]
        planned[target] += more
        bias = self._favour_one(target)
        varied = scheduler.assign(base, len(base.pairs) + int(more), bias=bias, least=planned)
        orders = {row: tuple(sorted(it, key=target.__ne__)) for row, it in varied.orders.items()}
        return replace(varied, orders=orders)

    def _trade(self, base: Schedule) -> Schedule:
        """Favour two fighters' exchanging one target each, or all their targets from some turn on."""
        one = self._pick(base.pairs)[0]
        other = self._pick([row for row, _ in base.pairs if row != one])
        first, second = list(base.orders[one]), list(base.orders[other])
        here, there = self._pick(range(len(first))), self._pick(range(len(second)))
        if self._rng.random() < 0.3:
            here = min(here, there)
            first[here:], second[here:] = second[here:], first[here:]
        else:
            first[here], second[there] = second[there], first[here]
        return self._scheduler.favour(base.with_orders(one, first).with_orders(other, second))

    def _add(self, base: Schedule) -> Schedule:
        planned = self._scheduler.load(base)
        survival = self._situation.survival * 0.1**planned * (1 + 3 * self._situation.enemy.armed)
        wanted = (survival * self._rng.random(len(planned)) + 1e-9) * (planned < self._scheduler.room)
        target = int(wanted.argmax())
        bias = self._favour_one(target) if not planned[target] and self._rng.random() < 0.7 else 1.0
        planned[target] += 1
        return self._scheduler.assign(base, len(base.pairs) + 1, bias=bias, least=planned)

    def _drop(self, base: Schedule) -> Schedule:
        shooter = self._pick(base.pairs)[0]
        orders = list(base.orders[shooter])
        orders.remove(self._pick(orders))
        return base.with_orders(shooter, orders)

    def _reorder(self, base: Schedule) -> Schedule:
        shooter = self._pick([row for row, orders in base.orders.items() if len(orders) > 1])
        orders = list(base.orders[shooter])
        slot = self._pick(range(1, len(orders)))
        orders.insert(self._pick(range(slot)), orders.pop(slot))
        return base.with_orders(shooter, orders)

    def _hurry(self, base: Schedule) -> Schedule:
        shooter = self._pick(base.pairs)[0]
        haste = self._pick([haste for haste in _HASTES if haste != base.hastes.get(shooter, PATIENT)])
        rows = range(len(self._best)) if self._rng.random() < 0.3 else [shooter]
        return replace(base, hastes=base.hastes | dict.fromkeys(rows, haste))

    def _watch(self, base: Schedule) -> Schedule:
        shooter = self._pick(self._scheduler.with_spares(base))
        return replace(base, watches=base.watches | {shooter: self._pick(self._targets)})

    def _favour_one(self, target: int) -> Array:
        """Return a bias toward one shooter for a target."""
        bias = np.ones(self._best.shape)
        bias[:, target] = 0.5
        bias[self._pick(self._best[:, target].nonzero()[0].tolist()), target] = 1 / NEW_PAIR
        return bias

    def _pick(self, choices: Sequence[_Item]) -> _Item:
        return choices[int(self._rng.random() * len(choices))]
