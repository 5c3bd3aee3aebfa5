"""Tables as people save them give their right values, found by brute force, through every way in."""

import csv
import itertools
from pathlib import Path

import numpy as np
import pytest
import yaml

from skyalloc import load_problem

FOLDER = Path(__file__).parents[1] / "inputs"
INPUTS = [
    ("targets-down.csv", "values-10-40.csv", 13),
    ("weight-row.csv", "values-weights.csv", 0.26),
    ("weight-row.csv", None, 0.26),
    ("pandas-header.csv", "values-10-40.csv", 13),
    ("numpy-printout.txt", "values-10-40.csv", 13),
    ("matlab-rows.txt", "values-10-40.csv", 13),
    ("matrix.npy", "values-10-40.csv", 13),
    ("workbook.xlsx", None, 13),
    ("sizes-values-matrix.txt", None, 25.5),
    ("sizes-counts-values-matrix.txt", None, 16.5),
    ("avail-column.csv", None, 16.5),
    ("short-keys.json", None, 16.5),
]
each_input = pytest.mark.parametrize(("name", "values", "right"), INPUTS)


def arguments(name, values):
    return [FOLDER / name, *(["--values", FOLDER / values] if values else [])]


@each_input
def test_load_problem(name, values, right):
    problem = load_problem(FOLDER / name, values=values and FOLDER / values)
    plans = itertools.product(range(len(problem.targets)), repeat=problem.missiles)
    assert min(problem.objective(np.array(plan)) for plan in plans) == pytest.approx(right)


@each_input
def test_allocate_and_validate(cli, name, values, right):
    found = cli("allocate", *arguments(name, values), "--allocator", "exact", "--json").json
    assert found["objective"] == pytest.approx(right)
    for command in (["validate"], ["allocate", "--allocator", "exact"]):
        outcome = cli(*command, *arguments(name, values))
        first = outcome.out.splitlines()[0]
        assert (outcome.status, first[:16]) == (0, "Read 2 shooters ")
        assert f"values from {FOLDER / values if values else ''}" in first


def test_batch(cli, tmp_path):
    inputs = [entry for entry in INPUTS if entry[:2] != ("weight-row.csv", None)]
    instances = [
        {"file": str(FOLDER / name)} | ({"values": str(FOLDER / values)} if values else {})
        for name, values, _ in inputs
    ]
    study = {"instances": instances, "allocators": ["exact"], "seeds": 1}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study), encoding="utf-8")
    outcome = cli("batch", tmp_path / "study.yaml", "--jobs", 1, "--out", tmp_path / "out")
    assert outcome.status == 0, outcome.err
    assert "Read 2 shooters" in outcome.out.splitlines()[0]
    with (tmp_path / "out" / "runs.csv").open(encoding="utf-8") as file:
        found = {row["instance"]: float(row["objective"]) for row in csv.DictReader(file)}
    assert found == pytest.approx({Path(name).stem: right for name, _, right in inputs})
