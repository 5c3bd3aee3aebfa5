"""Carry out one side's decision within the rules, whatever its policy asks."""

import math
import numbers
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from allocation.problem import HELD
from allocation.result import Allocation
from sim.flights import Shot
from sim.frame import Intent, Matrix, Refusal
from sim.policy import ROUNDING_S, Decision, Hold, Situation
from sim.scenario import OPPONENT, Scenario, SideName
from solvers.core.errors import SolverError
from solvers.core.problem import Array, Indices

_LONGEST_REASON = 200
NO_PAIRS: Indices = np.empty((0, 2), np.int64)


class Firing(NamedTuple):
    """What comes of a decision. ``pairs`` has a sorted row for each (shooter, target) to pursue."""

    shots: list[Shot]
    refused: list[Refusal]
    intents: tuple[Intent, ...]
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

    def carry_out(self, situation: Situation, answer: object, who: str) -> Firing:
        """Launch what is allowed, the most valuable shot first, and say why each other missile waits.

        A launch that is not allowed becomes a hold. An answer that is no decision raises ``SolverError``.
        """
        decision = answer if isinstance(answer, Decision) else Decision(() if answer is None else answer)  # type: ignore[arg-type]
        launches, holds = self._read(decision.launch, who), self._read(decision.hold, who)
        allocation, expected = decision.allocation, decision.expected_score
        if expected is not None:
            expected = _number(expected, f"policy '{who}' gave an expected_score")
        matrix = decision.matrix if allocation else ""
        allocation = allocation or _as_allocation(situation, launches + holds)
        if not launches and not holds:
            return Firing([], [], (), NO_PAIRS, situation.ready_s, allocation, matrix, expected)
        rules = _Rules(situation, self._range_km)
        own, enemy = situation.own.ids, situation.enemy.ids
        shots, refused = [], []
        for launch in _most_valuable_first(situation, launches):
            shooter, target = launch[:2]
            if obstacle := rules.obstacle(shooter, target):
                holds.append(launch)
                if situation.tick:
                    refused.append(Refusal(situation.side, own[shooter], enemy[target], obstacle[1]))
            else:
                rules.launch(shooter, target, self._interval_s[shooter])
                chance = situation.kill_probability.item(shooter, target)
                shots.append(Shot(shooter, target, chance, self._step_km[shooter]))
        intents, pursued, unused = [], [], rules.stock.copy()
        for shooter, target, reason, until_s, queued in holds:
            if unused[shooter] and rules.enemy_alive[target]:
                unused[shooter] -= 1
                why = ("held", reason, until_s) if reason else rules.obstacle(shooter, target) or _CHOICE
                intents.append(tuple.__new__(Intent, (own[shooter], enemy[target], *why)))
                if not queued:
                    pursued.append((shooter, target))
        pairs = np.array(sorted(pursued), np.int64) if pursued else NO_PAIRS
        ready_s = situation.ready_s
        if shots:
            ready_s = np.array(rules.ready_s)
            ready_s.setflags(write=False)
        return Firing(shots, refused, tuple(intents), pairs, ready_s, allocation, matrix, expected)

    def _read(self, given: Iterable[Any], who: str) -> list[tuple[int, int, str, float | None, bool]]:
        """Return launches or holds in the form of a ``Hold``, with rows for ids."""
        ours, theirs = self._rows
        read = []
        try:
            for item in given:
                if type(item) is Hold:
                    shooter, target, reason, until_s, queued = item
                    until_s = None if until_s is None else _number(until_s, f"policy '{who}' gave an until_s")
                    rest = " ".join(str(reason).split())[:_LONGEST_REASON], until_s, bool(queued)
                else:
                    (shooter, target), rest = item, ("", None, False)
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


_CHOICE = "held", "held by choice", None


class _Rules:
    """What the rules allow on one tick, as its launches use it up."""

    def __init__(self, situation: Situation, range_km: list[float]) -> None:
        self._situation, self._range_km = situation, range_km
        self.stock = (situation.own.missiles * situation.own.alive).tolist()
        self.enemy_alive, self.ready_s = situation.enemy.alive.tolist(), situation.ready_s.tolist()
        self._fired: Counter[int] = Counter()
        self._salvo = math.inf if situation.salvo is None else situation.salvo

    def launch(self, shooter: int, target: int, interval_s: float) -> None:
        self.stock[shooter] -= 1
        self.ready_s[shooter] = self._situation.time_s + interval_s
        self._fired[target] += 1
        self._salvo -= 1

    def obstacle(self, shooter: int, target: int) -> tuple[str, str, float | None] | None:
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
        if situation.inbound[target] + self._fired[target] >= situation.most_in_flight:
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


def _most_valuable_first(situation: Situation, launches: list[Any]) -> list[Any]:
    """Order launches as ``instant`` does, so that the same choices give the same events."""
    if len(launches) < 2:
        return launches
    value = np.zeros(len(situation.enemy))
    value[situation.enemy.alive] = situation.problem.value
    chance, worth = situation.kill_probability.item, value.tolist()
    return sorted(launches, key=lambda it: (-chance(it[:2]) * worth[it[1]], -chance(it[:2]), it[0]))


def _as_allocation(situation: Situation, chosen: list[Any]) -> Allocation:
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
