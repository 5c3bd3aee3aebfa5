"""g01-g13, g15 and g24 of the CEC 2006 constrained benchmark, all as minimisations.

Powers over 2 are written as products, which NumPy runs many times faster. There are no matrix products:
their rounding depends on the batch size, and a point on an active constraint must score the same alone.
"""

import numpy as np

from solvers.core.problem import Array, Problem
from solvers.problems.benchmark import Benchmark, columns
from solvers.problems.cec2006_optima import OPTIMA


def _benchmark(name: str, problem: Problem, summary: str) -> Benchmark:
    value, point = OPTIMA[name]
    return Benchmark(name, problem, value, np.array(point.split(), dtype=float), summary)


def g01() -> Benchmark:
    def objective(x: Array) -> Array:
        return 5 * (x[:, :4] * (1 - x[:, :4])).sum(axis=1) - x[:, 4:].sum(axis=1)

    def inequalities(x: Array) -> Array:
        x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, _ = x.T
        return columns(
            2 * (x1 + x2) + x10 + x11 - 10,
            2 * (x1 + x3) + x10 + x12 - 10,
            2 * (x2 + x3) + x11 + x12 - 10,
            x10 - 8 * x1,
            x11 - 8 * x2,
            x12 - 8 * x3,
            x10 - 2 * x4 - x5,
            x11 - 2 * x6 - x7,
            x12 - 2 * x8 - x9,
        )

    problem = Problem(objective, np.zeros(13), np.array([1] * 9 + [100] * 3 + [1]), inequalities)
    return _benchmark("g01", problem, "Concave quadratic with nine linear inequalities")


def g02() -> Benchmark:
    weights = np.arange(1.0, 21.0)

    @np.errstate(divide="ignore", invalid="ignore")
    def objective(x: Array) -> Array:
        squares = np.cos(x) ** 2
        ripple = (squares**2).sum(axis=1) - 2 * squares.prod(axis=1)
        return -np.abs(ripple / np.sqrt((weights * x * x).sum(axis=1)))

    def inequalities(x: Array) -> Array:
        return columns(0.75 - x.prod(axis=1), x.sum(axis=1) - 150)

    problem = Problem(objective, np.zeros(20), np.full(20, 10.0), inequalities)
    return _benchmark("g02", problem, "Keane's bump: very many local minima in 20 variables")


def g03() -> Benchmark:
    problem = Problem(
        lambda x: -1e5 * x.prod(axis=1),  # sqrt(n) to the power n, for n = 10
        np.zeros(10),
        np.ones(10),
        equalities=lambda x: (x * x).sum(axis=1) - 1,
    )
    return _benchmark("g03", problem, "The largest product on the unit sphere")


def g04() -> Benchmark:
    def objective(x: Array) -> Array:
        x1, _, x3, _, x5 = x.T
        return 5.3578547 * x3**2 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141

    def inequalities(x: Array) -> Array:
        x1, x2, x3, x4, x5 = x.T
        u = 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5
        v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
        w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4
        return columns(u - 92, -u, v - 110, 90 - v, w - 25, 20 - w)

    lower, upper = np.array([78, 33, 27, 27, 27]), np.array([102, 45, 45, 45, 45])
    problem = Problem(objective, lower, upper, inequalities)
    return _benchmark("g04", problem, "Himmelblau's quadratic with six inequalities")


def g05() -> Benchmark:
    def objective(x: Array) -> Array:
        x1, x2, _, _ = x.T
        return x1 * (3 + 1e-6 * x1**2) + x2 * (2 + 2e-6 / 3 * x2**2)

    def inequalities(x: Array) -> Array:
        difference = x[:, 2] - x[:, 3]
        return columns(difference - 0.55, -difference - 0.55)

    def equalities(x: Array) -> Array:
        x1, x2, x3, x4 = x.T
        return columns(
            1000 * np.sin(-x3 - 0.25) + 1000 * np.sin(-x4 - 0.25) + 894.8 - x1,
            1000 * np.sin(x3 - 0.25) + 1000 * np.sin(x3 - x4 - 0.25) + 894.8 - x2,
            1000 * np.sin(x4 - 0.25) + 1000 * np.sin(x4 - x3 - 0.25) + 1294.8,
        )

    lower, upper = np.array([0, 0, -0.55, -0.55]), np.array([1200, 1200, 0.55, 0.55])
    problem = Problem(objective, lower, upper, inequalities, equalities)
    return _benchmark("g05", problem, "Cubic with three trigonometric equalities")


