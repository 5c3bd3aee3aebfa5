"""A user's threat model in the window: every view follows it, and its code stays in the workers."""

import math
import os
import time

import numpy as np
import pytest

from allocation.exact import solve_exact
from sim.engine.engagement import Engagement
from sim.engine.problem import opening_problem
from sim.recording import Recorder, open_recording
from sim.recording.frames import to_record
from sim.scenario.file import load_scenario
from sim.threat import matrices
from sim.threat.curves import threat_curves
from sim.threat.model import KONG, ThreatModel
from sim.threat.pair import ThreatPair
from skyalloc.course.command.debrief import debrief
from skyalloc.viewer.jobs import worker
from skyalloc.viewer.jobs.computations import threat_field
from solvers.core.errors import SettingError

OWN = """
import math, os, pathlib, statistics

pathlib.Path(__file__).with_name(f"loaded-by-{os.getpid()}").touch()

def near_and_behind(pair):
    return math.exp(-pair.distance_km / pair.missile_range_km) * (0.5 + pair.aspect_deg / 360)

def uncompiled(pair):
    return statistics.fmean([0.2, pair.aspect_deg / 180])

def too_high(pair):
    return statistics.fmean([1.5])

def only_far(pair):
    return statistics.fmean([0.5 if pair.distance_km > 20 else math.nan])
"""
B1_ON_R2 = math.exp(-math.hypot(30, 70) / 70) * (0.5 + math.degrees(math.atan2(30, 70)) / 360)


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "own.py"
    path.write_text(OWN, encoding="utf-8")
    return lambda name="near_and_behind": ThreatModel(f"{path}:{name}")


@pytest.fixture(autouse=True)
def few_flights(monkeypatch):
    monkeypatch.setattr("skyalloc.viewer.views.fly.view.SEEDS", 10)


def test_a_model_loaded_mid_run_replays_and_records_as_it_does_headless(user, skirmish, own, tmp_path):
    user.run.record(tmp_path / "run.skyrec")
    user.go_to(3)
    user.choose("threat_model", "Load your own…")
    user.type(own().label.rpartition(":")[0])
    user.click("dialog.Run this code")
    user.go_to(6)
    user.choose("threat_model", "kong")
    user.go_to(12)
    user.go_to(9)
    user.session.change("salvo", None)  # this plays the run again from its seed
    user.go_to(12)
    engagement, expected = Engagement(skirmish), []
    for tick in range(13):
        engagement.threat_model = own() if 3 < tick <= 6 else KONG
        expected.append(to_record(engagement.step()))
    assert list(map(to_record, user.session.timeline)) == expected
    user.navigation.restart(0)
    assert list(map(to_record, open_recording(tmp_path / "run.skyrec"))) == expected


def test_each_view_of_a_moment_solves_the_models_matrix(launch, skirmish, own, written):
    user = launch(threat_model=own())
    optimum, kongs = (f"{solve_exact(opening_problem(skirmish, m)).objective:.3f}" for m in (own(), KONG))
    assert user.session.problem().kill_probability[0, 1] == pytest.approx(B1_ON_R2)
    user.click("watch.figures")
    for key in "134567":
        user.key(key)
        user.until(lambda: optimum in written(user), most=40)
        assert kongs not in written(user) and "Threat model: own.py:near_and_behind" in written(user)


def test_explain_samples_the_model_and_offers_kongs_working_only_for_kongs(launch, own, written):
    user = launch(threat_model=own())
    user.key("2")
    user.click("B1")
    user.click("R2")
    assert {f"{B1_ON_R2:.3f}", "Target's aspect"} <= written(user)
    assert "w1" not in user.controls and "factor" not in written(user)
    user.choose("threat_model", "kong")
    user.wait(3)
    assert "w1" in user.controls and "factor" in written(user)
    curves = threat_curves(own(), user.session.threat, ThreatPair(70, 10, 90, 300, 250, 70, 120)).threats
    assert curves["aspect_deg"] == pytest.approx(np.linspace(0.5, 1, 91) / math.e)
    assert curves["distance_km"] == pytest.approx(0.75 * np.exp(-np.linspace(0, 150, 91) / 70))


def test_the_field_is_reds_total_threat_under_the_model(user, own):
    frame = user.session.frame
    totals = threat_field(frame.blue, frame.red, frame.threat, own(), (-80.0, 40.0, 60.0, -30.0)).totals
    for corner, place in (((0, 0), (-80, 40)), ((-1, -1), (60, -30))):
        east, north = (frame.red.position_km - place).T
        aspect = np.degrees(np.abs(np.arctan2(east, north)))
        expected = np.exp(-np.hypot(east, north) / 47) * (0.5 + aspect / 360)
        assert totals[corner] == pytest.approx(expected.sum())


