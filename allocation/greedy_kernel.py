"""The compiled loop of the greedy allocator."""

import math

from allocation.problem import HELD, Plan
from solvers.core.jit import compiled_in_place, for_one_signature
from solvers.core.problem import Array, Indices

_MATRIX, _VALUES = "Array(float64, 2, 'C', readonly=True)", "Array(float64, 1, 'A', readonly=True)"
_COUNTS = "Array(int64, 1, 'A', readonly=True)"
_PROBLEM = f"{_MATRIX}, {_VALUES}, {_COUNTS}, {_COUNTS}, {_COUNTS}, int64"
_SIGNATURE = f"({_PROBLEM}, {_COUNTS}, int64[::1], float64[:, ::1], int64[:, ::1])"

_SURVIVING, _CHANCE = range(2)  # the rows of ``reals``, by target
_LOAD, _BEST, _LEFT, _NEXT = range(4)  # those of ``counts``: two by target, two by shooter


def _take_best_shots(
    probability: Array,
    value: Array,
    stock: Indices,
    floor: Indices,
    ceiling: Indices,
    shots: int,
    earlier: Plan,
    plan: Plan,
    reals: Array,
    counts: Indices,
) -> tuple[float, float]:
    """Fill ``plan``. Return its objective, and that of ``earlier`` or infinity if it is no feasible plan.

    A target's best shooter is looked for again only when its old chance, which is an upper bound, could win.
    """
    shooters, targets = probability.shape
    surviving, chance, load, best = reals[_SURVIVING], reals[_CHANCE], counts[_LOAD], counts[_BEST]
    left, following = counts[_LEFT], counts[_NEXT]
    for target in range(targets):
        surviving[target], chance[target], load[target] = value[target], -1.0, 0
    missile = fired = 0
    for shooter in range(shooters):
        left[shooter], following[shooter] = stock[shooter], missile
        for target in range(targets if stock[shooter] else 0):
            if probability[shooter, target] > chance[target]:
                chance[target], best[target] = probability[shooter, target], shooter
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

    for fired in range(shots):
        limit = floor if owed >= shots - fired else ceiling
        most, chosen = -1.0, 0
        for target in range(targets):
            if surviving[target] * chance[target] > most and load[target] < limit[target]:
                if not left[best[target]]:
                    bound, chance[target] = chance[target], -1.0
                    for shooter in range(shooters):
                        if left[shooter] and probability[shooter, target] > chance[target]:
                            chance[target], best[target] = probability[shooter, target], shooter
                            if chance[target] == bound:
                                break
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


take_best_shots = for_one_signature(compiled_in_place(_take_best_shots), _SIGNATURE)
