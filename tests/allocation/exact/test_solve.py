import itertools
import signal
import threading
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, linear_sum_assignment, milp

from allocation.exact import certify, exact_front, solve, solve_exact, tree
from allocation.exact.budget import Budget
from allocation.exact.incumbent import Incumbent
from allocation.exact.quick_bound import quick_bound
from allocation.generate import generate_matrix
from allocation.heuristics.greedy import greedy_plan
from allocation.problem import HELD, AllocationProblem
from allocation.result import Allocation, format_gap, relative_gap
from skyalloc.sources import load_problem
from solvers.core.errors import SettingError


def brute_force(problem):
    """Score every plan there is, with nothing from the solver."""
    targets = len(problem.value)
    plans = np.array(list(itertools.product(range(HELD, targets), repeat=problem.missiles)), dtype=int)
    aimed = plans[:, :, None] == np.arange(targets)
    load = aimed.sum(axis=1)
    keeps = ((problem.floor <= load) & (load <= problem.ceiling)).all(axis=1) & (
        load.sum(axis=1) == problem.shots
    )
    miss = 1 - problem.kill_probability[problem.missile_shooter]
    return (np.where(aimed[keeps], miss, 1.0).prod(axis=1) @ problem.value).min()


def every_set_milp(problem):
    """Solve the MILP over all sets of shots, with nothing from the solver."""
    shooters, targets = problem.kill_probability.shape
    columns, cost = [], []
    for target in range(targets):
        for size in range(problem.floor[target], problem.ceiling[target] + 1):
            for chosen in map(list, itertools.combinations_with_replacement(range(shooters), size)):
                columns.append([*np.eye(targets)[target], *np.bincount(chosen, minlength=shooters), size])
                cost.append(
                    1e4 * problem.value[target] * (1 - problem.kill_probability[chosen, target]).prod()
                )
    ones = np.ones(targets)
    rows = LinearConstraint(
        np.transpose(columns),
        [*ones, *np.zeros(shooters), problem.shots],
        [*ones, *problem.stock, problem.shots],
    )
    return (
        milp(cost, constraints=rows, integrality=1, options={"mip_rel_gap": 0, "presolve": False}).fun / 1e4
    )


@st.composite
def problems(draw):
    def several(strategy, size):
        return draw(st.lists(strategy, min_size=size, max_size=size))

    stock = draw(st.lists(st.integers(0, 3), min_size=1, max_size=5).filter(lambda s: sum(s) <= 6))
    targets = draw(st.integers(1, 4))
    chance = st.sampled_from([0.0, 1.0, 0.5, 1e-12, 1 - 1e-12]) | st.floats(0.01, 0.99)
    worth = st.floats(0.1, 10) | st.sampled_from([0.0, 1.0, 1e-9, 1e9])
    least = np.array(several(st.integers(0, 2), targets)) * draw(st.booleans())
    return AllocationProblem.build(
        [several(chance, targets) for _ in stock],
        np.array(several(worth, targets)) * draw(st.sampled_from([1.0, 1e-150, 1e150])),
        stock,
        min_shots=least,
        max_shots=least + several(st.integers(0, 3), targets) if draw(st.booleans()) else None,
        salvo=draw(st.none() | st.integers(0, 6)),
    )


def random_problem(seed, shooters, targets, stock, **limits):
    rng = np.random.default_rng(seed)
    return AllocationProblem.build(
        rng.random((shooters, targets)), rng.uniform(1, 10, targets), stock, **limits
    )


def assert_proves(result, optimum):
    assert result.feasible
    assert result.proven_optimal
    assert result.objective == pytest.approx(optimum, rel=1e-9, abs=0)
    assert result.lower_bound <= optimum * (1 + 2e-12)


@pytest.fixture
def as_if_large(monkeypatch):
    """Treat small problems as large ones, without the local search that would hide a bound too high."""
    monkeypatch.setattr(solve, "is_small", lambda problem: False)
    monkeypatch.setattr(Incumbent, "offer_polished", Incumbent.offer)


@settings(max_examples=300)
@given(problems())
def test_equals_brute_force(problem):
    optimum = brute_force(problem)
    assert_proves(solve_exact(problem), optimum)
    assert Incumbent(problem, Budget()).unsearched().feasible
    assert quick_bound(problem) <= optimum * (1 + 2e-12)
    with mock.patch.object(solve, "is_small", return_value=False):
        assert_proves(solve_exact(problem), optimum)


