"""A game as observations and masks, and actions as wishes. Every environment and agent uses these.

An action has an entry for each missile that a side starts with, shooter by shooter. With T enemies, 0 gives
it no target, 1 + t holds it for enemy t, and 1 + T + t launches it at enemy t. A fighter with k missiles
left uses its first k entries.
"""

from collections import Counter

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike, NDArray

from sim.engine import rules
from sim.engine.fleet import Mask, row_of
from sim.engine.state import Game, rows_of
from sim.engine.wishes import TO_HOLD, TO_LAUNCH, WISH
from sim.policies.protocol import Decision, Hold, Situation
from sim.scenario.model import Side
from sim.threat.pair import distance_between
from solvers.core.errors import SettingError
from solvers.core.jit import Records, as_kernel, entry_part, kernel_part
from solvers.core.problem import Array, Indices

Numbers = NDArray[np.float32]
Observation = dict[str, Numbers]
Masks = NDArray[np.int8]

FIGHTER_COLUMNS = (
    "alive",
    "missiles",
    "ready",
    "survival",
    "next_arrival",
    "x",
    "y",
    "east",
    "north",
    "speed",
)
PAIR_COLUMNS = ("kill_probability", "danger", "distance")

_HALF_WAY_KM, _HALF_WAY_S, _HALF_WAY_MPS, _HALF_WAY_MISSILES = 100.0, 30.0, 300.0, 2.0


def check_count(name: str, count: int) -> None:
    """Raise ``SettingError`` unless a setting is a whole number, 1 or more."""
    if count < 1 or count % 1:
        raise SettingError(f"{name} must be {'1 or more' if count < 1 else 'a whole number'}, not {count}")


def observation_space(own: int, enemies: int) -> spaces.Dict:
    """Return the space of ``observe``."""
    shapes = {
        "own": (own, len(FIGHTER_COLUMNS)),
        "enemy": (enemies, len(FIGHTER_COLUMNS)),
        "pairs": (own, enemies, len(PAIR_COLUMNS)),
        "time_left": (1,),
    }
    return spaces.Dict({key: spaces.Box(-1.0, 1.0, shape) for key, shape in shapes.items()})


def observe(situation: Situation) -> Observation:
    """Return the situation with every number between -1 and 1. A pair is in range at a distance up to 0.5."""
    return member_of(_look_at(situation, 0)[0], 0)


def member_of(observations: Observation, member: int) -> Observation:
    """Return one game's part of the observations of many."""
    return {key: part[member] for key, part in observations.items()}


def look(games: Game, side: int, outgoing: Array, incoming: Array, entries: int) -> tuple[Observation, Masks]:
    """Return what a side observes in many games, and the masks of an action with so many ``entries``.

    Each array, given or returned, has an axis for the games in front. A threat has a row per attacker.
    """
    count, ours, theirs = outgoing.shape
    own = np.empty((count, ours, len(FIGHTER_COLUMNS)), np.float32)
    enemy = np.empty((count, theirs, len(FIGHTER_COLUMNS)), np.float32)
    pairs = np.empty((count, ours, theirs, len(PAIR_COLUMNS)), np.float32)
    time_left, masks = np.empty((count, 1), np.float32), np.zeros((count, entries, 1 + 2 * theirs), np.int8)
    as_kernel(_look)(games, side, outgoing, incoming, own, enemy, pairs, time_left, masks)
    return {"own": own, "enemy": enemy, "pairs": pairs, "time_left": time_left}, masks


def _look_at(situation: Situation, entries: int) -> tuple[Observation, Masks]:
    game, side, outgoing, incoming, *_ = situation.board
    games = Game(*[part[None] for part in game[:-1]], game.waypoints)  # type: ignore[call-arg, arg-type]
    return look(games, side, outgoing[None], incoming[None], entries)


@kernel_part
def game_at(games: Game, member: int) -> Game:
    """Return one of many games, as views. They share their waypoints."""
    clock, fighters, missiles, events, pursued, waypoints = games
    return Game(clock[member], fighters[member], missiles[member], events[member], pursued[member], waypoints)


