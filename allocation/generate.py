"""Make seeded matrices of any size, with whole target values from 25 to 100 and no limits on targets."""

import numpy as np

from allocation.problem import AllocationProblem
from solvers.core.errors import SettingError

MATRIX_FAMILIES = {
    "uniform": "Each kill probability is uniform in 0.6 to 0.9",
    "product": "A shooter's factor in 0.6 to 1, times a target's in 0.6 to 0.95, so many plans nearly tie",
    "by-shooter": "One probability for each shooter, in 0.6 to 0.9, whatever the target",
    "wide": "Each kill probability is uniform in 0 to 1, so a few pairs are far better than the rest",
}


def generate_matrix(
    shooters: int,
    targets: int,
    family: str = "uniform",
    seed: int = 0,
    missiles: int = 1,
    *,
    cost: float = 0.0,
    allowed: float = 1.0,
) -> AllocationProblem:
    """Make a random problem. Its probabilities and values do not depend on ``cost`` or ``allowed``.

    Args:
        shooters: The number of rows.
        targets: The number of columns.
        family: One of ``MATRIX_FAMILIES``.
        seed: The same seed gives the same problem.
        missiles: The stock of each shooter.
        cost: The mean cost of a shot. Each pair's is uniform from half of this to one and a half times it.
        allowed: The chance that a pair may be fired at.

    Returns:
        The problem. With no cost and every pair allowed, it is the paper's, in which every missile is fired.

    Raises:
        SettingError: The family is unknown.
    """
    rng = np.random.default_rng(seed)
    if family == "uniform":
        probability = rng.uniform(0.6, 0.9, (shooters, targets))
    elif family == "product":
        probability = np.outer(rng.uniform(0.6, 1, shooters), rng.uniform(0.6, 0.95, targets))
    elif family == "by-shooter":
        probability = np.outer(rng.uniform(0.6, 0.9, shooters), np.ones(targets))
    elif family == "wide":
        probability = rng.random((shooters, targets))
    else:
        raise SettingError.unknown("family", family, MATRIX_FAMILIES)
    value = rng.integers(25, 101, targets)
    if not cost and allowed >= 1:
        return AllocationProblem.build(probability, value, missiles)
    costs, mask = cost * rng.uniform(0.5, 1.5, probability.shape), rng.random(probability.shape) < allowed
    return AllocationProblem.build(probability, value, missiles, cost=costs, allowed=mask)
