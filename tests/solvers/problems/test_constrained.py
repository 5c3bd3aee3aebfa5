import itertools

import numpy as np
import pytest
from scipy.optimize import minimize

from solvers.core.errors import SettingError
from solvers.problems import PROBLEMS, cec2006, design, find_problem

CONSTRAINED = [*cec2006.BENCHMARKS, *design.BENCHMARKS]


def sample(problem, count):
    return np.random.default_rng(1).uniform(problem.lower, problem.upper, (count, len(problem.lower)))


@pytest.mark.parametrize("name", cec2006.BENCHMARKS)
def test_agrees_with_pygmo_at_random_points(name):
    pygmo = pytest.importorskip("pygmo")
    peer, problem = pygmo.problem(pygmo.cec2006(int(name[1:]))), find_problem(name).problem
    np.testing.assert_array_equal([problem.lower, problem.upper], peer.get_bounds())
    scored = problem.score(sample(problem, 200))
    assert (scored.equalities.shape[1], scored.inequalities.shape[1]) == (peer.get_nec(), peer.get_nic())
    ours = np.column_stack([scored.objective, scored.equalities, scored.inequalities])
    np.testing.assert_allclose(ours, [peer.fitness(x) for x in scored.x], rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize("name", CONSTRAINED)
def test_best_point_gives_the_best_known_value(name):
    benchmark = find_problem(name)
    scored = benchmark.problem.score(benchmark.best_point[None, :])
    # Design values and points are published to fewer digits, and the beams' stresses run to 30,000.
    digits, slack = (2e-7, 1e-5) if name in design.BENCHMARKS else (1e-9, 1e-9)
    assert scored.objective[0] == pytest.approx(benchmark.best_known, rel=digits)
    assert scored.violation[0] <= slack


@pytest.mark.parametrize("name", design.BENCHMARKS)
def test_an_independent_optimiser_ends_at_the_best_known_design(name):
    """A missing or slack constraint would let SLSQP go lower."""
    benchmark = find_problem(name)
    problem = benchmark.problem
    start = np.clip(benchmark.best_point * 1.02, problem.lower, problem.upper)
    scale = np.maximum(np.abs(problem.inequalities(start[None, :])[0]), 1)
    found = minimize(
        lambda x: problem.objective(x[None, :])[0] / benchmark.best_known,
        start,
        method="SLSQP",
        bounds=list(zip(problem.lower, problem.upper, strict=True)),
        constraints={"type": "ineq", "fun": lambda x: -problem.inequalities(x[None, :])[0] / scale},
        options={"ftol": 1e-12, "maxiter": 300},
    )
    assert found.fun == pytest.approx(1, abs=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CONSTRAINED)
def test_corners_raise_no_warning_and_undefined_points_are_infeasible(name):
    problem = find_problem(name).problem
    corners = itertools.islice(itertools.product(*zip(problem.lower, problem.upper, strict=True)), 256)
    scored = problem.score(np.array(list(corners)))
    assert (scored.violation[~np.isfinite(scored.objective)] > 0).all()


@pytest.mark.parametrize("name", CONSTRAINED)
def test_a_point_scores_the_same_alone_as_in_a_batch(name):
    problem = find_problem(name).problem
    batch = problem.score(sample(problem, 37))
    for x, objective, violation in zip(batch.x, batch.objective, batch.violation, strict=True):
        alone = problem.score(x[None, :])
        assert (alone.objective[0], alone.violation[0]) == (objective, violation)


def test_every_name_builds_its_own_problem():
    assert [find_problem(name.upper()).name for name in PROBLEMS] == list(PROBLEMS)


def test_unknown_name_suggests_the_nearest():
    with pytest.raises(SettingError, match="did you mean 'spring'"):
        find_problem("sprng")


def test_success_needs_feasibility_and_nearness():
    g01 = find_problem("g01")
    assert g01.succeeds(-14.99995, True)
    assert not g01.succeeds(-14.9998, True)
    assert not g01.succeeds(-16, False)
