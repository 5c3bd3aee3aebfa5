"""The unconstrained test functions of Zhang 2014 and Hossain, plain and shifted.

Most have their optimum at the centre of the box, which flatters a method that samples the centre
often. The shifted forms move the optimum to a seeded point and keep the box.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.core.errors import SettingError
from solvers.core.problem import Array, BatchFunction, Problem
from solvers.problems.benchmark import Benchmark

DIMENSIONS = 30
SHIFT_REACH = 0.8
"""A shifted optimum lies within this share of the way from the centre to the bounds."""

_SCHWEFEL_ARGMIN = 420.968746359982


def sphere(x: Array) -> Array:
    """Hossain's Eq. 24."""
    return (x * x).sum(axis=1)


def rastrigin(x: Array) -> Array:
    """Hossain's Eq. 25."""
    return (x * x + 10 * (1 - np.cos(2 * np.pi * x))).sum(axis=1)


def ackley(x: Array) -> Array:
    """Hossain's Eq. 26, grouped so that the optimum is exactly 0."""
    radius = np.sqrt(sphere(x) / x.shape[1])
    ripple = np.cos(2 * np.pi * x).sum(axis=1) / x.shape[1]
    return -20 * np.expm1(-0.2 * radius) - np.e * np.expm1(ripple - 1)


def schwefel(x: Array) -> Array:
    """Hossain's Eq. 27. Its rounded constant leaves a minimum of 1.27e-5 a variable, not 0."""
    return (418.9829 - x * np.sin(np.sqrt(np.abs(x)))).sum(axis=1)


def griewank(x: Array) -> Array:
    """Hossain's Eq. 28."""
    return sphere(x) / 4000 + (1 - np.cos(x / np.sqrt(np.arange(1, x.shape[1] + 1))).prod(axis=1))


def schwefel_2_22(x: Array) -> Array:
    """The function that Zhang's Table 3 calls Schwefel."""
    return np.abs(x).sum(axis=1) + np.abs(x).prod(axis=1)


def rosenbrock(x: Array) -> Array:
    """Zhang's Table 3, with the square that it leaves out."""
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2).sum(axis=1)


def goldstein_price(points: Array) -> Array:
    """The first function of Zhang's Section 5.1, in its usual form."""
    x, y = points.T
    first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2)
    second = 30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2)
    return first * second


def shubert(x: Array) -> Array:
    """Zhang's "Shubert", negated. Its formula is missing, and this one fits the description."""
    return rastrigin(x) - 10


class _Function(NamedTuple):
    evaluate: BatchFunction
    bound: float
    summary: str
    optimum: float | tuple[float, ...] = 0.0
    dimensions: int | None = None
    shiftable: bool = True


_FUNCTIONS = {
    "sphere": _Function(sphere, 100, "Sphere function"),
    "rastrigin": _Function(rastrigin, 5.12, "Rastrigin function"),
    "ackley": _Function(ackley, 32, "Ackley function"),
    "griewank": _Function(griewank, 600, "Griewank function"),
    # It falls lower outside its box, so a shift would bring in a new optimum.
    "schwefel": _Function(schwefel, 500, "Schwefel's sine function", _SCHWEFEL_ARGMIN, shiftable=False),
    "schwefel-2-22": _Function(schwefel_2_22, 10, "Schwefel's sum and product"),
    "rosenbrock": _Function(rosenbrock, 30, "Rosenbrock's valley", 1.0),
    "goldstein-price": _Function(goldstein_price, 2, "Goldstein-Price function", (0.0, -1.0), 2),
    "shubert": _Function(shubert, 5.12, 'Zhang\'s "Shubert" function, negated', dimensions=2),
}


def function_benchmark(
    name: str, *, dimensions: int | None = None, shift_seed: int | None = None
) -> Benchmark:
    """Build a test function by its plain name. With ``shift_seed``, its optimum moves to a seeded point."""
    if name not in _FUNCTIONS:
        raise SettingError.unknown("function", name, _FUNCTIONS)
    function = _FUNCTIONS[name]
    size = (function.dimensions or DIMENSIONS) if dimensions is None else dimensions
    if size < 1 or function.dimensions not in (None, size):
        raise SettingError(f"{name} cannot have {size} variables")
    upper = np.full(size, float(function.bound))
    optimum = np.zeros(size) + function.optimum
    best_known = float(function.evaluate(optimum[None, :])[0])
    summary = f"{function.summary}, {size} variables"
    if shift_seed is None:
        return Benchmark(name, Problem(function.evaluate, -upper, upper), best_known, optimum, summary)
    if not function.shiftable:
        raise SettingError(f"{name} has no shifted form")
    moved = SHIFT_REACH * np.random.default_rng(shift_seed).uniform(-upper, upper)
    problem = Problem(partial(_translated, function.evaluate, moved, optimum), -upper, upper)
    return Benchmark(f"shifted-{name}", problem, best_known, moved, f"{summary}, optimum moved")


def _translated(function: BatchFunction, moved: Array, optimum: Array, x: Array) -> Array:
    return function(x - moved + optimum)


BENCHMARKS: dict[str, Callable[[], Benchmark]] = {
    **{name: partial(function_benchmark, name) for name in _FUNCTIONS},
    **{
        f"shifted-{name}": partial(function_benchmark, name, shift_seed=2014)
        for name, function in _FUNCTIONS.items()
        if function.shiftable
    },
}
