"""Find each target's cheapest set of shots when every missile has a price, by branch and bound.

The sets are split by their number of shots, since the bound of ``candidates`` is tight when each number has
its own knee.
"""

import math

from allocation.exact.candidates import (
    LEADERS,
    TINY,
    list_candidates,
    net_price,
    price_shots,
    rank_missiles,
    tangent,
)
from allocation.exact.set_search import (
    ENTRIES,
    FIRST_ENTRY,
    REPLACED,
    SETS,
    STEPS,
    TIE,
    WORK,
    Found,
    search_sets,
)
from solvers.core.jit import compiled_in_place, kernel_part
from solvers.core.problem import Array, Indices

_KNEE_STEPS = 16
_LONGEST_LOG = 600.0


@kernel_part
def _sort(order: Indices, size: int, key: Array) -> None:
    """Shell sort, which compiles in a fraction of the time of numba's own."""
    gap = 1
    while 9 * gap < size:
        gap = 3 * gap + 1
    while gap:
        for next_place in range(gap, size):
            moved, place = order[next_place], next_place
            while place >= gap and key[order[place - gap]] > key[moved]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = moved
        gap //= 3


@kernel_part
def _best_knee(
    top: float, value: float, size: int, fewest: int, most: int, reals: Array, ints: Indices
) -> float:
    """Bisect for the value that survives the continuous relaxation, where the bound is tightest."""
    strength, price, net, copies, order = reals[1], reals[2], reals[3], ints[1], ints[2]
    keys, leaders = reals[10], ints[10]
    low, high = math.log(value) - math.log(top), _LONGEST_LOG
    for _ in range(_KNEE_STEPS):
        if high - low < 0.01:
            break
        middle = min(0.5 * (low + high), 2.0 * low + 2.0)
        knee, taken, reached = value * math.exp(-middle), 0, 0.0
        for each in range(size):
            net[each] = price[each] - knee * strength[each]
            if net[each] < 0:
                taken += copies[each]
                reached += copies[each] * strength[each]
        if not fewest <= taken <= most:
            left, reached = min(max(taken, fewest), most), 0.0
            if left <= LEADERS < size:
                for place in range(left):
                    keys[place], leaders[place] = math.inf, 0
                for each in range(size):
                    if net[each] < keys[left - 1]:
                        rank_missiles(keys, leaders, left, net[each], each, copies[each])
                for place in range(left):
                    reached += strength[leaders[place]]
            else:
                _sort(order, size, net)
                for place in range(size):
                    reached += min(left, copies[order[place]]) * strength[order[place]]
                    left -= min(left, copies[order[place]])
        if reached > middle:
            low, high = middle, min(high, reached)
        else:
            low, high = max(low, reached), middle
    # A knee that is too high can make countless missiles look gainful, so this errs low.
    return min(top, max(value * math.exp(-max(low, high)), TINY))


@kernel_part
def _search_target(
    value: float,
    size: int,
    floor: int,
    ceiling: int,
    limit: float,
    slack: float,
    step_limit: int,
    reals: Array,
    ints: Indices,
    found: Found,
) -> float:
    """Search one target's sets of ``size`` candidates, and return a lower bound that is at most ``limit``."""
    miss, strength, price, net, running, bounds = reals[0], reals[1], reals[2], reals[3], reals[4], reals[8]
    copies, order, owner, next_owner, lows, highs = ints[1], ints[2], ints[3], ints[4], ints[6], ints[7]
    # A stack of ranges of the number of shots. The single shots go first, as one of them may be a sure kill.
    lows[0], highs[0], lows[1], highs[1] = max(floor, 2), ceiling, floor, min(ceiling, 1)
    bounds[0] = bounds[1] = 0.0
    ranges, cheapest, searches = 2, limit, 0
    while ranges:
        ranges -= 1
        fewest, most, bound = lows[ranges], highs[ranges], bounds[ranges]
        if fewest > most:
            continue
        if bound >= limit - TIE or (found.tally[STEPS] > step_limit and (slack or searches > 4)):
            cheapest = min(cheapest, bound)
            continue
        knee = max(value if most < 2 else min(value, limit), TINY)
        if most > 1 and value > TINY:
            knee = _best_knee(knee, value, size, fewest, most, reals, ints)
        whole = tangent(value, knee)
        for each in range(size):
            net[each] = net_price(price[each], value * miss[each], strength[each], knee, whole)
        _sort(order, size, net)
        missiles = gainful = 0
        for rank in range(size):
            each = order[rank]
            # A sure kill makes the other shots idle, and an idle shot is wanted only to meet the floor.
            idle = fewest > floor and (miss[each] == 1 or (miss[each] == 0 and fewest > 1))
            if price[each] < limit and not idle:
                end = missiles + min(copies[each], most)
                for place in range(missiles, end):
                    owner[place], next_owner[place] = each, end
                    running[place + 1] = running[place] + net[each]
                missiles = end
                if net[each] < 0:
                    gainful = end
        found.tally[STEPS] += 8 * size + missiles // 4
        most = min(most, missiles)
        if fewest > most:
            continue
        shots, surviving = 0, value
        while shots < most and (shots < fewest or surviving * miss[owner[shots]] ** 0.5 > knee):
            shots, surviving = shots + 1, surviving * miss[owner[shots]]
        # Where a set is many copies of a few shooters, each number of shots would repeat the same search.
        repeats = shots > 4 and 2 * copies[owner[0]] > shots
        if fewest < most and shots > 1 and not repeats:
            for low, high in ((shots + 1, most), (fewest, shots - 1), (shots, shots)):
                if low <= high:
                    lows[ranges], highs[ranges] = low, high
                    bounds[ranges] = max(bound, whole + running[min(max(gainful, low), high)])
                    ranges += 1
        else:
            bound, limit = search_sets(
                value,
                knee,
                (floor, fewest, most),
                missiles,
                gainful,
                limit,
                slack,
                step_limit,
                reals,
                ints,
                found,
            )
            cheapest, searches = min(cheapest, bound), searches + 1
    return cheapest