def g06() -> Benchmark:
    def objective(x: Array) -> Array:
        a, b = x[:, 0] - 10, x[:, 1] - 20
        return a * a * a + b * b * b

    def inequalities(x: Array) -> Array:
        x1, height = x[:, 0], (x[:, 1] - 5) ** 2
        return columns(100 - (x1 - 5) ** 2 - height, (x1 - 6) ** 2 + height - 82.81)

    problem = Problem(objective, np.array([13, 0]), np.array([100, 100]), inequalities)
    return _benchmark("g06", problem, "Cubic on a thin crescent")


def g07() -> Benchmark:
    centre = np.array([7.0, 8, 10, 5, 3, 1, 0, 11, 10, 7])
    weights = np.array([1.0, 1, 1, 4, 1, 2, 5, 7, 2, 1])

    def objective(x: Array) -> Array:
        # The first two squares are completed, which turns the printed constant 45 into -68.
        return (weights * (x - centre) ** 2).sum(axis=1) + x[:, 0] * x[:, 1] - 68

    def inequalities(x: Array) -> Array:
        x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x.T
        return columns(
            -105 + 4 * x1 + 5 * x2 - 3 * x7 + 9 * x8,
            10 * x1 - 8 * x2 - 17 * x7 + 2 * x8,
            -8 * x1 + 2 * x2 + 5 * x9 - 2 * x10 - 12,
            3 * (x1 - 2) ** 2 + 4 * (x2 - 3) ** 2 + 2 * x3**2 - 7 * x4 - 120,
            5 * x1**2 + 8 * x2 + (x3 - 6) ** 2 - 2 * x4 - 40,
            x1**2 + 2 * (x2 - 2) ** 2 - 2 * x1 * x2 + 14 * x5 - 6 * x6,
            0.5 * (x1 - 8) ** 2 + 2 * (x2 - 4) ** 2 + 3 * x5**2 - x6 - 30,
            -3 * x1 + 6 * x2 + 12 * (x9 - 8) ** 2 - 7 * x10,
        )

    problem = Problem(objective, np.full(10, -10.0), np.full(10, 10.0), inequalities)
    return _benchmark("g07", problem, "Convex quadratic with six active inequalities")


def g08() -> Benchmark:
    @np.errstate(divide="ignore", invalid="ignore")
    def objective(x: Array) -> Array:
        x1, x2 = x.T
        wave = np.sin(2 * np.pi * x1) / x1
        return -wave * wave * wave * np.sin(2 * np.pi * x2) / (x1 + x2)

    def inequalities(x: Array) -> Array:
        x1, x2 = x.T
        return columns(x1**2 - x2 + 1, 1 - x1 + (x2 - 4) ** 2)

    problem = Problem(objective, np.zeros(2), np.full(2, 10.0), inequalities)
    return _benchmark("g08", problem, "Sine peaks, with the minimum inside the feasible region")


def g09() -> Benchmark:
    def objective(x: Array) -> Array:
        x1, x2, _, x4, _, x6, x7 = x.T
        _, _, s3, _, s5, s6, s7 = (x * x).T
        bowls = (x1 - 10.0) ** 2 + 5.0 * (x2 - 12.0) ** 2 + 3.0 * (x4 - 11.0) ** 2 + 7.0 * s6
        return bowls + s3 * s3 + s7 * s7 + 10.0 * (s5 * s5 * s5 - x6) - 4.0 * x7 * (x6 + 2.0)

    def inequalities(x: Array) -> Array:
        x1, x2, x3, x4, x5, x6, x7 = x.T
        s1, s2, s3, s4, _, s6, _ = (x * x).T
        return columns(
            2.0 * s1 + 3.0 * s2 * s2 + x3 + 4.0 * s4 + 5.0 * x5 - 127.0,
            7.0 * x1 + 3.0 * x2 + 10.0 * s3 + x4 - x5 - 282.0,
            23.0 * x1 + s2 + 6.0 * s6 - 8.0 * x7 - 196.0,
            4.0 * s1 + s2 - 3.0 * x1 * x2 + 2.0 * s3 + 5.0 * x6 - 11.0 * x7,
        )

    problem = Problem(objective, np.full(7, -10.0), np.full(7, 10.0), inequalities)
    return _benchmark("g09", problem, "Polynomial of degree six with four inequalities")


