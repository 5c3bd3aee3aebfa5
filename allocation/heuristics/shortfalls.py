"""Meet the minimums that forbidden pairs have left short, by passing missiles along chains of slots."""

import numpy as np

from allocation.heuristics.pricing import Tables, price
from solvers.core.jit import compiled_in_place
from solvers.core.problem import Indices

_UNREACHED = -1


def fill_shortfalls(tables: Tables, batch: Indices) -> int:
    """Give every slot its minimum in each row, in place, and return the number of shots that were priced.

    The tables must have costs, and the rows must keep every other limit, as they then still do.
    """
    slots = len(tables.value)
    cells = (batch + slots * np.arange(len(batch))[:, None]).ravel()
    loads = np.bincount(cells, minlength=slots * len(batch)).reshape(len(batch), slots)
    spare, work = (loads - tables.floor).astype(np.int64), np.empty((3, slots), np.int64)
    short = np.flatnonzero((spare < 0).any(axis=1))
    return sum(_fill(tables, batch[row], spare[row], work[0], work[1], work[2]) for row in short)


@compiled_in_place
def _fill(
    tables: Tables, genes: Indices, spare: Indices, queue: Indices, mover: Indices, onward: Indices
) -> int:
    """Search outward from each short slot for one with a missile to spare. A feasible problem has one.

    A slot that the search has reached can send its missile ``mover`` to the slot ``onward``.
    """
    moves = 0
    for short in range(len(spare)):
        for _ in range(-spare[short]):
            for slot in range(len(spare)):
                onward[slot] = _UNREACHED
            queue[0], onward[short], head, tail = short, short, 0, 1
            least, giver = np.inf, short
            while giver == short and head < tail:
                slot, head, moves = queue[head], head + 1, moves + len(genes)
                for missile in range(len(genes)):
                    shooter, own = tables.shooter[missile], genes[missile]
                    miss, cost = tables.miss[shooter], tables.cost[shooter]
                    change = price(tables.value[slot], miss[slot], cost[slot], 1.0, 0.0)
                    change += price(tables.value[own], 1.0, 0.0, miss[own], cost[own])
                    if spare[own] > 0 and change < least:
                        least, giver, mover[own], onward[own] = change, own, missile, slot
                    elif onward[own] == _UNREACHED and change < np.inf:
                        queue[tail], tail, mover[own], onward[own] = own, tail + 1, missile, slot
            spare[giver] -= 1
            spare[short] += 1
            while giver != short:
                genes[mover[giver]], giver = onward[giver], onward[giver]
    return moves
