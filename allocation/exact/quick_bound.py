"""A bound that needs one pass over the matrix: every shot at a target is as good as the best at it."""

import numpy as np

from allocation.problem import AllocationProblem

_BISECTIONS = 40


def quick_bound(problem: AllocationProblem) -> float:
    """Return the Lagrangian bound with one price for all missiles, and no limit on any one shooter."""
    chance = problem.kill_probability.max(axis=0, initial=0.0)
    helps = (chance > 0) & (problem.value > 0)
    value, chance = problem.value[helps], chance[helps]
    floor, ceiling = problem.floor[helps], problem.ceiling[helps]
    bound, shots = 0.0, problem.shots - int(problem.floor[~helps].sum())
    with np.errstate(divide="ignore", over="ignore"):
        first, strength = np.log(value) + np.log(chance), np.minimum(-np.log1p(-chance), 1e4)
        high = float(first.max(initial=-700.0)) + 1
        low = high - 700
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            taken = np.clip(np.ceil((first - middle) / strength), floor, ceiling)
            extra, left = float(taken.sum() - shots), float((value * (1 - chance) ** taken).sum())
            # The margin covers rounding where the two terms nearly cancel.
            bound = max(bound, left * (1 - 1e-14 * bool(extra)) + np.exp(middle) * extra)
            if not extra:
                break
            low, high = (middle, high) if extra > 0 else (low, middle)
    return float(bound + problem.value[~helps].sum())
