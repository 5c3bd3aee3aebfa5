"""The policy protocol: what a side sees on a tick, and what it answers.

A policy is a function ``(situation, rng)``, or a class whose instances are. It returns the
``(shooter, target)`` pairs to launch now, or a ``Decision``.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from allocation.allocator import Allocator
from allocation.problem import AllocationProblem, Plan
from allocation.result import Allocation
from sim.engine.fleet import Fleet, Mask
from sim.engine.flights import ARRIVED_KM, Shot
from sim.engine.frame import Matrix, Missile
from sim.engine.problem import ProblemLayout
from sim.scenario.model import Limits, Scenario, SideName, ThreatConstants
from solvers.core.problem import Array, Indices

ROUNDING_S = 1e-9

Pair = tuple[int | str, int | str]
"""A shooter and a target, each as a row of its fleet or as its id."""


class Hold(NamedTuple):
    """A missile that has a target and stays on the rail for now. Its fighter pursues its nearest such target.

    The window shows ``reason`` and ``until_s``; without a reason, the engine gives its own. A missile that
    is ``queued`` behind another does not draw its fighter toward its target.
    """

    shooter: int | str
    target: int | str
    reason: str = ""
    until_s: float | None = None
    queued: bool = False


class Decision(NamedTuple):
    """A side's answer on one tick: the missiles to launch, and those to hold as pairs or as ``Hold``.

    The bundled policies also pass on the allocator's answer and which ``matrix`` it is about. Any policy
    may give the ``expected_score`` at the end: enemies left plus own fighters lost.
    """

    launch: Iterable[Pair] = ()
    hold: Iterable[Hold | Pair] = ()
    allocation: Allocation | None = None
    matrix: Matrix = ""
    expected_score: float | None = None


class InFlight(NamedTuple):
    """A missile in the air. ``shooter`` and ``target`` are rows, and ``arrives_s`` is a time on the clock."""

    shooter: int
    target: int
    kill_probability: float
    arrives_s: float


@dataclass(frozen=True, eq=False)
class Situation:
    """What a side knows when it decides, which is everything but luck. Nothing here can be changed.

    Each matrix has a row for each of its ``own`` fighters and a column for each ``enemy``, dead or alive.
    ``kill_probability`` is that of a shot fired now, and ``danger`` is the enemy's threat in return.
    ``ready_s`` is when each fighter may next launch. ``salvo`` is how many more missiles the side may spend,
    or None. ``routes`` has the waypoints still ahead, by row. On tick 0 nothing is launched.
    """

    side: SideName
    tick: int
    time_s: float
    scenario: Scenario
    threat: ThreatConstants
    own: Fleet
    enemy: Fleet
    kill_probability: Array
    danger: Array
    distance_km: Array
    ready_s: Array
    enemy_ready_s: Array
    salvo: int | None
    routes: Mapping[int, Array]
    enemy_routes: Mapping[int, Array]
    allocator: Allocator
    _search_seed: int
    layout: ProblemLayout
    _missiles: Sequence[Missile]
    _places: Array
    _shots: Sequence[Shot]

    @property
    def limits(self) -> Limits:
        """The scenario's limits for each target."""
        return self.scenario.limits

    @property
    def most_in_flight(self) -> int:
        """How many of this side's missiles may be on their way to one target."""
        return 1 if getattr(self.scenario, self.side).firing_rule == "wait" else self.limits.max_per_target

    @property
    def time_left_s(self) -> float:
        """The time from this tick to the last."""
        return (self.scenario.ticks - self.tick) * self.scenario.tick_s

    @cached_property
    def in_flight(self) -> tuple[InFlight, ...]:
        """This side's missiles in the air."""
        return self._flying(own=True)

    @cached_property
    def incoming(self) -> tuple[InFlight, ...]:
        """The enemy's missiles in the air."""
        return self._flying(own=False)

    @cached_property
    def inbound(self) -> Indices:
        """How many of this side's missiles are on their way to each enemy."""
        return _read_only(np.array(self.layout.inbound, np.int64))

    @cached_property
    def survival(self) -> Array:
        """The chance that each enemy outlives the missiles in flight: 0 for the dead."""
        chance = self.enemy.alive.astype(float)
        for missile in self.in_flight:
            chance[missile.target] *= 1 - missile.kill_probability
        return _read_only(chance)

    @cached_property
    def allowed(self) -> Mask:
        """Which launches the rules allow now, each taken alone."""
        ready = self.own.armed & (self.ready_s <= self.time_s + ROUNDING_S)
        open_targets = self.enemy.alive & (self.inbound < self.most_in_flight)
        in_range = self.distance_km <= self.own.missile_range_km[:, None]
        return _read_only(in_range & ready[:, None] & open_targets & (self.tick > 0 and self.salvo != 0))

    @property
    def problem(self) -> AllocationProblem:
        """The problem of this instant (Eq. 19), over the living. It is worked out on each use."""
        return self.layout.problem(self.kill_probability, self.danger)

    def solve(self, problem: AllocationProblem, warm: Plan | None = None) -> Allocation:
        """Have the side's allocator solve any problem. ``warm`` is an earlier plan to start from."""
        return self.allocator.solve(problem, self._search_seed, warm)

    def __deepcopy__(self, memo: object) -> "Situation":
        return self

    def _flying(self, *, own: bool) -> tuple[InFlight, ...]:
        flights, tick_s = (
            zip(self._missiles, self._shots, self._places[:, 2].tolist(), strict=True),
            self.scenario.tick_s,
        )
        return tuple(
            InFlight(*shot[:3], self.time_s + tick_s * math.ceil((remaining_km - ARRIVED_KM) / shot.step_km))
            for missile, shot, remaining_km in flights
            if (missile.side == self.side) == own
        )


Decide = Callable[[Situation, np.random.Generator], Decision | Iterable[Pair] | None]
"""A policy at work in one engagement."""

Policy = str | Decide | Callable[[], Decide]
"""A policy as it is chosen: a bundled name, ``file.py:name``, ``module:name``, an entry point, a function or
a class."""


def _read_only(array: Any) -> Any:
    array.setflags(write=False)
    return array
