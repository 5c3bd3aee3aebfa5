"""A table of pairs that is not read, or a row of 0s and 1s that is, never passes in silence."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from skyalloc import allocate
from skyalloc.sources import describe, load_problem
from userfiles.errors import InputError

TABLES = Path(__file__).with_name("tables")
P, V, MASK = [[0.9, 0.6, 0.2], [0.5, 0.7, 0.4]], [10, 5, 3], [[1, 0, 1], [1, 1, 0]]
MATRIX = "shooter,A,B,C\nX,0.9,0.6,0.2\nY,0.5,0.7,0.4\nvalue,10,5,3\n"
NAMED_MASK = "shooter,A,B,C\nX,1,0,1\nY,1,1,0\n"


def text_file(folder, text):
    (folder / "m.csv").write_text(text, encoding="utf-8")
    return folder / "m.csv"


def workbook(folder, other, state="visible"):
    book = openpyxl.Workbook()
    for sheet, text in ((book.active, MATRIX), (book.create_sheet("Gesperrt"), other)):
        for line in text.splitlines():
            sheet.append(line.split(","))
    book["Gesperrt"].sheet_state = state
    book.save(folder / "m.xlsx")
    return folder / "m.xlsx"


def check_warning(caplog, source, label, **options):
    problem = load_problem(source, **options)
    assert problem.kill_probability.tolist() == P
    assert f"--skip '{label}'" in caplog.text and f"--skip '{label}'" in describe(problem)
    caplog.clear()
    load_problem(source, skip=label, **options)
    assert not caplog.text


def test_the_table_called_forbidden_is_refused_until_it_is_settled(tmp_path):
    sample = TABLES / "forbidden-table.csv"
    with pytest.raises(InputError, match=r"the table 'Forbidden'.*--skip 'Forbidden'.*--allowed"):
        load_problem(sample)
    swapped = sample.read_text(encoding="utf-8").replace("W1,1,0", "W1,0,1").replace("W2,0,0", "W2,1,1")
    problem = load_problem(text_file(tmp_path, swapped), allowed="Forbidden")
    assert allocate(problem, "exact").objective == pytest.approx(7.0)


@pytest.mark.parametrize(
    "table", [NAMED_MASK, "1,0,1\n1,1,0\n", "target,Y,X\nA,1,1\nB,1,0\nC,0,1\n", ",A,B,C\nX,,1,\nY,,,1\n"]
)
def test_any_caption_over_0s_and_1s_is_refused(tmp_path, table):
    with pytest.raises(InputError, match="--skip 'Hors de portée'"):
        load_problem(text_file(tmp_path, f"{MATRIX}\nHors de portée\n{table}"))


@pytest.mark.parametrize(
    ("table", "label"),
    [
        ("Range\nshooter,A,B,C\nX,30,40,50\nY,20,25,60\n", "Range"),
        (f"Plan\n{NAMED_MASK}", "Plan"),
        (NAMED_MASK, "line 6"),
    ],
)
def test_another_table_in_the_text(tmp_path, caplog, table, label):
    check_warning(caplog, text_file(tmp_path, f"{MATRIX}\n{table}"), label)


def test_two_columns_of_0s_and_1s_are_not_names_and_missiles(tmp_path, caplog):
    problem = load_problem(text_file(tmp_path, "T1,T2\n0.9,0.6\n0.5,0.7\n10,5\n\nT1,T2\n1,0\n0,0\n"))
    assert problem.stock.tolist() == [1, 1]
    assert "--skip 'line 6'" in caplog.text


def test_a_table_with_no_caption_is_chosen_by_its_line(tmp_path):
    assert (
        load_problem(text_file(tmp_path, f"{MATRIX}\n{NAMED_MASK}"), allowed="line 6").allowed.tolist()
        == MASK
    )


@pytest.mark.parametrize("state", ["visible", "hidden"])
@pytest.mark.parametrize("table", [NAMED_MASK, "yes,no,yes\nyes,yes,no", ",A,B,C\nX,,x,\nY,,,x"])
def test_another_sheet(tmp_path, caplog, table, state):
    check_warning(caplog, workbook(tmp_path, table, state), "Gesperrt")


def test_a_hidden_sheet_is_read_once_it_is_named(tmp_path, caplog):
    assert load_problem(workbook(tmp_path, NAMED_MASK, "hidden"), allowed="Gesperrt").allowed.tolist() == MASK
    assert not caplog.text


def test_another_array(tmp_path, caplog):
    np.savez(tmp_path / "m.npz", p=P, V=V, blocked=np.array(MASK, bool))
    savemat(tmp_path / "m.mat", {"p": P, "V": V, "blocked": np.transpose(MASK)})
    for name in ("m.npz", "m.mat"):
        check_warning(caplog, tmp_path / name, "blocked")


def test_other_shapes_and_a_matrix_that_was_not_chosen_give_no_warning(tmp_path, caplog):
    load_problem(workbook(tmp_path, "Author,Ann\nTerm,Spring\nCourse,OR"))
    load_problem(workbook(tmp_path, "target,east,north,max_shots\nA,1,2,1\nB,3,4,1\nC,5,6,2"))
    load_problem(workbook(tmp_path, MATRIX), sheet="Gesperrt")
    assert not caplog.text


def test_the_row_called_forbidden(caplog):
    problem = load_problem(TABLES / "forbidden-row.csv")
    for text in (caplog.text, describe(problem)):
        assert "the row 'Forbidden' holds only 0 and 1" in text and "--skip 'Forbidden'" in text
    caplog.clear()
    assert len(load_problem(TABLES / "forbidden-row.csv", keep="Forbidden").shooters) == 3
    problem = load_problem(TABLES / "forbidden-row.csv", skip="Forbidden")
    assert allocate(problem, "exact").objective == pytest.approx(2.5)
    assert not caplog.text


def test_0s_and_1s_in_a_column_or_with_no_name_or_among_percentages(caplog):
    frame = pd.DataFrame([*P, MASK[0]], ["Ann", "Bob", "Tabu"], ["T1", "T2", "T3"])
    load_problem(frame.T, values=V)
    load_problem(frame.to_numpy(), values=V)
    load_problem(frame.mul([100, 100, 1], axis=0), values=V, percent=True)
    for title in ("the column 'Tabu'", "row 3", "the row 'Tabu'"):
        assert f"{title} holds only 0 and 1" in caplog.text


def test_sure_kills_in_a_series_or_throughout_give_no_warning(caplog):
    load_problem(pd.DataFrame([*P, MASK[0]], ["W1", "W2", "W3"], ["A", "B", "C"]), values=V)
    load_problem(pd.DataFrame(MASK, ["Ann", "Bob"], ["A", "B", "C"]), values=V)
    assert not caplog.text
