"""Find each target's cheapest set of shots when every missile has a price, by branch and bound.

A set costs the value that survives it plus the prices of its missiles. The bound replaces the surviving
value s by ``_flattened(s, knee)``, which is never more than s and is convex in log s. So no shot lowers it
by more than it would as the first shot, each missile has a net price that no other choice can undercut,
and the best completion of any set is a run of the missiles sorted by that price.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.core.jit import compiled
from solvers.core.problem import Array, Indices

Counts = NDArray[np.int32]
"""Missiles taken from each shooter, with a row per set of shots or per target."""

_TIE = 1e-10
_KNEE_STEPS = 16
_LONGEST_LOG = 600.0


@compiled
def _flattened(surviving: float, knee: float) -> float:
    return surviving if surviving <= knee else knee * (1.0 + math.log(surviving) - math.log(knee))


@compiled
def _best_knee(
    top: float, value: float, strength: Array, price: Array, copies: Counts, fewest: int, most: int
) -> float:
    """Bisect for the value that survives the continuous relaxation, where the bound is tightest."""
    low, high = math.log(value) - math.log(top), _LONGEST_LOG
    net = np.empty(len(price))
    for _ in range(_KNEE_STEPS):
        if high - low < 0.01:
            break
        middle = min(0.5 * (low + high), 2.0 * low + 2.0)
        knee, taken, reached = value * math.exp(-middle), 0, 0.0
        for shooter in range(len(price)):
            net[shooter] = price[shooter] - knee * strength[shooter]
            if net[shooter] < 0:
                taken += copies[shooter]
                reached += copies[shooter] * strength[shooter]
        if not fewest <= taken <= most:
            left, reached = min(max(taken, fewest), most), 0.0
            for cheap in np.argsort(net):
                reached += min(left, copies[cheap]) * strength[cheap]
                left -= min(left, copies[cheap])
        if reached > middle:
            low, high = middle, min(high, reached)
        else:
            low, high = max(low, reached), middle
    return min(top, max(value * math.exp(-0.5 * (low + high)), 1e-300))


@compiled
def search_target(
    value: float,
    miss: Array,
    strength: Array,
    price: Array,
    copies: Counts,
    fewest: int,
    most: int,
    limit: float,
    slack: float,
    step_limit: int,
    found: Counts,
) -> tuple[float, int, int]:
    """Search one target's sets of ``fewest`` to ``most`` shots that cost less than ``limit``.

    With no ``slack``, the cheapest is written to ``found[0]``. Otherwise ``limit`` is ``slack`` above the
    cheapest, and all are written, bar those with a shot that does nothing. Return a lower bound on the
    cost (at most ``limit``), the count of sets, and the steps taken, which pass ``step_limit`` if cut short.
    """
    shooters = len(price)
    knee = max(min(value, limit), 1e-300)
    if most > 2 and value > 1e-300:
        knee = _best_knee(knee, value, strength, price, copies, fewest, most)
    whole, net, size = _flattened(value, knee), np.empty(shooters), 0
    for shooter in range(shooters):
        net[shooter] = price[shooter] - whole + _flattened(value * miss[shooter], knee)
        size += min(copies[shooter], most)

    owner, next_owner, running = np.empty(size, np.int64), np.empty(size, np.int64), np.zeros(size + 1)
    size = gainful = 0
    for cheap in np.argsort(net):
        if price[cheap] < limit:
            end = size + min(copies[cheap], most)
            for place in range(size, end):
                owner[place], next_owner[place] = cheap, end
                running[place + 1] = running[place] + net[cheap]
            size = end
            if net[cheap] < 0:
                gainful = end
    most = min(most, size)
    if fewest > most:
        return limit, 0, 0

    at, surviving = np.zeros(most + 1, np.int64), np.empty(most + 1)
    paid, base = np.zeros(most + 1), np.empty(most + 1)
    surviving[0], base[0] = value, whole
    depth = sets = steps = 0
    cheapest, arrived = limit, True
    while depth >= 0:
        steps += 1
        cost = surviving[depth] + paid[depth]
        if arrived and depth >= fewest and cost < limit:
            cheapest = min(cheapest, cost)
            if not slack:
                limit, sets = cost, 0
            if sets == len(found):
                return -math.inf, sets, step_limit + 1
            for shooter in range(shooters):
                found[sets, shooter] = 0
            for level in range(depth):
                found[sets, owner[at[level]]] += 1
            sets += 1
        arrived, place = False, at[depth]
        run = min(max(gainful - place, fewest - depth, 1), most - depth)
        bound = math.inf
        if run > 0 and place + run <= size:
            bound = base[depth] + running[place + run] - running[place]
        # Sets that differ only by rounding can be countless, and their bound is kept below.
        if bound < limit - _TIE and steps <= step_limit:
            shooter = owner[place]
            gain = surviving[depth] * (1.0 - miss[shooter])
            if depth >= fewest and (gain <= 0 or price[shooter] - gain >= slack):
                at[depth] = next_owner[place]
                continue
            surviving[depth + 1] = surviving[depth] * miss[shooter]
            paid[depth + 1] = paid[depth] + price[shooter]
            depth += 1
            base[depth] = paid[depth] + _flattened(surviving[depth], knee)
            at[depth], arrived = place + 1, True
        else:
            cheapest = min(cheapest, bound)
            depth -= 1
            if depth >= 0:
                at[depth] = next_owner[at[depth]]
    return cheapest, sets, steps


@compiled
def search_targets(
    value: Array,
    miss: Array,
    strength: Array,
    price: Array,
    copies: Counts,
    fewest: Indices,
    most: Indices,
    limit: Array,
    slack: float,
    step_limit: int,
    found: Counts,
    found_target: Indices,
    cheapest: Array,
) -> tuple[int, int, bool]:
    """Search every target in turn. Return the count of sets, the steps, and whether none was cut short."""
    sets = steps = 0
    complete = True
    for t in range(len(value)):
        cheapest[t], more, taken = search_target(
            value[t],
            miss[t],
            strength[t],
            price,
            copies[t],
            fewest[t],
            most[t],
            limit[t],
            slack,
            step_limit,
            found[sets:],
        )
        for row in range(sets, sets + more):
            found_target[row] = t
        sets, steps, complete = sets + more, steps + taken, complete and taken <= step_limit
        if slack and not complete:
            break
    return sets, steps, complete
