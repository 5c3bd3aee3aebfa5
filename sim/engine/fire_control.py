"""Carry out one side's decision within the rules, whatever its policy asks."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from allocation.problem import HELD
from allocation.result import Allocation
from sim.engine.flights import Shot
from sim.engine.frame import Intent, Matrix, Refusal
from sim.policies.protocol import ROUNDING_S, Decision, Hold, Situation
from sim.scenario.model import OPPONENT, Scenario, SideName
from solvers.core.errors import SolverError
from solvers.core.problem import Array, Indices

_LONGEST_REASON = 200
_UNEXPLAINED: tuple[str, float | None, bool] = "", None, False
NO_PAIRS: Indices = np.empty((0, 2), np.int64)

_Wish = tuple[int, int, str, float | None, bool]
"""A launch or a hold, with the fields of ``Hold``."""
_Applied = tuple[list[Shot], list[Refusal], Indices, Array, list[_Wish], "_Rules"]


class Firing(NamedTuple):
    """What comes of a decision. ``pairs`` has a sorted row for each (shooter, target) to pursue."""

    shots: list[Shot]
    refused: list[Refusal]
    intents: Callable[[], tuple[Intent, ...]]
    pairs: Indices
    ready_s: Array
    allocation: Allocation
    matrix: Matrix
    expected_score: float | None


class FireControl:
    """Enforces range, stock, the launch interval, the most shots at a target, waiting and the salvo cap."""

    def __init__(self, scenario: Scenario, name: SideName) -> None:
        side, enemy = scenario.sides[name], scenario.sides[OPPONENT[name]]
        self._rows = [{each.id: row for row, each in enumerate(of.fighters)} for of in (side, enemy)]
        self._interval_s, self._range_km = side.traits("launch_interval_s"), side.traits("missile_range_km")
        self._step_km = [speed * scenario.tick_s / 1000 for speed in side.traits("missile_speed_mps")]
        self._hold: object = None
        self._layout: object = None
        self._holds: list[_Wish] = []

    def carry_out(self, situation: Situation, answer: object, who: str) -> Firing:
        """Launch what is allowed, the most valuable shot first, and say why each other missile waits.

        A launch that is not allowed becomes a hold. An answer that is no decision raises ``SolverError``.
        """
        decision = answer if isinstance(answer, Decision) else Decision(() if answer is None else answer)  # type: ignore[arg-type]
        launch, hold, allocation, matrix, expected = decision
        # A tuple cannot have changed, and between events it comes to the same again.
        again = hold is self._hold and type(hold) is tuple and situation.layout is self._layout
        launches = [] if type(launch) in (list, tuple) and not launch else self._read(launch, who)
        holds = self._holds if again else self._read(hold, who)
        if expected is not None:
            expected = _number(expected, f"policy '{who}' gave an expected_score")
        if allocation is None:
            allocation, matrix = _as_allocation(situation, launches + holds), ""
        if launches or not again:
            self._hold, self._holds, self._layout = None if launches else hold, holds, situation.layout
            self._outcome = self._apply(situation, launches, holds)
        shots, refused, pairs, ready_s, waiting, rules = self._outcome
        intents = partial(_intents, situation, rules if shots else None, waiting, self._range_km)
        return tuple.__new__(Firing, (shots, refused, intents, pairs, ready_s, allocation, matrix, expected))

    def _apply(self, situation: Situation, launches: list[_Wish], holds: list[_Wish]) -> _Applied:
        rules, ready_s = _Rules(situation, self._range_km), situation.ready_s
        own, enemy = situation.own.ids, situation.enemy.ids
        shots, refused = [], []
        for launch in _most_valuable_first(situation, launches) if len(launches) > 1 else launches:
            shooter, target = launch[:2]
            if obstacle := rules.obstacle(shooter, target):
                holds = [*holds, launch]
                if situation.tick:
                    refused.append(Refusal(situation.side, own[shooter], enemy[target], obstacle[1]))
            else:
                rules.launch(shooter, target, self._interval_s[shooter])
                chance = situation.kill_probability.item(shooter, target)
                shots.append(Shot(shooter, target, chance, self._step_km[shooter]))
        if shots:
            ready_s = np.array(rules.ready_s)
            ready_s.setflags(write=False)
        waiting, unused = [], rules.stock.copy()
        for wish in holds:
            if unused[wish[0]] and rules.enemy_alive[wish[1]]:
                unused[wish[0]] -= 1
                waiting.append(wish)
        pursued = sorted([wish[:2] for wish in waiting if not wish[4]])
        pairs = np.array([row for pair in pursued for row in pair], np.int64).reshape(-1, 2)
        return shots, refused, pairs, ready_s, waiting, rules

    def _read(self, given: Iterable[Any], who: str) -> list[_Wish]:
        """Return launches or holds in the form of a ``Hold``, with rows for ids."""
        ours, theirs = self._rows
        read = []
        try:
            for item in given.items() if isinstance(given, Mapping) else given:
                if type(item) is Hold:
                    shooter, target, reason, until_s, queued = item
                    until_s = None if until_s is None else _number(until_s, f"policy '{who}' gave an until_s")
                    rest = " ".join(str(reason).split())[:_LONGEST_REASON], until_s, bool(queued)
                else:
                    (shooter, target), rest = item, _UNEXPLAINED
                if not (
                    type(shooter) is type(target) is int
                    and 0 <= shooter < len(ours)
                    and 0 <= target < len(theirs)
                ):
                    shooter, target = _row(shooter, ours, "shooter", who), _row(target, theirs, "target", who)
                read.append((shooter, target, *rest))
        except (TypeError, ValueError):
            raise SolverError(
                f"policy '{who}' must return (shooter, target) pairs or a Decision, not {repr(given)[:80]}"
            ) from None
        return read


def _intents(
    situation: Situation, rules: "_Rules | None", waiting: list[_Wish], range_km: list[float]
) -> tuple[Intent, ...]:
    """Say why each missile waits: in its policy's words, or else by the rule that stops it."""
    rules, intents = rules or _Rules(situation, range_km), []
    for shooter, target, reason, until_s, _ in waiting:
        obstacle = None if reason else rules.obstacle(shooter, target)
        state, reason, ends_s = obstacle or ("held", reason or "held by choice", None)
        names = situation.own.ids[shooter], situation.enemy.ids[target]
        intents.append(Intent(*names, state, reason, ends_s if until_s is None else until_s))
    return tuple(intents)


