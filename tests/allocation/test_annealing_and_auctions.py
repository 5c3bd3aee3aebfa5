"""Simulated annealing, the control, and the auctions that put tuned ADCQGA ahead of it."""

import itertools

import numpy as np
import pytest

from allocation.allocator import Allocator
from allocation.exact import solve_exact
from allocation.generate import generate_matrix
from allocation.heuristics import annealing, run
from allocation.heuristics.auction import Auctions
from allocation.heuristics.greedy import greedy_plan
from allocation.heuristics.local_search import repair
from allocation.problem import HELD, AllocationProblem

VARIANTS = ["plain", "limits", "salvo", "costs", "everything"]


def posed(variant, shooters, targets, seed, stock=1):
    rng, plain = np.random.default_rng(seed), generate_matrix(shooters, targets, "product", seed + 1, stock)
    limits, salvo = {"min_shots": 1, "max_shots": 2}, {"salvo": plain.missiles * 4 // 5}
    allowed = (rng.random((shooters, targets)) < 0.6) | np.eye(shooters, targets, dtype=bool)
    costs = {"cost": rng.uniform(0, 12, allowed.shape), "allowed": allowed}
    extra = dict(zip(VARIANTS, [{}, limits, salvo, costs, limits | salvo | costs], strict=True))[variant]
    return AllocationProblem.build(plain.kill_probability, plain.value, stock, **extra)


def brute_force(problem):
    plans = map(np.array, itertools.product(range(HELD, len(problem.value)), repeat=problem.missiles))
    return min(problem.objective(plan) for plan in plans if not problem.broken_limits(plan))


@pytest.mark.parametrize("variant", VARIANTS)
def test_annealing_finds_the_optimum_and_never_leaves_the_feasible_plans(variant):
    problem = posed(variant, 5, 3, 0)
    settings = {"repair": False, "greedy_start": False, "first_temperature": 2}
    found = Allocator("sa", settings=settings, evaluations=400).solve(problem)
    assert found.objective == pytest.approx(brute_force(problem))
    hot = Allocator("sa", settings=settings | {"last_temperature": 2, "population": 1}, evaluations=1)
    assert all(hot.solve(posed(variant, 12, 7, 0), seed).feasible for seed in range(10))


def test_annealing_takes_certain_hits():
    problem = AllocationProblem.build([[1.0, 1.0], [1.0, 0.0]], [2, 1])
    assert problem.objective(greedy_plan(problem)) == 1
    assert Allocator("sa", evaluations=50).solve(problem).objective == 0


def test_annealing_repeats_from_its_seed_and_beats_a_cold_walk():
    problem, allocator = generate_matrix(60, 30, "product"), Allocator("sa", evaluations=401)
    first, again, other = (allocator.solve(problem, seed) for seed in (1, 1, 2))
    assert first.plan.tolist() == again.plan.tolist() != other.plan.tolist()
    assert first.evaluations == 401
    assert first.moves == pytest.approx(400 * 50 * 60, rel=1e-3)
    cold = Allocator("sa", settings={"first_temperature": 1e-9, "last_temperature": 1e-9}, evaluations=401)
    assert first.objective < 0.999 * cold.solve(problem, 1).objective


def test_annealing_is_stepped_from_the_greedy_plan_without_polish():
    problem, seen = generate_matrix(30, 15, "product"), []
    allocator = Allocator("sa", settings={"generations": 5})
    stepped = allocator.start(problem, progress=seen.append)
    stepped.step()
    assert (stepped.generation, stepped.done, allocator.parameters()["polish"]) == (1, False, False)
    assert seen[0].plan.tolist() == greedy_plan(problem).tolist()


@pytest.mark.parametrize(
    "budget", [{"time_limit": 0.1}, {"evaluations": 90}, {"settings": {"generations": 4}}]
)
def test_cooling_fits_the_budget(monkeypatch, budget):
    problem, allocator, temperatures = generate_matrix(30, 15), Allocator("sa", **budget), []
    allocator.start(problem)  # compiles
    loop, clock = annealing._anneal, itertools.count()
    monkeypatch.setattr("time.perf_counter", lambda: next(clock) * 1e-4)
    monkeypatch.setattr(annealing, "_anneal", lambda *given: (temperatures.extend(given[4]), loop(*given)))
    allocator.solve(problem)
    assert temperatures == sorted(temperatures, reverse=True)
    assert temperatures[-1] / temperatures[0] == pytest.approx(0.0005 / 0.15, rel=0.2)


@pytest.mark.parametrize("variant", VARIANTS)
def test_auctions_alone_come_near_the_optimum(variant):
    problem = posed(variant, 20, 20, 0, stock=2)
    auctions, best = Auctions(problem, np.random.default_rng(0)), solve_exact(problem).objective
    found = min(problem.objective(repair(problem, auctions.hold(300))) for _ in range(6))
    assert best * (1 - 1e-9) <= found < 1.002 * best < problem.objective(greedy_plan(problem))


def test_auctions_put_the_default_ahead_of_the_controls():
    problem = generate_matrix(120, 60, "product", 7)
    ours = Allocator(evaluations=400).solve(problem)
    without = Allocator(settings={"auctions": False}, evaluations=400).solve(problem)
    for control in (without, *(Allocator(name, evaluations=400).solve(problem) for name in ("ils", "sa"))):
        assert ours.objective < 0.9995 * control.objective


def test_an_auction_gives_up_when_told():
    auctions = Auctions(generate_matrix(60, 40), np.random.default_rng(0))
    assert (auctions.hold(100, lambda: True), auctions.moves) == (None, 0)


def test_small_problems_warm_searches_and_short_budgets_hold_no_auctions(monkeypatch):
    loaded, large = [], generate_matrix(60, 40)
    monkeypatch.setattr(run, "load_auctions", lambda: loaded.append(True))
    Allocator().start(generate_matrix(5, 16, missiles=4))
    Allocator().start(large, warm=greedy_plan(large))
    Allocator(evaluations=5).start(large)
    assert not loaded
    Allocator().start(large)
    assert loaded
