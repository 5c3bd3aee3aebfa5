"""The greedy allocator: always take the one shot that removes the most expected value."""

from collections.abc import Callable
from functools import cache

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from solvers.core.problem import Array, Indices


def greedy_plan(problem: AllocationProblem) -> Plan:
    """Return a feasible plan. Once the missiles left are all needed for minimums, they go there.

    Ties go to the first target, and then to the first shooter.
    """
    plan = np.empty(problem.missiles, np.int64)
    if not problem.shots:
        plan.fill(HELD)
        return plan
    # One type for every caller, so that the loop is compiled once.
    probability = np.ascontiguousarray(problem.kill_probability, float).view()
    probability.setflags(write=False)
    targets = np.empty((3, len(problem.value)), np.int64)
    targets[0], targets[1] = problem.floor, problem.ceiling
    shooters = np.empty((2, len(problem.stock)), np.int64)
    shooters[0] = problem.stock
    values = np.empty((2, len(problem.value)))
    values[0] = problem.value
    _kernel()(probability, values, targets, shooters, problem.shots, plan)
    return plan


@cache
def load_greedy() -> None:
    """Compile or load the loop, so that no run's seconds include that work."""
    greedy_plan(AllocationProblem.build([[1.0]], [1.0]))


@cache
def _kernel() -> Callable[..., None]:
    """Compile on first use: commands that only name this allocator do not import numba."""
    from solvers.core.jit import compiled_in_place

    return compiled_in_place(_take_best_shots)


def _take_best_shots(
    probability: Array, values: Array, targets: Indices, shooters: Indices, shots: int, plan: Plan
) -> None:
    """Fill ``plan``. The other arrays but ``probability`` are used up, and their last rows are work space.

    A target's best shooter is looked for again only when its old chance, which is an upper bound, could win.
    """
    value, chance = values[0], values[1]
    owed, room, best = targets[0], targets[1], targets[2]
    left, following = shooters[0], shooters[1]
    all_owed = missiles = 0
    for target in range(len(value)):
        chance[target] = -1.0
        all_owed += owed[target]
    for shooter in range(len(left)):
        following[shooter] = missiles
        missiles += left[shooter]
        if left[shooter]:
            for target in range(len(value)):
                if probability[shooter, target] > chance[target]:
                    chance[target], best[target] = probability[shooter, target], shooter
    for missile in range(missiles):
        plan[missile] = HELD
    for fired in range(shots):
        wanted = owed if all_owed >= shots - fired else room
        most, chosen = -1.0, 0
        for target in range(len(value)):
            if value[target] * chance[target] > most and wanted[target] > 0:
                if not left[best[target]]:
                    before, chance[target] = chance[target], -1.0
                    for shooter in range(len(left)):
                        if left[shooter] and probability[shooter, target] > chance[target]:
                            chance[target], best[target] = probability[shooter, target], shooter
                            if chance[target] == before:
                                break
                if value[target] * chance[target] > most:
                    most, chosen = value[target] * chance[target], target
        shooter = best[chosen]
        plan[following[shooter]] = chosen
        following[shooter] += 1
        left[shooter] -= 1
        value[chosen] *= 1.0 - chance[chosen]
        all_owed -= owed[chosen] > 0
        owed[chosen] -= 1
        room[chosen] -= 1