@entry_part()
def _look(
    games: Game,
    side: int,
    outgoing: Array,
    incoming: Array,
    own: Numbers,
    enemy: Numbers,
    pairs: Numbers,
    time_left: Numbers,
    masks: Masks,
) -> None:
    for member in range(len(own)):
        game = game_at(games, member)
        clock = game.clock[0]
        _fill_fighters(game, side, own[member])
        _fill_fighters(game, 1 - side, enemy[member])
        _fill_pairs(game, side, outgoing[member], incoming[member], pairs[member])
        time_left[member, 0] = 1 - clock.tick / (clock.last_tick if clock.last_tick else 1)
        if masks.shape[1]:
            _fill_mask(game, side, masks[member])


@kernel_part
def _fill_fighters(game: Game, side: int, rows: Numbers) -> None:
    clock, first = game.clock[0], rows_of(game, side)[0]
    for row in range(len(rows)):
        fighter = game.fighters[first + row]
        alive, wait_s = 1.0 if fighter.alive else 0.0, fighter.ready_s - clock.time_s
        survival, arrival = alive, 1.0
        for place in range(clock.flying if fighter.inbound else 0):
            missile = game.missiles[place]
            if missile.target == fighter.index:
                survival *= 1 - missile.kill_probability
                arrives = _squeezed(clock.tick_s * (missile.arrives_tick - clock.tick), _HALF_WAY_S)
                arrival = arrives if arrives < arrival else arrival
        rows[row, 0] = alive
        rows[row, 1] = _squeezed(fighter.missiles * alive, _HALF_WAY_MISSILES)
        rows[row, 2] = _squeezed(wait_s, _HALF_WAY_S) if wait_s > 0 else 0.0
        rows[row, 3], rows[row, 4] = survival, arrival
        rows[row, 5], rows[row, 6] = (
            _squeezed(fighter.x_km, _HALF_WAY_KM),
            _squeezed(fighter.y_km, _HALF_WAY_KM),
        )
        rows[row, 7], rows[row, 8] = fighter.east, fighter.north
        rows[row, 9] = _squeezed(fighter.speed_mps, _HALF_WAY_MPS)


@kernel_part
def _fill_pairs(game: Game, side: int, outgoing: Array, incoming: Array, pairs: Numbers) -> None:
    own, enemy = rows_of(game, side)[0], rows_of(game, 1 - side)[0]
    for row in range(pairs.shape[0]):
        shooter = game.fighters[own + row]
        for column in range(pairs.shape[1]):
            distance_km = distance_between(shooter, game.fighters[enemy + column])
            pairs[row, column, 0], pairs[row, column, 1] = outgoing[row, column], incoming[column, row]
            pairs[row, column, 2] = _squeezed(distance_km, shooter.missile_range_km + 1e-9)


@kernel_part
def _squeezed(number: float, half_way: float) -> float:
    return number / (abs(number) + half_way)


@kernel_part
def _fill_mask(game: Game, side: int, mask: Masks) -> None:
    """Mark, in a mask of zeros, the choices that mean anything. Each launch is allowed by itself."""
    (own, end), (enemy, enemy_end) = rows_of(game, side), rows_of(game, 1 - side)
    for entry in range(len(mask)):
        mask[entry, 0] = 1
    for index in range(own, end):
        shooter, (first, last) = game.fighters[index], _entries_in_use(game, own, index)
        for column in range(enemy_end - enemy if first < last else 0):
            target = game.fighters[enemy + column]
            if target.alive:
                allowed = rules.obstacle(game.clock[0], shooter, target) == rules.ALLOWED
                for entry in range(first, last):
                    mask[entry, 1 + column], mask[entry, 1 + enemy_end - enemy + column] = 1, allowed


@kernel_part
def _entries_in_use(game: Game, own: int, index: int) -> tuple[int, int]:
    """Return a fighter's first entry in an action, and the entry after its last missile on the rail."""
    fighter = game.fighters[index]
    first = fighter.first_pursuit - game.fighters[own].first_pursuit  # both count the missiles at the start
    return first, first + (fighter.missiles if fighter.alive else 0)


