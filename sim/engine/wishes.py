"""Carry out all that a side wishes on one tick, by the rules. Every decision passes through here.

``outgoing`` is the side's threat to its enemies and ``incoming`` theirs to it, each with a row per attacker.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.engine import rules
from sim.engine.fleet import Mask
from sim.engine.state import Game, rows_of
from solvers.core.jit import Record, Records, entry_part, kernel_part, record_type
from solvers.core.problem import Array

TO_LAUNCH, TO_HOLD, TO_QUEUE = range(3)
"""A queued missile is held too, but does not draw its fighter toward its target."""

WISH = record_type("worth chance", "shooter target kind turn refusal obstacle", "waits")
"""A wish of some ``kind`` for one missile. ``shooter`` and ``target`` are rows of their own fleets.

The rest is the answer. The ``turn`` of row n is the row that was tried n-th. ``refusal`` is what stopped a
launch. A missile that ``waits`` is held, and its ``obstacle`` is what would stop it after the launches.
"""


def as_wishes(wished: Sequence[tuple[Any, ...]]) -> Records:
    """Return records of type ``WISH``, given tuples that start with the shooter, target and kind."""
    wishes = np.zeros(len(wished), WISH)
    if wished:
        wishes["shooter"], wishes["target"], wishes["kind"], *_ = zip(*wished, strict=True)
    return wishes


@entry_part()
def carry_out(game: Game, side: int, wishes: Records, outgoing: Array, incoming: Array) -> None:
    """Launch what is allowed. Then hold what was to be held, and after that what was refused."""
    launch_in_turn(game, side, wishes, outgoing, incoming)
    (own, end), enemy = rows_of(game, side), rows_of(game, 1 - side)[0]
    for index in range(own, end):
        rules.drop_holds(game.fighters[index])
    for place in range(len(wishes)):
        wish = wishes[wishes[place].turn]
        shooter, target = game.fighters[own + wish.shooter], game.fighters[enemy + wish.target]
        stays = wish.kind != TO_LAUNCH or wish.refusal != rules.ALLOWED
        wish.waits = stays and rules.hold(game, shooter, target, wish.kind != TO_QUEUE)
        wish.obstacle = rules.obstacle(game.clock[0], shooter, target)


@kernel_part
def launch_in_turn(game: Game, side: int, wishes: Records, outgoing: Array, incoming: Array) -> None:
    """Try each launch, the most valuable first, so that the order of asking changes no event."""
    own, enemy = rows_of(game, side)[0], rows_of(game, 1 - side)[0]
    for place in range(len(wishes)):
        wish = wishes[place]
        wish.turn, wish.refusal, wish.chance = place, rules.ALLOWED, outgoing[wish.shooter, wish.target]
        if wish.kind == TO_LAUNCH:
            wish.worth = wish.chance * target_value(game, side, wish.target, incoming)
    _take_turns(wishes)
    for place in range(len(wishes)):
        wish = wishes[wishes[place].turn]
        if wish.kind == TO_LAUNCH:
            shooter, target = game.fighters[own + wish.shooter], game.fighters[enemy + wish.target]
            wish.refusal = rules.obstacle(game.clock[0], shooter, target)
            if wish.refusal == rules.ALLOWED:
                rules.launch(game, shooter, target, wish.chance)


@kernel_part
def target_value(game: Game, side: int, row: int, incoming: Array) -> float:
    """Return an enemy's threat to the side's living, times its chance of outliving what is in flight."""
    (own, end), index = rows_of(game, side), rows_of(game, 1 - side)[0] + row
    value = 0.0
    for other in range(own, end if game.fighters[index].alive else own):
        if game.fighters[other].alive:
            value += incoming[row, other - own]
    for place in range(game.clock[0].flying if game.fighters[index].inbound else 0):
        if game.missiles[place].target == index:
            value *= 1.0 - game.missiles[place].kill_probability
    return value


@entry_part()
def fill_allowed(game: Game, side: int, allowed: Mask) -> None:
    """Write whether each of a side's fighters, a row, may launch now at each enemy, a column."""
    own, enemy = rows_of(game, side)[0], rows_of(game, 1 - side)[0]
    for row in range(allowed.shape[0]):
        for column in range(allowed.shape[1]):
            shooter, target = game.fighters[own + row], game.fighters[enemy + column]
            allowed[row, column] = rules.obstacle(game.clock[0], shooter, target) == rules.ALLOWED


@kernel_part
def _take_turns(wishes: Records) -> None:
    """Sort the ``turn`` column by Shell's method, which needs no memory and compiles quickly."""
    gap = 1
    while 3 * gap < len(wishes):
        gap = 3 * gap + 1
    while gap:
        for end in range(gap, len(wishes)):
            place, moving = end, wishes[end].turn
            while place >= gap:
                other = wishes[place - gap].turn
                if not _goes_before(wishes[moving], wishes[other], moving < other):
                    break
                wishes[place].turn = other
                place -= gap
            wishes[place].turn = moving
        gap //= 3


@kernel_part
def _goes_before(one: Record, other: Record, given_first: bool) -> bool:
    """Holds come first, as they were given. Launches follow by worth, chance and shooter."""
    if one.kind != TO_LAUNCH or other.kind != TO_LAUNCH:
        return one.kind != TO_LAUNCH and (other.kind == TO_LAUNCH or given_first)
    if one.worth != other.worth:
        return one.worth > other.worth
    if one.chance != other.chance:
        return one.chance > other.chance
    return one.shooter < other.shooter if one.shooter != other.shooter else given_first
