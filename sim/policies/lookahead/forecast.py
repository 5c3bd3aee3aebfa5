"""When each shot will be at its best if its fighter turns to it now, found by flying the pair."""

from typing import NamedTuple

import numpy as np

from sim.engine import motion, rules
from sim.engine.routing import Airspace
from sim.engine.state import NEVER, Game
from sim.policies.protocol import Board
from sim.threat.pair import angle_off_nose, distance_between
from sim.threat.rule import threat_of
from solvers.core.jit import Record, Records, compiled_in_place, kernel_part, record_type
from solvers.core.problem import Array

PATIENT = 0.001
"""The least haste: a shot waits a second longer only to gain this share of its kill probability."""

SHOT = record_type(
    "haste enough survival chance", "shooter target fine struck_tick tick arrives_tick steps seeks"
)
"""A question for ``find_moment``, and its answer: the ``chance``, ``tick`` and ``arrives_tick`` of the shot.

The search ends early at a chance that is ``enough``. Its shortest stride is ``fine`` ticks. An enemy missile
may strike at ``struck_tick``, which the shooter outlives with the chance ``survival``. While ``seeks`` is
set, a poor answer leads to ``seek_better_shot``.
"""

_PAIRS_A_TICK = 20_000
_NEARER = 0.2
"""One stride may close this share of the distance between the two."""
_LATER_SHOT = 0.6
"""What a later missile of the same fighter counts for, beside the one in hand."""


class Forecast(NamedTuple):
    """For each shooter and target: the best kill probability, the wait for it, and the wait for its result.

    ``best`` is 0 where no shot can arrive before the end.
    """

    best: Array
    wait_s: Array
    result_s: Array


