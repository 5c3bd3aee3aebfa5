import json
import math
import shutil
import sys
from pathlib import Path

import pytest

import skyalloc
from skyalloc.batch.read.arguments import build_study
from skyalloc.batch.read.instances import load_instances
from skyalloc.batch.store.run_records import RunRecord
from skyalloc.batch.tuning.score import mean_log_gap
from skyalloc.batch.tuning.split import split_instances

# It redraws `changes` variables of the best point. The preset redraws nearly all, which is blind sampling.
CLIMBER = """
import numpy as np
from pydantic import Field, model_validator
import skyalloc

class Settings(skyalloc.Parameters):
    changes: int = Field(60, ge=1, le=60)

class Fussy(Settings):
    @model_validator(mode="after")
    def few_or_all(self):
        if 4 < self.changes < 60:
            raise ValueError("few or all")
        return self

class Climb:
    def __init__(self, task, settings, rng):
        self.task, self.changes, self.rng = task, settings.changes, rng
        self.point, self.best = rng.uniform(task.lower, task.upper), np.inf

    def ask(self):
        points = np.tile(self.point, (10, 1))
        genes = self.rng.integers(self.task.size, size=(self.changes, 10))
        points[np.arange(10), genes] = self.rng.uniform(self.task.lower[genes], self.task.upper[genes])
        return points

    def tell(self, scored):
        if scored.objective.min() <= self.best:
            self.point, self.best = scored.x[scored.objective.argmin()], scored.objective.min()

CLIMB = skyalloc.Method(Climb, {"tuned": Settings()})
FUSSY = skyalloc.Method(Climb, {"tuned": Fussy()})
"""
SMALL = {"matrices": "12x12:wide:4", "evaluations": 150, "seeds": 1, "jobs": 1}


@pytest.fixture(autouse=True)
def quick(one_worker, no_figures):
    Path("climber.py").write_text(CLIMBER, encoding="utf-8")


def trial_designs(out):
    return [json.loads(path.read_bytes()) for path in sorted(Path(out).glob("tuning-*/trial-*/study.json"))]


def test_the_score_is_the_mean_log_gap_over_the_budget():
    run = RunRecord(number=0, trace=((10, 0.1), (50, 0.01), (80, 0.0)))
    assert mean_log_gap(run, 100, 1e-4) == pytest.approx((10 * 0 + 40 * -1 + 30 * -2 + 20 * -4) / 100)
    sooner, later = (RunRecord(number=0, trace=((at, 0.0),)) for at in (10, 20))
    failed = RunRecord(number=0, error="oops")
    assert mean_log_gap(sooner, 100, 1e-4) < mean_log_gap(later, 100, 1e-4) < mean_log_gap(failed, 100, 1e-4)
    assert math.isfinite(mean_log_gap(RunRecord(number=0, trace=((1, math.inf),)), 100, 1e-4))


def test_tuning_betters_a_poor_plug_in_on_other_instances_and_its_study_runs_again(
    cli, read_runs, monkeypatch
):
    flags = "--matrices 12x30:wide:8 --evaluations 400 --seeds 1 --trials 6 --jobs 1 --out out --json"
    outcome = cli("tune", "--allocators", "climber.py:CLIMB,ga,greedy", *flags.split())
    found = outcome.json
    assert "Trial 6 of 6" in outcome.err
    assert found["settings"].keys() == {"climber.py:CLIMB", "ga"}
    assert found["settings"]["ga"].keys() == {"population", "crossover", "mutations"}
    assert found["settings"]["climber.py:CLIMB"]["changes"] < 10
    records = {(pair["better"], pair["worse"]): pair["record"] for pair in found["comparisons"]}
    assert records["climber.py:CLIMB after", "climber.py:CLIMB before"] == [4, 0, 0]  # won, tied, lost
    assert "greedy" in {each["label"] for each in found["standings"]}
    assert any("greedy has no setting" in caution for caution in found["cautions"])

    designs, rows = trial_designs("out"), read_runs(Path("out"))
    assert [[each["label"] for each in d["contenders"]] for d in designs] == [["climber.py:CLIMB", "ga"]] * 7
    assert {each["preset"] for d in designs for each in d["contenders"]} == {"search"}
    trained = {each["name"] for d in designs for each in d["instances"]}
    assert trained == set(found["training"]) == {f"wide-12x30-{seed}" for seed in range(4)}
    assert {row["instance"] for row in rows} == {f"wide-12x30-{seed}" for seed in range(4, 8)}

    study = Path(found["study"]).resolve()
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    again = read_runs(skyalloc.run_batch(study, jobs=1).path)
    for row in (*rows, *again):
        del row["allocator"]  # a plug-in's path, as seen from the current folder
    assert again == rows


