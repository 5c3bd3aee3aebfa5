"""The window while it compiles on a first start."""

import time
from types import SimpleNamespace

from sim.scenario.file import load_scenario
from skyalloc.viewer.playback import preparation
from skyalloc.viewer.playback.computations import once
from skyalloc.viewer.playback.worker import ProcessWorker
from skyalloc.viewer.state import WindowState
from solvers.core.compile_events import announce_compiling


def test_one_bar_with_a_total_and_the_offer_of_a_lesson(user, prose, monkeypatch):
    monkeypatch.setattr(user.session.source, "supply", lambda *_: None)
    user.key("space")
    user.wait(2, 1.0)
    assert "Working out" in prose(user) and "Compiling" not in prose(user)
    user.state.preparation = SimpleNamespace(count=(7, 130))
    assert "7 of 130" in prose(user) and "Working out" not in prose(user)
    user.click("preparing.lesson")
    assert user.state.in_lesson and user.state.draft.path.stem == "lesson-1-distance"
    assert "7 of 130" in prose(user) and "preparing.lesson" not in user.controls
    user.state.preparation.count = None
    assert "Compiling" not in prose(user)


def test_a_bundled_allocator_is_introduced_before_its_first_plan(user, prose, monkeypatch):
    monkeypatch.setattr("skyalloc.viewer.playback.sources.LiveSource.supply", lambda *_: None)
    user.state.load(load_scenario("default"), None)
    assert "making its first" in prose(user) and "that you loaded" not in prose(user)


def compile_for_ever():
    announce_compiling()
    time.sleep(600)


def test_a_lesson_does_not_wait_behind_the_compiling_of_another_scenario(user):
    state = WindowState(ProcessWorker)
    state.preparation = SimpleNamespace(count=(7, 130))
    try:
        state._engagement.start(once, compile_for_ever)
        user.until(lambda: time.sleep(0.05) or state._workers[0].compiling)
        state.load(load_scenario("lesson-1-distance"), None, policy="instant")
        user.until(lambda: time.sleep(0.05) or state.update(0.0) or len(state.session.timeline))
    finally:
        state.close()


def test_closing_the_window_stops_the_preparation(monkeypatch):
    def compile_all(jobs, progress, stop, **_):
        progress(1, 2)
        stop.wait()

    monkeypatch.setattr(preparation, "compile_all", compile_all)
    started = preparation.Preparation(lookahead_first=True)
    while started.count is None:
        time.sleep(0.001)
    assert started.count == (1, 2)
    started.close()
    assert started.count is None
