"""A side's schedule of shots, and how one is made. Only the allocator gives a missile its target."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import Allocation
from sim.policies.lookahead.forecast import Forecast
from sim.policies.lookahead.salvo_size import salvo_size
from sim.policies.protocol import Situation
from solvers.core.problem import Array, Indices

_PATIENCE_S = 250.0
"""A shot that must wait this long counts for 1/e of one that can go now. An armed target allows a quarter."""
NEW_PAIR = 0.9
"""What a new pair counts for, when the present schedule is to be kept."""


@dataclass(frozen=True)
class Schedule:
    """Each shooter's targets in turn, and the enemy that it ``watches`` with its spare missiles afterwards.

    ``hastes`` has the share of a kill probability that a second is worth, for those that are not ``PATIENT``.
    ``matrix`` has the discounted kill probabilities, over the whole fleets, on which ``solved`` was planned.
    """

    orders: dict[int, tuple[int, ...]] = field(default_factory=dict)
    watches: dict[int, int] = field(default_factory=dict)
    hastes: dict[int, float] = field(default_factory=dict)
    matrix: Array | None = None
    solved: Allocation | None = None

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The shooter and target of each order."""
        return [(shooter, target) for shooter, orders in self.orders.items() for target in orders]

    def with_orders(self, shooter: int, orders: list[int]) -> "Schedule":
        """Return the schedule with one shooter's orders replaced."""
        return replace(self, orders=self.orders | {shooter: tuple(orders)})

    def still_possible(self, situation: Situation, best: Array) -> "Schedule":
        """Drop what losses, limits and the clock have made void."""
        room = (situation.most_in_flight - situation.inbound).tolist()
        stock, salvo = situation.own.missiles.tolist(), situation.salvo
        kept: dict[int, tuple[int, ...]] = {}
        for shooter, orders in self.orders.items():
            for target in orders:
                if best[shooter, target] and room[target] > 0 and stock[shooter] and salvo != 0:
                    kept[shooter] = (*kept.get(shooter, ()), target)
                    room[target] -= 1
                    stock[shooter] -= 1
                    salvo = None if salvo is None else salvo - 1
        alive = situation.enemy.alive
        return replace(self, orders=kept, watches={row: it for row, it in self.watches.items() if alive[it]})


