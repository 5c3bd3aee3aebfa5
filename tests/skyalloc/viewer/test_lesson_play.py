"""A lesson shows and plays only the student's own plan, and keeps it."""

import json

import numpy as np
import pytest

from sim.scenario.file import load_scenario
from skyalloc.cli.commands import run
from skyalloc.course.practice.progress import Progress
from skyalloc.viewer import launch as launching
from skyalloc.viewer.ui import theme

LESSON = "lesson-1-distance"
TEMPTING = [("B1", "R1"), ("B2", "R2")]


def aim(user, pairs=TEMPTING):
    for pair in pairs:
        for name in pair:
            user.click(name)


@pytest.mark.parametrize("keys", ["space", "r", "2 space", ""], ids=["space", "restart", "explain", "button"])
def test_play_flies_the_students_plan_and_practise_keeps_it(launch, keys):
    user = launch(LESSON)
    aim(user)
    for key in keys.split():
        user.key(key)
    if not keys:
        user.click("play")
    assert user.navigation.current == "fly"
    user.go_to(1000)
    fired = [(each.shooter, each.target) for each in user.session.timeline.events if each.kind == "launch"]
    assert fired and set(fired) <= set(TEMPTING)
    user.key("6")
    user.wait(2)
    assert (user.session.tick, user.view.attempt.pairs) == (0, TEMPTING)


@pytest.mark.parametrize("test_mode", [False, True])
def test_nothing_plays_the_computers_plan_in_a_lesson(launch, written, test_mode):
    user = launch(load_scenario(LESSON).model_copy(update={"test_mode": test_mode}))
    aim(user, TEMPTING * test_mode)
    for key in ("space", "r", ".", "end"):
        user.key(key)
        user.wait(3, 0.5)
        assert (user.navigation.current, user.session.tick) == ("practice", 0) and user.dialogs.toast
    user.key("2")
    assert not any(links.shots for links in user.view.scene().links)
    assert "plan sends" not in " ".join(written(user))


def test_the_problem_is_whole_again_after_watching_the_lesson_played(launch):
    user = launch(LESSON)
    aim(user)
    user.key("1")
    user.click("dialog.Open Watch")
    user.go_to(1000)
    assert user.session.tick
    user.key("6")
    assert (user.session.tick, user.view.attempt.pairs) == (0, TEMPTING)


def test_closing_a_lesson_prints_the_students_plan_and_mark(launch, written, monkeypatch, capsys):
    user = launch(LESSON)
    aim(user)
    shown = written(user)
    assert "Mark" in shown and "Score" not in shown
    monkeypatch.setattr(launching, "display_available", lambda: True)
    monkeypatch.setattr(launching, "unseen", lambda: False)
    monkeypatch.setattr(launching, "play", lambda *_, **__: user.run.summary())
    run.command(LESSON)
    printed = capsys.readouterr().out
    assert "B1 at R1, B2 at R2" in printed and f"{user.view.score}%" in printed
    assert "score" not in printed.lower()


def test_progress_made_before_lesson_1_was_redrawn_is_still_its_own(tmp_path):
    plan = [("B1", "R2"), ("B2", "R1")]
    entry = {
        "name": "Lesson 1: distance",
        "topic": "distance",
        "plan": plan,
        "best": 100,
        "best_unaided": 100,
    }
    stored = {"format": "skyalloc-progress", "version": 1, "scenarios": {"baaf69903ede382f": entry}}
    (tmp_path / "progress.json").write_text(json.dumps(stored), encoding="utf-8")
    progress = Progress(tmp_path)
    assert progress.plan(load_scenario(LESSON)) == plan
    assert (progress.course()[0].best, progress.course()[0].exercises_solved) == (100, 0)


def test_the_cursor_is_fainter_than_the_plan_and_is_in_the_legend(launch, written):
    user = launch(LESSON)
    user.key("down")
    table = user.controls["matrix"].rect.inflate(6, 6)
    before = user.sees(theme.TEXT, table)
    user.key("return")
    assert 0 < 4 * user.sees(theme.PINK, table) < user.sees(theme.TEXT, table) - before
    assert {"cursor", "planned"} <= written(user)


def test_command_marks_a_target_under_fire_and_dims_an_empty_shooter(launch):
    user = launch(LESSON)
    user.key("8")
    user.click("dialog.Open Command")
    user.key("return")
    aim(user, [("B1", "R1")])
    assert user.sees(theme.BLUE, "B1", 5) > 10 and "R1" not in user.view.scene().notes
    top_row = user.controls["matrix"].rect.copy()
    top_row.height //= 2
    bright = np.median(user.pixels(top_row))
    user.go_to(12)
    user.wait()
    assert user.view.matrix.under_fire == {"R1"} and "●" in user.view.scene().notes["R1"]
    assert user.sees(theme.BLUE, "B1", 5) == 0 < user.sees(theme.BLUE, "B2", 5)
    assert np.median(user.pixels(top_row)) < 0.6 * bright