@pytest.mark.parametrize("name", ["scattered-3v4", "line-5v16-a", "line-5v16-b", "line-20v64", "line-50v160"])
def test_equals_the_expected_optimum(cases, expected, name):
    assert_proves(solve_exact(load_problem(cases / f"{name}.yaml")), expected[name]["optimum"])


@pytest.mark.parametrize("core_sizes", [(1500,), (7, 11), ()], ids=["wide core", "narrow cores", "branching"])
def test_each_way_of_closing_the_gap(monkeypatch, as_if_large, core_sizes):
    monkeypatch.setattr(tree, "_ROOT_CORES", core_sizes)
    monkeypatch.setattr(tree, "_NODE_CORE", max(core_sizes, default=0))
    closed = mock.Mock(wraps=tree.Core if core_sizes else tree.split)
    monkeypatch.setattr(tree, "Core" if core_sizes else "split", closed)
    for seed in range(16):
        problem = random_problem(seed, 6, 7, 3, min_shots=seed % 2, max_shots=3, salvo=18 - seed % 3)
        result = solve_exact(problem)
        assert_proves(result, every_set_milp(problem))
    assert closed.called, "every relaxation was whole, so no gap was closed"


def test_no_proof_is_claimed_over_a_region_that_was_given_up(monkeypatch, as_if_large):
    """The search may neither split the root nor better greedy's plan."""
    monkeypatch.setattr(tree.Model, "completed_plan", lambda model, shots: None)
    monkeypatch.setattr(tree, "_ROOT_CORES", ())
    monkeypatch.setattr(tree, "split", lambda *arguments: None)
    missed = 0
    for seed in range(3):
        problem = random_problem(seed, 6, 7, 3, max_shots=3)
        result, optimum = solve_exact(problem), every_set_milp(problem)
        assert result.lower_bound <= optimum * (1 + 2e-12)
        missed += result.objective > optimum * (1 + 1e-9)
    assert missed, "every plan was optimal, so a false proof could not show"


@pytest.mark.parametrize("small", [True, False])
def test_an_optimum_far_under_the_first_plan(monkeypatch, as_if_large, small):
    monkeypatch.setattr(solve, "is_small", lambda problem: small)
    problem = AllocationProblem.build([[1, 1, 0.5], [1, 0, 0.5], [0, 0, 0.5]], [2e12, 1e12, 1e-6])
    assert problem.objective(greedy_plan(problem)) > 1e11
    assert_proves(solve_exact(problem), 0.5e-6)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
def test_empty_problems(shape):
    problem = AllocationProblem.build(np.zeros(shape), np.ones(shape[1]), min_shots=1, max_shots=2)
    assert_proves(solve_exact(problem), shape[1])


def test_one_shot_each_equals_the_hungarian_method():
    problem = random_problem(1, 30, 45, 1, max_shots=1)
    gain = problem.kill_probability * problem.value
    optimum = problem.value.sum() - gain[linear_sum_assignment(gain, maximize=True)].sum()
    assert_proves(solve_exact(problem), optimum)


def test_identical_shooters_spread_evenly():
    problem = AllocationProblem.build(np.full((40, 8), 0.1), np.ones(8), 5)
    assert_proves(solve_exact(problem), 8 * 0.9**25)


def test_front_is_the_optimum_at_every_salvo():
    problem = random_problem(2, 3, 4, 2, min_shots=1, max_shots=2)
    front = exact_front(problem)
    assert [len(point.assignment) for point in front] == list(range(7))
    for salvo, point in enumerate(front):
        assert_proves(point, brute_force(replace(problem, salvo=salvo)))


@pytest.mark.parametrize("time_limit", [1e-9, 0.01, 0.05])
def test_time_limit_gives_a_feasible_plan_and_a_valid_bound(time_limit):
    problem = random_problem(3, 20, 40, 3)
    result = solve_exact(problem, time_limit=time_limit)
    assert result.feasible
    assert 0 <= result.lower_bound <= solve_exact(problem).objective * (1 + 2e-12)


def test_no_time_gives_no_proof():
    assert not solve_exact(random_problem(3, 20, 40, 3), time_limit=1e-9).proven_optimal


@pytest.mark.parametrize("time_limit", [0, -1, float("nan")])
def test_refuses_a_time_limit_that_allows_no_work(time_limit):
    with pytest.raises(SettingError):
        solve_exact(random_problem(0, 2, 2, 1), time_limit=time_limit)


