"""An extended or retried batch equals a fresh one, and makes only the runs that it lacks."""

import json
import os
import shutil
from pathlib import Path

import pytest

import skyalloc
from skyalloc.batch.store.folder import open_folder, read_design
from skyalloc.batch.store.matching import keep_valid, match_designs
from skyalloc.batch.store.records import Contender, Instance, PolicyRecord
from skyalloc.batch.store.run_records import Reference, RunRecord
from userfiles.errors import InputError

pytestmark = pytest.mark.usefixtures("no_figures", "one_worker")

# Testing for a file is not reading it, so to the batch this is a passing failure.
PLUGINS = """
import os
def flaky(problem, rng):
    if rng.random() < 0.5 and os.path.exists({outage!r}):
        raise OSError("the server is down")
    return rng.permutation(problem.missiles) % len(problem.value)
def model(pair):
    if os.path.exists({outage!r}):
        raise OSError("the server is down")
    return 0.5
def reader(problem, rng):
    return [int(open({target!r}).read())] * problem.missiles
"""
SMALL = {"generate": "2v3", "allocators": "ga", "seeds": 2, "first_seed": 1}


def run(out="out", **keys):
    news = []
    keys = SMALL | {"evaluations": 40, "jobs": 1, "notify": news.append} | keys
    return skyalloc.run_batch(out=out, **keys), "\n".join(news)


@pytest.fixture
def outage(tmp_path):
    code = PLUGINS.format(outage=str(tmp_path / "outage"), target=str(tmp_path / "target"))
    (tmp_path / "mine.py").write_text(code, encoding="utf-8")
    (tmp_path / "outage").touch()
    return tmp_path / "outage"


@pytest.fixture
def outputs(read_runs):
    def read(folder):
        tables = sorted(path.name for path in Path(folder, "tables").iterdir())
        return read_runs(Path(folder)), Path(folder, "convergence.csv").read_bytes(), tables

    return read


@pytest.mark.parametrize(
    ("changes", "kept"),
    [
        ({"first_seed": 0, "seeds": 4}, 2),
        ({"generate": ["3v3", "2v3"], "allocators": "greedy,ga", "presets": "paper,tuned"}, 2),
        ({"first_seed": 2, "allocators": [{"name": "ga", "label": "renamed"}]}, 1),
        ({"allocators": [{"name": "random", "label": "ga"}]}, 0),
        ({"threat_models": "kong"}, 2),
        ({"evaluations": 50}, 0),
    ],
)
def test_an_extended_batch_equals_a_fresh_one_and_loses_nothing(outputs, changes, kept):
    before = run()[0].rows()
    with pytest.raises(InputError, match="add --extend" if kept else "share no runs: add --fresh"):
        run(**changes)
    extended, _ = run(**changes, extend=True)
    timings = {row["seconds"] for row in before}
    assert extended.resumed == sum(row["seconds"] in timings for row in extended.rows()) == kept
    assert outputs("out") == outputs(run("fresh", **changes)[0].path)
    assert skyalloc.report_batch("out/earlier-1").rows() == before
    assert run(**changes)[0].resumed == extended.runs and not Path("out/earlier-2").exists()


def test_without_a_folder_the_runs_come_from_the_one_that_has_most(outputs):
    first, most, _ = (run(None, **keys)[0] for keys in ({}, {"seeds": 3}, {"seeds": 4, "evaluations": 50}))
    Path("results/notes.txt").touch()
    stored = (most.path / "runs.jsonl").read_bytes()
    extended, news = run(None, seeds=4, extend=True)
    assert (extended.resumed, f"from {most.path}" in news) == (3, True)
    assert (most.path / "runs.jsonl").read_bytes() == stored and len(first.rows()) == 2
    assert outputs(extended.path) == outputs(run("fresh", seeds=4)[0].path)
    assert run(None, seeds=4)[0].resumed == 4
    assert "has runs to keep" in run(None, seeds=1, first_seed=9, extend=True)[1]


def test_only_the_failed_runs_are_retried(batch, outage, outputs):
    flags = "--generate", "2v3", "--allocators", "mine.py:flaky,greedy", "--seeds", 4
    first = batch(*flags, "--out", "out")
    assert first.status == 1 and "--retry-failed" in first.out
    failed = sum(row["status"] == "failed" for row in outputs("out")[0])
    outage.unlink()
    assert 0 < batch(*flags, "--out", "out", "--json").json["failed"] == failed < 4
    retry = *flags, "--out", "out", "--retry-failed", "--timeout", 90, "--json"
    assert batch(*retry, "--seeds", 5).status == batch(*retry, "--fresh").status == 2
    retried = batch(*retry)
    assert (retried.status, retried.json["resumed"]) == (0, 8 - failed)
    assert read_design(Path("out")).command == (*map(str, retry), "--jobs", "1")
    batch(*flags, "--out", "fresh")
    assert outputs("out") == outputs("fresh")
    assert sum(each.failed for each in skyalloc.report_batch("out/earlier-1").standings) == failed


