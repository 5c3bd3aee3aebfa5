"""How many missiles to commit now, when there is time for more salvos after this one's results."""

import math
from functools import lru_cache

import numpy as np

from solvers.core.problem import Array

_MOST_TARGETS, _MOST_SALVOS = 24, 6
_WORTH_A_MISSILE = 1e-4


def salvo_size(targets: int, missiles: int, salvos: int, chance: float, most: int) -> int:
    """Return the best first salvo if all targets and shots were alike, with at most ``most`` at a target.

    It is exact for up to 24 targets. More are scaled down to that.
    """
    if targets > _MOST_TARGETS:
        scale = targets / _MOST_TARGETS
        scaled = salvo_size(_MOST_TARGETS, round(missiles / scale), salvos, chance, most)
        return min(max(round(scaled * scale), targets), missiles)
    # Beyond this many shots at one target, one more gains next to nothing.
    useful = math.ceil(math.log(_WORTH_A_MISSILE / 10) / math.log(min(max(1 - chance, 1e-9), 0.75)))
    left = _survivors(
        targets, min(missiles, targets * useful), min(salvos, _MOST_SALVOS), round(chance, 2), most
    )
    return int(np.argmax(left <= left.min() + _WORTH_A_MISSILE))


@lru_cache(maxsize=4096)
def _survivors(targets: int, missiles: int, salvos: int, chance: float, most: int) -> Array:
    """Return the fewest expected survivors after each size of first salvo, by dynamic programming."""
    stock = np.arange(missiles + 1)
    least = np.repeat(np.arange(targets + 1.0)[:, None], missiles + 1, axis=1)  # by targets alive and stock
    for salvo in range(salvos, 0, -1):
        after, least = least, least.copy()
        for alive in range(1 if salvo > 1 else targets, targets + 1):
            sizes = np.arange(min(missiles, alive * most) + 1)
            left = np.array([_outcomes(alive, size, chance) for size in sizes.tolist()]) @ after[: alive + 1]
            rest = stock - sizes[:, None]
            left = np.where(rest >= 0, np.take_along_axis(left, np.maximum(rest, 0), axis=1), np.inf)
            least[alive] = left.min(axis=0)
    return left[:, missiles]


@lru_cache(maxsize=65536)
def _outcomes(alive: int, shots: int, chance: float) -> Array:
    """Return the chance of each count of survivors, with the shots spread evenly."""
    if not alive:
        return np.ones(1)
    survives = (1 - chance) ** (shots // alive)
    return np.convolve(_outcomes(alive - 1, shots - shots // alive, chance), [1 - survives, survives])
