"""Make plans keep their limits, moving as few missiles as that takes."""

import numpy as np

from allocation.encoding import Tables, tally
from solvers.core.jit import compiled
from solvers.core.problem import Array, Indices

_LOOSE = -1
_LEAST_MISS = 1e-300


@compiled
def _release(tables: Tables, genes: Indices, surviving: Array, load: Indices, limit: Indices) -> None:
    """Take out the missile that does least, among those in slots loaded above ``limit``."""
    least, chosen, restored = np.inf, 0, 0.0
    for missile in range(len(genes)):
        slot = genes[missile]
        if slot != _LOOSE and load[slot] > limit[slot]:
            miss = tables.miss[tables.shooter[missile], slot]
            without = surviving[slot] / miss if miss > _LEAST_MISS else tables.value[slot]
            without = min(without, tables.value[slot])
            if without - surviving[slot] < least:
                least, chosen, restored = without - surviving[slot], missile, without
    surviving[genes[chosen]] = restored
    load[genes[chosen]] -= 1
    genes[chosen] = _LOOSE


@compiled
def repair_all(tables: Tables, batch: Indices) -> int:
    """Repair each row in place, and return the number of placements that were priced."""
    slots = len(tables.value)
    surviving, load = np.empty(slots), np.empty(slots, np.int64)
    moves = 0
    for row in range(len(batch)):
        genes = batch[row]
        tally(tables, genes, surviving, load)
        excess = owed = 0
        for slot in range(slots):
            excess += max(0, load[slot] - tables.ceiling[slot])
            owed += max(0, tables.floor[slot] - load[slot])
        loose = max(excess, owed)
        for released in range(loose):
            _release(tables, genes, surviving, load, tables.ceiling if released < excess else tables.floor)
        for missile in range(len(genes)):
            if genes[missile] != _LOOSE:
                continue
            miss = tables.miss[tables.shooter[missile]]
            limit = tables.floor if owed >= loose else tables.ceiling
            most, chosen = -1.0, 0
            for slot in range(slots):
                if load[slot] < limit[slot]:
                    moves += 1
                    gain = surviving[slot] * (1.0 - miss[slot])
                    if gain > most:
                        most, chosen = gain, slot
            if load[chosen] < tables.floor[chosen]:
                owed -= 1
            genes[missile] = chosen
            surviving[chosen] *= miss[chosen]
            load[chosen] += 1
            loose -= 1
    return moves
