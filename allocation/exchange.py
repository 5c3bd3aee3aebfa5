"""Local search by cyclic exchanges: each missile takes the place of the next, each in another slot.

A swap is a cycle of two. A move, or an open chain, is a cycle through the blank, a shooter that always
misses and holds one place in every slot with room. The slots differ, so the changes of Eq. 19 add up,
and a better plan is a negative cycle in a graph of shooters, which label correcting finds.
"""

from collections.abc import Callable

import numpy as np

from allocation.encoding import Tables, tally
from solvers.core.jit import compiled
from solvers.core.problem import Array, Indices

_LONGEST = 40
_VISITS_PER_SHOOTER = 12
_NOISE = 1e-13
_SLICE = 10**7


@compiled
def _list_places(tables: Tables, genes: Indices, load: Indices, places: Indices, prices: Array) -> int:
    """List the places, missiles first and then blanks, and return their count.

    ``places`` gets each one's slot and holder. ``prices`` gets the slot's surviving value without that
    holder, and the holder's miss chance. Products from both ends avoid dividing by a miss chance of 0.
    """
    count = len(genes)
    before, after = tables.value.copy(), np.ones(len(load))
    for place in range(count):
        slot = places[0, place] = genes[place]
        places[1, place] = tables.shooter[place]
        prices[0, place] = before[slot]
        prices[1, place] = tables.miss[tables.shooter[place], slot]
        before[slot] *= prices[1, place]
    for place in range(count - 1, -1, -1):
        prices[0, place] *= after[genes[place]]
        after[genes[place]] *= prices[1, place]
    for slot in range(len(load)):
        if load[slot] < tables.ceiling[slot]:
            places[0, count], places[1, count] = slot, len(tables.miss) - 1
            prices[0, count], prices[1, count] = before[slot], 1.0
            count += 1
    return count


@compiled
def _sweep(tables: Tables, genes: Indices, first: int) -> tuple[int, int]:
    """Make every better exchange found that shares no slot with another. Return how many, and the work."""
    nodes, slots, missiles = len(tables.miss), len(tables.value), len(genes)
    load = np.empty(slots, np.int64)
    noise = _NOISE * tally(tables, genes, np.empty(slots), load)
    places, prices = np.empty((2, missiles + slots), np.int64), np.empty((2, missiles + slots))
    count = _list_places(tables, genes, load, places, prices)
    slot_of, holder, exposed, miss = places[0], places[1], prices[0], prices[1]

    # Each shooter's label is the cheapest known chain that sets one of its missiles loose.
    chain, spent = np.empty((nodes, _LONGEST), np.int64), np.zeros((nodes, _LONGEST + 1))
    length, origin, cost = np.zeros(nodes, np.int64), np.arange(nodes), np.zeros(nodes)
    waiting, changed = np.ones(nodes, np.int64), np.zeros(slots, np.int64)
    slot_step, node_step = np.zeros(slots, np.int64), np.zeros(nodes, np.int64)
    made = moves = idle = visits = 0
    node = first % nodes
    while idle < nodes and visits < _VISITS_PER_SHOOTER * nodes:
        node = node + 1 if node + 1 < nodes else 0
        idle += 1
        if not waiting[node]:
            continue
        waiting[node] = idle = 0
        visits += 1
        steps = length[node]
        for step in range(steps):
            if changed[slot_of[chain[node, step]]]:
                length[node], origin[node], cost[node], steps = 0, node, 0.0, 0
                break
        node_step[origin[node]] = 1
        for step in range(steps):
            slot_step[slot_of[chain[node, step]]] = step + 1
            node_step[holder[chain[node, step]]] = step + 2

        own, reached = tables.miss[node], cost[node]
        gain, closing = -noise, -1
        moves += count
        for place in range(count):
            slot, other = slot_of[place], holder[place]
            total = reached + exposed[place] * (own[slot] - miss[place])
            joins = node_step[other]
            if not joins and total >= cost[other] - noise:
                continue
            if changed[slot] or other == node or (node == nodes - 1 and load[slot] <= tables.floor[slot]):
                continue
            if joins:
                if slot_step[slot] < joins and total - spent[node, joins - 1] < gain:
                    gain, closing = total - spent[node, joins - 1], place
            elif not slot_step[slot] and steps < _LONGEST:
                for step in range(steps):
                    chain[other, step], spent[other, step + 1] = chain[node, step], spent[node, step + 1]
                chain[other, steps], spent[other, steps + 1] = place, total
                length[other], origin[other], cost[other], waiting[other] = steps + 1, origin[node], total, 1

        if closing >= 0:
            made += 1
            loose = closing
            for step in range(node_step[holder[closing]] - 1, steps + 1):
                taken = chain[node, step] if step < steps else closing
                changed[slot_of[taken]] = 1
                if loose < missiles:
                    genes[loose] = slot_of[taken]
                loose = taken
        node_step[origin[node]] = 0
        for step in range(steps):
            slot_step[slot_of[chain[node, step]]] = node_step[holder[chain[node, step]]] = 0
    return made, moves


@compiled
def _sweep_awhile(tables: Tables, genes: Indices, sweep: int) -> tuple[int, int]:
    """Sweep for a slice of work. Return the next sweep's number, or 0 if none is needed, and the work."""
    moves = 0
    while moves < _SLICE:
        made, work = _sweep(tables, genes, sweep * 7919)
        sweep, moves = sweep + 1, moves + work
        if not made or sweep >= 100 + 10 * len(genes):
            return 0, moves
    return sweep, moves


def descend(tables: Tables, genes: Indices, stop: Callable[[], bool] = lambda: False) -> int:
    """Improve feasible genes in place until no better exchange is found. Return the places priced.

    Compiled code sees neither Ctrl-C nor ``stop``, so it runs in slices.
    """
    sweep, moves = _sweep_awhile(tables, genes, 0)
    while sweep and not stop():
        sweep, work = _sweep_awhile(tables, genes, sweep)
        moves += work
    return moves
