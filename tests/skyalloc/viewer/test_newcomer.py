"""The first lesson, what help costs, the ways on from an ending, and what is printed on quitting."""

import json

import pytest

from skyalloc.cli.commands import run
from skyalloc.course.practice.attempt import HELP_RULE
from skyalloc.course.practice.lessons import lessons
from skyalloc.course.practice.progress import Progress
from skyalloc.viewer import launch as launching
from skyalloc.viewer.jobs.worker import Computation

FIRST, *_, LAST = lessons().values()
STEPS = {"next.aim": "practice", "next.search": "search", "next.race": "race"}


@pytest.fixture
def compiling(monkeypatch):
    """No worker has answered yet."""
    monkeypatch.setattr(Computation, "collect", lambda _: None)


def solve(user):
    for name in ("B1", "R2", "B2", "R1"):
        user.click(name)


@pytest.mark.parametrize("ready", [True, False])
def test_lesson_1_brings_in_one_idea_at_a_time(launch, written, prose, request, ready):
    if not ready:
        request.getfixturevalue("compiling")
    user, labels = launch(FIRST), ("Chance to kill", "Value", "Your threat left", "= Threat left")

    def shown():
        user.view.matrix._drawn = None  # the table is otherwise copied, and not written again
        texts = written(user)
        return [label for label in labels if label in texts]

    assert "Click a blue fighter." in written(user) and "Aim" not in prose(user) and not shown()
    for name, count in (("B1", 1), ("R2", 2), ("B2", 2), ("R1", 4)):
        user.click(name)
        assert shown() == list(labels[:count])
    assert ("Go on to the next lesson." if ready else "as low as you can") in prose(user)
    user.click("clear")
    assert shown() == list(labels)


@pytest.mark.parametrize("key", "ho")
def test_help_caps_the_mark_even_after_a_restart(launch, written, prose, key, monkeypatch, capsys):
    user = launch(FIRST)
    assert HELP_RULE in prose(user)
    user.key(key)
    user = launch(FIRST)
    solve(user)
    assert user.view.score == 100 and "70%" in written(user) and "100%" not in written(user)
    user.click("lessons")
    assert "with help, 70%" in prose(user)
    quit_from(user, monkeypatch, str(FIRST))
    assert "best mark is 70%" in capsys.readouterr().out


@pytest.mark.parametrize("tab", ["watch", "search", "race", "tradeoff", "edit", "command"])
def test_a_view_that_shows_the_answer_asks_first_and_counts_as_help(launch, prose, tab):
    user = launch(FIRST)
    user.click(f"tab.{tab}")
    assert HELP_RULE in prose(user)
    user.key("return")
    assert user.view.id == "practice" and not Progress().helped(user.session.scenario)
    user.click(f"tab.{tab}")
    user.click(f"dialog.Open {user.navigation.views[tab].caption}")
    assert user.view.id == tab and Progress().helped(user.session.scenario)


def test_explain_cannot_step_on_to_the_answer_and_a_solved_lesson_opens_every_view(launch):
    user = launch(FIRST)
    for key in ("2", "right", "right"):
        user.key(key)
    user.wait(3)
    assert (user.view.id, user.session.tick) == ("explain", 0)
    user.key("6")
    solve(user)
    user.key("4")
    assert user.view.id == "race" and not Progress().helped(user.session.scenario)


def test_a_mark_earned_before_help_is_kept(launch, written):
    user = launch(FIRST)
    solve(user)
    user.key("o")
    assert "100%" in written(user) and Progress().mark(user.session.scenario) == 100


@pytest.mark.parametrize(("button", "view"), STEPS.items())
def test_the_last_lesson_is_marked_and_points_onward(launch, prose, button, view):
    user = launch(LAST)
    lesson = user.view.lesson
    while not lesson.finished:
        assert button not in user.controls
        if lesson.working:
            assert HELP_RULE in prose(user)
            user.key("h")
        for answer in getattr(lesson.step, "answers", ()):
            lesson.answer(answer)
        user.key("n")
    assert "MARK 70%" in prose(user)
    user.click(button)
    assert (user.view.id, user.session.scenario.name, user.session.tick) == (view, "Four against ten", 0)


@pytest.mark.parametrize(("button", "view"), STEPS.items())
def test_a_run_that_has_ended_points_onward_to_its_opening_problem(user, button, view):
    assert button not in user.controls
    user.go_to(10_000)
    user.click(button)
    assert (user.view.id, user.session.tick, user.dialog) == (view, 0, None)


def test_the_computer_is_not_said_to_play_blue_while_you_do(launch, prose):
    user = launch("default", "greedy", size=(1366, 768), policy="instant")
    assert "computer plays both" in prose(user)
    for key in ("6", "8", "return", "1"):
        user.key(key)
        assert "computer" not in prose(user)
    assert "You command blue" in prose(user)


def quit_from(user, monkeypatch, file, **flags):
    monkeypatch.setattr(launching, "display_available", lambda: True)
    monkeypatch.setattr(launching, "unseen", lambda: False)
    monkeypatch.setattr(launching, "play", lambda *_, **__: user.run.summary())
    run.command(file, **flags)


def test_a_run_that_never_began_prints_no_result(compiling, launch, prose, monkeypatch, capsys):
    user = launch("default", size=(1366, 768))
    assert "making its first plan" in prose(user) and "you loaded" not in prose(user)
    user.opening.open_first_lesson()
    quit_from(user, monkeypatch, "default")
    assert capsys.readouterr().out == ""
    quit_from(user, monkeypatch, "default", as_json=True)
    report = json.loads(capsys.readouterr().out)
    assert (report["ticks"], report["outcome"], report["policy"]) == (0, None, "lookahead")


def test_a_hint_outlasts_the_arrival_of_the_first_frame(launch, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Computation, "collect", lambda _: None)
        user = launch(FIRST)
        user.key("h")
        assert not len(user.session.timeline)
    user.until(lambda: len(user.session.timeline))
    user.wait()
    assert user.view.hint is not None


def test_the_open_button_opens_the_row_that_is_highlighted_at_first(user):
    user.key("ctrl o")
    user.click(next(key for key in user.controls if key.endswith("Open")))
    assert user.dialog is None and user.run.draft.path.name == "default.yaml"


@pytest.mark.parametrize(("scenario", "small"), [(FIRST, True), ("default", False)])
def test_a_race_says_when_its_problem_is_too_small(launch, prose, scenario, small):
    user = launch(scenario, "greedy")
    user.key("4")
    if scenario == FIRST:
        user.click("dialog.Open Race")
    assert user.view.id == "race" and ("open a larger scenario" in prose(user)) == small
