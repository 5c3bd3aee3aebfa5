"""Files and plans that could pass for something else: each gives its right result, a warning or a refusal."""

import zipfile
from itertools import permutations, product
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from scipy.optimize import linear_sum_assignment

from allocation.problem import HELD, AllocationProblem
from skyalloc.plans import as_plan
from skyalloc.sources import describe, load_problem
from userfiles.errors import InputError

TABLES = Path(__file__).with_name("tables")
ROWS = [["shooter", "T1", "T2"], ["W1", 0.9, 0.8], ["W2", 0.7, 0.2], ["value", 10, 9], ["max_shots", 2, 77]]


def optimum(problem):
    plans = map(np.array, product(range(HELD, len(problem.targets)), repeat=problem.missiles))
    return min(problem.objective(plan) for plan in plans if not problem.broken_limits(plan))


@pytest.mark.parametrize(
    ("name", "options", "right"),
    [
        ("p-min-row.csv", {"skip": "P_min"}, 7.3),
        ("unrelated-complex.mat", {}, 3.5),
        ("format-3.npy", {"values": "1,2"}, 0.7),
        ("cost-column.csv", {}, 5.0),
        ("forbidden.csv", {"blank": "forbidden"}, 10.5),
    ],
)
def test_right_results(name, options, right):
    assert optimum(load_problem(TABLES / name, **options)) == pytest.approx(right)


def test_a_plan_that_holds_a_shooter_with_no_allowed_target():
    problem = load_problem(TABLES / "forbidden.csv", blank="forbidden")
    plan = as_plan(TABLES / "forbidden-plan.csv", problem)
    assert (problem.objective(plan), problem.broken_limits(plan)) == (pytest.approx(10.5), [])


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("error-cell.ods", {}, r":5: sheet \w+, column T2: '#DIV/0!'"),
        ("error-cell.xls", {}, r":5: sheet \w+, column T2: '#REF!'"),
        ("formula-without-value.xls", {}, r":5: sheet \w+, column T2: the formula has no stored value"),
        ("forbidden-min.csv", {"blank": "forbidden"}, "forbidden-min.csv: T2 needs at least 1 missile"),
        ("unrelated-complex.mat", {"values": "z"}, "'z' holds complex128 data"),
    ],
)
def test_right_refusals(name, options, cause):
    with pytest.raises(InputError, match=cause):
        load_problem(TABLES / name, **options)


def rewritten(path, *changes):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            for old, new in changes:
                content = content.replace(old.encode(), new.encode())
            archive.writestr(name, content)
    return path


def last_limit(path):
    try:
        return load_problem(path).max_shots[1]
    except InputError as error:
        assert ":5: sheet" in str(error) and "column T2" in str(error)
        return "refused"


@pytest.mark.parametrize(
    ("cell", "limit"),
    [
        ('<c r="C5"><f>1+0</f><v/></c>', "refused"),
        ('<c r="C5" t="str"><f>1+0</f></c>', "refused"),
        ('<c t="e" r="C5"><f t="shared" si="0"/><v>#N/A</v></c>', "refused"),
        ('<c r="C5"><f>1+0</f><v>1</v></c>', 1),
        ('<c r="C5" t="str"><f>""</f><v></v></c>', 1_000_000),
    ],
)
def test_an_xlsx_that_asks_for_no_calculation(tmp_path, cell, limit):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    changes = ('<c r="C5" t="n"><v>77</v></c>', cell), ('fullCalcOnLoad="1"', "")
    assert last_limit(rewritten(tmp_path / "m.xlsx", *changes)) == limit


@pytest.mark.parametrize(
    ("rest", "limit"),
    [
        (">", "refused"),
        (' office:value-type="float" office:value="0"><text:p>Err:502</text:p>', "refused"),
        (' office:value-type="float" office:value="1"><text:p>1</text:p>', 1),
        ("><text:p/>", 1_000_000),
    ],
)
def test_a_formula_in_an_ods(tmp_path, rest, limit):
    (tmp_path / "m.ods").write_bytes((TABLES / "error-cell.ods").read_bytes())
    old = ' office:value-type="string" office:string-value=""><text:p>#DIV/0!</text:p>'
    assert last_limit(rewritten(tmp_path / "m.ods", (old, rest))) == limit


