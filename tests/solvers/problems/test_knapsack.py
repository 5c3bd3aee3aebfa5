import itertools

import numpy as np
import pytest

from solvers.problems.knapsack import BENCHMARKS, Knapsack, knapsack_benchmark


@pytest.mark.parametrize("seed", range(10))
def test_the_optimum_is_that_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    knapsack = Knapsack(rng.integers(1, 20, 9), rng.integers(1, 20, 9), int(rng.integers(60)))
    choices = np.array(list(itertools.product([0, 1], repeat=9)))
    best = knapsack.optimum()
    assert knapsack.excess(best) <= 0
    assert knapsack.loss(best) == knapsack.loss(choices[knapsack.excess(choices) <= 0]).min()


@pytest.mark.parametrize("name", BENCHMARKS)
def test_bundled_optima_meet_the_counting_bound(name):
    benchmark = BENCHMARKS[name]()
    items = np.eye(len(benchmark.best_point))
    capacity = -benchmark.problem.inequalities(0 * items[0])
    weights = benchmark.problem.inequalities(items) + capacity
    assert set(weights) == set(range(1, 11))
    assert capacity == weights.sum() // 2
    # Profit is weight + 5, so nothing beats a full knapsack that holds as many items as can fit.
    assert benchmark.best_known == -(capacity + 5 * (np.sort(weights).cumsum() <= capacity).sum())
    assert benchmark.problem.score(benchmark.best_point[None]).violation == 0


def test_the_repair_fills_without_overfilling_and_repeats():
    problem = knapsack_benchmark(40, repair=True).problem
    rng = np.random.default_rng(0)
    points = (rng.random((50, 40)) < rng.random((50, 1))).astype(float)
    scored = problem.score(points)
    assert ((scored.inequalities > -10) & (scored.inequalities <= 0)).all()
    assert np.array_equal(problem.score(points[::-1]).x, scored.x[::-1])
    fitted = problem.inequalities(points) <= 0
    assert (scored.x[fitted] >= points[fitted]).all()
