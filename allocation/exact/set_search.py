"""The depth-first search over one target's sets of shots, and the arrays that it works in.

With the missiles sorted by net price, the bound on a partial set is the sum of a run of them.
"""

import math
from typing import NamedTuple

import numpy as np

from allocation.exact.candidates import LEADERS, tangent
from solvers.core.jit import kernel_part
from solvers.core.problem import Array, Indices

TIE = 1e-10

SETS, ENTRIES, WORK, STEPS, FIRST_ENTRY, REPLACED = range(6)
"""The places in ``Found.tally``. The last three are about the target in hand."""


class Found(NamedTuple):
    """Where the search writes its sets: each set's target, and each entry's set, shooter and count."""

    target: Indices
    column: Indices
    shooter: Indices
    taken: Indices
    tally: Indices


def work_space(shooters: int, missiles: int, most: int) -> tuple[Array, Indices]:
    """Return the arrays that pricing works in, since allocating in a kernel is slow to compile.

    By candidate, the reals are miss, strength, price and net price (rows 0 to 3), and the ints are shooter,
    copies and sorted order (0 to 2). Reals 4 and ints 3 and 4 are by sorted missile. Reals 5 to 7 and ints 5
    are by depth. Reals 8 and ints 6 and 7 stack the ranges. Reals 12 is each shooter's price at the target
    in hand. The other rows are scratch.
    """
    width = max(shooters, missiles, most, LEADERS) + 4
    return np.zeros((13, width)), np.zeros((12, width), np.int64)


@kernel_part
def _record(shots: int, replacing: bool, ints: Indices, found: Found) -> bool:
    """Write the set in hand, over its target's last if ``replacing``. Return whether there was room."""
    kept, owner, at, tally = ints[0], ints[3], ints[5], found.tally
    if replacing:
        tally[ENTRIES], tally[REPLACED] = tally[FIRST_ENTRY], 0
    if tally[SETS] == len(found.target) or tally[ENTRIES] + shots > len(found.column):
        return False
    for level in range(shots):
        if not level or owner[at[level]] != owner[at[level - 1]]:
            entry = tally[ENTRIES]
            found.column[entry], found.shooter[entry] = tally[SETS], kept[owner[at[level]]]
            found.taken[entry], tally[ENTRIES] = 0, entry + 1
        found.taken[tally[ENTRIES] - 1] += 1
    tally[REPLACED if replacing else SETS] += 1
    return True


@kernel_part
def search_sets(
    value: float,
    knee: float,
    loads: tuple[int, int, int],
    missiles: int,
    gainful: int,
    limit: float,
    slack: float,
    step_limit: int,
    reals: Array,
    ints: Indices,
    found: Found,
) -> tuple[float, float]:
    """Search sets of the sorted missiles, depth first. Return a bound on them, and the new limit.

    ``loads`` is the target's floor, then the fewest and the most shots to try. The first ``gainful``
    missiles have a net price under 0.
    """
    miss, strength, price, net, running = reals[0], reals[1], reals[2], reals[3], reals[4]
    surviving, paid, line = reals[5], reals[6], reals[7]
    owner, next_owner, at, tally = ints[3], ints[4], ints[5], found.tally
    floor, fewest, most = loads
    surviving[0], paid[0], line[0], at[0] = value, 0.0, tangent(value, knee), 0
    depth, steps, cheapest, arrived = 0, tally[STEPS], math.inf, True
    step_limit = max(step_limit, steps + 2 * most)
    while depth >= 0:
        steps += 1
        cost = paid[depth] + surviving[depth]
        if arrived and depth >= fewest and cost < limit:
            cheapest = min(cheapest, cost)
            if not slack:
                limit = cost
            if not _record(depth, not slack, ints, found):
                tally[STEPS] = step_limit + 1
                return -math.inf, limit
        arrived, place, bound = False, at[depth], math.inf
        run = min(max(gainful - place, fewest - depth, 1), most - depth)
        if run and place + run <= missiles:
            base = paid[depth] + (line[depth] if surviving[depth] > knee else surviving[depth])
            if depth + 1 == most:
                # Most steps are spent on the last shot, so those that cannot pass the limit are skipped here.
                most_paid, most_net, left = limit - paid[depth], limit - base, surviving[depth]
                while place + 1 < missiles and net[owner[place]] < most_net:
                    if price[owner[place]] + left * miss[owner[place]] < most_paid:
                        break
                    place += 1
                steps, at[depth] = steps + (place - at[depth]) // 8, place
            bound = max(base + running[place + run] - running[place], paid[depth])
        # Sets that differ only by rounding can be countless, and their bound is kept below.
        if bound < limit - TIE and steps <= step_limit:
            each = owner[place]
            gain = surviving[depth] * (1.0 - miss[each])
            if max(fewest, depth + 1) > floor and (gain <= 0 or price[each] - gain >= slack):
                at[depth] = next_owner[place]
                continue
            surviving[depth + 1] = surviving[depth] * miss[each]
            paid[depth + 1] = paid[depth] + price[each]
            line[depth + 1] = line[depth] - knee * strength[each]
            depth += 1
            at[depth], arrived = place + 1, True
        else:
            cheapest = min(cheapest, bound)
            depth -= 1
            if depth >= 0:
                at[depth] = next_owner[at[depth]]
    tally[STEPS] = steps
    return cheapest, limit
