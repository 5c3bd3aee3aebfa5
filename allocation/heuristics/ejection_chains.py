"""Ejection chains: the compiled steps of the search for cyclic exchanges, and the records they share.

A place is a missile's position in a slot. The blank is a shooter that always misses, and holds one place
in every slot with room. In a chain, each shooter takes a place and so displaces the next. Once a chain
displaces one of its own shooters, it closes into an exchange that keeps every limit.
"""

from typing import Any

import numpy as np

from allocation.heuristics.pricing import Tables, price, shot_cost
from solvers.core.jit import kernel_part, record_of
from solvers.core.problem import Indices

Record = Any
Records = Any

PLACE = record_of(
    [
        ("exposed", "f8"),  # the slot's surviving value without this place's holder
        ("miss", "f8"),
        ("cost", "f8"),
        ("slot", "u4"),
        ("holder", "u4"),
        ("missile", "i8"),  # -1 for the blank
    ]
)
SLOT = record_of(
    [
        (
            "scale",
            "f8",
        ),  # the marked chain's factor on ``exposed``; NaN once the slot has changed
        ("surviving", "f8"),
        ("first", "i4"),  # the range of its places
        ("end", "i4"),
        ("spare", "i4"),  # missiles above its minimum
        ("changed", "i4"),
    ]
)
SHOOTER = record_of(
    [
        ("limit", "f8"),  # a chain that displaces this shooter is of use if it costs less
        ("link", "i4"),  # the end of the cheapest such chain so far
        ("marked", "i4"),  # its link in the marked chain, or -1
        ("waiting", "i8"),  # whether that cheapest chain has yet to be extended
    ]
)
LINK = record_of(
    [
        ("cost", "f8"),
        ("previous", "i4"),  # the link whose shooter takes ``place``; -1 at the root of a chain
        ("place", "i4"),
        ("shooter", "i8"),  # the holder of ``place``, who is displaced
    ]
)

_ROUNDING = 1e-14


@kernel_part
def list_places(tables: Tables, genes: Indices, slots: Records, places: Records) -> tuple[int, float]:
    """List the places, slot by slot. Return their count and the plan's objective.

    Products from both ends give ``exposed`` without dividing by a miss chance of 0.
    """
    for index in range(len(slots)):
        slots[index].end = 0
    for missile in range(len(genes)):
        slots[genes[missile]].end += 1
    count = 0
    for index in range(len(slots)):
        slot = slots[index]
        load = slot.end
        slot.scale, slot.surviving = 1.0, tables.value[index]
        slot.first, slot.end, slot.spare, slot.changed = count, count, load - tables.floor[index], 0
        if load < tables.ceiling[index]:
            place = places[count]
            place.slot, place.holder, place.missile = index, len(tables.miss) - 1, -1
            place.exposed, place.miss, place.cost = slot.surviving, 1.0, 0.0
            slot.end += 1
        count = slot.end + load
    objective = 0.0
    for missile in range(len(genes)):
        slot = slots[genes[missile]]
        place = places[slot.end]
        place.slot, place.holder, place.missile = genes[missile], tables.shooter[missile], missile
        place.exposed, place.miss = slot.surviving, tables.miss[place.holder, place.slot]
        place.cost = shot_cost(tables.cost, tables.shooter[missile], genes[missile])
        objective += place.cost
        slot.surviving *= place.miss
        slot.end += 1
    for index in range(len(slots)):
        slot, after = slots[index], 1.0
        objective += slot.surviving
        at = slot.end
        while at > slot.first:
            at -= 1
            places[at].exposed *= after
            after *= places[at].miss
    return count, objective


@kernel_part
def mark(
    tables: Tables, first: int, last: int, slots: Records, places: Records, shooters: Records, links: Records
) -> float:
    """Mark the chain from link ``first``, or from its root, to ``last``. Return its price.

    That is rounded up, and is NaN if the chain enters a slot that has changed since the places were listed.
    """
    cost, at = 0.0, last
    while True:
        link = links[at]
        shooters[link.shooter].marked, shooters[link.shooter].limit = at, link.cost
        if at == first or link.previous < 0:
            return cost
        place = places[link.place]
        slot, taker = slots[place.slot], links[link.previous].shooter
        own, paid = tables.miss[taker, place.slot], shot_cost(tables.cost, taker, int(place.slot))
        change = price(slot.scale * place.exposed, own, paid, place.miss, place.cost)
        cost += change + _ROUNDING * abs(change)
        slot.scale *= own / place.miss
        at = link.previous


@kernel_part
def unmark(
    last: int, noise: float, slots: Records, places: Records, shooters: Records, links: Records
) -> int:
    """Undo ``mark``, and return the chain's length."""
    length, link = 0, links[last]
    while True:
        shooter = shooters[link.shooter]
        shooter.marked, shooter.limit = -1, links[shooter.link].cost - noise
        if link.previous < 0:
            return length
        slot = slots[places[link.place].slot]
        slot.scale = np.nan if slot.changed else 1.0
        length, link = length + 1, links[link.previous]


@kernel_part
def extend(
    tables: Tables,
    near: Indices,
    sweep: Record,
    slots: Records,
    places: Records,
    shooters: Records,
    links: Records,
) -> int:
    """Try the current shooter in each place, or in those of its ``near`` slots, after the marked chain.

    Keep each longer chain that is the cheapest so far for the shooter it displaces. Return the place that
    closes the best exchange, or -1.
    """
    current = np.uint32(sweep.current)
    last, blank = shooters[current].link, current == len(shooters) - 1
    reached, everywhere = links[last].cost, sweep.everywhere or blank
    gain, closing, miss, free = -sweep.noise, -1, tables.miss[current], not len(tables.cost)
    for index in range(1 if everywhere else near.shape[1]):
        first, end = 0, sweep.places
        if not everywhere:
            first, end = slots[near[current, index]].first, slots[near[current, index]].end
        sweep.moves += end - first
        for at in range(first, end):
            place = places[np.uint32(at)]
            slot, other = slots[place.slot], shooters[place.holder]
            exposed, own = slot.scale * place.exposed, miss[place.slot]
            if free:  # the hottest loop, which gains by leaving out even costs of 0
                cost = reached + price(exposed, own, 0.0, place.miss, 0.0)
            else:
                cost = reached + price(exposed, own, tables.cost[current, place.slot], place.miss, place.cost)
            if not cost < other.limit or place.holder == current or (blank and slot.spare <= 0):
                continue
            if other.marked < 0:
                link = links[sweep.links]
                link.cost, link.previous, link.place, link.shooter = cost, last, at, place.holder
                other.limit, other.link, other.waiting = cost - sweep.noise, sweep.links, 1
                sweep.links += 1
            elif cost - other.limit < gain:
                gain, closing = cost - other.limit, at
    return closing


@kernel_part
def exchange(genes: Indices, first: int, last: int, slots: Records, places: Records, links: Records) -> None:
    """Move the missiles round the closed chain from link ``first`` to ``last``."""
    at = last
    while at != first:
        taken, at = places[links[at].place], links[at].previous
        displaced = places[links[last if at == first else at].place]
        slots[taken.slot].changed, slots[taken.slot].scale = 1, np.nan
        if displaced.missile >= 0:
            genes[displaced.missile] = taken.slot
