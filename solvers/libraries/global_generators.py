"""Seed the global generators for a library that draws from them, and leave the caller's as they were."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


@contextmanager
def seeded_globals(rng: np.random.Generator) -> Iterator[int]:
    """Draw a seed from ``rng``, and give it to the block, to ``random`` and to ``numpy.random``."""
    python_state, numpy_state = random.getstate(), np.random.get_state()
    seed = int(rng.integers(1, 2**31))  # cma takes 0 to mean the clock, and dwave-samplers stops at 2**31
    random.seed(seed)
    np.random.seed(seed)
    try:
        yield seed
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
