"""The sets that differ by one shot from each target's cheapest: a shot added, dropped or exchanged.

Pricing gives one set a target, and targets often want the same missiles. These give every target and every
shooter a few close alternatives, without which prices take hundreds of rounds to settle.
"""

import math

import numpy as np

from allocation.exact.candidates import price_shots
from allocation.exact.columns import Columns
from allocation.exact.model import Model
from solvers.core.jit import compiled_in_place, kernel_part
from solvers.core.problem import Array, Indices

_EACH = 3
_MOST_EXCHANGED = 6


def neighbors(model: Model, base: Columns, prices: Array) -> Columns:
    """Return the cheapest few neighbors of ``base`` for each of its sets, and for each shooter."""
    shooters, price = len(model.stock), prices[:-1] + prices[-1]
    # A row of moves for each set and then each shooter: the set, the entry that loses a shot, the newcomer.
    moves = np.full((base.size + shooters, _EACH + 2, 3), -1)
    _best_moves(
        base, model.surviving(base), model.value, model.miss, model.shot_cost, price, model.stock.copy(),
        model.floor, model.ceiling, np.full((len(moves), _EACH), np.inf), moves, np.empty((3, shooters)),
        np.empty(shooters, np.int64),
    )  # fmt: skip
    moves = moves[moves[:, :, 0] >= 0]
    entries = np.empty(
        (3, int((base.start[moves[:, 0] + 1] - base.start[moves[:, 0]]).sum()) + len(moves)), int
    )
    column, shooter, count = entries[:, : _apply(base, moves, entries)]
    return model.columns(base.target[moves[:, 0]], column, shooter, count)


@kernel_part
def _keep(excess: Array, moves: Indices, row: int, cost: float, column: int, out: int, new: int) -> None:
    """Put a move into a row that is sorted by ``excess``, in place of its dearest."""
    place = _EACH - 1
    while place and excess[row, place - 1] > cost:
        excess[row, place] = excess[row, place - 1]
        for part in range(3):
            moves[row, place, part] = moves[row, place - 1, part]
        place -= 1
    excess[row, place] = cost
    moves[row, place, 0], moves[row, place, 1], moves[row, place, 2] = column, out, new


@compiled_in_place
def _best_moves(
    base: Columns,
    surviving: Array,
    value: Array,
    miss: Array,
    shot_cost: Array,
    missile_price: Array,
    stock: Indices,
    floor: Indices,
    ceiling: Indices,
    excess: Array,
    moves: Indices,
    space: Array,
    leaving: Indices,
) -> None:
    sets, shooters = len(base.target), len(stock)
    cheapest, dearest_kept, price = space[0], space[1], space[2]
    for new in range(shooters):
        dearest_kept[new], price[new] = math.inf, missile_price[new]
    for column in range(sets):
        t, first, last = base.target[column], base.start[column], base.start[column + 1]
        row, load = miss[t], 0
        price_shots(price, missile_price, shot_cost, t)
        for entry in range(first, last):
            load += base.taken[entry]
            stock[base.shooter[entry]] -= base.taken[entry]
        best = math.inf
        for new in range(shooters):
            cheapest[new], leaving[new] = price[new] + surviving[column] * (row[new] - 1.0), -1
            if load >= ceiling[t]:
                cheapest[new] = math.inf
            if cheapest[new] < best and stock[new] > 0:
                best = cheapest[new]
                moves[column, _EACH, 0], moves[column, _EACH, 2] = column, new
        best = math.inf
        for out in range(first, last, (last - first) // (_MOST_EXCHANGED + 1) + 1):
            exposed, old = value[t], base.shooter[out]
            for entry in range(first, last):
                exposed *= row[base.shooter[entry]] ** (base.taken[entry] - (entry == out))
            saved = surviving[column] + price[old]
            if load > floor[t] and exposed - saved < best:
                best = exposed - saved
                moves[column, _EACH + 1, 0], moves[column, _EACH + 1, 1] = column, out
            before, left_before = cheapest[old], leaving[old]
            for new in range(shooters):
                cost = price[new] + exposed * row[new] - saved
                leaving[new] = out if cost < cheapest[new] else leaving[new]
                cheapest[new] = min(cost, cheapest[new])
            cheapest[old], leaving[old] = before, left_before
        worst = math.inf
        for new in range(shooters):
            cost = cheapest[new]
            if (cost < worst or cost < dearest_kept[new]) and stock[new] > 0:
                if cost < worst:
                    _keep(excess, moves, column, cost, column, leaving[new], new)
                    worst = excess[column, _EACH - 1]
                if cost < dearest_kept[new]:
                    _keep(excess, moves, sets + new, cost, column, leaving[new], new)
                    dearest_kept[new] = excess[sets + new, _EACH - 1]
        for entry in range(first, last):
            stock[base.shooter[entry]] += base.taken[entry]


@compiled_in_place
def _apply(base: Columns, moves: Indices, entries: Indices) -> int:
    """Write the set, shooter and count of every entry after each move, and return how many there are."""
    size = 0
    for move in range(len(moves)):
        column, out, new = moves[move, 0], moves[move, 1], moves[move, 2]
        for entry in range(base.start[column], base.start[column + 1]):
            count = base.taken[entry] - (entry == out)
            if base.shooter[entry] == new:
                count, new = count + 1, -1
            if count:
                entries[0, size], entries[1, size], entries[2, size] = move, base.shooter[entry], count
                size += 1
        if new >= 0:
            entries[0, size], entries[1, size], entries[2, size] = move, new, 1
            size += 1
    return size
