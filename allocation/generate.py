"""Make seeded matrices of any size, with whole target values from 25 to 100 and no limits."""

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
    shooters: int, targets: int, family: str = "uniform", seed: int = 0, missiles: int = 1
) -> AllocationProblem:
    """Return a problem of one of the ``MATRIX_FAMILIES``, with ``missiles`` for each shooter."""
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
    return AllocationProblem.build(probability, rng.integers(25, 101, targets), missiles)
