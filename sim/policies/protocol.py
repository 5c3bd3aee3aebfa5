"""The policy protocol: what a side sees on a tick, and what it answers.

A policy is a function ``(situation, rng)``, or a class whose instances are. It returns the
``(shooter, target)`` pairs to launch now, or a ``Decision``.

Two attributes are optional. With ``forecasts = True``, blue's policy is asked on every tick, even with
nothing to fire, for its ``expected_score``. ``matrix`` is what frames say that it solved on the ticks when it
is not asked.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from allocation.allocator import Allocator
from allocation.problem import AllocationProblem, Plan
from allocation.result import Allocation
from sim.engine import wishes
from sim.engine.fleet import Fleet, Mask, read_only
from sim.engine.frame import Matrix
from sim.engine.problem import ProblemLayout
from sim.engine.state import BLUE, Game, most_in_flight
from sim.scenario.model import Limits, Scenario, SideName, ThreatConstants
from solvers.core.jit import as_kernel
from solvers.core.problem import Array, Indices

if TYPE_CHECKING:
    from sim.engine.airspace import Airspaces
    from sim.threat.rule import ThreatRule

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


class Board(NamedTuple):
    """A situation as the compiled rules take it. ``game`` holds no luck. Copy it to play on.

    ``outgoing`` is the threat of ``side`` to its enemies and ``incoming`` theirs to it, with a row per
    attacker.
    """

    game: Game
    side: int
    outgoing: Array
    incoming: Array
    airspaces: "Airspaces"
    threat_rule: "ThreatRule"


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
    _board: Board

    @property
    def board(self) -> Board:
        """The game's own state, for a policy that plays the rules forward."""
        return self._board

    @property
    def limits(self) -> Limits:
        """The scenario's limits for each target."""
        return self.scenario.limits

    @property
    def most_in_flight(self) -> int:
        """How many of this side's missiles may be on their way to one target."""
        return most_in_flight(self.scenario, self.side)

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
        return read_only(np.array(self.layout.inbound, np.int64))

    @cached_property
    def survival(self) -> Array:
        """The chance that each enemy outlives the missiles in flight: 0 for the dead."""
        chance = self.enemy.alive.astype(float)
        for missile in self.in_flight:
            chance[missile.target] *= 1 - missile.kill_probability
        return read_only(chance)

    @cached_property
    def allowed(self) -> Mask:
        """Which launches the rules allow now, each taken alone."""
        allowed = np.empty(self.distance_km.shape, bool)
        game = self._board.game
        as_kernel(wishes.fill_allowed, brief=game.small_opening)(game, self._board.side, allowed)
        return read_only(allowed)

    def launchable(self, pairs: Sequence[tuple[int, int]]) -> list[int]:
        """Return the places in ``pairs`` of the launches that the rules allow together, in the order they go.

        Each pair is the rows of a shooter and a target. The most valuable shot is tried first.
        """
        allowed = self.allowed.item
        due = [place for place, pair in enumerate(pairs) if allowed(pair)]
        if len(due) < 2:
            return due
        game, side, outgoing, incoming, *_ = self._board
        trial = wishes.as_wishes([(*pairs[place], wishes.TO_LAUNCH) for place in due])
        as_kernel(wishes.carry_out)(game.copy(), side, trial, outgoing, incoming)
        refusal = trial["refusal"].tolist()
        return [due[place] for place in trial["turn"].tolist() if not refusal[place]]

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
        game, flights = self._board.game, []
        blues, flying = game.clock[["blues", "flying"]].item()
        columns = ["shooter", "target", "kill_probability", "arrives_tick"]
        for shooter, target, chance, tick in game.missiles[columns][:flying].tolist():
            if (shooter < blues) == ((self._board.side == BLUE) == own):
                rows = (shooter, target - blues) if shooter < blues else (shooter - blues, target)
                flights.append(
                    InFlight(*rows, chance, self.time_s + self.scenario.tick_s * (tick - self.tick))
                )
        return tuple(flights)


Decide = Callable[[Situation, np.random.Generator], Decision | Iterable[Pair] | None]
"""A policy at work in one engagement."""

Policy = str | Decide | Callable[[], Decide]
"""A policy as it is chosen: a bundled name, ``file.py:name``, ``module:name``, an entry point, a function or
a class."""
