"""Greedy against its plain definition, by each of the ways in which it runs."""

import numpy as np
import pytest

from allocation.allocator import Allocator
from allocation.heuristics import greedy
from allocation.problem import HELD, AllocationProblem
from allocation.result import Allocation


def by_definition(problem):
    plan = np.full(problem.missiles, HELD)
    left, value, load = problem.stock.copy(), problem.value.copy(), np.zeros(len(problem.value))
    for remaining in range(problem.shots, 0, -1):
        owed = np.maximum(problem.floor - load, 0)
        allowed = owed > 0 if owed.sum() >= remaining else load < problem.ceiling
        chances = np.where(left[:, None] > 0, problem.kill_probability, -1)
        target = np.where(allowed, value * chances.max(axis=0), -1).argmax()
        shooter = chances[:, target].argmax()
        plan[problem.stock[: shooter + 1].sum() - left[shooter]] = target
        value[target] *= 1 - chances[shooter, target]
        load[target] += 1
        left[shooter] -= 1
    return plan


def with_ties(rng, side):
    shooters, targets = rng.integers(*side, 2)
    chances = [
        rng.integers(0, 5, (shooters, targets)) / 4,
        np.outer(rng.integers(0, 5, shooters) / 4, rng.integers(0, 5, targets) / 4),
        np.outer(rng.random(shooters), rng.random(targets)),
        rng.random((shooters, targets)),
    ][rng.integers(4)]
    least = rng.integers(0, 2, targets) * rng.integers(2)
    return AllocationProblem.build(
        chances,
        rng.integers(0, 4, targets),
        rng.integers(0, 4, shooters),
        min_shots=least,
        max_shots=least + rng.integers(0, 3, targets),
        salvo=rng.choice([None, None, 3]),
    )


@pytest.mark.parametrize(
    ("side", "count", "uncompiled"), [((1, 6), 200, 1000), ((1, 6), 200, 0), ((100, 120), 16, 0)]
)
def test_plans_and_ties_follow_the_definition(side, count, uncompiled, monkeypatch):
    monkeypatch.setattr(greedy, "_uncompiled_runs_left", uncompiled)
    rng = np.random.default_rng(0)
    for _ in range(count):
        problem = with_ties(rng, side)
        assert greedy.greedy_plan(problem).tolist() == by_definition(problem).tolist()


def test_a_warm_plan_is_judged_as_by_any_allocator():
    rng, kept = np.random.default_rng(1), 0
    for _ in range(400):
        problem = with_ties(rng, (1, 4))
        warm = rng.integers(HELD, len(problem.value), size=problem.missiles)
        found = Allocator("greedy").solve(problem, warm=warm)
        expected = Allocation(problem, by_definition(problem)).unless_no_better_than(warm)
        assert found.plan.tolist() == expected.plan.tolist()
        assert not problem.broken_limits(found.plan)
        kept += found.plan.tolist() != by_definition(problem).tolist()
    assert kept > 5
