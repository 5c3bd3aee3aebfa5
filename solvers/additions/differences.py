"""Differential steps, which take their scale and direction from the differences between members."""

import math

import numpy as np

from solvers.core.problem import Array, Indices, Mask

LEADING_SHARE = 0.3
_REDRAW = 0.1
_FIXED = (0.6, 0.9)


class DifferentialSteps:
    """Each member keeps its own step scale and share of genes, and keeps new ones only when they win."""

    def __init__(self, members: int, labels: bool, rng: np.random.Generator, adapt: bool = True) -> None:
        self._labels, self._rng, self._adapt = labels, rng, adapt
        self._controls = self._tried = rng.random((2, members, 1))

    def propose(self, genes: Array, order: Indices, pull: Array | None = None) -> Array:
        """Return new (P, n) genes: a step toward a leader, and by the difference between two members.

        ``order`` is best first. With ``pull``, which scales the step toward the leader, each step sets out
        from a random member. That is slower to converge, and less often caught in a local minimum.
        """
        rng, (count, size) = self._rng, genes.shape
        redrawn = rng.random(self._controls.shape) < _REDRAW
        self._tried = np.where(redrawn, rng.random(redrawn.shape), self._controls)
        scale, share = (0.4 + 0.6 * self._tried[0], self._tried[1]) if self._adapt else _FIXED
        leader = genes.take(order[rng.integers(math.ceil(LEADING_SHARE * count), size=count)], axis=0)
        taken = rng.random(genes.shape) < share
        taken[np.arange(count), rng.integers(size, size=count)] = True
        if self._labels:
            return self._swap_two(np.where(taken, leader, genes))
        one, other = (genes.take(rng.permutation(count), axis=0) for _ in range(2))
        base = genes if pull is None else genes.take(rng.permutation(count), axis=0)
        # This is base + scale * (pull * (leader - base) + one - other), worked out in one array.
        moved = np.subtract(leader, base, out=leader)
        if pull is not None:
            moved *= pull
        moved += one
        moved -= other
        moved *= scale
        moved += base
        return np.where(taken, moved, genes)

    def reward(self, won: Mask) -> None:
        """Take the outcome of the last proposal."""
        self._controls = np.where(won[:, None], self._tried, self._controls)

    def _swap_two(self, copied: Array) -> Array:
        # Labels have no differences. A member copies labels from its leader and swaps two of its own.
        rows = np.arange(len(copied))
        one, other = self._rng.integers(copied.shape[1], size=(2, len(copied)))
        copied[rows, one], copied[rows, other] = copied[rows, other], copied[rows, one]
        return copied