class Scheduler:
    """Makes schedules for one situation."""

    def __init__(self, situation: Situation, forecast: Forecast) -> None:
        self.situation, self.forecast = situation, forecast
        own, enemy = situation.own, situation.enemy
        self._rows, self._columns = own.alive.nonzero()[0], enemy.alive.nonzero()[0]
        self._names = tuple(compress(own.ids, own.alive)), tuple(compress(enemy.ids, enemy.alive))
        self._stock = own.missiles * own.alive
        self._reachable = forecast.best.any(axis=0)
        self.room = np.maximum(situation.most_in_flight - situation.inbound, 0) * self._reachable
        self._uncovered = self._reachable & (situation.inbound == 0)
        self.spendable = int(min(self._stock @ forecast.best.any(axis=1), self.room.sum()))
        if situation.salvo is not None:
            self.spendable = min(self.spendable, situation.salvo)

    def usual_size(self) -> int:
        """Return how many missiles to commit: one a target, and more as the time to see results runs out."""
        targets, situation = int(self._uncovered.sum()), self.situation
        if not targets or targets >= self.spendable:
            return min(targets, self.spendable)
        best, _, result_s = (part[:, self._uncovered] for part in self.forecast)
        tick_s = situation.scenario.tick_s
        ticks = np.ceil(np.median(np.where(best > 0, result_s, np.inf).min(axis=0)) / tick_s - 1e-6)
        salvos = max(int((situation.time_left_s / tick_s + 1 + 1e-6) / (ticks + 1)), 1)
        missiles = int(self._stock.sum()) if situation.salvo is None else situation.salvo
        size = salvo_size(targets, missiles, salvos, float(best.max(axis=0).mean()), situation.most_in_flight)
        return min(max(size, targets), self.spendable)

    def assign(
        self,
        base: Schedule,
        size: int,
        *,
        keep: bool = True,
        bias: Array | float = 1.0,
        least: Indices | None = None,
    ) -> Schedule:
        """Have the allocator assign ``size`` missiles, on the forecast discounted for waiting.

        ``keep`` favours the pairs of ``base``, ``bias`` scales the matrix, and ``least`` is each target's
        minimum: by default, one for each that has no missile on its way.
        """
        situation, (best, wait_s, _) = self.situation, self.forecast
        armed, pairs = situation.enemy.armed, base.pairs
        weight = np.exp(-wait_s * np.where(armed, 4.0, 1.0) / _PATIENCE_S)
        # A fighter that is about to be lost should spend its missiles before the others do.
        safe = np.ones(len(best))
        for missile in situation.incoming:
            safe[missile.target] *= 1 - missile.kill_probability
            weight[missile.target, wait_s[missile.target] > missile.arrives_s - situation.time_s] *= (
                1 - missile.kill_probability
            )
        if situation.incoming:
            weight *= 1 - 0.2 * safe[:, None]
        if keep and pairs:
            kept = np.full(best.shape, NEW_PAIR)
            kept[tuple(zip(*pairs, strict=True))] = 1.0
            weight *= kept
        matrix = np.maximum(np.minimum(best * weight * bias, 1.0), 1e-3 * (best > 0)).round(3)
        problem = self.problem(matrix, size, self._uncovered if least is None else least)
        solved = situation.solve(problem, self.plan(base) if base.solved else None)
        targets: dict[int, list[int]] = {}
        for shooter, column in zip(
            self._rows[problem.missile_shooter].tolist(), solved.plan.tolist(), strict=True
        ):
            if column != HELD:
                targets.setdefault(shooter, []).append(int(self._columns[column]))
        orders = {
            row: self._in_turn(row, chosen, base.orders.get(row, ()) if keep else ())
            for row, chosen in targets.items()
        }
        return Schedule(orders, base.watches, base.hastes, matrix, solved).still_possible(situation, best)

    def problem(self, matrix: Array, size: int, least: Indices) -> AllocationProblem:
        """Return the problem over the living. An enemy counts for itself and for each missile that it has."""
        situation, columns = self.situation, self._columns
        value = situation.survival * (1 + np.minimum(situation.enemy.missiles, len(self._rows)))
        arrays = (
            matrix.take(self._rows, axis=0).take(columns, axis=1),
            value[columns],
            self._stock[self._rows],
            least[columns].astype(np.int64),
            self.room[columns],
        )
        for array in arrays:
            array.setflags(write=False)
        return AllocationProblem(*arrays, *self._names, size)

    def plan(self, schedule: Schedule) -> Plan:
        """Return a schedule as a plan for ``problem``."""
        plan = np.full(self._stock.sum(), HELD, np.int64)
        first, column = (
            (self._stock.cumsum() - self._stock).tolist(),
            self.situation.enemy.alive.cumsum() - 1,
        )
        for shooter, orders in schedule.orders.items():
            for slot, target in enumerate(orders):
                plan[first[shooter] + slot] = column[target]
        return plan

    def favour(self, wish: Schedule) -> Schedule:
        """Have the allocator assign on a matrix that strongly favours the pairs of ``wish``."""
        wish = wish.still_possible(self.situation, self.forecast.best)
        bias = np.full(self.forecast.best.shape, 0.05)
        for pair in wish.pairs:
            bias[pair] = 1.0
        return self.assign(wish, len(wish.pairs), bias=bias, least=self.load(wish))

    def spend_all(self, base: Schedule, shooters: Iterable[int]) -> Schedule:
        """Have the allocator add a shot for each spare missile of ``shooters``."""
        stock, best = self._stock, self.forecast.best
        spare = {row: int(stock[row]) - len(base.orders.get(row, ())) for row in shooters if best[row].any()}
        size = min(len(base.pairs) + sum(spare.values()), self.spendable)
        if size <= len(base.pairs):
            return base
        bias = np.full(best.shape, 0.1)
        bias[list(spare)] = 1.0
        for pair in base.pairs:
            bias[pair] = 1.0
        return self.assign(base, size, bias=bias, least=self.load(base))

    def left_out(self, schedule: Schedule) -> list[int]:
        """Return the targets within reach that have neither an order nor a missile on its way."""
        return sorted(set(self._uncovered.nonzero()[0].tolist()) - {target for _, target in schedule.pairs})

    def allocation(self, schedule: Schedule, *, fresh: bool) -> Allocation:
        """Return the allocator's answer if it is ``fresh``, or else what is left of it on the same matrix."""
        if schedule.solved and fresh:
            return schedule.solved
        matrix = self.forecast.best.round(3) if schedule.matrix is None else schedule.matrix
        problem, plan = self.problem(matrix, len(schedule.pairs), self.load(schedule)), self.plan(schedule)
        return (
            replace(schedule.solved, problem=problem, plan=plan, lower_bound=None)
            if schedule.solved
            else Allocation(problem, plan)
        )

    def with_watches(self, schedule: Schedule) -> Schedule:
        """Give each fighter that has spare missiles a target to watch: an armed one, or the least sure."""
        watches, situation = dict(schedule.watches), self.situation
        for shooter in self.with_spares(schedule) if len(self._columns) else ():
            if shooter not in watches:
                watchers = np.bincount(list(watches.values()), minlength=len(self.room))
                worth = (1 + situation.enemy.armed) * 0.5**watchers * (self.forecast.best[shooter] + 1e-3)
                worth *= np.exp(-self.forecast.wait_s[shooter] / _PATIENCE_S) * situation.enemy.alive
                watches[shooter] = int(worth.argmax())
        return schedule if len(watches) == len(schedule.watches) else replace(schedule, watches=watches)

    def load(self, schedule: Schedule) -> Indices:
        """Return how many orders each target has."""
        return np.bincount([target for _, target in schedule.pairs], minlength=len(self.room))

    def with_spares(self, base: Schedule) -> list[int]:
        """Return the fighters that have more missiles than orders."""
        return [
            row for row, stock in enumerate(self._stock.tolist()) if stock > len(base.orders.get(row, ()))
        ]

    def _in_turn(self, shooter: int, targets: list[int], earlier: tuple[int, ...]) -> tuple[int, ...]:
        """Keep the turn of the earlier orders that stay, and put each new one in by how soon it can go."""
        armed, wait_s = self.situation.enemy.armed, self.forecast.wait_s[shooter]

        def rank(target: int) -> float:
            return wait_s[target] - 15.0 * armed[target]

        orders = []
        for target in earlier:
            if target in targets:
                targets.remove(target)
                orders.append(target)
        for target in targets:
            slot = next(
                (slot for slot, other in enumerate(orders) if rank(other) > rank(target)), len(orders)
            )
            orders.insert(slot, target)
        return tuple(orders)
