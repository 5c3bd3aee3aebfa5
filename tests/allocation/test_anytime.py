"""What ``tuned`` promises on large problems and short budgets, and the parts that keep those promises."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from allocation.allocator import Allocator
from allocation.exact import solve_exact
from allocation.generate import MATRIX_FAMILIES, generate_matrix
from allocation.heuristics.encoding import angle_targets
from allocation.heuristics.greedy import greedy_plan
from allocation.heuristics.ils import IlsParameters, IteratedLocalSearch
from allocation.heuristics.local_search import polish
from allocation.heuristics.trimming import Trimmed
from allocation.problem import HELD, AllocationProblem
from allocation.tradeoff.fronts import trace_fronts
from allocation.tradeoff.tracker import TradeOffTracker
from solvers.core.errors import SettingError
from solvers.core.protocol import Method


def well_stocked(stock, seed=0):
    rng = np.random.default_rng(seed)
    return AllocationProblem.build(rng.integers(1, 10, (5, 6)) / 10, rng.random(6), stock, max_shots=2)


@pytest.mark.parametrize("family", MATRIX_FAMILIES)
@pytest.mark.parametrize("budget", [{"time_limit": 1e-6}, {"time_limit": 0.01}, {"evaluations": 1}])
@pytest.mark.parametrize("name", ["adcqga", "ga", "random", "ils"])
def test_no_budget_is_too_short_to_match_greedy(name, budget, family):
    problem = generate_matrix(90, 60, family)
    found = Allocator(name, **budget).solve(problem)
    assert found.feasible
    assert found.objective <= problem.objective(greedy_plan(problem))
    assert found.history[-1].objective == pytest.approx(found.objective)


def test_a_poor_warm_plan_does_not_hide_the_greedy_one():
    problem = generate_matrix(60, 40)
    found = Allocator(settings={"polish": False, "greedy_start": True}, evaluations=1).solve(
        problem, warm=np.zeros(60, dtype=np.int64)
    )
    assert found.plan.tolist() == greedy_plan(problem).tolist()


@pytest.mark.parametrize("warm", [[0, 1], [0, 1, 2], [0, 1, -2], [0, 1, 0.5], ["0", "1", "1"], [0, [1], 1]])
@pytest.mark.parametrize("name", ["adcqga", "greedy", "exact", lambda problem, rng: [0, 1, 1]])
def test_a_warm_plan_of_another_problem_is_refused(name, warm):
    for begin in (Allocator(name).solve, Allocator(name).start):
        with pytest.raises(SettingError, match="each of 3 missiles"):
            begin(generate_matrix(3, 2), warm=warm)


@pytest.mark.parametrize("name", ["adcqga", "greedy", "exact"])
def test_a_warm_plan_may_be_a_list_of_whole_numbers(name):
    problem = generate_matrix(3, 2)
    best = Allocator("exact").solve(problem).plan
    found = Allocator(name).solve(problem, warm=best.astype(float).tolist()).plan
    assert found.dtype == np.int64 and found.tolist() == best.tolist()


def test_without_polish_the_start_is_cold():
    problem = generate_matrix(60, 40)
    found = Allocator(settings={"polish": False}, evaluations=50).solve(problem)
    assert found.objective > 2 * problem.objective(greedy_plan(problem))


@pytest.mark.parametrize("neighbours", [0, 8])
def test_polish_comes_near_the_hungarian_method(neighbours):
    problem = generate_matrix(200, 200)
    costs = problem.value * (1 - problem.kill_probability)
    optimum = costs[linear_sum_assignment(costs)].sum()
    found = Allocator(settings={"polish_neighbours": neighbours}, evaluations=1).solve(problem)
    assert optimum * (1 - 1e-12) <= found.objective < 1.001 * optimum
    assert problem.objective(greedy_plan(problem)) > 1.01 * optimum


def test_polish_trades_two_missiles_for_one():
    problem = AllocationProblem.build([[0.95, 0.95], [0.8, 0.82], [0.8, 0.82]], [1, 1])
    start, best = np.array([1, 0, 0]), np.array([0, 1, 1])
    for nearer in map(np.array, itertools.product(range(2), repeat=3)):
        if 0 < (nearer != start).sum() < 3:
            assert problem.objective(nearer) > problem.objective(start)
    assert polish(problem, start).tolist() == best.tolist()


@pytest.mark.parametrize("seed", range(8))
def test_trimming_keeps_the_optimum_and_the_greedy_plan(seed):
    whole = well_stocked(np.random.default_rng(seed).permutation([0, 1, 7, 9, 60]), seed)
    whole = replace(whole, salvo=[None, 3][seed % 2])
    trimmed = Trimmed(whole)
    assert trimmed.problem.shots == whole.shots < trimmed.problem.missiles < 30
    assert trimmed.widen(greedy_plan(trimmed.problem)).tolist() == greedy_plan(whole).tolist()
    assert solve_exact(trimmed.problem).objective == pytest.approx(solve_exact(whole).objective)


def test_spare_missiles_cost_nothing():
    few, many = (Allocator(evaluations=200).solve(well_stocked(stock)) for stock in (40, 900))
    assert many.feasible
    assert (many.moves, many.assignment) == (few.moves, few.assignment)


def test_a_warm_plan_on_missiles_that_were_trimmed_still_stands():
    problem = well_stocked(40)
    warm = greedy_plan(problem).reshape(5, 40)[:, ::-1].ravel()
    trimmed = Trimmed(problem)
    assert problem.objective(trimmed.widen(trimmed.narrow(warm))) == problem.objective(warm)
    assert Allocator().solve(problem, warm=warm).plan.tolist() == warm.tolist()


@pytest.mark.parametrize("stock", [2, 40])
def test_angles_decode_to_the_plans_that_were_scored(stock):
    problem = well_stocked(stock)
    run = Allocator().start(problem)
    run.step()
    cosine, _ = angle_targets(problem, run.angles)
    assert min(map(problem.objective, cosine)) == pytest.approx(run.result().objective)
    assert not any(map(problem.broken_limits, cosine))


def test_progress_begins_with_the_greedy_plan_and_never_worsens():
    problem, seen = generate_matrix(60, 30, "product"), []
    found = Allocator(evaluations=300).solve(problem, progress=seen.append)
    objectives = [each.objective for each in seen]
    assert seen[0].plan.tolist() == greedy_plan(problem).tolist()
    assert objectives == sorted(objectives, reverse=True)
    assert objectives[-1] == pytest.approx(found.objective)
    assert found.plan.tolist() == Allocator(evaluations=300).solve(problem).plan.tolist()


def test_iterated_local_search_climbs_where_sampling_does_not():
    problem, settings = generate_matrix(20, 12), {"polish": False}
    ours, control = (Allocator(name, settings=settings).solve(problem) for name in ("ils", "random"))
    assert ours.objective < 0.8 * control.objective


@pytest.mark.parametrize("problem", [well_stocked(40), generate_matrix(30, 15, "product")])
def test_the_front_is_never_worse_than_greedy(problem):
    front = TradeOffTracker(evaluations=problem.shots).update(problem)
    assert [each.problem.shots for each in front] == list(range(problem.shots + 1))
    for each in front:
        assert each.feasible
        assert each.objective <= each.problem.objective(greedy_plan(each.problem)) * (1 + 1e-12)


def test_fronts_are_reported_as_they_grow():
    problem, seen = well_stocked(1), []
    first, *_, whole = trace_fronts(problem, TradeOffTracker(), progress=seen.append)
    assert (first.exact, first.share, first.complete) == ({}, None, False)
    assert list(whole.exact) == list(range(6))
    assert whole.share == pytest.approx(1)
    assert (whole.within(2).plan != HELD).sum() == 2
    assert len(seen[0].found) < len(seen[-1].found)
    assert all(each.feasible for fronts in seen for each in fronts.found.values())


def test_a_users_solver_keeps_a_setting_that_is_named_like_a_newer_addition():
    class Own(IlsParameters):
        trim: float = 0.5

    allocator = Allocator(Method(IteratedLocalSearch, {"tuned": Own()}), settings={"trim": "0.25"})
    assert allocator.parameters()["trim"] == 0.25
    assert allocator.solve(generate_matrix(3, 2)).feasible
