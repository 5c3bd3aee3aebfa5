import numpy as np
import pytest
from scipy.optimize import rosen

from solvers.core.errors import SettingError
from solvers.problems import functions
from solvers.problems.functions import BENCHMARKS, function_benchmark


@pytest.mark.parametrize(
    ("function", "point", "value"),
    [
        (functions.sphere, [3, -4], 25),
        (functions.rastrigin, [1, 0.5], 21.25),
        (functions.ackley, [1, -1], 20 - 20 * np.exp(-0.2)),
        (functions.ackley, [0.5, 0.5], 20 - 20 * np.exp(-0.1) + np.e - 1 / np.e),
        (functions.schwefel, [np.pi**2 / 4, 0], 837.9658 - np.pi**2 / 4),
        (functions.griewank, [0, np.sqrt(2) * np.pi], 2 + np.pi**2 / 2000),
        (functions.schwefel_2_22, [2, -3], 11),
        (functions.rosenbrock, [0.3, -2, 1.5], rosen([0.3, -2, 1.5])),
        (functions.goldstein_price, [-0.6, -0.4], 30),
        (functions.goldstein_price, [1.2, 0.8], 840),
        (functions.shubert, [1, 0.5], 11.25),
    ],
)
def test_values_worked_by_hand(function, point, value):
    assert function(np.array([point], dtype=float)) == pytest.approx([value])


@pytest.mark.parametrize("name", BENCHMARKS)
def test_the_best_point_has_the_published_value_and_nothing_near_is_better(name):
    benchmark = BENCHMARKS[name]()
    published = {"goldstein-price": 3, "shubert": -10, "schwefel": 3.8183e-4}
    assert benchmark.name == name
    assert benchmark.best_known == pytest.approx(published.get(name.removeprefix("shifted-"), 0), rel=1e-4)
    nudges = np.random.default_rng(0).normal(0, 1e-3, (200, len(benchmark.best_point)))
    best, *others = benchmark.problem.score(
        np.vstack((0 * nudges[:1], nudges)) + benchmark.best_point
    ).objective
    assert best == benchmark.best_known < min(others)


def test_a_shift_follows_its_seed_and_leaves_the_centre():
    one, again, other = (function_benchmark("ackley", shift_seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(one.best_point, again.best_point)
    assert not np.array_equal(one.best_point, other.best_point)
    assert one.problem.objective(np.zeros((1, 30))) > 15


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("spere", {}),
        ("sphere", {"dimensions": 0}),
        ("shubert", {"dimensions": 3}),
        ("schwefel", {"shift_seed": 0}),
    ],
)
def test_a_function_that_does_not_exist_is_refused(name, options):
    with pytest.raises(SettingError, match=name):
        function_benchmark(name, **options)
