"""Make plans keep their limits, moving as few missiles as that takes."""

from collections.abc import Callable

import numpy as np

from allocation.heuristics.ejection_chains import Records
from allocation.heuristics.pricing import Tables, price, shot_cost
from allocation.heuristics.shortfalls import fill_shortfalls
from solvers.core.jit import compiled_in_place, kernel_part, record_of
from solvers.core.problem import Indices

_LOOSE = -1
_SLICE = 5 * 10**6
_SLOT = record_of(
    [
        ("surviving", "f8"),
        ("loss", "f8"),  # the price of taking out the weakest missile
        ("weakest", "i8"),
        ("load", "i8"),
        ("last", "i8"),  # its last missile, from which ``earlier`` leads to the others
    ]
)


def repair_all(tables: Tables, batch: Indices, stop: Callable[[int], bool] = lambda _: False) -> int:
    """Repair each row in place, and return the number of placements that were priced.

    ``stop`` gets that number between rows of a large problem, and can leave the later rows as they are.
    """
    slots, earlier = np.empty(len(tables.value), _SLOT), np.empty(len(tables.shooter), np.int64)
    row = moves = 0
    while row < len(batch) and not (row and stop(moves)):
        first, (row, work) = row, _repair_rows(tables, batch, row, slots, earlier)
        moves += work + (fill_shortfalls(tables, batch[first:row]) if len(tables.cost) else 0)
    return moves


@compiled_in_place
def _repair_rows(
    tables: Tables, batch: Indices, row: int, slots: Records, earlier: Indices
) -> tuple[int, int]:
    """Repair rows from ``row`` on, for a slice of work. Return the next row and the placements priced."""
    moves = 0
    while row < len(batch) and moves < _SLICE:
        genes, row = batch[row], row + 1
        for index in range(len(slots)):
            slots[index].last = -1
        loose = owed = 0
        for missile in range(len(genes)):
            earlier[missile], slots[genes[missile]].last = slots[genes[missile]].last, missile
            if shot_cost(tables.cost, tables.shooter[missile], genes[missile]) == np.inf:
                genes[missile], loose = _LOOSE, loose + 1

        # Take out the missiles that do least: first above the maximums, then wherever a minimum allows.
        for index in range(len(slots)):
            load = _weigh(tables, genes, index, slots, earlier)
            while load > tables.ceiling[index]:
                genes[slots[index].weakest], loose = _LOOSE, loose + 1
                load = _weigh(tables, genes, index, slots, earlier)
                moves += len(slots) + load
            owed += (tables.floor[index] - load) * (load < tables.floor[index])
        while loose < owed:
            least, chosen = np.inf, 0
            for index in range(len(slots)):
                loss = slots[index].loss
                loss = loss if slots[index].load > tables.floor[index] else np.inf
                least, chosen = _lesser(least, chosen, loss, index)
            genes[slots[chosen].weakest], loose = _LOOSE, loose + 1
            moves += len(slots) + _weigh(tables, genes, chosen, slots, earlier)

        # Give each where it does most, keeping enough for the minimums. One that may go nowhere is held.
        for missile in range(len(genes)):
            if genes[missile] == _LOOSE:
                shooter, limit = tables.shooter[missile], tables.floor if owed >= loose else tables.ceiling
                miss, least, chosen = tables.miss[shooter], np.inf, len(slots) - 1
                for index in range(len(slots)):
                    cost = shot_cost(tables.cost, shooter, index)
                    change = price(slots[index].surviving, miss[index], cost, 1.0, 0.0)
                    change = change if slots[index].load < limit[index] else np.inf
                    least, chosen = _lesser(least, chosen, change, index)
                owed -= slots[chosen].load < tables.floor[chosen]
                genes[missile], loose, moves = chosen, loose - 1, moves + len(slots)
                slots[chosen].surviving *= miss[chosen]
                slots[chosen].load += 1
    return row, moves


@kernel_part
def _lesser(least: float, chosen: int, value: float, index: int) -> tuple[float, int]:
    """Return the lesser value and its index, the first in a tie. An ``if`` would often be mispredicted."""
    return min(least, value), chosen + (index - chosen) * (value < least)


@kernel_part
def _weigh(tables: Tables, genes: Indices, index: int, slots: Records, earlier: Indices) -> int:
    """Work out a slot's record from the missiles still in it, and return their count."""
    slot = slots[index]
    others, worst, paid, weakest, load = tables.value[index], 1.0, 0.0, slot.weakest, 0
    missile = slot.last
    while missile >= 0:
        if genes[missile] != _LOOSE:
            miss = tables.miss[tables.shooter[missile], index]
            cost = shot_cost(tables.cost, tables.shooter[missile], index)
            if not load or price(others, miss, cost, worst, paid) > 0:
                weakest, worst, miss, paid = missile, miss, worst, cost
            others *= miss
            load += 1
        missile = earlier[missile]
    slot.surviving, slot.loss = others * worst, price(others, 1.0, 0.0, worst, paid)
    slot.weakest, slot.load = weakest, load
    return slot.load
