"""Read a policy's answer, have the rules carry it out, and put what they did into words."""

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from allocation.problem import HELD
from allocation.result import Allocation
from sim.engine import rules
from sim.engine.fleet import row_of
from sim.engine.frame import Intent, Matrix, Refusal
from sim.engine.state import Game
from sim.engine.wishes import TO_HOLD, TO_LAUNCH, TO_QUEUE, as_wishes, carry_out
from sim.policies.protocol import Decision, Hold, Situation
from sim.scenario.model import OPPONENT, Scenario, SideName
from solvers.core.errors import SettingError, SolverError
from solvers.core.jit import Records, as_kernel

_LONGEST_REASON = 200

_OBSTACLES: dict[int, tuple[Literal["planned", "held"], str]] = {
    rules.ALLOWED: ("held", "held by choice"),
    rules.SHOOTER_DOWN: ("held", "it is down"),
    rules.NO_MISSILE: ("held", "it has no missile left"),
    rules.TARGET_DOWN: ("held", "the target is down"),
    rules.OUT_OF_RANGE: ("planned", "out of range"),
    rules.NOT_READY: ("planned", "waiting out the launch interval"),
    rules.TARGET_FULL: ("held", "waiting for the result of a missile in flight"),
    rules.SALVO_SPENT: ("held", "the salvo is spent"),
    rules.OPENING: ("planned", "nothing is fired at the opening"),
}
"""The state and the reason of an ``Intent``, for each rule that can stop a launch."""

_Wish = tuple[int, int, int, str, float | None]
"""The rows of a shooter and a target, the kind of wish, and the reason and end that a ``Hold`` gave."""


class Firing(NamedTuple):
    """A side's decision on one tick, checked and ready to carry out."""

    situation: Situation
    wished: list[_Wish]
    wishes: Records
    allocation: Allocation
    matrix: Matrix
    expected_score: float | None

    def carry_out(self, game: Game) -> list[Refusal]:
        """Launch what the rules allow and hold the rest. Return the launches that they refused."""
        seen, board, wishes = self.situation, self.situation.board, self.wishes
        as_kernel(carry_out, brief=game.small_opening)(
            game, board.side, wishes, board.outgoing, board.incoming
        )
        refusals = wishes["refusal"].tolist()
        if not (seen.tick and any(refusals)):
            return []
        return [
            Refusal(seen.side, *self._names(place), _OBSTACLES[refusals[place]][1])
            for place in wishes["turn"].tolist()
            if refusals[place]
        ]

    def explain(self, game: Game) -> tuple[Intent, ...]:
        """Say why each of blue's missiles waits: in its policy's words, or else by the rule that stops it."""
        own, enemy, intents = self.situation.own.ids, self.situation.enemy.ids, []
        waits, obstacles = self.wishes["waits"].tolist(), self.wishes["obstacle"].tolist()
        for place in self.wishes["turn"].tolist():
            if waits[place]:
                shooter, target, _, given, until_s = self.wished[place]
                state, reason = ("held", given) if given else _OBSTACLES[obstacles[place]]
                if until_s is None and not given and obstacles[place] > rules.OUT_OF_RANGE:
                    until_s = self._end_of(obstacles[place], game, shooter, target)
                intents.append(Intent(own[shooter], enemy[target], state, reason, until_s))  # type: ignore[arg-type]
        return tuple(intents)

    def _end_of(self, obstacle: int, game: Game, shooter: int, target: int) -> float | None:
        """Return when an obstacle will end, if that is known."""
        if obstacle == rules.NOT_READY:
            return game.fighters["ready_s"].item(shooter)
        if obstacle == rules.TARGET_FULL:
            return min((it.arrives_s for it in self.situation.in_flight if it.target == target), default=None)
        return self.situation.scenario.tick_s if obstacle == rules.OPENING else None

    def _names(self, place: int) -> tuple[str, str]:
        shooter, target, *_ = self.wished[place]
        return self.situation.own.ids[shooter], self.situation.enemy.ids[target]


class FireControl:
    """Reads the answers of one side's policy."""

    def __init__(self, scenario: Scenario, name: SideName) -> None:
        sides = scenario.sides[name], scenario.sides[OPPONENT[name]]
        self._ids = [[each.id for each in side.fighters] for side in sides]
        self._only_holding: object = None
        self._wished: list[_Wish] = []
        self._wishes = as_wishes([])
        self._explained: tuple[list[_Wish], bytes, tuple[Intent, ...]] = [], b"", ()

    def read(self, situation: Situation, answer: object, who: str) -> Firing:
        """Return an answer, ready to carry out. One that is no decision raises ``SolverError``."""
        decision = answer if isinstance(answer, Decision) else Decision(() if answer is None else answer)  # type: ignore[arg-type]
        launch, hold, allocation, matrix, expected = decision
        # Between events a policy mostly gives the same tuple of holds again, which need not be read again.
        only_holding = hold if type(hold) is tuple and type(launch) in (list, tuple) and not launch else None
        if only_holding is None or only_holding is not self._only_holding:
            self._wished = self._read(launch, TO_LAUNCH, who) + self._read(hold, TO_HOLD, who)
            self._wishes, self._only_holding = as_wishes(self._wished), only_holding
        if expected is not None:
            expected = _number(expected, f"policy '{who}' gave an expected_score")
        if allocation is None:
            allocation, matrix = _as_allocation(situation, self._wished), ""
        return Firing(situation, self._wished, self._wishes, allocation, matrix, expected)

    def intents(self, firing: Firing, game: Game) -> tuple[Intent, ...]:
        """Return ``firing.explain``, which stays the same while the wishes, their fates and the events do."""
        fates = firing.wishes["obstacle"].tobytes() + game.clock["events"].tobytes()
        if self._explained[0] is not firing.wished or self._explained[1] != fates:
            self._explained = firing.wished, fates, firing.explain(game)
        return self._explained[2]

    def _read(self, given: Iterable[Any], kind: int, who: str) -> list[_Wish]:
        """Return launches or holds as wishes, with rows for ids."""
        ours, theirs = self._ids
        read, unexplained = [], (kind, "", None)
        try:
            for item in given.items() if isinstance(given, Mapping) else given:
                if type(item) is Hold:
                    shooter, target, reason, until_s, queued = item
                    until_s = None if until_s is None else _number(until_s, f"policy '{who}' gave an until_s")
                    reason = " ".join(str(reason).split())[:_LONGEST_REASON]
                    rest = TO_QUEUE if queued and kind == TO_HOLD else kind, reason, until_s
                else:
                    (shooter, target), rest = item, unexplained
                if not (
                    type(shooter) is type(target) is int
                    and 0 <= shooter < len(ours)
                    and 0 <= target < len(theirs)
                ):
                    shooter, target = row_of(shooter, ours, "shooter"), row_of(target, theirs, "target")
                read.append((shooter, target, *rest))
        except SettingError as error:
            raise SolverError(f"policy '{who}' gave a bad pair: {error}") from None
        except (TypeError, ValueError):
            raise SolverError(
                f"policy '{who}' must return (shooter, target) pairs or a Decision, not {repr(given)[:80]}"
            ) from None
        return read


def _number(given: object, what: str) -> float:
    if not isinstance(given, numbers.Real) or not math.isfinite(given):
        raise SolverError(f"{what} of {repr(given)[:80]}, which is not a finite number")
    return float(given)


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
