"""The loop of the greedy allocator, which gives the same plan compiled or not."""

import math
from collections.abc import Callable

from allocation.problem import HELD, Plan
from solvers.core.jit import entry_part
from solvers.core.problem import Array, Indices

Loop = Callable[..., tuple[float, float]]

_MARGIN = 1 + 1e-12  # keeps a bound above rounding
_SURVIVING, _CHANCE, _RATIO = range(3)  # the rows of ``reals``, by target
_LOAD, _BEST, _LEFT, _NEXT = range(4)  # those of ``counts``: two by target, two by shooter

_MATRIX = "Array(float64, 2, 'C', readonly=True)"
_REALS, _COUNTS = "Array(float64, 1, 'A', readonly=True)", "Array(int64, 1, 'A', readonly=True)"
_PROBLEM = f"{_MATRIX}, {_REALS}, {_COUNTS}, {_COUNTS}, {_COUNTS}, int64, {_COUNTS}"


@entry_part(f"({_PROBLEM}, int64[::1], float64[::1], int64[::1], float64[:, ::1], int64[:, ::1])")
def take_best_shots(
    probability: Array,
    value: Array,
    stock: Indices,
    floor: Indices,
    ceiling: Indices,
    shots: int,
    earlier: Plan,
    ranked: Indices,
    top: Array,
    plan: Plan,
    reals: Array,
    counts: Indices,
) -> tuple[float, float]:
    """Fill ``plan``. Return its objective, and that of ``earlier`` or infinity if it is no feasible plan.

    A target's best shooter is looked for again only when its old chance, which is an upper bound, could win.
    ``top`` is empty, or each shooter's highest chance, and ``ranked`` then has the shooters from the highest
    down. No chance is above its shooter's top times a ratio of the target's, which can end that look early.
    """
    shooters, targets = probability.shape
    surviving, chance, load, best = reals[_SURVIVING], reals[_CHANCE], counts[_LOAD], counts[_BEST]
    left, following, ratio = counts[_LEFT], counts[_NEXT], reals[_RATIO]
    for target in range(targets):
        surviving[target], chance[target], ratio[target], load[target] = value[target], -1.0, 0.0, 0
    missile = fired = 0
    for shooter in range(shooters):
        left[shooter], following[shooter] = stock[shooter], missile
        for target in range(targets if stock[shooter] else 0):
            if probability[shooter, target] > chance[target]:
                chance[target], best[target] = probability[shooter, target], shooter
        for target in range(targets if len(top) and top[shooter] else 0):
            share = probability[shooter, target] / top[shooter] * _MARGIN
            ratio[target] = share if share > ratio[target] else ratio[target]
        for _ in range(stock[shooter]):
            if missile < len(earlier) and 0 <= earlier[missile] < targets:
                surviving[earlier[missile]] *= 1.0 - probability[shooter, earlier[missile]]
                load[earlier[missile]] += 1
                fired += 1
            plan[missile], missile = HELD, missile + 1

    before, owed = 0.0 if fired == shots and len(earlier) == len(plan) else math.inf, 0
    for target in range(targets):
        before += surviving[target] if floor[target] <= load[target] <= ceiling[target] else math.inf
        surviving[target], load[target], owed = value[target], 0, owed + floor[target]

    first = 0  # the shooters ranked before this have no missiles left
    for fired in range(shots):
        limit = floor if owed >= shots - fired else ceiling
        most, chosen = -1.0, 0
        for target in range(targets):
            if surviving[target] * chance[target] > most and load[target] < limit[target]:
                if not left[best[target]]:
                    chance[target] = -1.0
                    for rank in range(first, shooters):
                        shooter = ranked[rank] if len(top) else rank
                        if not left[shooter]:
                            first += rank == first
                            continue
                        if len(top) and top[shooter] * ratio[target] < chance[target]:
                            break
                        own = probability[shooter, target]
                        if own > chance[target] or (own == chance[target] and shooter < best[target]):
                            chance[target], best[target] = own, shooter
                if surviving[target] * chance[target] > most:
                    most, chosen = surviving[target] * chance[target], target
        shooter = best[chosen]
        plan[following[shooter]] = chosen
        following[shooter], left[shooter] = following[shooter] + 1, left[shooter] - 1
        surviving[chosen] *= 1.0 - chance[chosen]
        owed, load[chosen] = owed - (load[chosen] < floor[chosen]), load[chosen] + 1

    after = 0.0
    for target in range(targets):
        after += surviving[target]
    return after, before
