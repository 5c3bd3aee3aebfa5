"""Plug-ins with modules of the same names, and pools of their own, in a batch and in the window."""

import time
from contextlib import closing

import pytest

import skyalloc
from allocation.allocator import Allocator
from skyalloc.viewer.jobs.worker import Computation, ProcessWorker
from skyalloc.viewer.views.race.racing import race_seeds

PLUGIN = """
import multiprocessing
def plan(problem, rng):
    import helpers
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return [pool.apply(helpers.target)] * problem.missiles
"""
PROBLEM = skyalloc.AllocationProblem.build([[0.5, 0.5]], [2.0, 8.0], min_shots=0)
LEFT = [9.0, 6.0]


@pytest.fixture
def plugins(tmp_path):
    for target in "01":
        (tmp_path / target).mkdir()
        (tmp_path / target / "mine.py").write_text(PLUGIN, "utf-8")
        (tmp_path / target / "helpers.py").write_text(f"def target(): return {target}", "utf-8")
    return [f"{tmp_path / target / 'mine.py'}:plan" for target in "01"]


def test_a_race_keeps_them_apart(plugins):
    finishes, deadline = [], time.monotonic() + 120
    with closing(ProcessWorker()) as worker:
        race = Computation(worker)
        race.start(race_seeds, PROBLEM, {name: Allocator(name) for name in plugins}, range(1))
        while len(finishes) < 2 and time.monotonic() < deadline:
            time.sleep(0.02)
            if report := race.collect():
                finishes += report.finishes
                race.advance(skyalloc.allocate(PROBLEM, "exact"))
    assert [finish.objective for finish in finishes] == LEFT


def test_a_batch_keeps_them_apart(plugins, tmp_path):
    result = skyalloc.run_batch(PROBLEM, allocators=plugins, seeds=1, jobs=1, out=tmp_path / "out")
    assert [run["objective"] for run in result.rows()] == LEFT
