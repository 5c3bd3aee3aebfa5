"""The greedy allocator: always take the one shot that removes the most expected value."""

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan


def greedy_plan(problem: AllocationProblem) -> Plan:
    """Return a feasible plan. Once the missiles left are all needed for minimums, they go there."""
    plan = np.full(problem.missiles, HELD, dtype=np.int64)
    if not problem.shots:
        return plan
    left, value = problem.stock.copy(), problem.value.copy()
    ends = np.cumsum(problem.stock)
    load = np.zeros(len(value), dtype=np.int64)
    probability = np.where(left[:, None] > 0, problem.kill_probability, -1.0)
    best_shooter = probability.argmax(axis=0)
    columns = np.arange(len(value))
    for remaining in range(problem.shots, 0, -1):
        owed = np.maximum(problem.floor - load, 0)
        open_targets = owed > 0 if owed.sum() >= remaining else load < problem.ceiling
        target = np.where(open_targets, value * probability[best_shooter, columns], -1.0).argmax()
        shooter = best_shooter[target]
        plan[ends[shooter] - left[shooter]] = target
        value[target] *= 1.0 - probability[shooter, target]
        load[target] += 1
        left[shooter] -= 1
        if not left[shooter]:
            probability[shooter] = -1.0
            stale = best_shooter == shooter
            best_shooter[stale] = probability[:, stale].argmax(axis=0)
    return plan
