"""The five engineering design problems of Kong's Section 5, in their usual forms."""

import numpy as np

from solvers.core.problem import Array, Problem
from solvers.problems.benchmark import Benchmark, columns

_ROOT_2 = 2**0.5


def spring() -> Benchmark:
    """The variables are the wire diameter, the coil diameter and the number of active coils."""

    def weight(x: Array) -> Array:
        wire, coil, turns = x.T
        return (turns + 2) * coil * wire**2

    @np.errstate(divide="ignore", invalid="ignore")
    def inequalities(x: Array) -> Array:
        wire, coil, turns = x.T
        wire2, coil2 = wire**2, coil**2
        return columns(
            1 - coil2 * coil * turns / (71785 * wire2**2),  # deflection
            (4 * coil2 - wire * coil) / (12566 * wire2 * wire * (coil - wire)) + 1 / (5108 * wire2) - 1,
            1 - 140.45 * wire / (coil2 * turns),  # surge frequency
            (wire + coil) / 1.5 - 1,
        )

    problem = Problem(weight, np.array([0.05, 0.25, 2]), np.array([2, 1.3, 15]), inequalities)
    point = np.array([0.0516890614, 0.3567177469, 11.2889653382])
    return Benchmark("spring", problem, 0.012665233, point, "The lightest tension spring")


def _welded_beam(moment_factor: float, buckling_modulus: float) -> Problem:
    """The variables are the weld's thickness and length, then the bar's height and thickness, in inches.

    The two forms in use differ only in the weld's polar moment and in the buckling load.
    """
    load, span, young, shear_modulus = 6000.0, 14.0, 30e6, 12e6

    def cost(x: Array) -> Array:
        weld, length, height, bar = x.T
        return 1.10471 * weld**2 * length + 0.04811 * height * bar * (span + length)

    def inequalities(x: Array) -> Array:
        weld, length, height, bar = x.T
        depth2 = ((weld + height) / 2) ** 2
        radius = np.sqrt(length**2 / 4 + depth2)
        direct = load / (_ROOT_2 * weld * length)
        polar_moment = moment_factor * weld * length * (length**2 / 12 + depth2)
        torsion = load * (span + length / 2) * radius / polar_moment
        shear = np.sqrt(direct**2 + direct * torsion * length / radius + torsion**2)
        section = bar * height**2
        taper = 1 - height / (2 * span) * (young / (4 * shear_modulus)) ** 0.5
        buckling = 4.013 * buckling_modulus / (6 * span**2) * height * bar * bar * bar * taper
        return columns(
            shear - 13600,
            6 * load * span / section - 30000,  # bending stress
            weld - bar,
            0.10471 * weld**2 + 0.04811 * height * bar * (span + length) - 5,
            0.125 - weld,
            4 * load * span**3 / (young * section * height) - 0.25,  # end deflection
            load - buckling,
        )

    return Problem(cost, np.full(4, 0.1), np.array([2, 10, 10, 2]), inequalities)


def welded_beam_1() -> Benchmark:
    problem = _welded_beam(_ROOT_2, (30e6 * 12e6) ** 0.5)
    point = np.array([0.2443689758, 6.2175197152, 8.2914713905, 0.2443689758])
    return Benchmark("welded-beam-1", problem, 2.38095658, point, "The cheapest welded beam, first form")


def welded_beam_2() -> Benchmark:
    problem = _welded_beam(2 * _ROOT_2, 30e6)
    point = np.array([0.2057296398, 3.4704886656, 9.0366239104, 0.2057296398])
    return Benchmark("welded-beam-2", problem, 1.724852, point, "The cheapest welded beam, second form")


def speed_reducer() -> Benchmark:
    """The variables are face width, tooth module, pinion teeth, and two shafts' lengths and diameters."""

    def weight(x: Array) -> Array:
        x1, x2, x3, x4, x5, x6, x7 = x.T
        s6, s7 = x6**2, x7**2
        gears = 0.7854 * x1 * x2**2 * (3.3333 * x3**2 + 14.9334 * x3 - 43.0934)
        return gears - 1.508 * x1 * (s6 + s7) + 7.4777 * (s6 * x6 + s7 * x7) + 0.7854 * (x4 * s6 + x5 * s7)

    def inequalities(x: Array) -> Array:
        x1, x2, x3, x4, x5, x6, x7 = x.T
        pitch, cube6, cube7 = x2 * x3, x6 * x6 * x6, x7 * x7 * x7
        return columns(
            27 / (x1 * x2 * pitch) - 1,
            397.5 / (x1 * pitch**2) - 1,
            1.93 * x4 * x4 * x4 / (pitch * cube6 * x6) - 1,
            1.93 * x5 * x5 * x5 / (pitch * cube7 * x7) - 1,
            np.sqrt((745 * x4 / pitch) ** 2 + 16.9e6) / (110 * cube6) - 1,
            np.sqrt((745 * x5 / pitch) ** 2 + 157.5e6) / (85 * cube7) - 1,
            pitch / 40 - 1,
            5 * x2 / x1 - 1,
            x1 / (12 * x2) - 1,
            (1.5 * x6 + 1.9) / x4 - 1,
            (1.1 * x7 + 1.9) / x5 - 1,
        )

    lower, upper = np.array([2.6, 0.7, 17, 7.3, 7.3, 2.9, 5]), np.array([3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5])
    problem = Problem(weight, lower, upper, inequalities, integer=np.arange(7) == 2)
    point = np.array([3.5, 0.7, 17, 7.3, 7.7153199115, 3.3502146661, 5.286654465])
    return Benchmark("speed-reducer", problem, 2994.471066, point, "The lightest gearbox, with whole teeth")


def three_bar_truss() -> Benchmark:
    """The variables are the cross-sections of the outer bars and of the middle bar."""

    @np.errstate(divide="ignore", invalid="ignore")
    def stresses(x: Array) -> Array:
        outer, middle = x.T
        stiffness = _ROOT_2 * outer**2 + 2 * outer * middle
        unit = columns(
            (_ROOT_2 * outer + middle) / stiffness, middle / stiffness, 1 / (outer + _ROOT_2 * middle)
        )
        return 2 * unit - 2

    problem = Problem(lambda x: 100 * (2 * _ROOT_2 * x[:, 0] + x[:, 1]), np.zeros(2), np.ones(2), stresses)
    point = np.array([(3 + 3**0.5) / 6, 6**-0.5])
    return Benchmark("three-bar-truss", problem, 263.8958434, point, "The three-bar truss of least volume")


BENCHMARKS = {
    build.__name__.replace("_", "-"): build
    for build in (spring, welded_beam_1, welded_beam_2, speed_reducer, three_bar_truss)
}
