"""FDA1-5 of Farina, Deb and Amato 2004, at the sizes of Shang's Section 4.3, with their true fronts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.core.multiobjective import MultiProblem
from solvers.core.problem import Array

MOMENTS_PER_UNIT = 10
"""n_t: each change moves the time t on by a tenth."""


@dataclass(frozen=True)
class DynamicBenchmark:
    """``objectives(x, t)`` scores a batch, and ``front(t, count)`` spreads points evenly on the true front.

    The first ``unit_variables`` lie in [0, 1] and the other ``signed_variables`` in [-1, 1].
    """

    objectives: Callable[[Array, float], Array]
    front: Callable[[float, int], Array]
    unit_variables: int
    signed_variables: int
    summary: str

    def at(self, time: float) -> MultiProblem:
        """Return the problem at one moment, which tells a solver nothing of the time or the front."""
        lower = np.repeat([0.0, -1.0], [self.unit_variables, self.signed_variables])
        return MultiProblem(lambda x: self.objectives(x, time), lower, np.ones(len(lower)))


def _wave(time: float) -> float:
    return float(np.sin(0.5 * np.pi * time))


def _distance(x: Array, centre: float) -> Array:
    return ((x - centre) ** 2).sum(axis=1)


def _root_curve(f1: Array, g: Array | float) -> Array:
    return np.column_stack([f1, g - np.sqrt(f1 * g)])


def _evenly(curve: Callable[[Array], Array], count: int) -> Array:
    """Sample a curve over [0, 1] at equal steps of its length."""
    fine = np.linspace(0, 1, 4001)
    length = np.cumsum(np.linalg.norm(np.diff(curve(fine), axis=0), axis=1))
    return curve(np.interp(np.linspace(0, length[-1], count), np.append(0, length), fine))


def _fda1(x: Array, time: float) -> Array:
    return _root_curve(x[:, 0], 1 + _distance(x[:, 1:], _wave(time)))


def _fda1_front(time: float, count: int) -> Array:
    return _evenly(lambda u: _root_curve(u * u, 1.0), count)


def _fda2(x: Array, time: float) -> Array:
    # The original form. Shang's Eq. 19 lacks the reciprocal in the exponent.
    h = 0.75 + 0.7 * _wave(time)
    g = 1 + _distance(x[:, 1:16], 0)
    return np.column_stack([x[:, 0], g * (1 - (x[:, 0] / g) ** (1 / (h + _distance(x[:, 16:], h))))])


def _fda2_front(time: float, count: int) -> Array:
    # f2 falls as the last fifteen variables move away from H, which is positive, so they belong at -1.
    h = 0.75 + 0.7 * _wave(time)
    return _evenly(lambda u: np.column_stack([u ** (h + 15 * (1 + h) ** 2), 1 - u]), count)


def _fda3(x: Array, time: float) -> Array:
    shift = abs(_wave(time))
    f1 = (x[:, :5] ** 10 ** (2 * _wave(time))).sum(axis=1)
    return _root_curve(f1, 1 + shift + _distance(x[:, 5:], shift))


def _fda3_front(time: float, count: int) -> Array:
    # f1 runs to 5, and g - sqrt(f1 g) is least at g = f1 / 4 wherever g can be that small.
    least = 1 + abs(_wave(time))
    return _evenly(lambda u: _root_curve(5 * u * u, np.maximum(least, 1.25 * u * u)), count)


def _sphere(position: Array, radius: Array) -> Array:
    cos, sin = np.cos(0.5 * np.pi * position).T, np.sin(0.5 * np.pi * position).T
    return radius[:, None] * np.column_stack([cos[0] * cos[1], cos[0] * sin[1], sin[0]])


def _fda4(x: Array, time: float) -> Array:
    return _sphere(x[:, :2], 1 + _distance(x[:, 2:], abs(_wave(time))))


def _fda4_front(time: float, count: int) -> Array:
    # Equal steps in height cut a sphere into equal areas, and golden-ratio turns spread the points round it.
    elevation = np.arcsin(np.linspace(0, 1, count)) / (0.5 * np.pi)
    turn = np.arange(count) * (5**0.5 - 1) / 2 % 1
    return _sphere(np.column_stack([elevation, turn]), np.ones(count))


def _fda5(x: Array, time: float) -> Array:
    shift = abs(_wave(time))
    return _sphere(x[:, :2] ** (1 + 100 * shift**4), 1 + shift + _distance(x[:, 2:], shift))


def _fda5_front(time: float, count: int) -> Array:
    return (1 + abs(_wave(time))) * _fda4_front(time, count)


FDA = {
    "fda1": DynamicBenchmark(_fda1, _fda1_front, 1, 19, "Two objectives: the best points move"),
    "fda2": DynamicBenchmark(_fda2, _fda2_front, 1, 30, "Two objectives: the front bends"),
    "fda3": DynamicBenchmark(_fda3, _fda3_front, 5, 25, "Two objectives: points, front and density change"),
    "fda4": DynamicBenchmark(_fda4, _fda4_front, 12, 0, "Three objectives: the best points move"),
    "fda5": DynamicBenchmark(_fda5, _fda5_front, 12, 0, "Three objectives: points, front and density change"),
}
