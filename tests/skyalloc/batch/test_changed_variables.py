"""A batch runs a plug-in with the values that it has in the calling process."""

import importlib
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import skyalloc
from sim.scenario.generate import generate_scenario
from skyalloc.batch.store.folder import read_design
from skyalloc.batch.store.records import ThreatModelRecord
from skyalloc.batch.workers.sandbox import Sandboxes
from userfiles.errors import InputError

pytestmark = pytest.mark.usefixtures("no_figures", "one_worker")

SOURCE = """
import threading
import numpy as np
import {name}_lab.config

TARGET, CALLS, CHANCE, HOLD = 0, 0, 0.2, False
TABLE, ARRAY, WORDS, LOCK, CACHE = dict(aim=[0]), np.zeros(1, int), set("abcdef"), threading.Lock(), dict()

class Base:
    AIM = 0

class Aim(Base):
    def __call__(self):
        return self.AIM

def extra(shift=0):
    from {name}_lab import late
    return shift + late.AIM

def plan(problem, rng):
    global CALLS
    with LOCK:
        CALLS += 1
        CACHE[CALLS] = len(WORDS)
    return [TARGET + TABLE["aim"][0] + int(ARRAY[0]) + Aim()() + {name}_lab.config.AIM + extra()]

def threat(pair):
    return CHANCE

def policy(situation, rng):
    raise ValueError(f"hold is {{HOLD}}")
"""
CHANGES = {
    "global": "mine.TARGET = 1",
    "package": "lab.config.AIM = 1",
    "late import": "lab.late.AIM = 1",
    "list in a dict": "mine.TABLE['aim'][0] = 1",
    "array": "mine.ARRAY[0] = 1",
    "class": "mine.Base.AIM = 1",
    "subclass": "mine.Aim.AIM = 1",
    "default": "mine.extra.__defaults__ = (1,)",
    "function": "mine.extra = lambda: 1",
}


@pytest.fixture
def mine(tmp_path, monkeypatch):
    name = f"mine_{abs(hash(tmp_path))}"  # the worker is shared, and keeps what it has imported
    (lab := tmp_path / f"{name}_lab").mkdir()
    for file in ("__init__.py", "config.py", "late.py"):
        (lab / file).write_text("AIM = 0")
    (tmp_path / f"{name}.py").write_text(SOURCE.format(name=name))
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module(f"{name}_lab.late")
    yield importlib.import_module(name)
    for each in [each for each in sys.modules if each.startswith(name)]:
        del sys.modules[each]


def run(allocator):
    result = skyalloc.run_batch(np.array([[0.5, 0.9]]), values=[1, 1], allocators=allocator, seeds=1, jobs=1)
    return {1.5: 0, 1.1: 1}[round(result.rows()[0]["objective"], 9)], result.resumed


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_changed_variable_gives_its_own_runs_in_its_own_folder(mine, change):
    name = f"{mine.__name__}.py:plan"
    assert run(name) == (0, 0)
    exec(change, {"mine": mine, "lab": sys.modules[f"{mine.__name__}_lab"]})
    assert run(name) == (1, 0)


def test_the_old_value_resumes_the_old_folder_and_a_counter_does_no_harm(mine):
    name = f"{mine.__name__}:plan"
    for mine.TARGET, resumed in ((0, 0), (1, 0), (0, 1), (1, 1)):
        assert run(name) == (mine.TARGET, resumed)
    mine.plan(None, None)
    assert run(name)[0] == 1


def test_a_function_and_a_notebooks_function_see_a_modules_variable(mine, monkeypatch):
    monkeypatch.setattr("skyalloc.batch.session.Sandboxes", Sandboxes)
    notebook = {"__name__": "__main__", "mine": mine}
    exec("def cell(problem, rng): return [mine.TARGET]", notebook)
    mine.TARGET = 1
    result = skyalloc.run_batch(
        np.array([[0.5, 0.9]]), values=[1, 1], allocators=[mine.plan, notebook["cell"]], seeds=1, jobs=1
    )
    assert [row["objective"] for row in result.rows()] == pytest.approx([1.1, 1.1])


def test_threat_models_and_policies_are_treated_alike(mine):
    scenario, name = generate_scenario(1, 1, missiles=1), mine.__name__
    scores = []
    for mine.CHANCE in (0.2, 0.5):
        keys = {"threat_models": f"{name}:threat", "kind": "allocation", "allocators": "greedy"}
        scores.append(skyalloc.run_batch(scenario, seeds=1, jobs=1, **keys).rows()[0]["objective"])
    # The target's value is its own threat, and it survives with one less the chance.
    assert scores[1] / scores[0] == pytest.approx((0.5 * 0.5) / (0.2 * 0.8))
    mine.HOLD = True
    result = skyalloc.run_batch(scenario, policies=f"{name}:policy", allocators="greedy", seeds=1, jobs=1)
    assert "hold is True" in str(result.rows()[0])
    keys["kind"] = "engagement"
    assert "variables" in skyalloc.run_batch(scenario, seeds=1, jobs=1, **keys).replays[0].obstacle


def test_a_value_that_cannot_be_sent_or_whose_file_was_edited_is_named(mine):
    name, file = f"{mine.__name__}.py:plan", Path(mine.__file__)
    mine.TABLE["lock"] = threading.Lock()
    with pytest.raises(InputError, match=r"\.TABLE was changed"):
        run(name)
    del mine.TABLE["lock"]
    file.write_bytes(file.read_bytes() + b"TARGET = 1\n")
    with pytest.raises(InputError, match=r"\.TARGET has another value.*reload"):
        run(name)
    importlib.reload(mine)
    assert run(name) == (1, 0)


def test_an_earlier_lookahead_is_not_repeated_under_a_users_threat_model():
    stored = read_design(Path(__file__).parents[2] / "stored/v3/batch-engagements")
    instances = tuple(each.model_copy(update={"red_policy": "lookahead"}) for each in stored.instances)
    today = stored.model_copy(update={"version": 4})
    for sha256 in (None, "0"):
        models = (ThreatModelRecord(label="it", name="it", sha256=sha256),)
        earlier = stored.model_copy(update={"instances": instances, "threat_models": models})
        assert today.repeats_release_of(earlier) == (sha256 is None)
