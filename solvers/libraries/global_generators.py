"""Seed the global generators for a library that draws from them, and leave the caller's as they were."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np


def seed_globals(seed: int) -> None:
    """Seed the global generators, so that a plug-in that ignores the one it is given still repeats."""
    random.seed(seed)
    np.random.seed(seed % 2**32)


@contextmanager
def seeded_globals(rng: np.random.Generator) -> Iterator[int]:
    """Draw a seed from ``rng``, and give it to the block, to ``random`` and to ``numpy.random``.

    It also seeds each generator that the block makes with no seed, as pymoo's SRES and PatternSearch do.
    """
    python_state, numpy_state = random.getstate(), np.random.get_state()
    seed = int(rng.integers(1, 2**31))  # cma takes 0 to mean the clock, and dwave-samplers stops at 2**31
    seed_globals(seed)
    outer = np.random.default_rng  # an enclosing block's, or numpy's own
    seeds: np.random.SeedSequence | None = np.random.SeedSequence(seed)

    def default_rng(seed: Any = None) -> np.random.Generator:
        return outer(seeds.spawn(1)[0] if seed is None and seeds else seed)

    np.random.default_rng = default_rng
    try:
        yield seed
    finally:
        np.random.default_rng, seeds = outer, None  # a module imported in the block may keep ours
        random.setstate(python_state)
        np.random.set_state(numpy_state)