class Forecaster:
    """Keeps the forecast. In a large engagement the shooters take turns to have theirs renewed."""

    def __init__(self) -> None:
        self._found: Array | None = None
        self._next_row = 0

    def renew(self, board: Board) -> Forecast:
        """Return the forecast for a board.

        Raises:
            SolverError: If the threat model fails on a pair.
        """
        game, shooters = board.game, len(board.outgoing)
        own, enemy = sides_of(game, board.side)
        rows = min(max(_PAIRS_A_TICK // max(int(game.fighters["alive"][enemy].sum()), 1), 1), shooters)
        if self._found is None:
            self._found, rows = np.zeros((3, *board.outgoing.shape)), shooters
        found, rule = self._found, board.threat_rule
        given = game, board.airspaces.arrays, rule.records, *work_space(game)
        _fly_pairs(*given, own.start, enemy.start, self._next_row, rows, found)
        rule.check()
        self._next_row = (self._next_row + rows) % shooters
        able = game.fighters["alive"] & (game.fighters["missiles"] > 0)
        found[0, ~able[own]] = found[0][:, ~game.fighters["alive"][enemy]] = 0
        return Forecast(found[0], found[1], found[2])


def sides_of(game: Game, side: int) -> tuple[slice, slice]:
    """Return where a side's fighters are in the game, and where its enemy's are."""
    blues = game.clock["blues"].item()
    both = slice(0, blues), slice(blues, len(game.fighters))
    return both[side], both[1 - side]


def work_space(game: Game) -> tuple[Game, Records]:
    """Return what ``find_moment`` works in: a game of one against one, and one row of type ``SHOT``."""
    pair = game._replace(clock=np.zeros(1, game.clock.dtype), fighters=np.zeros(2, game.fighters.dtype))
    tick_s, last_tick = game.clock["tick_s"].item(), game.clock["last_tick"].item()
    shots = np.zeros(1, SHOT)
    shots["fine"] = max(min(int(1 / tick_s), last_tick // 100), 1)
    return pair, shots


@compiled_in_place
def _fly_pairs(
    game: Game,
    airspaces: tuple[Airspace, Airspace] | None,
    threat_rules: Records,
    pair: Game,
    shots: Records,
    own: int,
    enemy: int,
    first_row: int,
    rows: int,
    found: Array,
) -> None:
    clock, shot = game.clock[0], shots[0]
    shot.haste, shot.enough, shot.survival, shot.struck_tick = PATIENT, 1.0, 1.0, NEVER
    for turn in range(rows):
        row = (first_row + turn) % found.shape[1]
        for column in range(found.shape[2]):
            shot.shooter, shot.target = own + row, enemy + column
            find_moment(clock, game.fighters, airspaces, threat_rules[0], pair, shot)
            found[0, row, column] = shot.chance
            found[1, row, column] = (shot.tick - clock.tick) * clock.tick_s
            found[2, row, column] = (shot.arrives_tick - clock.tick) * clock.tick_s


@kernel_part
def find_moment(
    now: Record,
    fighters: Records,
    airspaces: tuple[Airspace, Airspace] | None,
    threat_rule: Record,
    pair: Game,
    shot: Record,
) -> None:
    """Fly two fighters on by themselves, and answer ``shot`` with the launch that is worth most.

    A launch is worth its kill probability, less for the wait, and less for each missile that the wait would
    leave on the rail when the shooter is struck. The chance is 0 if no launch can arrive before the end.
    """
    clock, red = pair.clock[0], 1 if shot.shooter >= now.blues else 0
    pair.fighters[red], pair.fighters[1 - red] = fighters[shot.shooter], fighters[shot.target]
    shooter, target = pair.fighters[red], pair.fighters[1 - red]
    shooter.pursuits = target.pursuits = target.inbound = 0
    clock.tick, clock.time_s, clock.tick_s, clock.blues, clock.salvo = now.tick, now.time_s, now.tick_s, 1, 1
    shot.chance, shot.tick, shot.arrives_tick, most, ticks = 0.0, now.tick, now.tick, -1e9, 0
    while clock.tick <= now.last_tick and shooter.alive and shooter.missiles and target.alive:
        if ticks:
            # A long stride ends facing where the target was. So it is sampled only after a short one.
            stride = ticks - shot.fine if ticks > 2 * shot.fine else ticks
            motion.advance(pair, airspaces, stride)
            ticks, shot.steps = ticks - stride, shot.steps + 1
            if ticks and rules.in_range(distance_between(shooter, target) * 0.97, shooter.missile_range_km):
                continue
        waited, distance_km = clock.tick - now.tick, distance_between(shooter, target)
        discount = 1 / (1 + shot.haste * waited * clock.tick_s)
        if rules.obstacle(clock, shooter, target) == rules.ALLOWED:
            arrives = clock.tick + rules.flight_ticks(distance_km, shooter.missile_speed_mps, clock.tick_s)
            chance = threat_of(threat_rule, shooter, target) if arrives <= now.last_tick else 0.0
            worth = chance * discount * (shot.survival if clock.tick > shot.struck_tick else 1.0)
            worth -= _LATER_SHOT * shot.enough * (1 - shot.survival) * _stranded(clock, shooter, shot)
            if chance > 0 and worth > most:
                most, shot.chance, shot.tick, shot.arrives_tick = worth, chance, clock.tick, arrives
        if waited and most >= shot.enough * discount * (1 - 2 * PATIENT):
            break
        ticks = _next_stride(clock, shooter, target, waited, shot.fine)
        if clock.tick < shot.struck_tick < clock.tick + ticks:
            ticks = shot.struck_tick - clock.tick
        if 2 * ticks > now.last_tick - clock.tick:
            ticks = (now.last_tick - clock.tick) // 2 + 1


@kernel_part
def _stranded(clock: Record, shooter: Record, shot: Record) -> int:
    """Return how many of a fighter's other missiles cannot go before it is struck, if it fires now."""
    left_s = (shot.struck_tick - clock.tick) * clock.tick_s
    following = left_s / (shooter.launch_interval_s + 1e-9) + 1e-6 if left_s >= 0 else 0.0
    return shooter.missiles - 1 - int(following) if following < shooter.missiles - 1 else 0


@kernel_part
def _next_stride(clock: Record, shooter: Record, target: Record, waited: int, fine: int) -> int:
    """Choose the ticks to the next sample: more as time goes on, but stopping where much may change."""
    distance_km, waited_s = distance_between(shooter, target), waited * clock.tick_s
    seconds = _NEARER * distance_km * 1000 / (shooter.speed_mps + target.speed_mps + 1e-9)
    free_s = seconds_to_launch(clock, shooter, target)
    if free_s > 0:
        seconds = free_s if free_s < seconds else seconds
    else:
        turn_s = angle_off_nose(shooter, target) / shooter.turn_rate_dps
        limit_s = turn_s if shooter.pursues and 0.5 < turn_s < 2 * waited_s else 2 * waited_s
        seconds = limit_s if limit_s < seconds else seconds
    ticks = int((seconds if seconds > waited_s / 16 else waited_s / 16) / clock.tick_s + 0.999)
    return ticks if ticks > fine else fine


@kernel_part
def seconds_to_launch(clock: Record, shooter: Record, target: Record) -> float:
    """Return a time within which range and the launch interval cannot allow a launch. It may be negative."""
    beyond_km = distance_between(shooter, target) - shooter.missile_range_km
    closing_s = beyond_km * 1000 / (shooter.speed_mps + target.speed_mps + 1e-9)
    return closing_s if closing_s > shooter.ready_s - clock.time_s else shooter.ready_s - clock.time_s
