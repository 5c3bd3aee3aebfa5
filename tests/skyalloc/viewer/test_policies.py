"""Choosing policies, and what the window says of a plan, a held missile, the outlook and the end."""

import time

import numpy as np
import pytest

from allocation.exact import solve_exact
from sim.engine.engagement import Engagement
from sim.engine.problem import opening_problem
from sim.engine.summary import summarise
from sim.outlook import outlook
from sim.recording.frames import to_record
from skyalloc.viewer.jobs import worker
from skyalloc.viewer.ui import theme

OWN = """
import pathlib, time
from sim.policies.protocol import Decision, Hold

pathlib.Path(__file__).with_name("imported").touch()

def patient(situation, rng):
    return Decision(hold=[Hold("B1", "R1", "biding its time", 45)])

def reckless(situation, rng):
    return [("B1", "R3")]

def failing(situation, rng):
    if situation.tick == 3:
        raise KeyError("my bug")

def endless(situation, rng):
    if situation.tick == 2:
        pathlib.Path(__file__).with_name("hung").touch()
        time.sleep(600)

def first_target(problem, rng):
    return [0] * problem.missiles
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.py").write_text(OWN, encoding="utf-8")
    return tmp_path / "own.py"


def test_policies_chosen_for_both_sides_give_the_headless_run(launch, skirmish):
    armed = skirmish.red.model_copy(update={"missiles": 1, "missile_range_km": 66.0, "allocator": "greedy"})
    scenario = skirmish.model_copy(update={"red": armed, "duration_s": 30.0})
    user = launch(scenario, seed=4)
    user.choose("policy", "lookahead")
    user.choose("red_policy", "lookahead")
    user.go_to(1000)
    headless = list(Engagement(scenario, None, 4, "lookahead", "lookahead"))
    assert list(map(to_record, user.session.timeline)) == list(map(to_record, headless))
    assert user.run.summary() == summarise(headless) != summarise(Engagement(scenario, None, 4))


def test_the_editor_sets_each_sides_policy(user):
    user.key("7")
    for side in ("Blue", "Red"):
        user.click(f"page.{side}")
        user.choose("field.policy", "lookahead")
    user.key("1")
    user.go_to(0)
    assert (user.session.frame.policy, user.session.frame.red_policy) == ("lookahead", "lookahead")
    assert user.run.draft.scenario.red.policy == "lookahead"


def test_the_optimum_is_that_of_the_matrix_that_is_named(user, skirmish, written):
    instant = f"{solve_exact(opening_problem(skirmish)).objective:.3f}"
    user.click("watch.figures")
    assert {"One salvo on this instant's matrix", instant, "If fired as aimed"} <= written(user)
    user.choose("policy", "lookahead")
    user.go_to(1)
    frame = user.session.frame
    forecast, ahead = f"{solve_exact(frame.allocation.problem).objective:.3f}", outlook(frame, skirmish)
    shown = written(user)
    assert {"Best forecast", forecast} <= shown and not {instant, "Proven optimum"} & shown
    assert {"Expected end", f"{ahead.expected:.2f}", f"{np.floor(100 * ahead.bound) / 100:.2f}"} <= shown
    assert user.session.salvo is None, "the forecast's own cap is not the user's"
    assert user.session.problem().shots == opening_problem(skirmish).shots


def test_a_held_missile_is_drawn_apart_and_says_why_and_until_when(launch, own, written):
    user = launch(policy=f"{own}:patient")
    middle = tuple(np.add(user.place("B1"), user.place("R1")) / 2)
    assert user.sees(theme.mix(theme.GOLD, 0.6), user.camera.rect.inflate(0, -90)) > 10
    assert {"◆ 1 held", "□ 3 no target", "■ 0 planned"} <= written(user)
    for place in (middle, "missile.B1.0", "B1"):
        user.point(place)
        user.wait(1, 1.0)
        assert "B1 at R1, held until 0:45: biding its time" in written(user), place


def test_missiles_are_counted_as_planned_and_in_flight(user, written):
    assert {"■ 4 planned", "● 0 in flight"} <= written(user)
    user.go_to(8)
    flying = len(user.session.frame.missiles)
    assert flying and {f"■ {4 - flying} planned", f"● {flying} in flight"} <= written(user)


def test_the_count_in_flight_is_named_as_blues_while_a_red_missile_flies(launch, writing):
    user = launch("default", "greedy", policy="instant", size=(800, 600))
    user.go_to(1000)
    user.go_to(next(f.tick for f in user.session.timeline if any(m.side == "red" for m in f.missiles)))
    blue = sum(missile.side == "blue" for missile in user.session.frame.missiles)
    fitted = {text: fits for text, _, fits in writing(user) if text[0] in "■◆●□"}
    assert f"● {blue} blue in flight" in fitted and all(fitted.values())


def test_the_summary_sets_luck_apart_and_covers_no_fighter(launch, writing):
    user = launch(size=(960, 1080))
    user.go_to(1000)
    lines, events = writing(user), user.session.timeline.events
    expected = sum(event.kill_probability for event in events if event.kind in ("hit", "miss"))
    luck = sum(event.kind == "hit" for event in events) - expected
    assert {f"{expected:.1f}", f"{luck:+.1f}".replace("-", "−"), "Wasted"} <= {text for text, _, _ in lines}
    top = next(rect.top for text, rect, _ in lines if ". Score " in text)
    assert all(user.place(name)[1] / user.window.ui.scale < top - 12 for name in user.view.scene().ids)


def test_with_no_red_left_no_threat_is_shown_and_no_dead_fighter_is_explained(launch, skirmish, written):
    scenario = skirmish.model_copy(
        update={"red": skirmish.red.model_copy(update={"fighters": skirmish.red.fighters[1:2]})}
    )
    user = launch(scenario)
    user.click("watch.figures")
    user.go_to(1000)
    frame = user.session.frame
    assert not frame.red.survivors and frame.allocation.objective > 0.001, "the last plan counts the last red"
    shown = written(user)
    assert "0.000" in shown and f"{frame.allocation.objective:.3f}" not in shown
    user.key("2")
    assert not any("R2" in text for text in written(user)) and user.view.scene().marked == ()


def test_a_forbidden_launch_is_shown_as_refused_and_counted(launch, own, written):
    user = launch(policy=f"{own}:reckless")
    user.click("watch.figures")
    user.go_to(2)
    assert {"refused", "Refused: B1 may not fire at R3: out of range"} <= written(user)
    assert user.dialog is None and user.run.summary().infeasible_plans == 2


@pytest.mark.parametrize("side", ["policy", "red_policy"])
def test_a_policy_that_raises_stops_the_run_and_another_goes_on(launch, skirmish, own, side):
    armed = skirmish.red.model_copy(update={"missiles": 1, "allocator": "greedy"})
    user = launch(skirmish.model_copy(update={"red": armed}), **{side: f"{own}:failing"})
    user.key("space")
    user.until(lambda: user.dialog)
    assert "KeyError: 'my bug'" in user.dialog.text and not user.session.playing
    user.key("return")
    user.choose(side, "instant")
    user.go_to(6)
    assert user.session.tick == 6 and user.dialog is None


def test_a_policy_that_hangs_is_named_and_can_be_replaced(launch, own, written, monkeypatch):
    monkeypatch.setattr(worker, "_HUNG_SECONDS", 0.2)
    workers = iter([worker.ProcessWorker(), worker.Worker(), worker.Worker(), worker.Worker()])
    user = launch(policy=f"{own}:endless", workers=lambda: next(workers))
    user.key("space")
    user.until(lambda: time.sleep(0.2) or own.with_name("hung").exists())
    user.wait(3, 3.0)
    assert any("If own.py:endless has hung" in text for text in written(user))
    time.sleep(0.2)
    user.choose("policy", "instant")
    user.until(lambda: time.sleep(0.2) or user.session.tick > 3, 1.0)
    assert user.session.frame.policy == "instant" and user.dialog is None


@pytest.mark.parametrize(("menu", "name"), [("policy", "patient"), ("allocator", "first_target")])
def test_code_is_loaded_only_by_its_own_button(user, own, menu, name):
    user.drop(own)
    assert "never runs code" in user.dialog.text
    user.key("return")
    user.click("watch.figures")
    user.click(menu)
    user.key("end")
    user.key("return")
    user.click("file.own.py")
    user.click(f"name.{name}")
    user.key("return")
    assert user.dialog.title == "Run code from own.py?" and not own.with_name("imported").exists()
    user.click("dialog.Run this code")
    user.go_to(1)
    assert getattr(user.session.frame, menu).endswith(f"own.py:{name}") and own.with_name("imported").exists()


def test_a_file_that_is_not_python_is_refused_with_its_line(user, tmp_path):
    (tmp_path / "bad.py").write_text("x = 1\ndef (", encoding="utf-8")
    user.choose("policy", "Load your own…")
    user.type("bad.py")
    assert "line 2" in user.dialog.text and user.session.chosen("policy") == "instant"
