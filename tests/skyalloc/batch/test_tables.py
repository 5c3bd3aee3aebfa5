"""A study's matrices are read with its table options. The optimum of these is 10 x 0.5 + 40 x 0.2 = 13."""

from pathlib import Path

import numpy as np
import pytest

from sim.scenario.file import save_scenario
from sim.scenario.generate import generate_scenario
from skyalloc.batch.session import run_batch

pytestmark = pytest.mark.usefixtures("no_figures")

MATRIX = np.array([[0.5, 0.1], [0.3, 0.8]])
ONCE = "--allocators", "exact", "--seeds", 1, "--out", "out"


@pytest.fixture
def data(one_worker):
    folder = Path("study", "data")
    folder.mkdir(parents=True)
    np.save(folder / "a.npy", MATRIX)
    np.savetxt(folder / "b.csv", MATRIX, delimiter=",")
    (folder / "values.csv").write_text("10,40", encoding="utf-8")
    return folder


def test_a_folder_may_hold_matrices_their_values_and_scenarios(batch, data, read_runs):
    save_scenario(generate_scenario(1, 2), data / "c.yaml")
    outcome = batch(data, "--values", data / "values.csv", *ONCE)
    rows = read_runs(Path("out"))
    assert [row["instance"] for row in rows] == ["a", "b", "c"]
    assert [float(row["objective"]) for row in rows[:2]] == pytest.approx([13, 13])
    assert outcome.out.startswith("a: Read 2 shooters") and "values.csv" in outcome.out
    assert "Read 2 shooters" in Path("out", "report.html").read_text(encoding="utf-8")

    (data / "values.csv").write_text("40,10", encoding="utf-8")
    assert "differs in: instances" in batch(data, "--values", data / "values.csv", *ONCE).err


def test_a_study_has_options_for_all_and_for_each(batch, data, read_runs):
    text = "table: {values: data/values.csv}\ninstances: [data/a.npy, {file: data/b.csv, values: [20, 80]}]"
    Path("study", "study.yaml").write_text(text, encoding="utf-8")
    assert batch(Path("study", "study.yaml"), *ONCE).status == 0
    assert [float(row["objective"]) for row in read_runs(Path("out"))] == pytest.approx([13, 26])


@pytest.mark.parametrize("matrix", [MATRIX, MATRIX.tolist(), {"mine": MATRIX}, {"kill_probability": MATRIX}])
def test_python_takes_arrays(one_worker, matrix):
    (row,) = run_batch(matrix, values=np.array([10, 40]), allocators="exact", seeds=1, jobs=1).rows()
    assert row["objective"] == pytest.approx(13)


def test_python_takes_a_study_as_a_dict(data):
    study = {"instances": [data / "a.npy"], "table": {"values": [10, 40]}, "allocators": "exact", "seeds": 5}
    assert [row["objective"] for row in run_batch(study, seeds=1, jobs=1).rows()] == pytest.approx([13])


def test_an_option_that_no_matrix_would_use_is_refused(batch):
    outcome = batch("paper-5v16", "--rows", "targets", *ONCE)
    assert (outcome.status, "the study has none" in outcome.err) == (2, True)
