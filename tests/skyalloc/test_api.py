"""The functions behind the commands, with arrays and pandas in and out."""

import itertools
import sys

import numpy as np
import pandas as pd
import pytest

import skyalloc

CHANCE = [[0.9, 0.8, 0.3], [0.7, 0.1, 0.6]]
LEFT = 10 * 0.3 + 8 * 0.2 * 0.2 + 5  # X twice at B, Y at A
SHOTS = [("X", "B"), ("X", "B"), ("Y", "A")]


@pytest.fixture
def problem():
    return skyalloc.AllocationProblem.build(
        CHANCE, [10, 8, 5], [2, 1], shooters=("X", "Y"), targets=("A", "B", "C")
    )


def test_threats_equal_the_independent_matrices(cases, expected):
    found, known = skyalloc.threats(cases / "scattered-3v4.yaml"), expected["scattered-3v4"]
    table = skyalloc.to_pandas(found)
    for key, rows, columns in (("blue_to_red", "blue", "red"), ("red_to_blue", "red", "blue")):
        np.testing.assert_allclose(getattr(found, key), known[key], atol=1e-9)
        np.testing.assert_allclose(
            table.pivot(index=rows, columns=columns, values=key), known[key], atol=1e-9
        )


@pytest.mark.parametrize("function", [skyalloc.threats, skyalloc.simulate])
def test_a_matrix_is_refused_where_positions_are_needed(problem, function):
    with pytest.raises(skyalloc.InputError, match="expected a scenario"):
        function(problem)


def test_a_frames_threats_are_among_the_living():
    frame = next(f for f in skyalloc.simulate("pincer", "greedy") if not f.red.alive.all())
    found = skyalloc.threats(frame)
    assert found.red == tuple(itertools.compress(frame.red.ids, frame.red.alive))
    assert found.blue_to_red.shape == (len(found.blue), len(found.red)) == found.red_to_blue.T.shape


@pytest.mark.parametrize(
    "plan",
    [
        SHOTS,
        iter(SHOTS),
        np.array(SHOTS),
        {"X": ["B", "B"], "Y": "A"},
        [{"shooter": "X", "target": "B", "missiles": np.int64(2)}, {"shooter": "Y", "target": "A"}],
        [1, 1, 0],
        ["B", "B", "A"],
        [(0, 1), (0, 1), (1, 0)],
        np.array([[0, 1], [0, 1], [1, 0]]),
        pd.DataFrame([[0, 0, 1], [0, 2, 0]], index=["Y", "X"], columns=["C", "B", "A"]).T,
        np.array([1.0, 1.0, 0.0]),
        pd.Series([1, 1, 0]),
        pd.Series(["A", "B", "B"], index=["Y", "X", "X"]),
        [[0, 2, 0], [1, 0, 0]],
        pd.DataFrame([[0, 2, 0], [1, 0, 0]]),
        pd.DataFrame([[0, 0, 1], [0, 2, 0]], index=["Y", "X"], columns=["C", "B", "A"]),
        pd.DataFrame(SHOTS),
        pd.DataFrame(SHOTS, columns=["shooter", "target"]),
        pd.DataFrame(SHOTS, columns=["shooter", "target"]).iloc[::-1],
        pd.DataFrame(SHOTS, columns=["shooter", "target"]).set_index("shooter"),
    ],
    ids=lambda plan: type(plan).__name__,
)
def test_a_plan_scores_the_same_in_every_form(problem, plan):
    assert skyalloc.score(problem, plan, bound=False).objective == pytest.approx(LEFT)


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ([("X", "D")], "unknown target 'D'"),
        ([(0, 1), (2, 0)], "a shooter from 0 to 1"),
        (["A", "B"], "one for each of the 3 missiles"),
        (pd.DataFrame({"d": [1], "e": [1], "f": [1]}), "^plan: expected a header"),
        ([0, 1, 3], "from 0 to 2"),
        ([0, 1, 0.5], "from 0 to 2"),
        ([0, 1], "each of the 3 missiles"),
        ([[0, 0, 0], [1, 1, 0]], "Y fires 2"),
        ([[0.5, 0, 0], [0, 0, 0]], "whole numbers"),
        (None, "not NoneType"),
    ],
)
def test_a_bad_plan_is_refused_with_its_cause(problem, plan, cause):
    with pytest.raises(skyalloc.InputError, match=cause):
        skyalloc.score(problem, plan)


