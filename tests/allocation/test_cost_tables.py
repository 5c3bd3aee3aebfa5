"""Costs and forbidden pairs, in each form that a matrix may have."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from skyalloc.sources import describe, load_problem
from userfiles.errors import InputError

INF = np.inf
P, V = [[0.9, 0.8, 0.4], [0.5, 0.3, 0.7]], [10, 40, 25]
BY_PAIR, BY_SHOOTER = [[1, 2, 3], [2, 5, 0.5]], [[1, 1, 1], [3, 3, 3]]
MASK, MASKED = [[1, 0, 1], [1, 1, 0]], [[0, INF, 0], [0, 0, INF]]
NAMED = "shooter,A,B,C\nX,0.9,0.8,0.4\nY,0.5,0.3,0.7\nvalue,10,40,25\n"
TURNED = "target,X,Y,value\nA,0.9,0.5,10\nB,0.8,0.3,40\nC,0.4,0.7,25\n"
COSTED = "shooter,A,B,C,{}\nX,0.9,0.8,0.4,1\nY,0.5,0.3,0.7,3\nvalue,10,40,25,\n"
SQUARE = "shooter,A,B\nX,0.9,0.8\nY,0.5,0.3\nvalue,10,40\n"


def frame(rows):
    return pd.DataFrame(rows, ["X", "Y"], ["A", "B", "C"])


def long_table(label, cells):
    pairs = [(i, j) for i in range(2) for j in range(3)]
    rows = [f"{'XY'[i]},{'ABC'[j]},{P[i][j]},{V[j]},{cells[i][j]}\n" for i, j in pairs]
    return f"weapon,target,pk,value,{label}\n" + "".join(rows)


def tree(**keys):
    return json.dumps({"shooters": ["X", "Y"], "targets": list("ABC"), "p": P, "value": V, **keys})


@pytest.fixture
def load(tmp_path):
    def read(text, **options):
        (tmp_path / "m.txt").write_text(text, encoding="utf-8")
        return load_problem(tmp_path / "m.txt", **options)

    return read


@pytest.mark.parametrize(
    ("text", "options", "cost"),
    [
        (COSTED.format("cost"), {}, BY_SHOOTER),
        (COSTED.format("Cost per shot (k$)"), {}, BY_SHOOTER),
        (COSTED.format("Preis"), {"cost": "Preis"}, BY_SHOOTER),
        (COSTED.format("cost"), {"cost": BY_PAIR}, BY_PAIR),
        (
            COSTED.format("cost").replace(",1\n", ",0.1\n").replace(",3\n", ",0.3\n"),
            {},
            [[0.1] * 3, [0.3] * 3],
        ),
        (TURNED + "cost,1,3,\n", {}, BY_SHOOTER),
        (NAMED + "\ncost\nshooter,C,A,B\nY,0.5,2,5\nX,3,1,2\n", {}, BY_PAIR),
        (NAMED + "\nallowed\n,A,B,C\nX,1,no,yes\nY,1,1,0\n", {}, MASKED),
        (NAMED.replace("0.8", "-").replace("0.7", ""), {"blank": "forbidden"}, MASKED),
        (NAMED.replace("0.8", "-"), {"allowed": MASK}, MASKED),
        (TURNED.replace("0.8", "-"), {"allowed": frame(MASK) > 0}, MASKED),
        ("cost,2\n\n" + NAMED, {}, [[2] * 3] * 2),
        (NAMED, {"allowed": pd.Series({"Y": False, "X": True})}, [[0] * 3, [INF] * 3]),
        (NAMED.replace("Y,0.5,0.3,0.7", "\nY,-,-,-"), {"blank": "forbidden"}, [[0] * 3, [INF] * 3]),
        (long_table("cost", BY_PAIR), {}, BY_PAIR),
        (long_table("price", BY_PAIR), {"cost": "price"}, BY_PAIR),
        (long_table("cost", MASKED), {}, MASKED),
        (long_table("allowed", np.array(MASK, bool)), {}, MASKED),
        (long_table("cost", BY_PAIR).replace("X,B,0.8,40,2\n", ""), {"blank": "forbidden"}, None),
        (tree(cost=2), {}, [[2] * 3] * 2),
        (tree(cost=[1, 3]), {}, BY_SHOOTER),
        (tree(cost={"Y": 3, "X": 1}), {}, BY_SHOOTER),
        (tree(cost=BY_PAIR), {}, BY_PAIR),
        (tree(cost=MASKED), {}, MASKED),
        (tree(cost=frame(BY_PAIR).to_dict()), {}, BY_PAIR),
        (tree(cost=[[0, None, 0], [0, 0, None]]), {"blank": "forbidden"}, MASKED),
        (tree(allowed=np.array(MASK, bool).tolist()), {}, MASKED),
        (tree(shooters=[{"id": "X", "cost": 1}, {"id": "Y", "cost": 3}]), {}, BY_SHOOTER),
        (f"p = {P};\nV = {V};\ncost = [1 2 3; 2 5 0.5];\n", {}, BY_PAIR),
    ],
    ids=lambda given: "" if not isinstance(given, dict) else "-".join(given),
)
def test_costs_in_text(load, text, options, cost):
    problem = load(text, **options)
    if cost is None:
        assert problem.cost[0, problem.targets.index("B")] == INF == problem.cost.sum()
        assert problem.allowed.sum() == 5
    else:
        assert problem.cost.tolist() == cost
        assert problem.kill_probability.tolist() == np.where(np.isinf(cost), 0, P).tolist()


@pytest.mark.parametrize("text", [NAMED, TURNED])
@pytest.mark.parametrize(
    ("given", "cost"),
    [
        (0, [[0] * 3] * 2),
        ("2", [[2] * 3] * 2),
        ("1,3", BY_SHOOTER),
        (np.array([1, 3]), BY_SHOOTER),
        (pd.Series({"Y": 3, "X": 1}), BY_SHOOTER),
        (BY_PAIR, BY_PAIR),
        (frame(BY_PAIR).iloc[::-1, ::-1].T, BY_PAIR),
        (frame(BY_PAIR).stack(), BY_PAIR),
        (np.ma.masked_invalid(MASKED), MASKED),
    ],
)
def test_costs_from_python(load, text, given, cost):
    assert load(text, cost=given).cost.tolist() == cost


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("1\n3\n", [[1, 1], [3, 3]]),
        ("cost\n1\n3\n", [[1, 1], [3, 3]]),
        ("Y,3\nX,1\n", [[1, 1], [3, 3]]),
        ("shooter,missiles,cost\nX,2,1\nY,2,3\n", [[1, 1], [3, 3]]),
        ("[1, 3]", [[1, 1], [3, 3]]),
        ("1,2\n2,3\n", [[1, 2], [2, 3]]),
        ("B,A\n1,5\n2,3\n", [[5, 1], [3, 2]]),
        (",0,1\n0,1,2\n1,2,3\n", [[1, 2], [2, 3]]),
        ("cost,X,Y\nA,1,4\nB,2,3\n", [[1, 2], [4, 3]]),
        ("shooter,target,cost\nX,A,1\nX,B,2\nY,A,4\nY,B,3\n", [[1, 2], [4, 3]]),
    ],
)
def test_a_file_of_costs_beside_a_square(load, tmp_path, text, cost):
    (tmp_path / "c.txt").write_text(text, encoding="utf-8")
    assert load(SQUARE, cost=tmp_path / "c.txt").cost.tolist() == cost


def test_binary_files_and_mappings(tmp_path):
    arrays = {
        "p": np.array(P),
        "V": np.array(V),
        "cost": np.array(BY_PAIR) / 10,
        "allowed": np.array(MASK) > 0,
    }
    np.savez(tmp_path / "m.npz", **arrays)
    savemat(tmp_path / "m.mat", arrays)
    for ending in ("xlsx", "ods"):
        with pd.ExcelWriter(tmp_path / f"m.{ending}") as book:
            frame(arrays["cost"]).T.to_excel(book, sheet_name="Costs")
            pd.concat([frame(P), frame([V, V])[:1].rename({"X": "value"})]).to_excel(book, sheet_name="Raid")
            frame(arrays["allowed"]).to_excel(book, sheet_name="Allowed")
    for source in (arrays, *tmp_path.iterdir()):
        assert load_problem(source).cost.tolist() == (arrays["cost"] + MASKED).tolist(), source


def test_a_masked_array_keeps_its_mask():
    masked = np.ma.masked_array(P, np.isinf(MASKED))
    assert load_problem(masked, values=V).cost.tolist() == MASKED
    assert load_problem(masked.T, values=V, rows="targets").cost.tolist() == MASKED
    assert (
        load_problem({"p": masked, "value": V, "cost": [1, 3]}).cost.tolist()
        == np.add(MASKED, BY_SHOOTER).tolist()
    )
    assert load_problem(masked, values=V, blank=0).cost is None
    masked[0, 0] = np.nan
    with pytest.raises(InputError, match=r"\[0\]\[0\]: the number is missing"):
        load_problem(masked, values=V)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (NAMED, {"cost": "1,2,3"}, "has 3 numbers, but the matrix has 2 shooters"),
        (NAMED, {"cost": -1}, "a cost must lie between"),
        (NAMED, {"cost": [[1, 2], [3, 4]]}, "but is 2 by 2"),
        (NAMED, {"cost": frame(BY_PAIR).rename({"Y": "Z"})}, "but has 'Z'"),
        (NAMED, {"cost": frame(BY_PAIR)[["A"]]}, "but is 2 by 1"),
        (long_table("cost", BY_PAIR).replace("0.8,40,2", ",40,"), {}, "m.txt:3: column cost"),
        (NAMED, {"cost": "prices"}, "has no such label"),
        (NAMED, {"allowed": BY_PAIR}, "allowed must be 1 or 0"),
        (NAMED, {"blank": "never"}, "or 'forbidden'"),
        (NAMED.replace("0.9", "-"), {"allowed": MASK}, "m.txt:2: column A"),
        (NAMED.replace("0.9", "x"), {"blank": "forbidden"}, "'x' is not a number"),
        (NAMED + "cost,1,2,3\n", {}, "needs a number for each shooter"),
        (COSTED.format("cost").replace(",3\n", ",\n"), {}, "m.txt:3: column cost: the cell is empty"),
        (COSTED.format("cost") + "\ncost\n,A,B,C\nX,1,2,3\nY,1,2,3\n", {}, "cost is given twice"),
        (tree(cost=[[0, None, 0], [0, 0, 0]]), {}, "cost[0][1]: 'cost' has no number here"),
        (tree(shooters=[{"id": "X", "cost": [1, 2, 3]}, {"id": "Y", "cost": [1, 2, 3]}]), {}, "in a record"),
    ],
    ids=range(16),
)
def test_refusals(load, text, options, cause):
    with pytest.raises(InputError) as caught:
        load(text, **options)
    assert cause in str(caught.value)


def test_what_is_no_cost_of_a_shot(load):
    assert load(COSTED.format("cost"), skip="cost").cost is None
    assert load(NAMED.replace("shooter,A", "shooter,Cost")).targets[0] == "Cost"
    assert load(NAMED, blank="forbidden").cost is None
    problem = load(NAMED[: NAMED.index("value")] + "\ntarget,value,cost\nA,10,1\nB,40,1\nC,25,1\n")
    assert (problem.cost, problem.origin.endswith("left out 'cost'")) == (None, True)


@pytest.mark.parametrize("option", ["cost", "allowed"])
def test_a_scenario_or_a_ready_problem_refuses_them(load, option):
    for source in ("paper-5v16", load(NAMED)):
        with pytest.raises(InputError, match=f"--{option} goes only with a matrix"):
            load_problem(source, **{option: 0})


def test_the_stored_sample_and_its_read_line():
    problem = load_problem(Path(__file__).parents[1] / "stored" / "v3" / "matrix.json")
    assert problem.cost.tolist() == [[1, 1, INF], [3, 3, 3]]
    assert ", a cost of 1 to 3 a shot, 1 forbidden pair from " in describe(problem)
    assert describe(problem).endswith("cost from the key 'cost'; allowed from the key 'allowed'")
