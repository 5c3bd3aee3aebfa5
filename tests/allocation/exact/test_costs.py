"""The exact solver and its bounds, where shots have costs and some pairs are forbidden."""

import itertools
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from allocation.exact import certify, exact_front, solve, solve_exact, tree
from allocation.exact.budget import Budget
from allocation.exact.incumbent import Incumbent
from allocation.exact.model import SCALE, Model
from allocation.exact.quick_bound import quick_bound
from allocation.exact.region import Branch, Region
from allocation.heuristics.greedy import greedy_plan
from allocation.problem import HELD, AllocationProblem
from allocation.result import nothing_assigned
from userfiles.errors import InputError


def brute_force(problem):
    """Score every plan there is, from the limits as they were asked."""
    targets, shooter = len(problem.value), np.repeat(np.arange(len(problem.stock)), problem.stock)
    plans = np.array(list(itertools.product(range(HELD, targets), repeat=len(shooter))), dtype=int)
    aimed = plans[:, :, None] == np.arange(targets)
    load = aimed.sum(axis=1)
    keeps = ((problem.min_shots <= load) & (load <= problem.max_shots)).all(axis=1)
    aimed = aimed[keeps & (load.sum(axis=1) <= (np.inf if problem.salvo is None else problem.salvo))]
    left = np.where(aimed, 1 - problem.kill_probability[shooter], 1.0).prod(axis=1) @ problem.value
    return (left + np.where(aimed, problem.cost[shooter], 0.0).sum(axis=(1, 2))).min()


def every_set_milp(problem):
    """Solve the MILP over all allowed sets of shots, with nothing from the solver."""
    shooters, targets = problem.kill_probability.shape
    columns, cost = [], []
    for target in range(targets):
        able = np.flatnonzero(np.isfinite(problem.cost[:, target]))
        for size in range(problem.min_shots[target], problem.max_shots[target] + 1):
            for chosen in map(list, itertools.combinations_with_replacement(able, size)):
                columns.append([*np.eye(targets)[target], *np.bincount(chosen, minlength=shooters), size])
                left = problem.value[target] * (1 - problem.kill_probability[chosen, target]).prod()
                cost.append(1e4 * (left + problem.cost[chosen, target].sum()))
    ones, salvo = np.ones(targets), np.inf if problem.salvo is None else problem.salvo
    rows = LinearConstraint(
        np.transpose(columns), [*ones, *np.zeros(shooters + 1)], [*ones, *problem.stock, salvo]
    )
    options = {"mip_rel_gap": 0, "presolve": False}
    return milp(cost, constraints=rows, integrality=1, options=options).fun / 1e4


def first_feasible(draw, seed, *arguments):
    rng = np.random.default_rng(seed)
    while True:
        try:
            return draw(rng, *arguments)
        except InputError:
            continue


def awkward_problem(rng):
    """Draw a tiny problem with extreme numbers, and often with shooters that differ only in cost or mask."""

    def mixed(usual, extremes):
        return np.where(
            rng.random(np.shape(usual)) < rng.choice([0, 0.4]), rng.choice(extremes, np.shape(usual)), usual
        )

    shape = shooters, targets = rng.integers(1, 6), rng.integers(1, 5)
    chance = mixed(rng.random(shape), [0, 1, 0.5, 1e-12, 1 - 1e-12])
    cost = rng.random([(), (shooters,), shape][rng.integers(3)]) * rng.choice([0, 1e-9, 0.3, 1, 3, 1e9])
    least = rng.integers(0, 3, targets) * rng.integers(2)
    unit = rng.choice([1, 1e-150, 1e150])
    return AllocationProblem.build(
        chance[rng.integers(shooters, size=shooters)] if rng.random() < 0.4 else chance,
        unit * mixed(rng.uniform(0.1, 10, targets), [0, 1, 1e-9, 1e9]),
        rng.multinomial(rng.integers(2, 7), np.ones(shooters) / shooters),
        min_shots=least,
        max_shots=least + rng.integers(0, 4, targets) if rng.random() < 0.5 else None,
        salvo=rng.integers(7) if rng.random() < 0.4 else None,
        cost=unit * mixed(cost, [0, 1e-12, 1e12]),
        allowed=rng.random(shape) < rng.choice([0.4, 0.7, 1]),
    )


def plain_problem(rng, shooters, targets, stock, share_allowed):
    shape = shooters, targets
    return AllocationProblem.build(
        rng.random(shape),
        rng.uniform(1, 10, targets),
        stock,
        min_shots=rng.integers(0, rng.integers(1, 4), targets),
        max_shots=3,
        salvo=shooters * stock - rng.integers(3),
        cost=rng.random(shape) * rng.choice([0, 0.03, 0.3, 1]),
        allowed=rng.random(shape) < share_allowed,
    )


def assert_proves(result, optimum):
    assert result.proven_optimal
    assert result.objective == pytest.approx(optimum, rel=1e-9, abs=0)
    assert result.lower_bound <= optimum * (1 + 2e-12)