def test_certify_keeps_the_plan_and_adds_the_optimum():
    problem = random_problem(4, 3, 4, 2, min_shots=1, max_shots=2)
    poor = Allocation(problem, np.array([0, 0, 1, 1, 2, 3]), evaluations=7, seconds=1.5)
    result = certify(poor)
    assert result.lower_bound == pytest.approx(brute_force(problem), rel=1e-10)
    assert result.gap > 0.01
    assert not result.proven_optimal
    assert (result.plan.tolist(), result.evaluations, result.seconds) == ([0, 0, 1, 1, 2, 3], 7, 1.5)


def test_an_infeasible_plan_does_not_lower_the_bound():
    problem = AllocationProblem.build([[0.9, 0.0], [0.9, 0.0]], [1, 1], min_shots=1)
    result = certify(Allocation(problem, np.array([0, 0])))
    assert result.objective < result.lower_bound == pytest.approx(1.1)
    assert result.gap is None


def test_prints_nothing(capfd):
    problem = random_problem(5, 10, 20, 3)
    certify(Allocation(problem, greedy_plan(problem)))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("work", [1e5, 5e5, 1e6])
def test_a_bound_cut_short_by_work_repeats_whatever_the_plan(monkeypatch, work):
    problem = random_problem(6, 30, 60, 3)
    best = solve_exact(problem)
    monkeypatch.setattr(solve, "_CERTIFY_WORK", work)
    bounds = {certify(Allocation(problem, plan)).lower_bound for plan in (greedy_plan(problem), best.plan)}
    assert len(bounds) == 1
    assert 0 <= bounds.pop() < best.objective


def test_ctrl_c_reports_the_best_plan_and_ends_the_search():
    seen = []

    def interrupt(found):
        seen.append(found)
        if len(seen) == 1:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        solve_exact(generate_matrix(200, 100, "product"), progress=interrupt)
    for thread in threading.enumerate():
        if thread.name.startswith("exact"):
            thread.join()
    assert seen[-1].feasible
    assert not seen[-1].proven_optimal


def test_progress_only_improves_and_ends_with_the_result():
    seen = []
    result = solve_exact(random_problem(7, 60, 120, 3), progress=seen.append)
    assert all(
        a.objective >= b.objective and a.lower_bound <= b.lower_bound for a, b in itertools.pairwise(seen)
    )
    assert (seen[-1].objective, seen[-1].lower_bound) == (result.objective, result.lower_bound)


def test_the_time_limit_holds_while_the_search_cannot_be_stopped(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(solve, "search_small", lambda *arguments: released.wait())
    try:
        assert solve_exact(random_problem(0, 3, 4, 2), time_limit=0.05).feasible
    finally:
        released.set()


def test_a_large_square_matrix_equals_the_hungarian_method():
    # A second shot removes at most 0.24 of a value, and a first one 0.6, so each target gets one.
    rng = np.random.default_rng(0)
    problem = AllocationProblem.build(rng.uniform(0.6, 0.9, (300, 300)), rng.integers(50, 101, 300))
    left = (1 - problem.kill_probability) * problem.value
    assert_proves(solve_exact(problem), left[linear_sum_assignment(left)].sum())


@pytest.mark.parametrize("shape", [(4, 2, 9), (3, 3, 14)])
def test_many_shots_at_each_target(as_if_large, shape):
    problem = random_problem(9, *shape)
    shooters, targets, stock = shape
    splits = np.array([s for s in itertools.product(range(stock + 1), repeat=targets) if sum(s) == stock])
    left = problem.value[None, :]
    for shooter in range(shooters):
        left = (left[:, None] * (1 - problem.kill_probability[shooter]) ** splits).reshape(-1, targets)
    assert_proves(solve_exact(problem), left.sum(axis=1).min())


def test_one_spare_missile_is_priced_without_a_milp(monkeypatch):
    monkeypatch.setattr(tree, "_ROOT_CORES", ())
    monkeypatch.setattr(tree, "relax", None)
    assert solve_exact(generate_matrix(201, 200)).proven_optimal


def test_the_bound_on_near_ties_is_tight():
    problem = generate_matrix(40, 20, "product")
    bound = certify(Allocation(problem, greedy_plan(problem))).lower_bound
    assert bound <= solve_exact(problem).objective < 1.001 * bound


def test_missiles_that_cannot_be_fired_change_nothing():
    few, many = (solve_exact(random_problem(8, 30, 18, stock, max_shots=2)) for stock in (36, 2000))
    best = few.problem.kill_probability.max(axis=0)
    assert_proves(few, few.problem.value @ (1 - best) ** 2)
    assert_proves(many, few.objective)


def test_a_gap_over_a_bound_of_0_is_no_percentage():
    assert format_gap(relative_gap(1.5, 1.0)) == "50%"
    assert "%" not in format_gap(relative_gap(1.5, 0.0))
