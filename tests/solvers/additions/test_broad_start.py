"""The long start with a large population, which follows short starts that agree."""

from dataclasses import replace

import pytest

from solvers.core.solve import solve
from solvers.problems import find_problem


def largest_batch(name, **settings):
    problem, sizes = find_problem(name).problem, []

    def objective(x):
        sizes.append(len(x))
        return problem.objective(x)

    settings |= {"population": 50, "side_chains": 0}
    found = solve(replace(problem, objective=objective), evaluations=30_000, settings=settings)
    return max(sizes), found


def test_starts_that_agree_are_followed_by_a_larger_population_that_keeps_the_optimum():
    size, found = largest_batch("g09")
    assert 200 < size <= 300  # the budget must leave it a hundred rotations
    assert found.objective == pytest.approx(680.630057, abs=1e-5)


@pytest.mark.parametrize(("name", "settings"), [("g09", {"broaden": 1}), ("g02", {})])
def test_the_population_stays_small_if_that_is_asked_or_the_starts_differ(name, settings):
    assert largest_batch(name, **settings)[0] == 50
