import numpy as np
import pygame
import pytest

from allocation.exact import solve_exact
from allocation.problem import HELD
from skyalloc.course.practice.lessons import TOPICS, lessons
from skyalloc.viewer.ui import theme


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
    assert "B1 has no missile left" in user.dialogs.toast

    user.click("clear")
    aim(user, [("B1", "R3"), ("B1", "R3"), ("B2", "R1"), ("B2", "R2")])
    best = solve_exact(problem)
    assert f"{100 * best.objective / problem.objective(np.array([2, 2, 0, 1])):.0f}%" in written(user)
    user.click("clear")
    aim(user, problem.pairs(best.plan))
    assert {"100%", "✓ Every limit is kept, and no plan is better."} <= written(user)


def test_a_hint_is_shown_on_request_and_applied_on_a_second(user):
    user.key("6")
    area = user.camera.rect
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


@pytest.mark.parametrize("name", list(lessons().values())[: len(TOPICS)], ids=TOPICS)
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
        assert (user.run.draft.path, user.navigation.current, user.session.playing) == (
            path,
            "practice",
            False,
        )


def test_the_answer_is_hidden_after_a_line_with_no_full_stop_and_in_watch(launch, skirmish, written):
    for keys in (
        {"lesson": "Which is best\nAnswer: SECRET"},
        {"lesson": "Which is best", "answer": "SECRET"},
    ):
        user = launch(skirmish.model_copy(update=keys))
        for view in "16":
            user.key(view)
            shown = written(user)
            assert "Which is best" in " ".join(shown) and not any("SECRET" in text for text in shown)
        user.key("o")
        assert "Answer: SECRET" in written(user)


def test_a_scenario_opens_in_the_view_that_it_names(launch, skirmish):
    for name, title in (("explain", "explain"), ("practice", "practice")):
        assert launch(skirmish.model_copy(update={"view": name})).navigation.current == title


def test_after_the_run_practise_poses_the_opening_problem_and_gives_the_run_back(user, written):
    user.go_to(1000)
    user.key("6")
    assert "The opening problem: 4 missiles, 3 targets" in " ".join(written(user))
    assert user.view.best is not None and user.view.mark is None
    user.key("1")
    assert user.session.at_end


def test_stepping_the_timeline_keeps_the_plan(user):
    user.key("6")
    aim(user, plan := [("B1", "R1"), ("B1", "R2"), ("B2", "R2"), ("B2", "R3")])
    user.click("on")
    user.wait(2)
    assert (user.session.tick, user.view.attempt.pairs) == (1, plan)
    user.go_to(1000)
    assert 0 < len(user.view.attempt.pairs) < len(plan)
    user.key("home")
    assert user.view.attempt.pairs == plan


def test_a_plan_is_made_by_keyboard_with_its_arithmetic_and_a_reason_for_each_hint(user, written, writing):
    for key in ("6", "down", "return", "return", "backspace", "right", "return", "down"):
        user.key(key)
    user.post(pygame.KEYDOWN, key=pygame.K_RETURN, mod=0, unicode="")
    shown = written(user)  # the table is written only on the frame that changes it
    assert sorted(user.view.attempt.pairs) == [("B1", "R1"), ("B1", "R2"), ("B2", "R2")]
    problem = user.view.attempt.problem
    value, survival = problem.value[1], np.prod(1 - problem.kill_probability[:, 1])
    terms = [f"{term:.3f}" for term in (value, survival, value * survival)]
    assert {*terms, "R2: {} × {} = {}".format(*terms)} <= shown
    user.key("h")
    assert user.view.hint.reason and user.view.hint.reason in " ".join(text for text, _, _ in writing(user))
