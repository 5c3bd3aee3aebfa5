"""One side's plan from tick to tick, and which of its planned missiles may be launched."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from allocation.allocator import Allocator
from allocation.problem import HELD, AllocationProblem
from allocation.result import Allocation
from sim.fleet import Fleet
from sim.frame import Missile
from sim.motion import NO_QUARRY
from sim.scenario import Side
from solvers.core.problem import Array, Indices

_ROUNDING_S = 1e-9


class Shot(NamedTuple):
    """A launch. ``shooter`` and ``target`` are rows of their fleets."""

    shooter: int
    target: int
    kill_probability: float


class FireControl:
    """Remembers the target of each missile on the rail, and when each fighter may next launch."""

    def __init__(self, side: Side) -> None:
        stock = side.traits("missiles")
        self._owner = np.repeat(np.arange(len(stock)), stock)
        self._target = np.full(len(self._owner), HELD, dtype=np.int64)
        self._interval_s = side.traits("launch_interval_s")
        self._ready_s = np.zeros(len(stock))
        self._waits = side.firing_rule == "wait"
        self._planned = False

    def plan(
        self, problem: AllocationProblem, own: Fleet, enemy: Fleet, by: Allocator, seed: int
    ) -> Allocation:
        """Solve ``problem``, starting from what is left of the last plan."""
        carried = own.alive[self._owner]
        self._owner, self._target = self._owner[carried], self._target[carried]
        if not problem.shots:
            self._target[:] = HELD
            return Allocation(problem, self._target.copy())
        # The entry appended to each table is the one that the index HELD, -1, picks.
        column = np.append(np.where(enemy.alive, np.cumsum(enemy.alive) - 1, HELD), HELD)
        allocation = by.solve(problem, seed, column[self._target] if self._planned else None)
        self._target = np.append(np.flatnonzero(enemy.alive), HELD)[allocation.plan]
        self._planned = True
        return allocation

    def launch(
        self,
        allocation: Allocation,
        own: Fleet,
        distance_km: Array,
        in_flight: Sequence[Missile],
        time_s: float,
    ) -> list[Shot]:
        """Take off the rail each planned missile that may go now, the most valuable shot first.

        The limits are checked here again, so they hold even when the allocator's plan breaks them.
        """
        problem, plan = allocation.problem, allocation.plan
        in_range = distance_km[self._owner, self._target] <= own.missile_range_km[self._owner]
        due = np.flatnonzero((plan != HELD) & in_range & (self._ready_s[self._owner] <= time_s + _ROUNDING_S))
        if not len(due):
            return []
        chance = problem.kill_probability[problem.missile_shooter[due], plan[due]]
        engaged = {missile.target for missile in in_flight}
        load = np.zeros(len(problem.targets), dtype=np.int64)
        spare = problem.shots - problem.floor.sum()
        shots: dict[int, Shot] = {}
        for place in np.lexsort((-chance, -chance * problem.value[plan[due]])):
            missile = due[place]
            shooter, column = self._owner[missile], plan[missile]
            beyond_floor = load[column] >= problem.floor[column]
            if (
                self._ready_s[shooter] > time_s + _ROUNDING_S
                or load[column] >= problem.ceiling[column]
                or (beyond_floor and not spare)
                or (self._waits and (load[column] or problem.targets[column] in engaged))
            ):
                continue
            spare -= beyond_floor
            load[column] += 1
            self._ready_s[shooter] = time_s + self._interval_s[shooter]
            shots[missile] = Shot(int(shooter), int(self._target[missile]), float(chance[place]))
        self._owner, self._target = np.delete(self._owner, list(shots)), np.delete(self._target, list(shots))
        return list(shots.values())

    def quarry(self, own: Fleet, enemy: Fleet, distance_km: Array) -> Indices:
        """Return the enemy that each armed fighter turns to: its nearest planned target, else the nearest."""
        planned = np.zeros(distance_km.shape, dtype=bool)
        assigned = self._target != HELD
        planned[self._owner[assigned], self._target[assigned]] = True
        planned &= enemy.alive
        wanted = np.where(planned.any(axis=1, keepdims=True), planned, enemy.alive)
        nearest = np.where(wanted, distance_km, np.inf).argmin(axis=1)
        return np.where(own.armed & enemy.alive.any(), nearest, NO_QUARRY)