def test_a_failed_reference_is_retried_with_its_runs(outage, outputs):
    keys = {"threat_models": "kong,mine.py:model", "allocators": "greedy"}
    assert [row["status"] for row in run(**keys)[0].rows()] == ["ok", "ok", "failed", "failed"]
    outage.unlink()
    retried, _ = run(**keys, retry_failed=True)
    assert retried.resumed == 2 and {row["status"] for row in retried.rows()} == {"ok"}
    assert outputs("out") == outputs(run("fresh", **keys)[0].path)


@pytest.mark.usefixtures("outage")
def test_a_plugins_files_are_still_watched_under_its_new_label():
    Path("target").write_bytes(b"0")
    run(allocators="mine.py:reader")
    relabelled = {"allocators": ["greedy", {"name": "mine.py:reader", "label": "new"}], "extend": True}
    assert run(**relabelled)[0].resumed == 2
    Path("target").write_bytes(b"1")
    result, news = run(allocators="mine.py:reader,greedy", extend=True)
    assert result.resumed == 2 and "target has changed" in news


def test_a_kill_at_any_step_of_the_rewrite_is_resumed(outputs, monkeypatch):
    """A copy of the folder before each change to it stands for what a kill at that moment would leave."""
    before, wider, moments = run()[0].rows(), {"allocators": "greedy,ga", "first_seed": 2, "extend": True}, []

    def copying(change):
        def copy_and_change(path, *arguments, **options):
            if any(part in str(path) for part in (".rewriting", ".earlier")):
                moments.append(shutil.copytree("out", f"killed-{len(moments)}"))
            return change(path, *arguments, **options)

        return copy_and_change

    with monkeypatch.context() as patch:
        for name in ("replace", "rename", "rmdir"):
            patch.setattr(os, name, copying(getattr(os, name)))
        run(**wider)
    assert {read_design(Path(moment)).first_seed for moment in moments} == {1, 2}
    for moment in moments:
        reported = skyalloc.report_batch(shutil.copytree(moment, f"{moment}-reported")).rows()
        assert reported in (before, before[1:])
        assert run(moment, **wider)[0].resumed == 1
        assert outputs(moment) == outputs("out")
        assert skyalloc.report_batch(Path(moment, "earlier-1")).rows() == before


@pytest.mark.parametrize(
    ("changes", "kept"),
    [
        ({}, [0, 1, 2]),
        ({"timeout": 90}, [0, 1, -1]),
        ({"timeout": 5}, [0, -1, -1]),
        ({"memory_limit_mb": 100}, [-1, -1, -1]),
        ({"target_gap": 0.1}, [-1, -1, -1]),
        ({"skyalloc": "2"}, [-1, -1, -1]),
    ],
)
def test_which_runs_hold_under_other_limits(make_design, changes, kept):
    stored, design = make_design(), make_design(**changes)
    with open_folder(Path("out"), stored) as folder:
        folder.references.add(Reference(number=0, value=1))
        for number, fields in enumerate([{"seconds": 1}, {"seconds": 30}, {"error": "timed out"}]):
            folder.runs.add(RunRecord(number=number, **fields))
        shared = match_designs(design, stored)
        match = keep_valid(shared, design, stored, folder.references, folder.runs, retry=False)
    assert match.runs.tolist() == kept


@pytest.mark.parametrize(("version", "kept"), [(2, [-1, -1, -1, -1]), (3, [0, -1, -1, 1])])
def test_a_named_policy_keeps_the_runs_of_scenarios_whose_own_it_is(make_design, version, kept):
    names = "instant", "lookahead"
    instances = tuple(Instance(name=name, source="", description="", policy=name) for name in names)
    stored = make_design(seeds=1, kind="engagement").model_copy(update={"instances": instances})
    policies = [PolicyRecord(name=name, label=name, allocator_label="a") for name in names]
    contenders = [Contender(**dict(stored.contenders[0]) | {"policy": policy}) for policy in policies]
    design = stored.model_copy(update={"contenders": contenders, "skyalloc": "2"})
    assert match_designs(design, stored.model_copy(update={"version": version})).runs.tolist() == kept


def test_a_folder_takes_the_latest_command(batch):
    batch("--generate", "2v3", "--allocators", "greedy", "--seeds", 1, "--out", "out")
    assert json.loads(Path("out/study.json").read_bytes())["command"][:2] == ["--generate", "2v3"]
    result = skyalloc.run_batch(generate="2v3", allocators="greedy", seeds=1, out="out", jobs=1)
    assert (result.resumed, result.design.command, read_design(Path("out")).command) == (1, (), ())
