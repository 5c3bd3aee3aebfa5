"""A student's plan where shots cost something and some are forbidden."""

from itertools import product

import numpy as np
import pytest

from allocation.problem import HELD, AllocationProblem
from skyalloc.course.practice.attempt import Attempt


def one_change_away(plan, targets):
    for missile, target in product(range(len(plan)), range(HELD, targets)):
        yield np.where(np.arange(len(plan)) == missile, target, plan)
    for one, other in product(range(len(plan)), repeat=2):
        swapped = plan.copy()
        swapped[[one, other]] = plan[[other, one]]
        yield swapped


@pytest.mark.parametrize("seed", range(40))
def test_hints_mend_any_plan_and_then_make_the_best_legal_change(seed):
    rng = np.random.default_rng(seed)
    allowed = rng.random((3, 4)) < 0.6
    allowed[:, 0] = True
    limits = {"min_shots": [seed % 2, 0, 0, 0], "max_shots": 2, "salvo": [None, 2, 3][seed % 3]}
    chances, costs = rng.random((2, 3, 4))
    problem = AllocationProblem.build(chances, [4, 3, 2, 1], [2, 1, 2], cost=costs, allowed=allowed, **limits)
    attempt = Attempt(problem)
    attempt.adopt(rng.integers(HELD, 4, 5))
    for _ in range(30):
        plan, hint = attempt.allocation.plan, attempt.hint()
        after = plan if hint is None else hint.plan
        assert not problem.forbidden_shots(after)[after != plan].any()
        if attempt.allocation.feasible:
            legal = [each for each in one_change_away(plan, 4) if not problem.broken_limits(each)]
            assert not problem.broken_limits(after)
            assert problem.objective(after) == pytest.approx(min(map(problem.objective, legal)))
        attempt.adopt(after)
    assert attempt.allocation.feasible
    assert attempt.hint() is None


def test_the_working_adds_each_targets_cost_and_a_forbidden_pair_cannot_be_aimed_at():
    problem = AllocationProblem.build([[0.9, 0.6], [0.5, 0.4]], [10, 5], 2, cost=[[1, np.inf], [3, 3]])
    attempt = Attempt(problem)
    assert [attempt.assign(0, 1), attempt.assign(0, 0), attempt.assign(1, 0)] == [False, True, True]
    assert list(map(str, attempt.working())) == ["10.000 × 0.050 + 4.000 = 4.500", "5.000 × 1.000 = 5.000"]
    assert attempt.hint().reason.endswith(
        "The cost goes from 4.000 to 1.000. In all, the threat left plus the cost goes from 9.500 to 7.000."
    )


@pytest.mark.parametrize(("minimum", "optimum", "scores"), [(0, 10, [100, 83, 71]), (1, 12, [None, 100, 85])])
def test_plans_have_scores_where_no_shot_is_worth_its_cost(minimum, optimum, scores):
    attempt = Attempt(AllocationProblem.build([[0.1]], [10], 2, cost=3, min_shots=minimum))
    for score in scores:  # the objective is 10, 12 and 14.1
        assert attempt.score(optimum) == score
        assert (attempt.status(optimum).kind == "best") == (score == 100)
        attempt.assign(0, 0)
