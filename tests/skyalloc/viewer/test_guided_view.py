"""Lessons 7 to 9 in the window."""

import pytest

from sim.scenario.file import load_scenario
from skyalloc.course.practice.guided.lesson import Task
from skyalloc.course.practice.lessons import lessons
from skyalloc.course.practice.progress import Progress

PATHS = list(lessons().values())[6:]


def aim(user, shooter, target):
    """Pick a cell by keyboard."""
    while user.view.cursor[:1] != (shooter,) or len(user.view.cursor) < 2:
        user.key("down")
    while user.view.target != target:
        user.key("right")
    user.key("return")


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_a_lesson_is_done_by_keyboard_fits_a_small_window_and_is_recorded(launch, writing, path):
    user = launch(path, size=(800, 600))
    lesson, ending = user.view.lesson, user.session.scenario.solution[:25]

    def press(key):
        user.key(key)
        lines = writing(user)
        assert [text for text, _, fits in lines if not fits and text != user.session.scenario.name] == []
        assert not any(key.endswith(".bar") for key in user.controls), "no text needs scrolling"
        assert any(text.startswith(ending) for text, _, _ in lines) == lesson.finished

    press("n")
    while not lesson.finished:
        number = lesson.number
        user.key("n")
        assert lesson.number == number, "a step cannot be skipped"
        for key in "ch" if isinstance(lesson.step, Task) else "abcd":
            if not lesson.passed:
                press(key)
        assert lesson.passed
        press("n")
    assert {row.path: row.best for row in Progress().course()}[path] == 100
    user.key("n")
    assert user.run.draft.path == [*PATHS, path][PATHS.index(path) + 1]


def test_a_move_is_made_in_the_table_and_two_moves_are_not_taken_for_one(launch):
    user = launch(PATHS[0])
    lesson = user.view.lesson
    user.key("n")
    (first, first_target), (second, second_target), _ = lesson.shots
    aim(user, first, second_target)
    aim(user, second, first_target)
    user.click("step.on")
    assert not lesson.passed and "not one move" in lesson.verdict.text
    aim(user, second, second_target)
    user.click("step.on")
    assert lesson.passed and f"{lesson.problem.objective(lesson.plan):.3f}" in lesson.verdict.text
    assert Progress().best(user.session.scenario) == 20


def test_the_qbit_turns_by_keys_and_by_dragging_and_the_map_follows(launch):
    user = launch(PATHS[1])
    user.key("n")
    user.drag("dial", user.along("dial", 1.0))
    assert ("B1", "R4") in user.view.scene().links[0].shots
    for _ in range(15):
        user.key("left")
    assert ("B1", "R3") in user.view.scene().links[0].shots
    user.key("space")
    assert (user.navigation.current, user.session.playing) == ("practice", False)


def test_a_scenario_that_cannot_teach_its_lesson_says_why_and_a_test_is_not_guided(launch, skirmish, written):
    guided = skirmish.model_copy(update={"exercise": load_scenario(PATHS[0]).exercise, "view": "practice"})
    assert any("cannot teach" in line for line in written(launch(guided)))
    assert "plan.save" in launch(guided.model_copy(update={"test_mode": True})).controls