@entry_part()
def read_action(game: Game, side: int, action: Indices, now: Records, later: Records) -> tuple[int, int]:
    """Write the wishes that an action stands for, and return how many there are of each sort.

    ``later`` gets what stands on the ticks between two actions: the holds, and the launches not yet allowed.
    """
    (own, end), (enemy, enemy_end) = rows_of(game, side), rows_of(game, 1 - side)
    wished = standing = 0
    for index in range(own, end):
        first, last = _entries_in_use(game, own, index)
        for entry in range(first, last):
            if action[entry]:
                fires = action[entry] > enemy_end - enemy
                row = action[entry] - 1 - (enemy_end - enemy if fires else 0)
                wish = now[wished]
                wish.shooter, wish.target, wish.kind = index - own, row, TO_LAUNCH if fires else TO_HOLD
                wished += 1
                if not fires or rules.obstacle(
                    game.clock[0], game.fighters[index], game.fighters[enemy + row]
                ):
                    wish = later[standing]
                    wish.shooter, wish.target, wish.kind = index - own, row, TO_HOLD
                    standing += 1
    return wished, standing


class Actions:
    """The actions of one side. A side with no missile has one entry, which does nothing."""

    def __init__(self, side: Side, enemies: int) -> None:
        self._enemies = enemies
        self.sizes = np.full(max(sum(side.traits("missiles")), 1), 1 + 2 * enemies)

    def look(self, situation: Situation) -> tuple[Observation, Mask]:
        """Return the observation, and for each missile which of its choices mean anything."""
        observations, masks = _look_at(situation, len(self.sizes))
        return member_of(observations, 0), masks[0].view(bool)

    def checked(self, action: ArrayLike, games: tuple[int, ...] = ()) -> Indices:
        """Return a copy of an action, or of one for each of so many ``games``, as kernels take it.

        Raises:
            SettingError: It has the wrong shape, or an entry that is not a choice.
        """
        try:
            given = np.asarray(action)
            if given.shape == games + self.sizes.shape and (
                given.dtype.kind in "iub" or np.isin(given, np.arange(self.sizes[0], dtype=object)).all()
            ):
                entries = given.astype(np.int64, order="C")
                if entries.view(np.uint64).max() <= 2 * self._enemies:  # a negative number reads as huge
                    return entries
        except (TypeError, ValueError):
            pass
        rows = f", in a row for each of {games[0]} environments" if games else ""
        raise SettingError(
            f"an action must be {len(self.sizes)} whole numbers from 0 to {2 * self._enemies}, "
            f"one for each missile{rows}"
        )

    def decode(self, action: ArrayLike, situation: Situation) -> tuple[Decision, Decision]:
        """Return the decision that an action stands for, and the one for the ticks until the next action."""
        (game, side, *_), (now, later) = situation.board, np.zeros((2, len(self.sizes)), WISH)
        wished, standing = as_kernel(read_action)(game, side, self.checked(action), now, later)
        return _decision(now[:wished]), _decision(later[:standing])

    def encode(self, decision: Decision, situation: Situation) -> Indices:
        """Return the action that does what a decision does."""
        action, used = np.zeros(len(self.sizes), np.int64), Counter[int]()
        game, side, *_ = situation.board
        own = rows_of(game, side)[0]
        pursued = [each for each in decision.hold if not (isinstance(each, Hold) and each.queued)]
        for offset, chosen in ((1 + self._enemies, decision.launch), (1, pursued)):
            for each in chosen:
                shooter = row_of(each[0], situation.own.ids, "shooter")
                target = row_of(each[1], situation.enemy.ids, "target")
                if used[shooter] < situation.own.missiles[shooter]:
                    action[_entries_in_use(game, own, own + shooter)[0] + used[shooter]] = offset + target
                    used[shooter] += 1
        return action


def _decision(wishes: Records) -> Decision:
    listed = list(zip(*(wishes[name].tolist() for name in ("shooter", "target", "kind")), strict=True))
    launch, hold = ([wish[:2] for wish in listed if wish[2] == kind] for kind in (TO_LAUNCH, TO_HOLD))
    return Decision(launch, hold)
