import itertools
import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

import skyalloc
from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.problem import opening_problem
from sim.scenario.generate import generate_scenario
from sim.threat.model import ThreatModel
from skyalloc.batch.read.study import load_study
from skyalloc.batch.report.outputs import write_report
from skyalloc.batch.store.folder import open_folder
from skyalloc.batch.store.records import Instance, ThreatModelRecord
from skyalloc.batch.store.run_records import Reference, RunRecord
from userfiles.errors import InputError

pytestmark = pytest.mark.usefixtures("no_figures", "one_worker")

STORED = Path(__file__).parents[2] / "stored"
MODELS = """
import math

def near(pair):
    return math.exp(-pair.distance_km / pair.missile_range_km)

def bad(pair):
    return math.nan

def two(pair, other):
    return 0.5
"""
SMALL = generate_scenario(2, 3, "line", 0, 2, 0)


@pytest.fixture(autouse=True)
def models_file(tmp_path):
    (tmp_path / "models.py").write_text(MODELS, encoding="utf-8")


def test_each_models_optimum_is_proved_and_a_failing_model_fails_alone():
    def near(pair):
        return math.exp(-pair.distance_km / pair.missile_range_km)

    models = ["kong", near, "models.py:bad"]
    result = skyalloc.run_batch(SMALL, allocators="exact,greedy", threat_models=models, seeds=1, jobs=1)
    rows = {(row["threat_model"], row["label"]): row for row in result.rows()}
    for label, model in (("kong", ThreatModel()), ("near", ThreatModel(near))):
        problem = opening_problem(SMALL, model)
        plans = map(np.array, itertools.product(range(-1, 3), repeat=problem.missiles))
        scored = (skyalloc.score(problem, plan) for plan in plans)
        best = min(each.objective for each in scored if each.feasible)
        assert rows[label, "exact"]["reference"] == pytest.approx(best)
        assert rows[label, "exact"]["objective"] == pytest.approx(best)
    assert rows["kong", "exact"]["reference"] != pytest.approx(rows["near", "exact"]["reference"])
    failed = rows["models.py:bad", "greedy"]
    assert (failed["status"], failed["reference"]) == ("failed", None) and "B1 against R1" in failed["error"]
    assert {standing.label for standing in result.standings} == {"exact", "greedy"}
    table = result.report.tables["threat-models"]
    assert table.header[1:] == ["kong", "near", "models.py:bad"] and table.rows[0][3] == "failed"
    by_model = result.rows("standings", by_threat_model=True)
    assert [row["failed"] for row in by_model] == [0, 0, 0, 0, 1, 1]


def test_engagements_are_played_under_each_model_and_reported_without_its_code(batch, cli, read_runs):
    Path("study").mkdir()
    Path("models.py").rename("study/models.py")
    Path("study/s.yaml").write_text(
        "generate: {blue: 2, red: 3, missiles: 2}\npolicies: instant\nallocators: greedy\nseeds: 2\n"
        "threat_models: [kong, {name: 'models.py:near', label: near}]",
        encoding="utf-8",
    )
    assert batch("study/s.yaml", "--out", "out").status == 0
    rows = read_runs(Path("out"))
    for row in rows:
        model = {"kong": None, "near": "study/models.py:near"}[row["threat_model"]]
        played = Engagement(SMALL, Allocator("greedy"), int(row["seed"]), threat_model=model)
        assert float(row["expected_kills"]) == pytest.approx(
            skyalloc.summarise(played).expected_kills("blue")
        )
    assert len(rows) == 4 and rows[0]["expected_kills"] != rows[2]["expected_kills"]
    assert "threat models" in batch("study/s.yaml", "--out", "out", "--threat-model", "kong").err
    shutil.rmtree("study")
    assert len(cli("report", "out", "--json").json["standings_by_threat_model"]) == 2


def test_like_models_do_not_count_the_same_evidence_twice(make_design):
    design = {
        "threat_models": tuple(ThreatModelRecord(label=x, name=x) for x in "xyz"),
        "instances": tuple(Instance(name="one", source="", description="", threat_model=x) for x in "xyz"),
    }
    design = make_design("ab", seeds=2).model_copy(update=design)
    with open_folder(Path("out"), design) as folder:
        for number in range(3):
            folder.references.add(Reference(number=number, value=1.0, proven=True))
        for number in range(design.runs):
            gap = number % 2 + number / 100
            folder.runs.add(RunRecord(number=number, objective=1 + gap, gap=gap, feasible=True))
        report = write_report(folder)
    assert report.ranking.comparisons[0].significant
    assert [(row[0], row[3]) for row in report.tables["pairs"].rows] == [
        (x, "not significant") for x in "xyz"
    ]
    assert (
        report.verdict.headline.startswith("Under each of the 3")
        and "not significant" in report.verdict.headline
    )


@pytest.mark.parametrize(
    ("source", "models", "cause"),
    [
        ({"kill_probability": [[0.5, 0.5]], "value": [1, 1]}, "kong", "this is a matrix"),
        ("g06", "models.py:near", "this is a test problem"),
        ({"matrices": {"shooters": 2, "targets": 2}}, "kong", "need scenarios"),
        (SMALL, "kong,kong", "listed twice"),
        (SMALL, "kung", "unknown threat model"),
        (SMALL, "models.py:two", "function of one pair"),
        (SMALL, "models.py:math", "function of one pair"),
    ],
)
def test_bad_input_is_refused_before_any_folder_is_made(source, models, cause):
    with pytest.raises(InputError, match=cause):
        skyalloc.run_batch(source, threat_models=models, allocators="greedy", out="out")
    assert not Path("out").exists()


def test_the_stored_study_and_folder_of_version_3_open_whole():
    study = load_study(STORED / "v3" / "study.yaml")
    result = skyalloc.report_batch(shutil.copytree(STORED / "v3" / "batch-engagements", "out"))
    assert [entry.label or entry.name for entry in study.threat_models] == ["kong", "near"]
    assert result.report.tables["threat-models"].header[1:] == ["kong", "near"]
    assert list(result.design.files_read) == ["threat model near"]


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_format_resumes_unless_lookahead_plays(version):
    def begun_earlier(policies, out):
        keys = {"policies": policies, "allocators": "greedy", "seeds": 2, "jobs": 1, "out": out}
        skyalloc.run_batch(SMALL, **keys)
        design = json.loads(Path(out, "study.json").read_bytes())
        del design["threat_models"], design["files_read"]
        Path(out, "study.json").write_text(
            json.dumps(design | {"version": version, "skyalloc": "0.1.0"}), "utf-8"
        )
        Path(out, "runs.jsonl").write_bytes(Path(out, "runs.jsonl").read_bytes()[:-9])
        return keys

    result = skyalloc.run_batch(SMALL, **begun_earlier("instant", "a"))
    assert (result.resumed, result.runs) == (1, 2)
    keys = begun_earlier("lookahead", "b")
    with pytest.raises(InputError, match="Skyalloc version"):
        skyalloc.run_batch(SMALL, **keys)
