"""pymoo's algorithms under our seed, settings and budget."""

import random

import numpy as np
import pytest

import skyalloc
from skyalloc import SettingError
from solvers.core.plugins import load_plugin

pytest.importorskip("pymoo")

SOO = "pymoo.algorithms.soo.nonconvex."
BOX = [(-5, 5)] * 3


def bowl(x):
    return (x**2).sum(axis=1)


def minimize(solver, **options):
    return skyalloc.minimize(bowl, BOX, solver=solver, **{"evaluations": 230, **options})


@pytest.mark.parametrize("name", ["pso:PSO", "de:DE", "ga:GA", "cmaes:CMAES", "nelder:NelderMead"])
def test_a_seed_gives_one_result_within_the_budget_and_leaves_global_generators_alone(name):
    counted = []

    def counting(x):
        counted.append(len(x))
        return bowl(x)

    def run(seed):
        return skyalloc.minimize(counting, BOX, solver=SOO + name, evaluations=130, seed=seed).x.tolist()

    random.seed(5), np.random.seed(5)
    expected = random.random(), np.random.random()
    random.seed(5), np.random.seed(5)
    first = run(0)
    assert sum(counted) == 130
    assert (random.random(), np.random.random()) == expected
    assert first == run(0) != run(1)


@pytest.mark.parametrize("name", ["pso:PSO", "de:DE", "ga:GA"])
def test_the_search_is_the_one_that_pymoo_makes_by_itself(name):
    from pymoo.optimize import minimize as pymoo_minimize
    from pymoo.problems.functional import FunctionalProblem

    algorithm = load_plugin(SOO + name)
    problem = FunctionalProblem(3, lambda x: (x**2).sum(), constr_ieq=[lambda x: 1 - x[0]], xl=-5.0, xu=5.0)
    seed = int(np.random.default_rng(3).integers(1, 2**31))
    theirs = pymoo_minimize(problem, algorithm(pop_size=20), ("n_eval", 200), seed=seed)
    options = {"evaluations": 200, "seed": 3, "inequalities": lambda x: 1 - x[:, 0]}
    instance = algorithm(pop_size=20)
    for solver, settings in ((algorithm, {"pop_size": "20"}), (instance, {}), (instance, {})):
        assert minimize(solver, settings=settings, **options).x == pytest.approx(theirs.X)


def test_settings_that_pymoo_spells_in_capitals_reach_it():
    by_setting = minimize(SOO + "de:DE", settings={"cr": "0.9", "f": "0.3"}).objective
    assert by_setting == minimize(load_plugin(SOO + "de:DE")(CR=0.9, F=0.3)).objective
    assert by_setting != minimize(SOO + "de:DE").objective


def test_a_start_whole_numbers_fixed_variables_and_undefined_points():
    def holed(x):
        return np.where(x[:, 0] > 3, np.nan, bowl(x - 0.3))

    bounds = [(-5, 5), (-5, 5), (2, 2)]
    found = skyalloc.minimize(
        holed, bounds, solver=SOO + "pso:PSO", integer=[1], x0=[1, 1, 2], evaluations=600
    )
    assert found.x == pytest.approx([0.3, 0, 2], abs=0.05)


def test_an_algorithm_that_has_converged_starts_again():
    found = minimize(SOO + "cmaes:CMAES", settings={"tolfun": 1}, evaluations=600)
    assert found.evaluations == 600


@pytest.mark.parametrize(
    ("solver", "settings", "cause"),
    [
        (SOO + "pso:PSO", {"popsize": 5}, "did you mean 'pop_size'"),
        (SOO + "pso:PSO", {"seed": 5}, "unknown setting 'seed'"),
        (SOO + "pso:PSO", {"w": "fast"}, "must be a number"),
        (SOO + "pso:PSO", {"adaptive": "maybe"}, "true or false"),
        (SOO + "de:DE", {"variant": "best"}, "cannot make pymoo's DE"),
        (SOO + "ga:BGA", {}, "searches bits"),
        ("pymoo.algorithms.moo.nsga2:NSGA2", {}, "several objectives"),
        ("pymoo.algorithms.soo.univariate.golden:GoldenSectionSearch", {}, "line search"),
        ("pymoo.core.algorithm:Algorithm", {}, "only a base"),
        (bowl, {}, "must be a skyalloc.Method"),
    ],
)
def test_what_is_unfit_is_refused(solver, settings, cause):
    with pytest.raises(SettingError, match=cause):
        minimize(solver, settings=settings)
