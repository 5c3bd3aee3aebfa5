"""``instant`` with ``greedy`` as one compiled step, for the loops that never return to Python.

It makes the choices of the ``Instant`` class with that allocator, which a test holds it to.
"""

from typing import NamedTuple

import numpy as np

from allocation.heuristics.greedy_kernel import take_best_shots
from allocation.problem import HELD
from allocation.result import betters
from sim.engine import rules
from sim.engine.state import BLUE, Game, rows_of
from sim.engine.wishes import TO_LAUNCH, WISH, launch_in_turn, target_value
from sim.scenario.model import Limits
from solvers.core.jit import Records, kernel_part
from solvers.core.problem import Array, Indices

_FLOOR, _CEILING, _STOCK = range(3)  # the rows of ``limits``
_EARLIER, _NEW = range(2)  # those of ``plans``


class Planner(NamedTuple):
    """The scenario's limits, and work space for one side. It keeps nothing from one call to the next."""

    min_per_target: int
    max_per_target: int
    value: Array
    limits: Indices
    plans: Indices
    reals: Array
    counts: Indices
    wishes: Records


def new_planner(game: Game, side: int, limits: Limits) -> Planner:
    """Return a planner for a side of ``game``, and of any other with the same sizes."""
    enemies, most, missiles = len(range(*rows_of(game, 1 - side))), len(game.fighters), len(game.missiles)
    return Planner(
        limits.min_per_target,
        limits.max_per_target,
        np.zeros(enemies),
        np.zeros((3, most), np.int64),
        np.zeros((2, missiles), np.int64),
        np.zeros((3, enemies)),
        np.zeros((4, most), np.int64),
        np.zeros(missiles, WISH),
    )


@kernel_part
def play_instant(game: Game, side: int, outgoing: Array, incoming: Array, planner: Planner) -> None:
    """Plan all of a side's missiles, launch those that may go, and hold the rest.

    The threats are as ``sim.engine.wishes`` takes them. The side's holds are its last plan.
    """
    (own, end), enemy = rows_of(game, side), rows_of(game, 1 - side)[0]
    stock, missiles = planner.limits[_STOCK], 0
    for index in range(own, end):
        shooter = game.fighters[index]
        stock[index - own] = shooter.missiles if shooter.alive else 0
        for slot in range(stock[index - own]):
            held = game.pursued[shooter.first_pursuit + slot] if slot < shooter.pursuits else index
            planner.plans[_EARLIER, missiles] = (
                held - enemy if held != index and game.fighters[held].alive else HELD
            )
            missiles += 1
        rules.drop_holds(shooter)
    shots = _pose(game, side, incoming, planner, missiles)
    earlier, plan = planner.plans[_EARLIER, :missiles], planner.plans[_NEW, :missiles]
    floor, ceiling, value = planner.limits[_FLOOR], planner.limits[_CEILING], planner.value
    objective, earlier_objective = take_best_shots(
        outgoing,
        value,
        stock,
        floor,
        ceiling,
        shots,
        earlier,
        stock[:0],
        value[:0],
        plan,
        planner.reals,
        planner.counts,
    )
    if not betters(objective, earlier_objective):
        plan = earlier
    missile = planned = 0
    for row in range(end - own):
        for _ in range(stock[row]):
            if plan[missile] != HELD:
                wish = planner.wishes[planned]
                wish.shooter, wish.target, wish.kind = row, plan[missile], TO_LAUNCH
                planned += 1
            missile += 1
    launch_in_turn(game, side, planner.wishes[:planned], outgoing, incoming)
    for place in range(planned):
        wish = planner.wishes[place]
        if wish.refusal:
            rules.hold(game, game.fighters[own + wish.shooter], game.fighters[enemy + wish.target], True)


@kernel_part
def _pose(game: Game, side: int, incoming: Array, planner: Planner, missiles: int) -> int:
    """Write each target's value and limits as ``ProblemLayout`` gives them, and return the shots to assign.

    The dead keep their columns, with room for no missile.
    """
    enemy, floor, ceiling = rows_of(game, 1 - side)[0], planner.limits[_FLOOR], planner.limits[_CEILING]
    owed = room = 0
    for row in range(len(planner.value)):
        target = game.fighters[enemy + row]
        planner.value[row] = target_value(game, side, row, incoming)
        least, most = planner.min_per_target - target.inbound, planner.max_per_target - target.inbound
        floor[row] = least if target.alive and least > 0 else 0
        ceiling[row] = most if target.alive and most > 0 else 0
        owed, room = owed + floor[row], room + ceiling[row]
    shots = missiles if missiles < room else room
    if side == BLUE and game.clock[0].salvo < shots:
        shots = game.clock[0].salvo
    for row in range(len(planner.value) if shots < owed else 0):
        floor[row], ceiling[row] = 0, floor[row]
    return shots
