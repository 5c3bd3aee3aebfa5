"""QICCA's quantum update and cooperation, on variables mapped to [0, 1]."""

import numpy as np

from solvers.core.problem import Array


def rotation_angles(
    count: int, progress: float, step_ratio: float, final_step: float, rng: np.random.Generator
) -> Array:
    """Draw step sizes (Eq. 11), each with a direction of -1, 0 or 1 (Eq. 10). ``progress`` runs 0 to 1."""
    largest = final_step**progress
    return rng.uniform(step_ratio * largest, largest, count) * rng.integers(-1, 2, count)


def rotate(alpha: Array, angle: Array) -> Array:
    """Turn the Q-bits whose first amplitudes are ``alpha`` (Eq. 12), and keep them within [0, 1]."""
    turned = np.cos(angle) * alpha - np.sin(angle) * np.sqrt(1 - alpha * alpha)
    # Step 4 of Algorithm 1 halves the move until it fits. This counts the halvings, and so also ends
    # for a Q-bit that starts on the bound.
    outside = turned < 0
    start, move = alpha[outside], alpha[outside] - turned[outside]
    with np.errstate(divide="ignore", over="ignore"):
        turned[outside] = start - move * 0.5 ** np.ceil(np.log2(move / start))
    return np.clip(turned, 0, 1)


def cooperate(first: Array, second: Array, count: int, rng: np.random.Generator) -> Array:
    """Breed ``count`` points from two populations (Eq. 14). After selection each is its own Pareto set."""
    x1, r1 = first[rng.integers(len(first), size=(2, count))]
    x2, r2 = second[rng.integers(len(second), size=(2, count))]
    u1, u2 = rng.uniform(-1, 1, (2, count, 1))
    return (r2 + u1 * (r2 - x1) + r1 + u2 * (r1 - x2)) / 2


def exchange(clones: Array, pool: Array, rng: np.random.Generator) -> Array:
    """Give each clone about half the variables of a random point of ``pool``. Not in the paper."""
    donors = pool[rng.integers(len(pool), size=len(clones))]
    return np.where(rng.random(clones.shape) < 0.5, donors, clones)
