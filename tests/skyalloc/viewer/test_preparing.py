"""The window while it compiles on a first start."""

import time
from types import SimpleNamespace

from sim.scenario.file import load_scenario
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs import preparation
from skyalloc.viewer.jobs.computations import once
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.jobs.worker import ProcessWorker
from skyalloc.viewer.run.current import CurrentRun
from solvers.core.compile_events import announce_compiling


def test_one_bar_with_a_total_and_the_offer_of_a_lesson(user, prose, monkeypatch):
    monkeypatch.setattr(user.session.source, "supply", lambda *_: None)
    user.key("space")
    user.wait(2, 1.0)
    assert "Working out" in prose(user) and "Compiling" not in prose(user)
    user.jobs.preparation = SimpleNamespace(count=(7, 130))
    assert "7 of 130" in prose(user) and "Working out" not in prose(user)
    user.click("preparing.lesson")
    assert user.run.in_lesson and user.run.draft.path.stem == "lesson-1-distance"
    assert "7 of 130" in prose(user) and "preparing.lesson" not in user.controls
    user.jobs.preparation.count = None
    assert "Compiling" not in prose(user)


def test_a_bundled_allocator_is_introduced_before_its_first_plan(user, prose, monkeypatch):
    monkeypatch.setattr("skyalloc.viewer.run.sources.LiveSource.supply", lambda *_: None)
    user.opening.load(load_scenario("default"), None)
    assert "making its first" in prose(user) and "that you loaded" not in prose(user)


def compile_for_ever():
    announce_compiling()
    time.sleep(600)


def test_a_lesson_does_not_wait_behind_the_compiling_of_another_scenario(user):
    jobs = Jobs(ProcessWorker)
    run = CurrentRun(jobs, Dialogs())
    jobs.preparation = SimpleNamespace(count=(7, 130))
    try:
        run._engagement.start(once, compile_for_ever)
        user.until(lambda: time.sleep(0.05) or jobs.simulating.compiling)
        run.load(load_scenario("lesson-1-distance"), None, policy="instant")
        user.until(lambda: time.sleep(0.05) or run.update(0.0) or len(run.session.timeline))
    finally:
        jobs.close()
        run.close()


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
