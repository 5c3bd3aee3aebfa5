"""A penalty for the QUBO's limits that is small, since samplers suffer from a large one, yet provably enough.

Any string of bits can be mended into a feasible plan, one missile beyond a limit at a time. If no such step
can raise the objective by as much as the penalty that it removes, the least energy is a feasible plan's.
A step is one of these:

- Drop a shot that is too many.
- Give a target a shot that it is owed, perhaps because a shot at it has just been dropped. The missile is
  idle, or leaves a target that has more than its minimum. If pairs are forbidden, it may have to leave a
  target that has none to spare, which is then owed in turn. Such a chain visits each target at most once.
- Fire a missile that must be fired. That happens only without costs, and so never raises the objective.
"""

import numpy as np

from allocation.problem import AllocationProblem
from solvers.core.problem import Array, Indices, Mask

_MARGIN = 1.01  # so that no infeasible sample ties with the optimum


def sufficient_penalty(problem: AllocationProblem, usable: Mask, least: Indices, most: Indices) -> float:
    """Return a little more than the dearest step of the argument above.

    Args:
        problem: The problem.
        usable: Whether each (shooter, target) pair has bits.
        least: The fewest shots for each target.
        most: The most shots for each target, which is 2 or less.
    """
    if not usable.any():
        return 1.0

    def largest(of_pairs: Array) -> Array:
        return np.where(usable, of_pairs, -np.inf).max(axis=0)[reached]

    reached = usable.any(axis=0)
    chance, removed = problem.kill_probability, problem.value * problem.kill_probability
    cost = np.zeros(chance.shape) if problem.cost is None else np.where(usable, problem.cost, 0.0)
    best, worst = np.where(usable, chance, 0.0).max(axis=0), np.where(usable, chance, 1.0).min(axis=0)
    owed, spare = (least > 0)[reached], (most > least)[reached]

    drop = np.maximum(largest(removed - cost), 0.0)
    give = largest(cost - removed * (1 - best * (least == 2)))
    take_spare = largest(removed * (1 - worst * (least > 0)) - cost)[spare].max(initial=0.0)
    chain = 0.0
    if not usable[np.ix_(problem.stock > 0, reached)].all():
        exchange = largest(removed) + largest(-removed) + largest(cost) + largest(-cost)
        chain = exchange[owed].sum()
    refill = (drop + give)[owed].max(initial=-np.inf) + chain + take_spare
    dearest = float(max(drop.max(), refill))
    # With nothing to gain by breaking a limit any penalty will do, provided that rounding cannot hide it.
    return max(_MARGIN * dearest, 1e-6 * float(max(problem.value.max(), cost.max()))) or 1.0