def test_pairs_of_numbers_are_names_where_the_names_are_numbers_and_are_never_guessed():
    square = [[0.9, 0.8], [0.5, 0.3]]
    numbered = skyalloc.AllocationProblem.build(square, [10, 40], shooters=("1", "2"), targets=("1", "2"))
    assert skyalloc.score(numbered, [(1, 2)], bound=False).objective == pytest.approx(18)
    with pytest.raises(skyalloc.InputError, match="indices, names or rows of counts"):
        skyalloc.score(skyalloc.AllocationProblem.build(square, [10, 40]), [(0, 0), (1, 0)])


def test_the_gap_is_to_the_brute_force_optimum_and_a_result_goes_through_pandas_and_back(problem):
    best = min(problem.objective(np.array(plan)) for plan in itertools.product(range(3), repeat=3))
    assert skyalloc.score(problem, SHOTS).gap == pytest.approx(LEFT / best - 1)
    found = skyalloc.allocate(problem, "exact")
    for plan in (found, skyalloc.to_pandas(found)):
        assert skyalloc.score(problem, plan).objective == pytest.approx(best)
    assert skyalloc.to_pandas(problem).loc["Y", "C"] == 0.6


def test_tradeoff_equals_brute_force(problem):
    plans = [np.array(plan) for plan in itertools.product(range(-1, 3), repeat=3)]
    best = [min(problem.objective(plan) for plan in plans if (plan >= 0).sum() == n) for n in range(4)]
    found = skyalloc.tradeoff(problem)
    table = skyalloc.to_pandas(found)
    assert list(table.exact) == pytest.approx(best) == list(table.qicca)
    assert found.within(1).assignment == [{"shooter": "X", "target": "A"}]


def test_stages_in_python_and_on_the_command_line(cli, tmp_path):
    path = tmp_path / "m.csv"
    path.write_text(",A,B,missiles\nX,0.5,0.5,2\nvalue,1,1,\n", encoding="utf-8")
    # With 3 missiles: one at each, then the third at a survivor. Both live 1/4 of the time, and one 1/2.
    assert skyalloc.allocate(path, stock=3, stages=2).objective == pytest.approx(1.5 / 4 + 0.5 / 2)
    assert cli("allocate", path, "--stages", 2, "--json").json["stages"] == 2
    assert "proven optimal for 2 salvos" in cli("allocate", path, "--stages", 2).out
    assert "proven optimal for one salvo" in cli("allocate", path, "--stages", 1, "--allocator", "greedy").out
    refused = cli("allocate", path, "--stages", 2, "--allocator", "ga")
    assert (refused.status, "solved exactly" in refused.err) == (2, True)


def test_policies_reach_the_engine_from_python_and_the_command_line(cli, tmp_path):
    path = tmp_path / "mine.py"
    path.write_text("def never(situation, rng):\n    return []\n", encoding="utf-8")
    run = ("run", "mutual-exchange", "--headless", "--allocator", "greedy", "--json")
    for flag, silent, firing in (("--policy", "blue", "red"), ("--red-policy", "red", "blue")):
        report = cli(*run, flag, f"{path}:never").json
        assert report[f"{silent}_fired"] == 0 < report[f"{firing}_fired"]
    frames = skyalloc.simulate("mutual-exchange", "greedy", red_policy=lambda situation, rng: [])
    assert skyalloc.summarise(frames).report()["events"] == report["events"]
    with pytest.raises(skyalloc.SettingError, match="lookahead"):
        skyalloc.simulate("pincer", policy="lookahed")
    assert "lookahead" in cli("list", "--json").json["policies"]


def test_the_closing_summary_sets_luck_apart(cli):
    run = ("run", "pincer", "--headless", "--allocator", "greedy")
    events = [event for event in cli(*run, "--json").json["events"] if event["side"] == "blue"]
    chances = sum(event["kill_probability"] for event in events if event["kind"] in ("hit", "miss"))
    hits, wasted = (sum(event["kind"] == kind for event in events) for kind in ("hit", "wasted"))
    row = next(line.split() for line in cli(*run).out.splitlines() if line.startswith("Blue "))
    assert [float(cell) for cell in row[-4:]] == pytest.approx(
        [wasted, chances, hits, hits - chances], abs=0.05
    )


def test_without_pandas_only_to_pandas_is_lost(problem, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    found = skyalloc.score(problem, SHOTS, bound=False)
    assert "<table>" in found._repr_html_()
    with pytest.raises(ImportError, match="pip install pandas"):
        skyalloc.to_pandas(found)
