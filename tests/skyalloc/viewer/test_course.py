"""Progress, exercises, tests, flying a plan, commanding an engagement and matrix files."""

import json
import os
from pathlib import Path

import pygame
import pytest

from allocation.exact import solve_exact
from sim.engine.engagement import Engagement
from sim.engine.problem import opening_problem
from sim.engine.summary import summarise
from sim.recording import Recorder, open_recording
from sim.scenario.file import save_scenario
from skyalloc.course.command.orders import Orders
from skyalloc.course.practice.flight import fly
from skyalloc.course.practice.progress import Progress
from skyalloc.viewer.jobs import computations
from skyalloc.viewer.ui import theme

PLAN = [("B1", "R3"), ("B1", "R2"), ("B2", "R1"), ("B2", "R2")]


def aim(user, pairs):
    for shooter, target in pairs:
        user.click(shooter)
        user.click(target)


def test_a_newcomer_is_pointed_to_the_lessons_and_their_work_is_kept(launch, written, tmp_path):
    first = launch()
    assert first.student.progress.path.is_relative_to(tmp_path.parent), "never the real user's folder"
    first.window.welcome()
    first.wait()
    first.click("welcome.start")
    assert (first.navigation.current, first.run.draft.path.name) == ("practice", "lesson-1-distance.yaml")
    while first.view.score != 100:
        first.key("h")
    second = launch()
    second.window.welcome()
    second.wait()
    assert "welcome.start" not in second.controls
    second.key("6")
    second.click("lessons")
    assert {"✓ with help, 70%", "not tried"} <= written(second)
    second.click("option.Lesson 1: distance")
    assert second.view.attempt.pairs == first.view.attempt.pairs != []


def test_a_damaged_progress_file_is_reported(user):
    folder = Path(os.environ["SKYALLOC_DATA_DIR"])
    folder.mkdir(exist_ok=True)
    (folder / "progress.json").write_text("{", encoding="utf-8")
    user.window.welcome()
    assert "progress.damaged-1.json" in user.dialogs.toast


def test_a_new_exercise_is_on_the_lessons_topic_or_on_one_that_is_asked_for(launch):
    user = launch("lesson-2-angle")
    seen = set()
    for _ in range(2):
        user.key("x")
        user.wait(2)
        assert (user.navigation.current, user.session.scenario.exercise.topic) == ("practice", "angle")
        seen.add(user.session.scenario.exercise.id)
    assert len(seen) == 2
    user.key("n")
    assert user.run.draft.path.name == "lesson-3-speed.yaml"
    user = launch()
    user.key("6")
    user.choose("exercise", "speed")
    user.wait(2)
    assert user.session.scenario.exercise.topic == "speed"


def test_a_saved_plan_gets_the_same_figure_from_score(launch, skirmish_file, cli):
    user = launch(skirmish_file)
    user.key("6")
    aim(user, PLAN)
    user.key("p")
    user.key("return")
    done = cli("score", skirmish_file, "skirmish.plan.json", "--json")
    assert done.json["objective"] == pytest.approx(user.view.attempt.threat_left)


@pytest.mark.parametrize("recorded", [False, True])
def test_a_test_shows_no_plan_hint_or_optimum_anywhere(
    user, skirmish, written, tmp_path, monkeypatch, recorded
):
    test, path = skirmish.model_copy(update={"test_mode": True, "answer": "SECRET"}), tmp_path / "test.yaml"
    if recorded:
        with Recorder(path, test, 0) as recorder:
            summarise(recorder.tee(Engagement(test)))
    else:
        save_scenario(test, path)
    optimum = f"{solve_exact(opening_problem(test)).objective:.3f}"
    user.key("7")
    for solver in ("optimum", "engagement_steps", "plan_and_compare", "compare"):
        monkeypatch.setattr(computations, solver, None)
    user.drop(path)
    assert user.navigation.current == "practice"
    for key in "1 3 4 5 7 8 h o v n x r space . end 2 r space . 6".split():  # noqa: SIM905
        user.key(key)
        assert user.navigation.current in ("practice", "explain") and user.dialog is None, key
        assert not any(links.shots for links in user.view.scene().links), key
    for key in "26":
        user.key(key)
        words = " ".join([*written(user), *(control.text for control in user.controls.values())]).lower()
        assert not any(word in words for word in ("optim", "hint", "score", "secret", "plan sends", optimum))
    aim(user, PLAN)
    assert "✓ Every limit is kept." in written(user)
    user.key("ctrl s")
    user.type("mine")
    assert len(json.loads((tmp_path / "mine.json").read_text(encoding="utf-8"))["assignment"]) == 4
    assert Progress().best(test) is None


