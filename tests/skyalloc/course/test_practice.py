from itertools import product

import numpy as np
import pytest

from allocation.problem import HELD, AllocationProblem
from skyalloc.course.practice.attempt import Attempt, best_plan, percent_score

PAIR = AllocationProblem.build([[0.9, 0.8], [0.85, 0.1]], [2.0, 1.0], min_shots=1, max_shots=2)


def attempt_at(problem, *pairs, stages=1):
    attempt = Attempt(problem, stages)
    attempt.adopt_pairs(pairs)
    return attempt


def test_the_working_shows_value_times_survival():
    attempt = attempt_at(PAIR, ("W1", "T1"), ("W2", "T1"))
    first, second = attempt.working()
    assert (first.chances, second.chances) == ((0.9, 0.85), ())
    assert (str(first), str(second)) == ("2.000 × 0.015 = 0.030", "1.000 × 1.000 = 1.000")
    assert first.left + second.left == pytest.approx(attempt.threat_left)


def test_the_status_and_score_follow_the_plan():
    optimum = best_plan(PAIR).objective
    assert optimum == pytest.approx(2 * 0.15 + 0.2)
    for pairs, kind, score in (
        ([], "idle", None),
        ([("W1", "T1")], "broken", None),
        ([("W1", "T1"), ("W2", "T2")], "kept", 45),  # 0.5 / 1.1
        ([("W1", "T2"), ("W2", "T1")], "best", 100),
    ):
        attempt = attempt_at(PAIR, *pairs)
        assert (attempt.status(optimum).kind, attempt.score(optimum)) == (kind, score)
    assert attempt.status().text == "✓ Every limit is kept."


@pytest.mark.parametrize(
    "problem",
    [
        AllocationProblem.build([[0.5]], [1.0], stock=0),
        AllocationProblem.build([[0.5]], [1.0], max_shots=0),
        AllocationProblem.build([[0.5]], [1.0], salvo=0),
        AllocationProblem.build(np.zeros((1, 0)), []),
        AllocationProblem.build([[0.001]], [1.0]),
    ],
)
def test_doing_nothing_gets_no_score(problem):
    assert Attempt(problem).score(best_plan(problem).objective) is None


def test_a_plan_that_removes_little_scores_little_however_much_must_remain():
    assert percent_score(left=99.9, optimum=99, total=100) == 10
    assert percent_score(left=100, optimum=99, total=100) == 0
    assert percent_score(left=2, optimum=1, total=100) == 50
    assert percent_score(left=1.0001, optimum=1, total=100) == 99
    assert percent_score(left=5, optimum=5, total=5) is None


def test_pairs_that_no_longer_fit_are_left_out():
    attempt = attempt_at(PAIR, ("W1", "T9"), ("W9", "T1"), ("W2", "T1"), ("W2", "T2"))
    assert attempt.pairs == [("W2", "T1")]


def test_a_hint_gives_the_arithmetic_of_its_change():
    hint = attempt_at(PAIR, ("W1", "T1"), ("W2", "T2")).hint()
    assert hint.text == "Swap two missiles: W1's to T2, and W2's to T1."
    assert hint.reason == (
        "The threat left goes from 0.200 to 0.300 at T1, and goes from 0.900 to 0.200 at T2. "
        "In all, it goes from 1.100 to 0.500."
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_hint_is_the_best_of_all_single_changes(seed):
    rng = np.random.default_rng(seed)
    shooters, targets = rng.integers(1, 4), rng.integers(1, 5)
    kill = rng.choice([0, 1, *rng.random(8)], (shooters, targets))
    problem = AllocationProblem.build(
        kill, rng.random(targets), rng.integers(1, 3, shooters), min_shots=1, max_shots=2
    )
    attempt = Attempt(problem)
    attempt.adopt(rng.integers(HELD, targets, problem.missiles))

    def rank(plan):
        load = np.bincount(plan[plan != HELD], minlength=targets)
        excess = np.maximum(problem.floor - load, 0).sum() + np.maximum(load - problem.ceiling, 0).sum()
        return excess + abs(load.sum() - problem.shots), round(problem.objective(plan), 9)

    while True:
        plan, missiles = attempt.allocation.plan, np.arange(problem.missiles)
        moves = [np.where(missiles == m, t, plan) for m, t in product(missiles, range(HELD, targets))]
        swaps = [
            plan[np.where(missiles == a, b, np.where(missiles == b, a, missiles))]
            for a, b in product(missiles, missiles)
        ]
        hint = attempt.hint()
        assert rank(plan if hint is None else hint.plan) == min(map(rank, moves + swaps))
        if hint is None:
            break
        attempt.adopt(hint.plan)
    assert attempt.allocation.feasible