@pytest.fixture(params=["listed", "priced"])
def either_search(request, monkeypatch):
    """Search with and without listing every set, and with no local search to hide a bound too high."""
    monkeypatch.setattr(Incumbent, "offer_polished", Incumbent.offer)
    if request.param == "priced":
        monkeypatch.setattr(solve, "is_small", lambda problem: False)


def test_equals_brute_force(either_search):
    for seed in range(300):
        problem = first_feasible(awkward_problem, seed)
        optimum = brute_force(problem)
        assert_proves(solve_exact(problem), optimum)
        assert quick_bound(problem) <= optimum * (1 + 2e-12)
        assert Incumbent(problem, Budget()).unsearched().feasible


@pytest.mark.parametrize("core_sizes", [(1500,), (7, 11), ()], ids=["wide core", "narrow cores", "branching"])
def test_each_way_of_closing_the_gap(monkeypatch, core_sizes):
    monkeypatch.setattr(solve, "is_small", lambda problem: False)
    monkeypatch.setattr(Incumbent, "offer_polished", Incumbent.offer)
    monkeypatch.setattr(tree, "_ROOT_CORES", core_sizes)
    monkeypatch.setattr(tree, "_NODE_CORE", max(core_sizes, default=0))
    closed = mock.Mock(wraps=tree.Core if core_sizes else tree.split)
    monkeypatch.setattr(tree, "Core" if core_sizes else "split", closed)
    for seed in range(16):
        problem = first_feasible(plain_problem, seed, 8, 8, 2, 0.6)
        assert_proves(solve_exact(problem), every_set_milp(problem))
    assert closed.called, "every relaxation was whole, so no gap was closed"


@pytest.mark.parametrize("seed", range(3))
def test_no_bound_passes_the_optimum_of_a_plain_milp(monkeypatch, seed):
    problem = first_feasible(plain_problem, seed, 30, 30, 2, 0.2)
    optimum = every_set_milp(problem)
    assert_proves(solve_exact(problem), optimum)
    hurried = [solve_exact(problem, time_limit=limit) for limit in (1e-9, 0.003, 0.01)]
    assert all(each.feasible and each.lower_bound <= optimum * (1 + 2e-12) for each in hurried)
    for work in (1e5, 5e5, 2e6):
        monkeypatch.setattr(solve, "_CERTIFY_WORK", work)
        assert 0 < certify(nothing_assigned(problem)).lower_bound <= optimum * (1 + 2e-12)


def test_a_region_pays_for_its_forced_shots_and_offers_no_forbidden_one():
    problem = AllocationProblem.build([[0.5], [0.5], [0.9]], [1.0], cost=[0.3, 0.1, np.inf])
    region = Region(Model(problem, 1.0), (Branch(0, 0, 1, 1),))
    priced = region.priced(np.zeros(4), 9 * SCALE, 1000, Budget())
    assert priced.bound == priced.columns.cost[0] == pytest.approx((0.25 + 0.3 + 0.1) * SCALE)
    assert region.range(0, 2) == (0, 0)


def test_the_quick_bound_counts_costs():
    problem = AllocationProblem.build([[0.5, 0.0]], [8, 1], 9, min_shots=[0, 2], cost=0.7)
    assert quick_bound(problem) == pytest.approx(8 * 0.5**3 + 1 + 5 * 0.7)


@pytest.mark.parametrize("cost", [0, 1e-3, 0.1])
def test_many_shots_at_each_target(either_search, cost):
    chance, allowed = np.array([[0.3, 0.2], [0.25, 0.4], [0.5, 0.5]]), [[1, 1], [0, 1], [0, 0]]
    problem = AllocationProblem.build(chance, [9, 5], 12, cost=cost, allowed=allowed)
    optimum = min(
        9 * 0.7**first + 5 * 0.8**second * 0.6**third + cost * (first + second + third)
        for first, second, third in itertools.product(range(13), repeat=3)
        if first + second <= 12
    )
    assert_proves(solve_exact(problem), optimum)


def test_the_front_starts_where_the_minimums_can_be_met():
    chance = np.random.default_rng(0).random((3, 3))
    problem = AllocationProblem.build(chance, [3, 4, 5], 2, min_shots=[1, 1, 0], cost=0.6)
    front = exact_front(problem)
    assert [point.problem.salvo for point in front] == [2, 3, 4, 5, 6]
    for point in front:
        assert_proves(point, brute_force(replace(problem, salvo=point.problem.salvo)))


def test_one_shot_may_cost_most_of_the_optimum(either_search):
    """Greedy spends W1 on T1, and leaves T2 whole. The optimum pays 8 of its 8.1 for W2's shot at T1."""
    problem = AllocationProblem.build([[1, 1], [1, 0]], [10, 9], cost=[[0, 0.1], [8, 0]])
    assert problem.objective(greedy_plan(problem)) == 9
    assert_proves(solve_exact(problem), 8.1)