def test_a_stopped_tuning_resumes_to_the_same_result_on_any_number_of_workers(read_runs):
    def stop(stage, done, total):
        if done == 11:  # past Optuna's random start, so that proposals depend on the scores
            raise KeyboardInterrupt

    given = SMALL | {"allocators": "ga", "trials": 13}
    whole = skyalloc.tune(out="whole", **given | {"jobs": 2})
    with pytest.raises(KeyboardInterrupt):
        skyalloc.tune(out="stopped", progress=stop, **given)
    *finished, last = sorted(Path("stopped").glob("tuning-*/trial-*/runs.jsonl"))
    last.write_bytes(last.read_bytes()[:-20])  # as a kill would leave it
    stored = [path.read_bytes() for path in finished]
    resumed = skyalloc.tune(out="stopped", **given)
    assert [path.read_bytes() for path in finished] == stored
    assert resumed.settings == whole.settings
    assert read_runs(resumed.batch.path) == read_runs(whole.batch.path)
    tried = [[d["contenders"][0]["settings"] for d in trial_designs(out)] for out in ("whole", "stopped")]
    assert tried[0] == tried[1]

    with pytest.raises(skyalloc.InputError, match="something other than this tuning"):
        skyalloc.tune(out="whole", seed=1, **given)
    skyalloc.tune(out="other", seed=1, **given | {"trials": 1})
    assert trial_designs("other")[1]["contenders"][0]["settings"] != tried[0][1]


def test_a_held_setting_is_not_tuned_and_a_refused_proposal_counts_as_the_worst():
    result = skyalloc.tune(allocators="ga,climber.py:FUSSY", settings={"population": 7}, trials=4, **SMALL)
    assert result.settings["ga"].keys() == {"crossover", "mutations"}
    assert [each.parameters["population"] for each in result.batch.design.contenders[:2]] == [7, 7]
    assert result.settings["climber.py:FUSSY"]["changes"] in (1, 2, 3, 4, 60)
    assert any("few or all" in caution for caution in result.cautions)
    assert "Too few instances" in result.cautions[0]
    assert "Too few instances" in (result.batch.path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("source", "keys", "sizes"),
    [
        ("paper-5v16", {}, (6, 1)),
        (None, {"generate": "3v4"}, (6, 1)),
        ([[0.5, 0.9], [0.2, 0.4]], {"table": {"values": "1,2"}}, (6, 1)),
        (["paper-5v16", "pincer", "default"], {"generate": ["3v4", "3v5:3"], "matrices": "3x3:3"}, (5, 5)),
    ],
)
def test_no_instance_is_on_both_sides(source, keys, sizes):
    study = build_study(source, keys)
    given = load_instances(study)
    split = split_instances(study, given)
    trained, held = ({each.instance.sha256 for each in load_instances(side)} for side in split[:2])
    assert (len(trained), len(held)) == sizes
    assert not trained & held
    assert {each.instance.sha256 for each in given} <= trained | held
    assert bool(split.cautions) == (len(given) == 1)


@pytest.mark.parametrize(
    ("source", "keys", "cause"),
    [
        ("paper-5v16", {"allocators": "greedy"}, "nothing to tune in greedy"),
        ("paper-5v16", {"preset": "paper,tuned"}, "one preset"),
        ("paper-5v16", {"trials": 0}, "trials must be 1 or more"),
        ("g06", {}, "one problem is too few"),
        ({"instances": "pincer", "kind": "engagement"}, {}, "needs a gap"),
        ({"instances": "pincer", "time_limit_s": 1}, {}, "no time limit"),
        ({"instances": "pincer", "sweep": {"population": [4, 8]}}, {}, "cannot have a sweep"),
        (["a.yaml", "b.yaml"], {}, "is a copy of a"),
    ],
)
def test_refusals_leave_nothing_behind(source, keys, cause, cases):
    for name in ("a.yaml", "b.yaml"):
        shutil.copy(cases / "scattered-3v4.yaml", name)
    with pytest.raises(skyalloc.InputError, match=cause):
        skyalloc.tune(source, **keys)
    assert not Path("results").exists()


def test_without_optuna_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    outcome = cli("tune")
    assert outcome.status == 2
    assert "pip install optuna" in outcome.err
