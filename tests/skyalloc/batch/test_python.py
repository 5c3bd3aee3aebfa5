import sys
from pathlib import Path

import numpy as np
import pytest

from allocation.problem import AllocationProblem
from sim.scenario.generate import generate_scenario
from skyalloc.batch.session import run_batch
from userfiles.errors import InputError

pytestmark = pytest.mark.usefixtures("no_figures", "one_worker")

PROBLEM = AllocationProblem.build([[0.5, 0.9], [0.8, 0.1]], [10, 20])


def test_python_gives_the_commands_runs(batch, read_runs):
    flags = "--generate", "2v3:2", "--allocators", "ga,greedy", "--seeds", 2, "--sweep", "population=4,6"
    printed = batch(*flags, "--evaluations", 50, "--out", "command", "--json").json
    sweep, seen = {"population": np.array([4, 6])}, []
    result = run_batch(
        generate="2v3:2",
        allocators=("ga", "greedy"),
        seeds=2,
        sweep=sweep,
        evaluations=50,
        jobs=1,
        progress=lambda *step: seen.append(step),
    )
    assert read_runs(result.path) == read_runs(Path("command"))
    assert (result.verdict.headline, seen[-1]) == (printed["verdict"], ("Runs", 12, 12))
    assert [str(row["objective"]) for row in result.rows()] == [
        row["objective"] for row in read_runs(result.path)
    ]


def test_problems_scenarios_and_functions_need_no_files():
    swapped = [1, 0]
    instances = {"<b>": PROBLEM, "line": generate_scenario(1, 2, missiles=2)}
    result = run_batch(instances, allocators=[lambda problem, rng: swapped, "exact"], seeds=1, jobs=1)
    mine, exact, *others = result.rows()
    assert (mine["instance"], mine["label"], mine["hit"], others[0]["instance"]) == (
        "<b>",
        "<lambda>",
        True,
        "line",
    )
    assert mine["objective"] == exact["objective"] == pytest.approx(10 * 0.2 + 20 * 0.1)
    swapped.reverse()
    again = run_batch(instances, allocators=[lambda problem, rng: swapped, "exact"], seeds=1, jobs=1)
    assert (again.resumed, again.rows()[0]["objective"]) == (0, pytest.approx(10 * 0.5 + 20 * 0.9))
    with pytest.raises(InputError, match=r"name it as file\.py:name"):
        run_batch(PROBLEM, allocators=len, scheduler="tcp://127.0.0.1:1")


def test_a_result_is_a_table_in_a_notebook_and_a_frame_in_pandas(monkeypatch):
    pandas = pytest.importorskip("pandas")
    result = run_batch(PROBLEM, allocators=[{"name": "greedy", "label": "<i>"}, "exact"], seeds=2, jobs=1)
    page = result._repr_html_()
    assert "<table" in page and "&lt;i&gt;" in page and "<i>" not in page
    frame = result.to_pandas()
    pandas.testing.assert_frame_equal(
        frame[["label", "seed", "objective"]],
        pandas.read_csv(result.path / "runs.csv")[["label", "seed", "objective"]],
    )
    assert list(result.to_pandas("standings")["label"]) == [each.label for each in result.standings]
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert len(result.rows()) == 4
    with pytest.raises(ImportError, match="pandas"):
        result.to_pandas()
