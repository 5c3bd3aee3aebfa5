"""The best prices for a pool of columns, by Newton's method on a smoothed bound.

Each target takes all its sets, with weights that fall by a factor e for each ``temperature`` of priced cost.
The bound is then smooth and concave in the prices, and its slope is the demand for each shooter's missiles
less the supply. A quadratic penalty holds the prices near where they were, as the pool is good only there.
"""

import math
from typing import NamedTuple

import numpy as np

from allocation.exact.columns import Columns
from solvers.core.jit import compiled_in_place, kernel_part
from solvers.core.problem import Array, Indices

_NEGLIGIBLE = 25.0
_LIGHT = 1e-4
_NEWTON_STEPS = 25
_GRADIENT_STEPS = 60
_LEVEL_STEPS = 20
_MOST_WORK = 30_000_000
_BALANCED = 0.02


class Smoothed(NamedTuple):
    """New prices, each column's weight and priced cost there, and the work done."""

    prices: Array
    weight: Array
    cost: Array
    work: int


def smoothed_prices(
    pool: Columns, supply: Array, center: Array, temperature: float, reach: float
) -> Smoothed:
    """Maximize the smoothed bound. ``pool`` is in order of target, and has a column for each.

    A price that no column answers to moves by ``reach``.
    """
    first = np.searchsorted(pool.target, np.arange(pool.target[-1] + 2))
    by_column, by_price = np.zeros((3, pool.size)), np.zeros((11, len(supply)))
    by_price[0], by_price[1] = center, np.maximum(supply, 1.0) / reach
    work = _newton(
        pool, first, supply, center, temperature, by_column, by_price, np.empty(pool.size, np.int64)
    )
    return Smoothed(by_price[0].copy(), by_column[0], by_column[1], work)


def leveled_prices(pool: Columns, supply: Array, prices: Array) -> Array:
    """Add to all positive prices the one amount that is best for the pool's bound, by ternary search.

    Newton's method sees only the sets in use, and so is slow where no target is near a change of load.
    """
    moving, owner = prices > 0, pool.owner
    if not moving.any():
        return prices
    first = np.searchsorted(pool.target, np.arange(pool.target[-1] + 1))
    cost = pool.cost + np.bincount(owner, pool.taken * prices[pool.shooter], pool.size)
    load, missiles = np.bincount(owner, pool.taken * moving[pool.shooter], pool.size), supply[moving].sum()

    def bound(shift: float) -> float:
        return np.minimum.reduceat(cost + shift * load, first).sum() - shift * missiles

    low, high = -prices[moving].min(), prices.max()
    for _ in range(_LEVEL_STEPS):
        left, right = 0.55 * low + 0.45 * high, 0.45 * low + 0.55 * high
        low, high = (left, high) if bound(left) < bound(right) else (low, right)
    return prices + low * moving if bound(low) > bound(0.0) else prices


@kernel_part
def _weigh(
    pool: Columns, first: Indices, prices: Array, temperature: float, weight: Array, cost: Array
) -> float:
    """Set each column's priced cost and weight, and return the sum of the targets' smoothed minimums."""
    total = 0.0
    for t in range(len(first) - 1):
        least, mass = math.inf, 0.0
        for column in range(first[t], first[t + 1]):
            priced = pool.cost[column]
            for entry in range(pool.start[column], pool.start[column + 1]):
                priced += pool.taken[entry] * prices[pool.shooter[entry]]
            cost[column], least = priced, min(least, priced)
        for column in range(first[t], first[t + 1]):
            excess = (cost[column] - least) / temperature
            weight[column] = math.exp(-excess) if excess < _NEGLIGIBLE else 0.0
            mass += weight[column]
        for column in range(first[t], first[t + 1]):
            weight[column] /= mass
        total += least - temperature * math.log(mass)
    return total


@kernel_part
def _curvature(
    pool: Columns, active: Indices, size: int, weight: Array, along: Array, change: Array, into: Array
) -> None:
    """Add to ``into`` the covariance of the targets' demands, times ``along``."""
    begin, mass, mean = 0, 0.0, 0.0
    for place in range(size):
        column, moved = active[place], 0.0
        for entry in range(pool.start[column], pool.start[column + 1]):
            moved += pool.taken[entry] * along[pool.shooter[entry]]
        change[place], mass, mean = moved, mass + weight[column], mean + weight[column] * moved
        if place + 1 == size or pool.target[active[place + 1]] != pool.target[column]:
            mean /= mass
            for each in range(begin, place + 1):
                column = active[each]
                share = weight[column] * (change[each] - mean)
                for entry in range(pool.start[column], pool.start[column + 1]):
                    into[pool.shooter[entry]] += share * pool.taken[entry]
            begin, mass, mean = place + 1, 0.0, 0.0