class _Rules:
    """What the rules allow on one tick, as its launches use it up."""

    def __init__(self, situation: Situation, range_km: list[float]) -> None:
        self._situation, self._range_km = situation, range_km
        self.stock = (situation.own.missiles * situation.own.alive).tolist()
        self.enemy_alive, self.ready_s = situation.enemy.alive.tolist(), situation.ready_s.tolist()
        self._inbound = situation.layout.inbound.copy()
        self._salvo = math.inf if situation.salvo is None else situation.salvo

    def launch(self, shooter: int, target: int, interval_s: float) -> None:
        self.stock[shooter] -= 1
        self.ready_s[shooter] = self._situation.time_s + interval_s
        self._inbound[target] += 1
        self._salvo -= 1

    def obstacle(
        self, shooter: int, target: int
    ) -> tuple[Literal["planned", "held"], str, float | None] | None:
        """Return what stops a launch, as the state, reason and end of an ``Intent``."""
        situation = self._situation
        if not self.stock[shooter]:
            return "held", "it has no missile left" if situation.own.alive[shooter] else "it is down", None
        if not self.enemy_alive[target]:
            return "held", "the target is down", None
        if situation.distance_km.item(shooter, target) > self._range_km[shooter]:
            return "planned", "out of range", None
        if self.ready_s[shooter] > situation.time_s + ROUNDING_S:
            return "planned", "waiting out the launch interval", self.ready_s[shooter]
        if self._inbound[target] >= situation.most_in_flight:
            arrivals = [missile.arrives_s for missile in situation.in_flight if missile.target == target]
            return "held", "waiting for the result of a missile in flight", min(arrivals, default=None)
        if self._salvo <= 0:
            return "held", "the salvo is spent", None
        return (
            None
            if situation.tick
            else ("planned", "nothing is fired at the opening", situation.scenario.tick_s)
        )


def _row(given: object, rows: Mapping[str, int], role: str, who: str) -> int:
    if isinstance(given, str) and given in rows:
        return rows[given]
    if isinstance(given, int | np.integer) and not isinstance(given, bool) and 0 <= given < len(rows):
        return int(given)
    raise SolverError(
        f"policy '{who}' named the {role} {repr(given)[:80]}, but a {role} is a row from 0 to "
        f"{len(rows) - 1}, or an id such as {next(iter(rows))!r}"
    )


def _number(given: object, what: str) -> float:
    if not isinstance(given, numbers.Real) or not math.isfinite(given):
        raise SolverError(f"{what} of {repr(given)[:80]}, which is not a finite number")
    return float(given)


def _most_valuable_first(situation: Situation, launches: list[_Wish]) -> list[_Wish]:
    """Order launches as ``instant`` does, so that the same choices give the same events."""
    chance = situation.kill_probability.item
    worth = dict(zip(situation.layout.columns, situation.problem.value.tolist(), strict=True))
    return sorted(launches, key=lambda it: (-chance(it[:2]) * worth.get(it[1], 0.0), -chance(it[:2]), it[0]))


def _as_allocation(situation: Situation, chosen: list[_Wish]) -> Allocation:
    """Show a policy's own choice as a plan on the present matrix."""
    problem, own, enemy = situation.problem, situation.own, situation.enemy
    plan = np.full(problem.missiles, HELD, np.int64)
    stock = own.missiles * own.alive
    ends, left, column = np.cumsum(stock).tolist(), stock.tolist(), (np.cumsum(enemy.alive) - 1).tolist()
    for shooter, target, *_ in chosen:
        if left[shooter] and enemy.alive[target]:
            plan[ends[shooter] - left[shooter]] = column[target]
            left[shooter] -= 1
    return Allocation(problem, plan)