def g10() -> Benchmark:
    def inequalities(x: Array) -> Array:
        x1, x2, x3, x4, x5, x6, x7, x8 = x.T
        return columns(
            0.0025 * (x4 + x6) - 1,
            0.0025 * (x5 + x7 - x4) - 1,
            0.01 * (x8 - x5) - 1,
            -x1 * x6 + 833.33252 * x4 + 100 * x1 - 83333.333,
            -x2 * x7 + 1250 * x5 + x2 * x4 - 1250 * x4,
            -x3 * x8 + 1250000 + x3 * x5 - 2500 * x5,
        )

    lower, upper = np.array([100, 1000, 1000] + [10] * 5), np.array([10000] * 3 + [1000] * 5)
    problem = Problem(lambda x: x[:, :3].sum(axis=1), lower, upper, inequalities)
    return _benchmark("g10", problem, "Heat exchanger: six active inequalities of very different scale")


def g11() -> Benchmark:
    problem = Problem(
        lambda x: x[:, 0] ** 2 + (x[:, 1] - 1) ** 2,
        np.full(2, -1.0),
        np.ones(2),
        equalities=lambda x: x[:, 1] - x[:, 0] ** 2,
    )
    return _benchmark("g11", problem, "The nearest point on a parabola")


def g12() -> Benchmark:
    def inequalities(x: Array) -> Array:
        # A point need lie in only one ball, and the nearest centre is found by rounding.
        return ((x - np.clip(np.rint(x), 1, 9)) ** 2).sum(axis=1) - 0.0625

    problem = Problem(
        lambda x: ((x - 5) ** 2).sum(axis=1) / 100 - 1, np.zeros(3), np.full(3, 10.0), inequalities
    )
    return _benchmark("g12", problem, "Quadratic on 729 separate balls")


def g13() -> Benchmark:
    def equalities(x: Array) -> Array:
        x1, x2, x3, x4, x5 = x.T
        return columns((x * x).sum(axis=1) - 10, x2 * x3 - 5 * x4 * x5, x1 * x1 * x1 + x2 * x2 * x2 + 1)

    upper = np.array([2.3, 2.3, 3.2, 3.2, 3.2])
    problem = Problem(lambda x: np.exp(x.prod(axis=1)), -upper, upper, equalities=equalities)
    return _benchmark("g13", problem, "Exponential of a product with three equalities")


def g15() -> Benchmark:
    def objective(x: Array) -> Array:
        x1, x2, x3 = x.T
        return 1000 - x1 * (x1 + x2 + x3) - 2 * x2**2 - x3**2

    def equalities(x: Array) -> Array:
        x1, x2, x3 = x.T
        return columns((x * x).sum(axis=1) - 25, 8 * x1 + 14 * x2 + 7 * x3 - 56)

    problem = Problem(objective, np.zeros(3), np.full(3, 10.0), equalities=equalities)
    return _benchmark("g15", problem, "Quadratic on the circle where a plane cuts a sphere")


def g24() -> Benchmark:
    def inequalities(x: Array) -> Array:
        x1, x2 = x.T
        return columns(x2 - 2 * (x1 * (x1 - 2)) ** 2 - 2, x2 - 4 * ((x1 - 1) * (x1 - 3)) ** 2)

    problem = Problem(lambda x: -x[:, 0] - x[:, 1], np.zeros(2), np.array([3, 4]), inequalities)
    return _benchmark("g24", problem, "Linear on two regions that barely touch")


BENCHMARKS = {
    build.__name__: build
    for build in (g01, g02, g03, g04, g05, g06, g07, g08, g09, g10, g11, g12, g13, g15, g24)
}
