import numpy as np
import pytest
from scipy.spatial import KDTree

from solvers.problems.fda import FDA

THIRD = 1 / 3  # the time at which sin(pi t / 2) is one half


@pytest.mark.parametrize(
    ("name", "x", "wanted"),
    [
        ("fda1", [0.25] + [0] * 19, [0.25, 5.75 * (1 - (0.25 / 5.75) ** 0.5)]),
        ("fda2", [0.5] + [1] * 15 + [0.1] * 15, [0.5, 16 * (1 - (1 / 32) ** (1 / 16.1))]),
        ("fda3", [1, 1, 0.5, 0, 0] + [0] * 25, [2 + 2**-10, 7.75 * (1 - ((2 + 2**-10) / 7.75) ** 0.5)]),
        ("fda4", [1 / 3, 2 / 3] + [0] * 10, [3.5 * 3**0.5 / 4, 3.5 * 3 / 4, 3.5 / 2]),
        ("fda5", [3 ** (-1 / 7.25), 1] + [0] * 10, [0, 4 * 3**0.5 / 2, 4 / 2]),
    ],
)
def test_values_worked_from_the_equations(name, x, wanted):
    scored = FDA[name].at(THIRD).score(np.array([x], dtype=float))
    np.testing.assert_allclose(scored.objectives[0], wanted, atol=1e-12)


def best_points(name, time, rng):
    wave, u = np.sin(np.pi * time / 2), rng.random((3000, 1))
    if name == "fda1":
        return np.hstack([u**2, np.full((3000, 19), wave)])
    if name == "fda2":
        return np.hstack([u**95, np.zeros((3000, 15)), -np.ones((3000, 15))])
    if name == "fda3":
        x = np.hstack([np.repeat(u ** (2 / 100**wave), 5, axis=1), np.full((3000, 25), abs(wave))])
        x[:, 5:6] -= np.sqrt(np.maximum(1.25 * u**2 - 1 - abs(wave), 0))
        return x
    power = 1 + 100 * wave**4 if name == "fda5" else 1
    return np.hstack([rng.random((3000, 2)) ** (1 / power), np.full((3000, 10), abs(wave))])


@pytest.mark.parametrize("time", [0, 0.3, 1, 2.4])
@pytest.mark.parametrize("name", FDA)
def test_the_true_front_is_reached_and_never_beaten(name, time):
    rng, problem, true = np.random.default_rng(0), FDA[name].at(time), FDA[name].front(time, 1000)
    best = problem.score(best_points(name, time, rng))
    assert KDTree(best.objectives).query(true)[0].mean() < 0.03
    assert KDTree(true).query(best.objectives)[0].mean() < 0.04
    nudges = rng.normal(0, 0.2, best.x.shape) * (rng.random(best.x.shape) < 0.1)
    near = problem.score(best.x + nudges).objectives[:500]
    assert not (near[:, None] < true - 1e-9).all(axis=2).any()
