"""What users stored with an earlier release still opens whole. The samples are never rewritten."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import skyalloc

STORED = Path(__file__).parent / "stored"


def samples_of(name):
    """Run a test on each version's folder that holds this sample."""
    folders = [path.parent for path in sorted(STORED.glob(f"v*/{name}"))]
    return pytest.mark.parametrize("sample", folders, ids=lambda sample: sample.name)


def rows(folder):
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def batch(sample, tmp_path):
    return shutil.copytree(sample / "batch", tmp_path / "batch", ignore=shutil.ignore_patterns("runs.csv"))


@samples_of("run.json")
def test_a_recording_holds_its_scenario_and_its_events(sample):
    summary = json.loads((sample / "run.json").read_bytes())
    with skyalloc.open_recording(sample / "run.skyrec") as recording:
        assert not recording.warning
        assert recording.scenario == skyalloc.load_scenario(sample / "scenario.yaml")
        replayed = skyalloc.summarise(recording).report()
    assert summary["events"] and summary.items() <= replayed.items()


@samples_of("batch")
def test_a_batch_is_reported_again_without_its_inputs(sample, batch, cli, monkeypatch):
    monkeypatch.setattr(skyalloc, "__version__", "99.0")
    assert cli("report", batch, "--json").json["runs"] == len(rows(sample / "batch"))
    for stored, written in zip(rows(sample / "batch"), rows(batch), strict=True):
        assert stored.items() <= written.items()
    assert "greedy" in (batch / "report.html").read_text(encoding="utf-8")


@samples_of("batch")
def test_an_unfinished_batch_shows_its_runs_as_partial(sample, batch, cli, monkeypatch):
    monkeypatch.setattr(skyalloc, "__version__", "99.0")
    monkeypatch.setattr("skyalloc.batch.report.figures.drawing.svg_of", lambda figure: "<svg/>")
    journal, design = batch / "runs.jsonl", (batch / "study.json").read_bytes()
    journal.write_bytes(journal.read_bytes()[:-30])
    whole = rows(sample / "batch")
    outcome = cli("report", batch, "--json")
    assert (outcome.status, outcome.json["partial"], outcome.json["runs"]) == (0, True, len(whole) - 1)
    assert (outcome.json["planned_runs"], outcome.json["failed"]) == (len(whole), 0)
    for stored, written in zip(whole[:-1], rows(batch), strict=True):
        assert stored.items() <= written.items()
    assert "Partial: " in (batch / "report.html").read_text(encoding="utf-8")
    assert (batch / "study.json").read_bytes() == design


def test_what_is_no_batch_is_not_reported(cli, tmp_path):
    (tmp_path / "file").touch()
    for folder in (tmp_path, tmp_path / "none", tmp_path / "file"):
        outcome = cli("report", folder)
        assert outcome.status == 2 and "no study.json" in outcome.err
