"""Measures of a front, given as a (P, M) array of objectives to be minimised."""

import numpy as np
from scipy.spatial import KDTree

from solvers.core.problem import Array


def spacing(front: Array) -> float:
    """S (Eq. 15): the deviation of the city-block distances to each nearest neighbour. 0 is even."""
    if len(front) < 2:
        return 0.0
    return float(KDTree(front).query(front, k=2, p=1)[0][:, 1].std(ddof=1))


def spread(front: Array, true_front: Array) -> float:
    """MS (Eq. 16, with each share squared): how much of each objective's true range is covered. 1 is all."""
    low, high = true_front.min(axis=0), true_front.max(axis=0)
    overlap = np.minimum(high, front.max(axis=0)) - np.maximum(low, front.min(axis=0))
    return float(np.sqrt(np.mean((np.maximum(overlap, 0) / (high - low)) ** 2)))


def generational_distance(front: Array, true_front: Array) -> float:
    """GD (Eq. 17): the root of the summed squared distances to the true front, over the count of points."""
    return float(np.linalg.norm(KDTree(true_front).query(front)[0]) / len(front))


def inverted_generational_distance(front: Array, true_front: Array) -> float:
    """IGD: the mean distance from a true point to the nearest found one, so that gaps count too."""
    return float(KDTree(front).query(true_front)[0].mean())


def hypervolume(front: Array, reference: Array) -> float:
    """The volume that the front dominates, up to ``reference``. It is exact, for two objectives or more."""
    front = front[(front < reference).all(axis=1)]
    front = front[np.argsort(front[:, -1])]
    depths = np.diff(front[:, -1], append=reference[-1])
    if front.shape[1] == 2:
        return float((depths * (reference[0] - np.minimum.accumulate(front[:, 0]))).sum())
    slices = [hypervolume(front[: count + 1, :-1], reference[:-1]) for count in range(len(front))]
    return float((depths * slices).sum())
