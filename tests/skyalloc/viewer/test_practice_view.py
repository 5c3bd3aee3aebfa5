from itertools import product

import numpy as np
import pygame
import pytest

from allocation.exact import solve_exact
from allocation.problem import HELD, AllocationProblem
from skyalloc.viewer.practice import Attempt
from skyalloc.viewer.ui import theme
from skyalloc.viewer.views.practice import lessons


def aim(user, pairs):
    for shooter, target in pairs:
        user.click(shooter)
        user.click(target)


def test_a_student_aims_by_clicking_sees_broken_limits_and_is_scored(user, written):
    user.key("6")
    problem = user.view.attempt.problem
    aim(user, [("B1", "R1"), ("B1", "R1"), ("B2", "R1")])
    assert "✕ R1 gets 3, but may get at most 2" in written(user)
    assert user.sees(theme.BLUE, user.ground(-15, 33), reach=4) > 3
    user.click("R1", pygame.BUTTON_RIGHT)
    assert problem.pairs(user.view.attempt.allocation.plan) == [("B1", "R1"), ("B1", "R1")]
    aim(user, [("B1", "R2")])
    assert "B1 has no missile left" in user.state.toast

    user.click("clear")
    aim(user, [("B1", "R3"), ("B1", "R3"), ("B2", "R1"), ("B2", "R2")])
    best = solve_exact(problem)
    assert f"{100 * best.objective / problem.objective(np.array([2, 2, 0, 1])):.0f}%" in written(user)
    user.click("clear")
    aim(user, problem.pairs(best.plan))
    assert {"100%", "✓ Every limit is kept, and no plan is better."} <= written(user)


def test_a_hint_is_shown_on_request_and_applied_on_a_second(user):
    user.key("6")
    area = user.state.camera.rect
    assert user.sees(theme.GOLD, area) == user.sees(theme.GOOD, area) == 0
    user.click("hint")
    assert user.sees(theme.GOLD, area) > 30
    assert (user.view.attempt.allocation.plan == HELD).all()
    user.key("h")
    assert (user.view.attempt.allocation.plan != HELD).sum() == 1
    user.click("reveal")
    assert user.sees(theme.GOOD, area) > 100


def test_a_lessons_answer_waits_until_it_is_earned_or_asked_for(launch, skirmish, written):
    user = launch(skirmish.model_copy(update={"lesson": "Who takes\nR2?\nAnswer: both."}))
    user.key("6")
    assert {"Who takes R2?", "Answer: both."} & written(user) == {"Who takes R2?"}
    user.click("reveal")
    assert "Answer: both." in written(user)


@pytest.mark.parametrize("name", lessons().values(), ids=list(lessons()))
def test_no_bundled_lesson_gives_its_answer_away(launch, written, name):
    user = launch(name)
    assert not any(line.startswith("Answer:") for line in written(user))
    user.click("reveal")
    assert any(line.startswith("Answer:") for line in written(user))


def test_lessons_open_frozen_in_practise_one_after_another(user):
    user.key("6")
    assert len(lessons()) >= 5
    for path in lessons().values():
        user.click("lesson.next")
        assert (user.state.draft.path, user.state.view, user.session.playing) == (path, "Practise", False)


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
        violation = np.maximum(problem.floor - load, 0).sum() + np.maximum(load - problem.ceiling, 0).sum()
        return violation + abs(load.sum() - problem.shots), round(problem.objective(plan), 9)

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
