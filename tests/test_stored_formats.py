"""What users stored with an earlier release still opens whole. The samples are never rewritten."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import skyalloc

SAMPLES = sorted((Path(__file__).parent / "stored").glob("v*"))
pytestmark = pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.name)


def rows(folder):
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def batch(sample, tmp_path):
    return shutil.copytree(sample / "batch", tmp_path / "batch", ignore=shutil.ignore_patterns("runs.csv"))


def test_a_recording_holds_its_scenario_and_its_events(sample):
    summary = json.loads((sample / "run.json").read_bytes())
    with skyalloc.open_recording(sample / "run.skyrec") as recording:
        assert not recording.warning
        assert recording.scenario == skyalloc.load_scenario(sample / "scenario.yaml")
        replayed = skyalloc.summarise(recording).report()
    assert summary["events"] and summary.items() <= replayed.items()


def test_a_batch_is_reported_again_without_its_inputs(sample, batch, cli, monkeypatch):
    monkeypatch.setattr(skyalloc, "__version__", "99.0")
    assert cli("report", batch, "--json").json["runs"] == len(rows(sample / "batch"))
    for stored, written in zip(rows(sample / "batch"), rows(batch), strict=True):
        assert stored.items() <= written.items()
    assert "greedy" in (batch / "report.html").read_text(encoding="utf-8")


def test_an_unfinished_or_missing_batch_is_not_reported(batch, cli):
    journal = batch / "runs.jsonl"
    journal.write_bytes(journal.read_bytes().splitlines(keepends=True)[0])
    for folder, cause in (
        (batch, "holds 1 of"),
        (batch / "none", "no study.json"),
        (journal, "no study.json"),
    ):
        outcome = cli("report", folder)
        assert outcome.status == 2 and cause in outcome.err
    assert not (batch / "report.html").exists()