@compiled_in_place
def _newton(
    pool: Columns,
    first: Indices,
    supply: Array,
    center: Array,
    temperature: float,
    by_column: Array,
    by_price: Array,
    active: Indices,
) -> int:
    """Take damped Newton steps, each by conjugate gradients, keeping prices at 0 or more. Return the work."""
    weight, cost, change = by_column[0], by_column[1], by_column[2]
    prices, stiffness, slope, diagonal, own = by_price[0], by_price[1], by_price[2], by_price[3], by_price[4]
    step, residual, along, product = by_price[5], by_price[6], by_price[7], by_price[8]
    before, ridge = by_price[9], by_price[10]
    rows, work, damping = len(prices), 0, 0.1
    entries = 0.5 + len(pool.shooter) / len(cost) / 4  # the work of a pass over one column
    height = _weigh(pool, first, prices, temperature, weight, cost)
    for attempt in range(_NEWTON_STEPS + 1):
        for row in range(rows):
            slope[row], diagonal[row] = -supply[row] - stiffness[row] * (prices[row] - center[row]), 0.0
        size = 0
        for t in range(len(first) - 1):
            begin = size
            for column in range(first[t], first[t + 1]):
                if weight[column] > 0:
                    for entry in range(pool.start[column], pool.start[column + 1]):
                        slope[pool.shooter[entry]] += weight[column] * pool.taken[entry]
                if weight[column] > _LIGHT:
                    active[size] = column
                    size += 1
            if size == begin + 1:
                size = begin
            for place in range(begin, size):
                column = active[place]
                for entry in range(pool.start[column], pool.start[column + 1]):
                    own[pool.shooter[entry]] += weight[column] * pool.taken[entry]
                    diagonal[pool.shooter[entry]] += weight[column] * pool.taken[entry] ** 2
            for place in range(begin, size):
                for entry in range(pool.start[active[place]], pool.start[active[place] + 1]):
                    diagonal[pool.shooter[entry]] -= own[pool.shooter[entry]] ** 2
                    own[pool.shooter[entry]] = 0.0
        worst = norm = net = 0.0
        for row in range(rows):
            free = prices[row] > 0 or slope[row] > 0
            residual[row], step[row] = slope[row] if free else 0.0, 0.0
            ridge[row] = stiffness[row] * temperature + damping * (abs(slope[row]) + 0.01)
            diagonal[row] = 1.0 / (max(diagonal[row], 0.0) + ridge[row]) if free else 0.0
            along[row] = diagonal[row] * residual[row]
            worst, norm, net = (
                max(worst, abs(residual[row])),
                norm + along[row] * residual[row],
                net + residual[row],
            )
        if (worst < _BALANCED and abs(net) < 5 * _BALANCED) or attempt == _NEWTON_STEPS:
            break

        goal = 0.003 * norm
        for _ in range(_GRADIENT_STEPS):
            for row in range(rows):
                product[row] = ridge[row] * along[row]
            _curvature(pool, active, size, weight, along, change, product)
            work += int(size * entries) + rows
            bend = following = 0.0
            for row in range(rows):
                bend += along[row] * product[row]
            if not bend > 0:
                break
            for row in range(rows):
                step[row] += norm / bend * along[row]
                residual[row] -= norm / bend * product[row]
                following += diagonal[row] * residual[row] ** 2
            if following < goal:
                break
            for row in range(rows):
                along[row] = diagonal[row] * residual[row] + following / norm * along[row]
            norm = following

        length, gained = temperature, False
        for row in range(rows):
            before[row] = prices[row]
        for halvings in range(9):
            paid = promised = 0.0
            for row in range(rows):
                prices[row] = max(before[row] + length * step[row], 0.0) if halvings < 8 else before[row]
                moved, middle = prices[row] - before[row], 0.5 * (prices[row] + before[row])
                paid += moved * (supply[row] + stiffness[row] * (middle - center[row]))
                promised += moved * slope[row]
            reached = _weigh(pool, first, prices, temperature, weight, cost)
            work += int(len(cost) * (1 + entries))
            gain = reached - height - paid
            if gain > 0.1 * promised > 0:
                damping *= 3.0**halvings if halvings else 0.2 if gain > 0.4 * promised else 1.0
                height, gained = reached, True
                break
            length *= 0.35
        if not gained or work > _MOST_WORK:
            break
    return work
