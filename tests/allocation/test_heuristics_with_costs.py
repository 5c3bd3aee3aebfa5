"""Every bundled heuristic on problems with costs and forbidden pairs, against brute force."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from allocation.allocator import ALLOCATORS, Allocator
from allocation.heuristics.encoding import genes_of, score_all, tables_of
from allocation.heuristics.greedy import greedy_plan
from allocation.heuristics.local_search import polish, repair
from allocation.heuristics.trimming import Trimmed
from allocation.problem import HELD, AllocationProblem
from allocation.staged import salvo_value, solve_staged
from allocation.tradeoff.tracker import TradeOffTracker
from solvers.core.errors import SettingError
from userfiles.errors import InputError

SEARCHES = [name for name in ALLOCATORS if name not in ("greedy", "exact")]


def random_problems(seed, count, most_shooters, most_targets):
    rng = np.random.default_rng(seed)
    while count:
        shape = shooters, targets = rng.integers(1, most_shooters + 1), rng.integers(1, most_targets + 1)
        least = rng.integers(0, 3, targets) * (rng.random(targets) < rng.random())
        costs = [None, rng.random(), rng.random(shooters) * 3, rng.random(shape) * 4]
        try:
            yield AllocationProblem.build(
                rng.random(shape).round(1),
                rng.integers(0, 10, targets),
                rng.integers(0, 3, shooters),
                min_shots=least,
                max_shots=least + rng.integers(0, 3, targets) if rng.random() < 0.6 else None,
                salvo=int(rng.integers(0, 2 * shooters)) if rng.random() < 0.4 else None,
                cost=costs[rng.integers(4)],
                allowed=rng.random(shape) < rng.choice([0.3, 0.7, 1.0]),
            )
        except InputError:
            continue
        count -= 1


def judge(problem, plan):
    """Return a plan's objective, or infinity if it breaks a limit, without the product's own scoring."""
    left, load, spent = problem.value.tolist(), [0] * len(problem.value), 0.0
    for shooter, target in zip(problem.missile_shooter, plan, strict=True):
        if target != HELD:
            left[target] *= 1 - problem.kill_probability[shooter, target]
            load[target] += 1
            spent += problem.cost[shooter, target]
    within = all(
        low <= n <= high for low, n, high in zip(problem.min_shots, load, problem.max_shots, strict=True)
    )
    return sum(left) + spent if within and (problem.salvo is None or sum(load) <= problem.salvo) else np.inf


def brute_force(problem):
    plans = itertools.product(range(HELD, len(problem.value)), repeat=problem.missiles)
    return min(judge(problem, plan) for plan in plans)


@cache
def solved():
    return [(problem, brute_force(problem)) for problem in random_problems(0, 40, 3, 3)]


@pytest.mark.parametrize("name", SEARCHES)
def test_tuned_searches_find_the_optimum(name):
    for problem, optimum in solved():
        found = Allocator(name, evaluations=300).solve(problem)
        assert found.feasible
        assert found.objective == pytest.approx(optimum) == judge(problem, found.plan)


@pytest.mark.parametrize("name", SEARCHES)
def test_paper_searches_say_truly_whether_their_plans_are_feasible(name):
    problems = random_problems(4, 16, 3, 3)
    results = [(Allocator(name, "paper", evaluations=200).solve(problem), problem) for problem in problems]
    assert all(found.feasible == (judge(problem, found.plan) < np.inf) for found, problem in results)
    assert sum(found.feasible for found, _ in results) > 12


def test_greedy_repair_and_polish_keep_every_limit():
    rng = np.random.default_rng(1)
    for problem in random_problems(1, 400, 12, 8):
        plan = rng.integers(HELD, len(problem.value), problem.missiles)
        objective, violation = score_all(tables_of(problem), genes_of(problem, plan)[None])[:, 0]
        assert objective == pytest.approx(problem.objective(plan))
        assert (violation > 0) == (judge(problem, plan) == np.inf)
        assert judge(problem, greedy_plan(problem)) < np.inf
        repaired = judge(problem, repair(problem, plan))
        assert judge(problem, polish(problem, plan)) <= repaired + 1e-9 < np.inf


def test_no_single_move_betters_a_polished_plan():
    for problem in random_problems(2, 100, 6, 5):
        plan = polish(problem, np.full(problem.missiles, HELD))
        for missile, target in itertools.product(range(problem.missiles), range(HELD, len(problem.value))):
            moved = np.where(np.arange(problem.missiles) == missile, target, plan)
            assert judge(problem, moved) >= judge(problem, plan) - 1e-9


def test_greedy_holds_a_missile_when_no_shot_pays():
    problem = AllocationProblem.build([[0.5], [0.6]], [10], 3, cost=[2, 5])
    assert Allocator("greedy").solve(problem).plan.tolist() == [0, 0, HELD, HELD, HELD, HELD]


def test_greedy_undoes_a_whole_chain_of_tempting_shots_to_meet_a_minimum():
    chance = 0.1 * np.eye(6) + 0.9 * np.eye(6, k=1)
    problem = AllocationProblem.build(chance, np.ones(6), min_shots=1, allowed=chance > 0)
    assert greedy_plan(problem).tolist() == list(range(6))


def test_trimming_keeps_a_cheap_shooter_that_others_outshoot():
    problem = AllocationProblem.build([[0.9], [0.8]], [10], 50, salvo=2, cost=[9, 0.1])
    assert Trimmed(problem).problem.missiles < problem.missiles
    assert problem.pairs(Allocator().solve(problem).plan) == [("W2", "T1")] * 2


def masked_problems(count):
    for problem in random_problems(3, count, 3, 3):
        cost = np.where(problem.allowed, 0.0, np.inf)
        yield replace(problem, cost=cost, min_shots=np.zeros_like(problem.min_shots))


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_the_trade_off_keeps_to_allowed_pairs(preset):
    for problem in masked_problems(30):
        front = TradeOffTracker(preset=preset, evaluations=300).update(problem)
        for each in front:
            assert each.objective == pytest.approx(judge(each.problem, each.plan))
            assert each.problem.shots == (each.plan != HELD).sum()
        for salvo in range(problem.shots + 1 if preset == "tuned" else 0):
            best = min(each.objective for each in front if each.problem.shots <= salvo)
            assert best == pytest.approx(brute_force(replace(problem, salvo=salvo)))


def test_stages_keep_to_allowed_pairs():
    for problem in masked_problems(40):
        found = solve_staged(problem, 2)
        assert found.feasible and judge(problem, found.plan) < np.inf
        assert found.objective == pytest.approx(salvo_value(problem)(found.plan))
    barred = AllocationProblem.build([[0.5, 0.5]], [1, 1], allowed=[[True, False]])
    assert replace(solve_staged(barred, 2), plan=np.array([1])).broken_limits == ["W1 may not fire at T2"]


def test_the_trade_off_and_stages_refuse_what_they_cannot_take():
    costly = AllocationProblem.build([[0.5]], [1], 2, cost=0.1)
    with pytest.raises(InputError, match="takes no costs"):
        TradeOffTracker().update(costly)
    with pytest.raises(InputError, match="forbidden pairs or minimums"):
        TradeOffTracker().update(AllocationProblem.build([[0.5]], [1], min_shots=1, allowed=[[True]]))
    for refusing in (lambda problem: solve_staged(problem, 2), salvo_value):
        with pytest.raises(SettingError, match="not costs"):
            refusing(costly)
