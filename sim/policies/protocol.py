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
from sim.engine.fleet import Fleet, Mask, read_only, row_of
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
    """A missile that has a target, but stays on the rail for now.

    A fighter that pursues turns toward the nearest target for which it holds a missile.

    Attributes:
        shooter: The fighter that carries it, as a row or an id.
        target: The enemy that it is meant for, likewise.
        reason: Why it waits, for the window to show. If this is empty, the engine gives a reason.
        until_s: The time until which it expects to wait, if that is known.
        queued: Whether it waits behind another missile. If so, its fighter does not turn toward its target.
    """

    shooter: int | str
    target: int | str
    reason: str = ""
    until_s: float | None = None
    queued: bool = False


class Decision(NamedTuple):
    """What a side does on one tick.

    Attributes:
        launch: A (shooter, target) pair for each missile to launch now. Each fighter is a row or an id.
        hold: The missiles that have a target but stay on the rail, as pairs or as ``Hold``.
        allocation: The allocator's answer, if the policy asked for one, for the window to show.
        matrix: Which matrix that answer is about: ``instant`` or ``forecast``.
        expected_score: The policy's own forecast of the end, as enemies left plus own fighters lost.
    """

    launch: Iterable[Pair] = ()
    hold: Iterable[Hold | Pair] = ()
    allocation: Allocation | None = None
    matrix: Matrix = ""
    expected_score: float | None = None


class InFlight(NamedTuple):
    """A missile in the air, as a policy sees it.

    Attributes:
        shooter: The row of the fighter that fired it.
        target: The row of its target.
        kill_probability: The chance that it destroys its target.
        arrives_s: The time on the engagement's clock at which it is due.
    """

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

    Each matrix has a row for each of the side's own fighters and a column for each enemy, dead or alive.

    Attributes:
        side: ``blue`` or ``red``.
        tick: The number of this tick. On tick 0 nothing is launched.
        time_s: The time since the start.
        scenario: The scenario that is being played.
        threat: The constants of Kong's threat model that are in force.
        own: This side's fighters.
        enemy: The other side's.
        kill_probability: For each pair, the chance that a shot fired now destroys its target.
        danger: For each pair, the enemy's threat in return.
        distance_km: For each pair, how far apart they are.
        ready_s: The time at which each of this side's fighters may next launch.
        enemy_ready_s: The same for each enemy.
        salvo: How many more missiles the side may spend, or None for all that it has.
        routes: The waypoints that still lie ahead of each of this side's fighters, by row.
        enemy_routes: The same for the enemy.
        allocator: The side's allocator, which ``solve`` calls.
        layout: Which fighters, stocks and limits make up ``problem``.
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

    def launchable(self, pairs: Sequence[Pair]) -> list[int]:
        """Find which of several launches the rules allow together. The most valuable is tried first.

        Args:
            pairs: A shooter and a target, each as a row or an id, for each launch that you want.

        Returns:
            The indices in ``pairs`` of those that are allowed, in the order in which they would go.

        Raises:
            SettingError: A shooter or a target is not a fighter of its side.
        """
        allowed, own, enemy = self.allowed.item, self.own.ids, self.enemy.ids
        rows = [
            (row_of(shooter, own, "shooter"), row_of(target, enemy, "target")) for shooter, target in pairs
        ]
        due = [place for place, pair in enumerate(rows) if allowed(pair)]
        if len(due) < 2:
            return due
        game, side, outgoing, incoming, *_ = self._board
        trial = wishes.as_wishes([(*rows[place], wishes.TO_LAUNCH) for place in due])
        as_kernel(wishes.carry_out)(game.copy(), side, trial, outgoing, incoming)
        refusal = trial["refusal"].tolist()
        return [due[place] for place in trial["turn"].tolist() if not refusal[place]]

    @property
    def problem(self) -> AllocationProblem:
        """The problem of this instant (Eq. 19), over the living. It is worked out on each use."""
        return self.layout.problem(self.kill_probability, self.danger)

    def solve(self, problem: AllocationProblem, warm: Plan | None = None) -> Allocation:
        """Have the side's allocator solve a problem.

        Args:
            problem: Any problem, such as ``situation.problem`` or one with your own probabilities.
            warm: An earlier plan to start from.

        Returns:
            The allocator's answer, whose ``plan`` has a target for each missile.

        Raises:
            SolverError: The allocator is your own, and failed.
        """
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
