"""The larger populations that follow starts that agree."""

from dataclasses import replace

import numpy as np
import pytest

from solvers.core.problem import Problem
from solvers.core.solve import solve
from solvers.problems import find_problem

G09 = find_problem("g09").problem
LEDGE = Problem(lambda x: -x[:, 0] + 5 * (x[:, 0] > 0.5) + x[:, 1] ** 2, [0, -1], [1, 1])
RUGGED = Problem(lambda x: np.sin(40 * x).sum(axis=1) + (x * x).sum(axis=1), [-2] * 6, [2] * 6)


def largest_batch(problem, **settings):
    sizes = []

    def objective(x):
        sizes.append(len(x))
        return problem.objective(x)

    settings |= {"population": 50, "side_chains": 0}
    found = solve(replace(problem, objective=objective), evaluations=30_000, settings=settings)
    return max(sizes), found


def test_starts_that_agree_are_followed_by_a_larger_population_that_keeps_the_optimum():
    size, found = largest_batch(G09)
    assert size == 500
    assert found.objective == pytest.approx(680.630057, abs=1e-5)


@pytest.mark.parametrize(("problem", "settings"), [(G09, {"broaden": 1}), (RUGGED, {}), (LEDGE, {})])
def test_the_population_stays_small_if_that_is_asked_or_starts_differ_or_meet_a_jump(problem, settings):
    assert largest_batch(problem, **settings)[0] == 50
