"""Costs and forbidden pairs in reports, DataFrames, notebooks and batches."""

import json
import pickle

import numpy as np
import pytest

import skyalloc
from skyalloc.batch.read.instances import load_instances
from skyalloc.batch.read.study import load_study
from skyalloc.cli.plan_report import plan_json, print_plan
from skyalloc.notebook.views import view

# W1 at both targets leaves 1 + 2 and costs 2. W2 may only fire at T2, where it gains less than it costs.
PROBLEM = skyalloc.AllocationProblem.build(
    [[0.9, 0.6], [0.5, 0.4]], [10, 5], [2, 1], cost=[[1, 1], [np.inf, 3]]
)
BEST = [("W1", "T1"), ("W1", "T2")]


def test_a_report_splits_the_objective_into_value_left_and_cost(capsys):
    found = skyalloc.score(PROBLEM, BEST, bound=False)
    data = json.loads(json.dumps(plan_json(found)))
    assert [data[key] for key in ("objective", "value_left", "cost", "feasible")] == pytest.approx(
        [5, 3, 2, True]
    )
    print_plan(found)
    assert "5: 3 left of 15, plus 2 for the shots" in capsys.readouterr().out


def test_dataframes_and_notebooks_show_costs_and_forbidden_pairs():
    shots = skyalloc.to_pandas(skyalloc.score(PROBLEM, BEST, bound=False))
    assert shots["cost"].tolist() == [1, 1]
    assert skyalloc.score(PROBLEM, shots, bound=False).objective == pytest.approx(5)
    assert skyalloc.to_pandas(PROBLEM).isna().to_numpy().tolist() == [[False, False], [True, False]]
    assert view(PROBLEM).count(">forbidden<") == 2
    assert ">3.000<" in view(PROBLEM).partition("Cost of a shot")[2]


def instances(folder, text):
    (folder / "study.yaml").write_text(text, encoding="utf-8")
    return load_instances(load_study(str(folder / "study.yaml")))


def test_a_changed_cost_in_a_file_beside_the_study_is_another_instance(tmp_path):
    (tmp_path / "m.csv").write_text("shooter,T1,T2\nW1,0.9,-\nW2,0.5,0.4\nvalue,10,5\n", encoding="utf-8")
    hashes = set()
    for cost in (2, 3):
        (tmp_path / "prices.csv").write_text(f"shooter,cost\nW1,1\nW2,{cost}\n", encoding="utf-8")
        (loaded,) = instances(tmp_path, "instances: [m.csv]\ntable: {cost: prices.csv, blank: forbidden}")
        assert pickle.loads(loaded.content).cost.tolist() == [[1, np.inf], [cost, cost]]
        hashes.add(loaded.instance.sha256)
    assert len(hashes) == 2


def test_generated_matrices_take_a_cost_and_a_share_of_allowed_pairs(tmp_path):
    text = "matrices: [{shooters: 30, targets: 40}, {shooters: 30, targets: 40, cost: 4, allowed: 0.3}]"
    plain, priced = (pickle.loads(each.content) for each in instances(tmp_path, text))
    assert plain.cost is None
    assert priced.allowed.mean() == pytest.approx(0.3, abs=0.05)
    assert priced.cost[priced.allowed].mean() == pytest.approx(4, abs=0.3)
    assert (priced.kill_probability == plain.kill_probability * priced.allowed).all()


def test_a_batch_scores_a_plug_in_with_the_costs_that_it_ignores(tmp_path):
    code = tmp_path / "mine.py"
    code.write_text(
        "def spends(problem, rng):\n    return [0, 1, 1]\n"
        "def trespasses(problem, rng):\n    return [0, 1, 0]\n",
        encoding="utf-8",
    )
    allocators = [f"{code}:spends", f"{code}:trespasses"]
    runs = skyalloc.run_batch(
        PROBLEM, allocators=allocators, seeds=1, jobs=1, out=tmp_path / "out"
    ).to_pandas()
    assert runs["feasible"].tolist() == [True, False]
    assert runs.loc[0, ["objective", "reference"]].tolist() == pytest.approx([1 + 1.2 + 5, 5])
