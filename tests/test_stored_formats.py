"""What users stored with an earlier release still opens whole. The samples are never rewritten."""

import csv
import json
import shutil
from pathlib import Path

import pytest
import yaml

import skyalloc
from skyalloc.batch.read.instances import load_instances
from skyalloc.batch.read.study import load_study
from skyalloc.batch.report.runs_csv import write_convergence_csv
from skyalloc.batch.store.folder import open_folder, read_design

STORED = Path(__file__).parent / "stored"


def samples_of(name):
    """Run a test on each version's folder that holds this sample."""
    folders = [path.parent for path in sorted(STORED.glob(f"v*/{name}"))]
    return pytest.mark.parametrize("sample", folders, ids=lambda sample: sample.name)


def rows(folder, name="runs.csv"):
    with (folder / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(params=sorted(STORED.glob("v*/batch*")), ids=lambda path: f"{path.parent.name}-{path.name}")
def stored_batch(request, monkeypatch):
    """A batch folder, met by a later release. Drawing is slow, and has its own tests."""
    monkeypatch.setattr(skyalloc, "__version__", "99.0")
    monkeypatch.setattr("skyalloc.batch.report.figures.drawing.svg_of", lambda figure: "<svg/>")
    return request.param


@pytest.fixture
def batch(stored_batch, tmp_path):
    return shutil.copytree(stored_batch, tmp_path / "batch", ignore=shutil.ignore_patterns("*.csv"))


@samples_of("run.json")
def test_a_recording_holds_its_scenario_and_its_events(sample):
    summary = json.loads((sample / "run.json").read_bytes())
    with skyalloc.open_recording(sample / "run.skyrec") as recording:
        assert not recording.warning
        assert recording.scenario == skyalloc.load_scenario(sample / "scenario.yaml")
        replayed = skyalloc.summarise(recording).report()
    assert summary["events"] and summary.items() <= replayed.items()


def test_a_recording_under_a_users_model_keeps_its_threats():
    with skyalloc.open_recording(STORED / "v3" / "run.skyrec") as recording:
        launches = [(frame, event) for frame in recording for event in frame.events if event.kind == "launch"]
    assert launches
    for frame, event in launches:
        found = skyalloc.threats(frame)
        pair = found.blue.index(event.shooter), found.red.index(event.target)
        assert found.threat_model.endswith(":near_and_behind")
        assert found.blue_to_red[pair] == event.kill_probability


def test_a_batch_is_reported_again_without_its_inputs(stored_batch, batch, cli):
    assert cli("report", batch, "--json").json["runs"] == len(rows(stored_batch))
    for stored, written in zip(rows(stored_batch), rows(batch), strict=True):
        assert stored.items() <= written.items()
    assert "greedy" in (batch / "report.html").read_text(encoding="utf-8")


def test_an_unfinished_batch_shows_its_runs_as_partial(stored_batch, batch, cli):
    journal, design = batch / "runs.jsonl", (batch / "study.json").read_bytes()
    journal.write_bytes(journal.read_bytes()[:-30])
    whole = rows(stored_batch)
    outcome = cli("report", batch, "--json")
    assert (outcome.status, outcome.json["partial"], outcome.json["runs"]) == (0, True, len(whole) - 1)
    assert (outcome.json["planned_runs"], outcome.json["failed"]) == (len(whole), 0)
    for stored, written in zip(whole[:-1], rows(batch), strict=True):
        assert stored.items() <= written.items()
    assert "Partial: " in (batch / "report.html").read_text(encoding="utf-8")
    assert (batch / "study.json").read_bytes() == design


def test_a_batch_of_version_4_keeps_its_command_its_claim_and_every_improvement(tmp_path):
    sample = STORED / "v4" / "batch"
    folder = shutil.copytree(sample, tmp_path / "batch", ignore=shutil.ignore_patterns("*.csv"))
    design = read_design(folder)
    assert (design.command[0], design.claim.preset) == ("study.yaml", "search")
    with open_folder(folder, design) as opened:
        write_convergence_csv(opened)
    assert rows(folder, "convergence.csv") == rows(sample, "convergence.csv")


def test_a_later_release_extends_a_batch_of_version_3(tmp_path, monkeypatch):
    monkeypatch.setattr(skyalloc, "__version__", "99.0")
    monkeypatch.setattr("skyalloc.batch.report.figures.drawing.svg_of", lambda figure: "<svg/>")
    monkeypatch.chdir(shutil.copytree(STORED / "v3", tmp_path / "v3"))
    keys = {"threat_models": "kong", "first_seed": 1, "jobs": 1}
    result = skyalloc.run_batch("study.yaml", **keys, out="batch-engagements", extend=True)
    stored = rows(STORED / "v3" / "batch-engagements")
    kept = [row for row in stored if (row["threat_model"], row["seed"]) == ("kong", "1")]
    assert (result.resumed, result.runs) == (2, 4)
    assert kept == [row for row in rows(result.path) if row["seed"] == "1"]


def test_the_engagements_of_version_1_were_played_under_instant(tmp_path, cli):
    folder = shutil.copytree(STORED / "v1" / "batch-engagements", tmp_path / "batch")
    assert cli("report", folder).status == 0
    assert {(row["policy"], row["red_policy"], row["expected_kills"]) for row in rows(folder)} == {
        ("instant", "instant", "")
    }


@samples_of("study.yaml")
def test_a_study_keeps_all_that_its_file_says(sample):
    written = yaml.safe_load((sample / "study.yaml").read_bytes())
    study = load_study(sample / "study.yaml")
    assert study.model_fields_set >= written.keys()
    assert [entry.name for entry in study.allocators] == ["greedy", "ga"]
    assert [entry.name for entry in study.policies] == written.get("policies", [])
    assert (study.run_kind, study.seeds, study.set) == ("engagement", 2, {"population": "8"})
    models = len(written.get("threat_models", ["kong"]))  # a batch holds each instance under each model
    assert [each.instance.name for each in load_instances(study) for _ in range(models)] == [
        each["name"]
        for each in json.loads((sample / "batch-engagements" / "study.json").read_bytes())["instances"]
    ]


def test_what_is_no_batch_is_not_reported(cli, tmp_path):
    (tmp_path / "file").touch()
    for folder in (tmp_path, tmp_path / "none", tmp_path / "file"):
        outcome = cli("report", folder)
        assert outcome.status == 2 and "no study.json" in outcome.err