@compiled_in_place
def search_targets(
    value: Array,
    miss: Array,
    strength: Array,
    shot_cost: Array,
    missile_price: Array,
    copies: Indices,
    caps: Indices,
    loads: Indices,
    limit: Array,
    slack: float,
    step_limit: int,
    first: int,
    last: int,
    reals: Array,
    ints: Indices,
    found: Found,
    cheapest: Array,
) -> bool:
    """Search targets ``first`` to ``last`` for sets under ``limit``. Return whether none was cut short.

    With no ``slack``, each target's cheapest set is written. Otherwise ``limit`` is ``slack`` above the
    cheapest, and all are written, bar those with an idle shot. ``cheapest`` gets a lower bound on the cost.
    ``loads`` is the fewest and the most shots of each target, and ``caps`` has rows of a target, a shooter
    and the most copies that the one may have of the other.
    """
    kept, allowed, tally, complete = ints[0], ints[8], found.tally, True
    price = reals[12, : len(copies)]
    for shooter in range(len(price)):
        allowed[shooter], price[shooter] = copies[shooter], missile_price[shooter]
    for t in range(first, last):
        price_shots(price, missile_price, shot_cost, t)
        for cap in range(len(caps)):
            if caps[cap, 0] == t:
                allowed[caps[cap, 1]] = min(allowed[caps[cap, 1]], caps[cap, 2])
        fewest, most = loads[0, t], loads[1, t]
        size = list_candidates(
            value[t], miss[t], strength[t], price, allowed, fewest, most, limit[t], slack,
            reals[9:], ints[9:], kept,
        )  # fmt: skip
        for each in range(size):
            shooter = kept[each]
            reals[0, each], reals[1, each] = miss[t, shooter], strength[t, shooter]
            reals[2, each], ints[1, each], ints[2, each] = price[shooter], allowed[shooter], each
            if allowed[shooter] > LEADERS and strength[t, shooter] > 0:
                # Past this many, one more copy costs more than all the value that is left.
                worth = math.log(max(value[t], TINY)) - math.log(max(price[shooter] - slack, TINY))
                ints[1, each] = int(min(max(worth / strength[t, shooter] + 2, fewest, 1), allowed[shooter]))
        for cap in range(len(caps)):
            allowed[caps[cap, 1]] = copies[caps[cap, 1]]
        sets = tally[SETS]
        tally[STEPS], tally[FIRST_ENTRY], tally[REPLACED] = 0, tally[ENTRIES], 0
        cheapest[t] = _search_target(
            value[t], size, fewest, most, limit[t], slack, step_limit, reals, ints, found
        )
        tally[SETS] += tally[REPLACED]
        for column in range(sets, tally[SETS]):
            found.target[column] = t
        tally[WORK] += tally[STEPS] + len(price) // 2
        complete = complete and tally[STEPS] <= step_limit and cheapest[t] > -math.inf
        if slack and not complete:
            break
    return complete