def test_an_xls_formula_counts_only_on_its_own_sheet(tmp_path):
    book = xlwt.Workbook()
    book.add_sheet("Notes").write(4, 2, xlwt.Formula("1+1"))
    sheet = book.add_sheet("Raid")
    for row, column in product(range(5), range(3)):
        sheet.write(row, column, ROWS[row][column])
    book.save(tmp_path / "m.xls")
    assert last_limit(tmp_path / "m.xls") == 77


def shooters(names):
    return pd.DataFrame(np.random.default_rng(0).random((len(names), 2)), names, ["T1", "T2"])


@pytest.mark.parametrize(
    "names",
    [
        *(f"Alpha,Bravo,{odd}" for odd in ("P_min", "Min Pk", "Damage requirement", "Pk requise", "seuil")),
        *(f"Alpha,Bravo,{odd}" for odd in ("Mindestwahrscheinlichkeit", "Порог", "Nivel exigido", "Soll ≥")),
        *(
            "W1,W2,Umbral",
            "F1,F2,S1,S2,Vereist",
            "Battery A,Battery B,Kynnys",
            "A,B,C,Eşik",
            "甲,乙,毁伤要求",
        ),
    ],
)
def test_a_label_that_does_not_fit_is_warned_of(names, caplog):
    table, odd = shooters(names.split(",")), names.rpartition(",")[2]
    problem = load_problem(table, values=[1, 2])
    for text in (caplog.text, describe(problem)):
        assert f"--skip '{odd}'" in text and f"--keep '{odd}'" in text
    caplog.clear()
    assert odd in load_problem(table, values=[1, 2], keep=odd).shooters
    assert odd not in load_problem(table, values=[1, 2], skip=odd).shooters
    assert not caplog.text


def test_an_odd_column_and_the_sample_row_are_warned_of(caplog):
    load_problem(shooters(["W1", "W2", "Umbral"]).T, values=[1, 2], rows="targets")
    load_problem(TABLES / "p-min-row.csv")
    assert "the column 'Umbral'" in caplog.text
    assert "p-min-row.csv:4: the label of the row 'P_min'" in caplog.text


@pytest.mark.parametrize(
    "names",
    [
        *("Alpha,Bravo,Charlie", "Frigate,Destroyer,Patrol boat", "Viper,Eagle,Red Baron", "W1,W2,S1"),
        *("north,south,east", "K-16,K-35,Kestrel", "SAM,Gun,Laser", "Ärger,Émile,Øst", "Сокол,Орёл,Беркут"),
        *("red_one,red_two,blue_one", "Long range,Short range,Gun", "Lead,Wingman", "Hawk 1,Kite 2,Owl"),
        *("North battery,South battery,East battery,Ship", "Red fox,Red kite,Blue jay", "Maxine,Ann,Joe"),
        *("Old mill,Old fort,Harbour,Bridge", "Gun 1,Gun 2,Gun 3,Long tom 1", "K-16,K-35,SAM"),
    ],
)
def test_ordinary_names_are_not(names, caplog):
    load_problem(shooters(names.split(",")), values=[1, 2])
    assert not caplog.text


@pytest.mark.parametrize("shape", [(2, 2), (2, 1), (1, 2), (2, 3), (3, 2), (3, 3)])
def test_the_pair_from_linear_sum_assignment(shape):
    for order in permutations(range(max(shape))):
        gain = np.eye(max(shape))[list(order)][: shape[0], : shape[1]]
        rows, columns = linear_sum_assignment(gain, maximize=True)
        expected = np.full(shape[0], HELD)
        expected[rows] = columns
        problem = AllocationProblem.build(gain, np.ones(shape[1]))
        assert as_plan((rows, columns), problem).tolist() == expected.tolist()


def test_rows_of_counts_are_still_counts():
    problem = AllocationProblem.build(np.eye(2), [1, 1])
    assert as_plan(tuple(np.eye(2, dtype=int)), problem).tolist() == [0, 1]
    assert as_plan([[0, 1], [0, 1]], problem).tolist() == [1, 1]


@pytest.mark.parametrize(
    "plan",
    [
        *([1, 0, None], (1, 0, HELD), ["T2", "T1", None], ["T2", "T1", HELD], np.array([1, 0, None])),
        *(pd.Series([1, 0, None]), pd.Series([1, 0, None], dtype="Int64"), pd.Series(["T2", "T1", None])),
        np.ma.masked_equal([1, 0, 9], 9),
    ],
)
def test_each_way_to_hold_a_missile(plan):
    problem = AllocationProblem.build(np.full((3, 2), 0.5), [1, 1], salvo=2)
    assert as_plan(plan, problem).tolist() == [1, 0, HELD]