def test_a_plan_is_flown_beside_the_optimum_and_is_still_there_afterwards(user, skirmish, written):
    user.key("6")
    aim(user, PLAN[:1])
    user.key("v")
    assert user.navigation.current == "practice" and "limits" in user.dialogs.toast
    aim(user, PLAN[1:])
    pairs = user.view.attempt.pairs
    user.click("fly")
    user.until(lambda: user.view.results)
    shown = written(user)
    assert set(user.view.results.rows[1]) <= shown and user.sees(theme.GOOD) > 200
    user.jobs.trials.answer = lambda *_: user.view.results  # the rest of the seeds would only take time
    user.go_to(1000)
    assert tuple(user.session.timeline.events) == summarise(fly(skirmish, pairs)).events != ()
    user.key("escape")
    user.go_to(0)
    assert (user.view.attempt.pairs, user.session.frame.policy) == (pairs, "instant")


def test_orders_fire_hold_and_are_taken_back_and_the_game_replays(user, skirmish, tmp_path, written):
    user.run.record(tmp_path / "game.skyrec")
    user.key("8")
    assert not user.view.scene().links, "the policy's plan would give a lesson's answer away"
    user.click("command.start")
    aim(user, [("B1", "R2"), ("B1", "R3")])
    user.click("R3", pygame.BUTTON_RIGHT)
    user.click("mode.hold")
    aim(user, [("B2", "R2")])
    assert user.view.orders == Orders([("B1", "R2")], [("B2", "R2")])
    user.key("space")
    user.until(lambda: not user.session.playing, 0.5)
    assert "Paused: R2 is now in range of B2." in written(user)
    held_until = user.session.tick + 3
    user.go_to(held_until)
    assert not any(event.shooter == "B2" for event in user.session.timeline.events)
    user.click("orders.fire")
    user.jobs.trials.answer = lambda *_: None
    user.go_to(1000)
    launches = {event.shooter: event for event in user.session.timeline.events if event.kind == "launch"}
    assert (launches["B2"].tick, launches["B1"].target, len(launches)) == (held_until + 1, "R2", 2)
    user.window.close()
    with open_recording(tmp_path / "game.skyrec") as recording:
        assert summarise(recording) == user.run.summary() and recording[0].policy == "commanded"


def test_a_student_who_makes_instants_choices_gets_instants_events(launch, skirmish):
    user, frames = (
        launch(skirmish.model_copy(update={"view": "command"}), seed=2),
        list(Engagement(skirmish, seed=2)),
    )
    user.jobs.trials.answer = lambda *_: None
    for tick, frame in enumerate(frames):
        if (wanted := sorted(frame.allocation.problem.pairs(frame.allocation.plan))) != sorted(
            user.view.orders.fire
        ):
            while user.view.orders.fire:
                user.view.withdraw(None, None)
            for pair in wanted:
                user.go_to(max(tick - 1, 0))
                user.view.pick(*pair)
        user.go_to(tick)
    assert tuple(user.session.timeline.events) == summarise(frames).events != ()


def test_the_debrief_jumps_to_a_costly_decision_and_a_new_order_plays_on_from_it(launch, skirmish, written):
    user = launch(skirmish.model_copy(update={"view": "command", "duration_s": 30.0}))
    aim(user, [("B1", "R3")])
    user.go_to(1000)
    user.until(lambda: user.view.debrief.result and user.view.debrief.result.done)
    debrief = user.view.debrief.result
    assert {"lookahead", "instant", *debrief.rows[0]} <= written(user) and debrief.costly
    user.click("jump.0")
    user.wait()
    assert user.session.tick == debrief.costly[0].tick and "jump.0" in user.controls
    aim(user, [("B2", "R2")])
    assert len(user.session.timeline) <= debrief.costly[0].tick + 1 and "jump.0" not in user.controls


@pytest.mark.parametrize("names", [("Gun", "Tank", "Jet"), ("1", "1", "2")])
def test_a_matrix_file_opens_in_the_views_that_need_no_geometry(user, tmp_path, written, names):
    table = {"kill_probability": [[0.9, 0.5]], "value": [1, 4], "shooters": names[:1], "targets": names[1:]}
    (tmp_path / "m.json").write_text(json.dumps(table), encoding="utf-8")
    user.drop(tmp_path / "m.json")
    assert user.dialog is None
    user.until(lambda: "3.000" in " ".join(written(user)), most=40)  # 1 + 4 × 0.5
    for key in "12785":
        user.key(key)
    assert user.navigation.current == "tradeoff" and "needs a scenario" in user.dialogs.toast
    for key in ("3", "6", "down", "return"):
        user.key(key)
    assert "4.100" in written(user)
    user.key("h")
    user.key("h")
    assert user.view.score == 100
    user.key("ctrl s")
    assert user.dialog is None and json.loads((tmp_path / "m.json").read_text(encoding="utf-8"))["value"] == [
        1,
        4,
    ]