def test_a_flown_plan_and_its_hints_follow_the_model_and_no_progress_is_kept(launch, own):
    user = launch("lesson-1-distance", threat_model=own())
    scenario = user.session.scenario
    user.key("h")
    assert "aspect" in user.view.hint.reason
    user.until(lambda: user.key("h") or user.view.score is not None, most=20)
    assert user.view.attempt.pairs and not user.student.progress.plan(scenario)
    left = user.view.attempt.threat_left
    user.key("v")
    user.until(lambda: user.view.results)
    assert user.view.results.expected[0] == pytest.approx(left) and user.session.frame.threats
    user.go_to(1000)
    watched = tuple(event for event in user.session.timeline.events if event.kind == "launch")
    assert watched and user.view.results.mine[0].launches == watched


def test_the_debriefs_rivals_play_under_the_model_and_a_name_is_never_loaded(launch, skirmish, own):
    user = launch(threat_model=own())
    user.key("8")
    user.key("return")
    user.go_to(1000)
    user.until(lambda: user.view.debrief.result and user.view.debrief.result.done)
    report = user.view.debrief.result
    events = [event for frame in Engagement(skirmish, threat_model=own()) for event in frame.events]
    assert list(report.ends["instant"].events) == events and not report.trouble
    with pytest.raises(SettingError, match="needs their threat model"):
        list(debrief(skirmish, 0, user.session.timeline))


def test_a_failing_model_names_the_pair_and_another_goes_on(launch, own, written):
    user = launch(threat_model=own("too_high"))
    assert "returned 1.5" in user.dialog.text and "B1 against R1" in user.dialog.text
    user.key("return")
    user.key("6")
    assert "Your threat left" not in written(user), "there are no threats to practise on"
    user.choose("threat_model", "kong")
    user.wait(3)
    assert "Your threat left" in written(user) and user.dialog is None


def test_a_failure_away_from_the_fighters_spoils_only_the_curves_and_the_field(launch, own, written):
    user = launch(threat_model=own("only_far"))
    assert "Threat model: own.py:only_far, in Python (slow)" in written(user)
    user.key("2")
    assert any("The curves have gaps" in text for text in written(user)) and user.dialog is None
    user.key("d")
    assert (
        "against a blue fighter in the threat field" in user.dialog.text and not user.window.map.layers.field
    )


def test_a_recording_shows_its_numbers_and_says_what_needs_the_code(user, skirmish, own, tmp_path, written):
    (path := tmp_path / "gone.py").write_text(OWN, encoding="utf-8")
    with Recorder(tmp_path / "own.skyrec", skirmish, 0) as recorder:
        list(recorder.tee(Engagement(skirmish, threat_model=f"{path}:uncompiled")))
    path.unlink()
    user.drop(tmp_path / "own.skyrec")
    user.go_to(0)
    for key in "2d":
        user.key(key)
    user.click("B1")
    user.click("R2")
    shown = " ".join(written(user))
    assert f"{(0.2 + math.degrees(math.atan2(30, 70)) / 180) / 2:.3f}" in shown
    assert "These are the recorded numbers" in shown and "The threat field needs the model's code" in shown
    for key in "78":
        user.key(key)
        assert user.navigation.current == "explain" and "needs the threat model's code" in user.dialogs.toast
    user.choose("threat_model", "kong")
    assert user.session.live and user.dialog is None


def test_only_the_workers_that_run_plugins_load_the_code(launch, tmp_path):
    (tmp_path / "mine.py").write_text(OWN, encoding="utf-8")
    simulating, searching = worker.ProcessWorker(), worker.ProcessWorker()
    workers = iter([simulating, worker.Worker(), searching, worker.Worker()])
    user = launch(threat_model=ThreatModel(f"{tmp_path}/mine.py:uncompiled"), workers=lambda: next(workers))
    user.key("2")
    assert user.view.id == "waiting"
    user.until(lambda: time.sleep(0.1) or user.view.id == "explain")
    user.key("7")
    user.until(lambda: time.sleep(0.1) or user.view.comparison)
    loaders = {int(path.name.rpartition("-")[2]) for path in tmp_path.glob("loaded-by-*")}
    assert len(loaders) == 2 and os.getpid() not in loaders


def test_threats_stay_in_python_while_the_compiler_is_not_welcome(monkeypatch):
    scenario = load_scenario("default")
    monkeypatch.setattr(matrices, "COMPILED_FROM", 1)
    compiled = opening_problem(scenario)
    monkeypatch.setattr(matrices, "compiled_matrices", None)
    monkeypatch.setattr(matrices.compiler_welcome, "is_set", lambda: False)
    assert opening_problem(scenario).kill_probability == pytest.approx(compiled.kill_probability, abs=1e-12)


def test_a_plan_outlasts_flying_it_on_another_seed(launch, own):
    user = launch("lesson-3-speed", threat_model=own())
    for key in ("down", "return", "space", "n", "escape"):
        user.key(key)
    assert (user.session.seed, user.view.attempt.pairs) == (1, [("B1", "R1")])
