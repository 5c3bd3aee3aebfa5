"""The bound that pricing rests on, and a quick pass with it that rules out most shooters for a target.

A set costs the value that survives it plus the prices of its missiles. The bound replaces the surviving
value s by its tangent in log s at a point called the knee, wherever s is above the knee. That is never more
than s and is convex in log s, so no shot lowers it by more than it would as the first shot. Each missile
then has a net price that no other choice can undercut. A forbidden shot has an infinite price.
"""

import math

from solvers.core.jit import kernel_part
from solvers.core.problem import Array, Indices

TINY = 1e-300
_NONE = 1e300
LEADERS = 12
"""How many of the best missiles the pass ranks. It rules nothing out for a target that wants more."""


@kernel_part
def price_shots(price: Array, missile_price: Array, shot_cost: Array, target: int) -> None:
    """Set the ``price`` of each shooter's shot at ``target``: the price of its missile plus its cost.

    If shots are free, ``shot_cost`` has no rows, and ``price`` is left as the copy that it must begin as.
    """
    for shooter in range(len(price) if len(shot_cost) else 0):
        price[shooter] = missile_price[shooter] + shot_cost[target, shooter]


@kernel_part
def tangent(value: float, knee: float) -> float:
    """Return the bound's stand-in for the whole ``value`` of a target."""
    return value if value <= knee else knee * (1.0 + math.log(value) - math.log(knee))


@kernel_part
def net_price(price: float, surviving: float, strength: float, knee: float, whole: float) -> float:
    """Return a missile's price less what it takes off ``whole`` as a first shot that leaves ``surviving``."""
    return price - knee * strength if surviving > knee else price - whole + surviving


@kernel_part
def rank_missiles(keys: Array, leaders: Indices, depth: int, key: float, shooter: int, copies: int) -> None:
    """Put a shooter's missiles into the sorted list of ``depth`` leaders."""
    for _ in range(min(copies, depth)):
        place = depth - 1
        if key >= keys[place]:
            break
        while place and keys[place - 1] > key:
            keys[place], leaders[place] = keys[place - 1], leaders[place - 1]
            place -= 1
        keys[place], leaders[place] = key, shooter


@kernel_part
def _knee(value: float, miss: Array, fewest: int, most: int, ratios: Array, leaders: Indices) -> float:
    """Return the value that survives where the ``leaders`` by price for their strength stop paying."""
    knee = value
    for place in range(min(most, LEADERS) if most > 1 else 0):
        if ratios[place] == _NONE or (place >= fewest and ratios[place] >= knee):
            break
        knee *= miss[leaders[place]]
        if ratios[place] > knee and place >= fewest:
            return ratios[place]
    return max(knee, TINY)


@kernel_part
def list_candidates(
    value: float,
    miss: Array,
    strength: Array,
    price: Array,
    copies: Indices,
    floor: int,
    ceiling: int,
    limit: float,
    slack: float,
    reals: Array,
    ints: Indices,
    kept: Indices,
) -> int:
    """List the shooters that may be in a set under ``limit`` and within ``slack`` of the cheapest.

    They go to ``kept``, and their count is returned. ``reals`` and ``ints`` are work space, of three rows.
    """
    net, keys, ratios, wanted, leaders, by_ratio = reals[0], reals[1], reals[2], ints[0], ints[1], ints[2]
    shooters, worst, ranked = len(price), _NONE, max(min(ceiling, LEADERS), 1)
    everyone = shooters <= 2 * LEADERS or value <= TINY or floor >= LEADERS
    for place in range(LEADERS):
        ratios[place] = _NONE
    for shooter in range(shooters):
        wanted[shooter] = 0
        if price[shooter] < worst * strength[shooter] and not everyone:
            rank_missiles(
                ratios, by_ratio, ranked, price[shooter] / strength[shooter], shooter, copies[shooter]
            )
            worst = ratios[ranked - 1]
    likely, surviving = 0, value
    while likely < min(ceiling, LEADERS - 1) and ratios[likely] < _NONE:
        each = by_ratio[likely]
        if likely >= floor and price[each] >= surviving * (1.0 - miss[each]):
            break
        likely, surviving = likely + 1, surviving * miss[each]
    likely = max(likely, floor)

    # The likely number of shots, then more, then fewer: each has a knee that makes its bound tight.
    for part in range(3):
        fewest = likely if part == 0 else likely + 1 if part == 1 else floor
        most = likely if part == 0 else ceiling if part == 1 else likely - 1
        if everyone or most < max(fewest, 1):
            continue
        knee = _knee(value, miss, fewest, most, ratios, by_ratio)
        whole, worst = tangent(value, knee), _NONE
        for place in range(LEADERS):
            keys[place] = _NONE
        for shooter in range(shooters):
            net[shooter] = net_price(price[shooter], value * miss[shooter], strength[shooter], knee, whole)
        depth = min(most, LEADERS)
        for shooter in range(shooters):
            if net[shooter] < worst:
                rank_missiles(keys, leaders, depth, net[shooter], shooter, copies[shooter])
                worst = keys[depth - 1] if keys[depth - 1] < 0 else max(keys[max(fewest, 1) - 1], 0.0)
        everyone = most > LEADERS and worst < 0
        # ``entry`` is the net price of the missile that a newcomer would push out.
        bound, entry, surviving, paid = whole, 0.0, value, 0.0
        for place in range(depth):
            if place >= fewest and keys[place] >= 0:
                break
            bound += keys[place]
            if keys[place] == _NONE:
                break
            entry = keys[place] if place + 1 == most else max(keys[place], 0.0)
            surviving, paid = surviving * miss[leaders[place]], paid + price[leaders[place]]
            if place + 1 >= fewest:
                limit = min(limit, surviving + paid + slack)
        margin = limit - bound + 1e-12 * (whole + abs(limit))
        if margin >= 0:
            for shooter in range(shooters):
                wanted[shooter] |= net[shooter] <= entry + margin
    count = 0
    for shooter in range(shooters):
        if (wanted[shooter] or everyone) and copies[shooter] > 0 and price[shooter] < math.inf:
            kept[count] = shooter
            count += 1
    return count
