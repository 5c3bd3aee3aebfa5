"""A bound from one pass: every shot at a target is as good as the best at it, and as cheap as any."""

import numpy as np

from allocation.problem import AllocationProblem

_BISECTIONS = 40


def quick_bound(problem: AllocationProblem) -> float:
    """Return the Lagrangian bound with one price for all missiles, and no limit on any one shooter."""
    chance = problem.kill_probability.max(axis=0, initial=0.0)
    helps = (chance > 0) & (problem.value > 0)
    cost = np.zeros(len(chance)) if problem.cost is None else problem.cost.min(axis=0, initial=np.inf)
    owed = ~helps & (problem.floor > 0)
    fixed = problem.value[~helps].sum() + cost[owed] @ problem.floor[owed]
    value, chance, cost = problem.value[helps], chance[helps], cost[helps]
    floor, ceiling = problem.floor[helps], problem.ceiling[helps]
    bound, shots = 0.0, problem.shots - int(problem.floor[~helps].sum())
    with np.errstate(divide="ignore", over="ignore"):
        first, strength = np.log(value) + np.log(chance), np.minimum(-np.log1p(-chance), 1e4)
        high = float(first.max(initial=-700.0)) + 1
        low, log_cost = high - 700, np.log(cost)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            taken = np.ceil((first - np.logaddexp(middle, log_cost)) / strength).clip(floor, ceiling)
            extra = float(taken.sum() - shots)
            left = float((value * (1 - chance) ** taken).sum() + cost @ taken)
            # The margin covers rounding where the two terms nearly cancel.
            bound = max(bound, left * (1 - 1e-14 * bool(extra)) + np.exp(middle) * extra)
            if not extra:
                break
            low, high = (middle, high) if extra > 0 else (low, middle)
    return float(bound + fixed)
