"""One small problem in the shapes that people keep it in, and the tables that must be refused."""

from pathlib import Path

import pandas as pd
import pytest
import yaml

from skyalloc.sources import describe, load_problem
from userfiles.errors import InputError

P, V, W = [[0.9, 0.8, 0.4], [0.5, 0.3, 0.7]], [10, 40, 25], [2, 1]
SQUARE = [[0.9, 0.8], [0.5, 0.3]]
STOCKED = "shooter,T1,T2,T3,{}\nW1,0.9,0.8,0.4,2\nW2,0.5,0.3,0.7,1\n{},10,40,25,\n"
NAMED = "shooter,T1,T2\nW1,0.9,0.8\nW2,0.5,0.3\n"

SHAPES = yaml.safe_load(Path(__file__).with_name("table_shapes.yaml").read_text(encoding="utf-8"))
COMPLETE, SQUARES = SHAPES["complete"], SHAPES["squares"]
SETTLED, REFUSED = ([tuple(case.values()) for case in SHAPES[key]] for key in ("settled", "refused"))


@pytest.fixture
def load(tmp_path):
    def read(text, name="m.txt", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return load_problem(tmp_path / name, **options)

    return read


def numbers(problem):
    return problem.kill_probability.tolist(), problem.value.tolist(), problem.stock.tolist()


@pytest.mark.parametrize("shape", COMPLETE)
def test_a_whole_problem(load, shape):
    assert numbers(load(COMPLETE[shape])) == (P, V, W)


@pytest.mark.parametrize("shape", SQUARES)
def test_a_square_matrix_with_values_from_elsewhere(load, shape):
    assert numbers(load(SQUARES[shape], values=[10, 40])) == (SQUARE, [10, 40], [1, 1])


def test_the_usual_labels(load):
    values = "Weight|weights|Priority|Target Value (pts)|threat level|importance|V|Vj|targetValue|Wert|价值"
    stocks = "avail|Available|ammo|Qty|# missiles|No. of weapons|n_missiles|inventory|capacity|rounds|weapons"
    for value, stock in zip(values.split("|"), stocks.split("|"), strict=True):
        assert numbers(load(STOCKED.format(stock, value), "m.csv")) == (P, V, W), (value, stock)


@pytest.mark.parametrize(
    ("shooters", "targets"),
    [
        ("U,V", "N,W"),
        ("IV,V", "M,N"),
        ("Missile,Rounds", "Priority,Score"),
        ("T1,T2", "A,B"),
        ("Gun,Fighter", "1,2"),
    ],
)
def test_names_that_only_look_like_labels(load, shooters, targets):
    first, second = shooters.split(",")
    problem = load(f"shooter,{targets}\n{first},0.9,0.8\n{second},0.5,0.3\nvalue,10,40\n", "m.csv")
    assert (numbers(problem), problem.shooters) == ((SQUARE, [10, 40], [1, 1]), (first, second))


@pytest.mark.parametrize("first", ["1,0", "1,1", "0,0", "0.0,1.0"])
def test_sure_kills_in_the_first_row_are_no_header(load, first):
    assert len(load(f"{first}\n0.5,0.3\n", "m.csv", values="10,40").shooters) == 2


def test_column_numbers_saved_as_floats(load):
    assert numbers(load("0.0,1.0,2.0\n0.9,0.8,0.4\n0.5,0.3,0.7\n", values=V))[0] == P
    text = "0.0,1.0\n0.9,0.8\n0.5,0.3\n"
    assert "(else give --header)" in describe(load(text, values="10,40"))
    assert numbers(load(text, values="10,40", header=True))[0] == SQUARE


def test_a_series_goes_by_its_labels_even_if_they_only_count():
    problem = load_problem(pd.DataFrame(P).iloc[[1, 0], [2, 0, 1]], values=pd.Series(V), stock=pd.Series(W))
    assert numbers(problem) == ([[0.7, 0.5, 0.3], [0.4, 0.9, 0.8]], [25, 10, 40], [1, 2])
    assert numbers(load_problem(pd.DataFrame(P, columns=[3, 1, 2]), values=pd.Series(V)))[1] == V


def test_a_frame_with_j_down_the_side_is_refused():
    with pytest.raises(InputError, match="--rows"):
        load_problem(
            pd.DataFrame(SQUARE, pd.Index([1, 2], name="j"), pd.Index([1, 2], name="i")), values=[1, 2]
        )


def test_one_stock_for_all_above_the_matrix(load):
    text = f"Number of weapons per type,3\n\n{NAMED}value,10,40\n"
    assert numbers(load(text, "m.csv")) == (SQUARE, [10, 40], [3, 3])


@pytest.mark.parametrize(("text", "cause", "options"), SETTLED, ids=range(len(SETTLED)))
def test_a_flag_settles_what_is_refused(load, text, cause, options):
    with pytest.raises(InputError) as caught:
        load(text, values=[10, 40])
    assert cause in str(caught.value)
    assert "write" not in str(caught.value)
    assert numbers(load(text, values=[10, 40], **options))[0] == SQUARE


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_a_refusal_names_its_cause(load, text, cause):
    with pytest.raises(InputError) as caught:
        load(text)
    assert cause in str(caught.value)


def test_values_and_stocks_by_label(load):
    text = STOCKED.format("on board", "Bedeutung")
    assert numbers(load(text, values="bedeutung", stock="on board")) == (P, V, W)
    assert load("2 2\n3 4\n4 2\n0.9 0.8\n0.5 0.3\n", values="line 2").stock.tolist() == [4, 2]
    with pytest.raises(InputError, match=r"no such file, and .* has no such label; did you mean 'Bedeutung'"):
        load(text, values="Bedeutng", stock="on board")


def test_a_row_of_sure_kills_does_not_start_a_second_part(load):
    text = "| | A | B |\n|--|--|--|\n| X | 0.9 | 0.8 |\n| Y | 1 | 1.0 |\n| value | 10 | 40 |\n"
    assert numbers(load(text)) == ([[0.9, 0.8], [1, 1]], [10, 40], [1, 1])


def test_missing_pairs_take_the_blank(load):
    problem = load("weapon,target,p\nX,A,0.9\nX,B,0.8\nY,A,0.5\n", values="10,40", blank=0)
    assert problem.kill_probability.tolist() == [[0.9, 0.8], [0.5, 0]]


@pytest.mark.parametrize(
    "values",
    [
        "0\n10\n40\n",
        ",0\n0,10\n1,40\n",
        "0,1\n10,40\n",
        "0    10\n1    40\ndtype: int64\n",
        "[10 40]",
        "[1] 10 40",
        "V =\n\n    10    40\n",
        "T1 T2\n10 40\n",
        "weights\n10\n40\n",
        "id,x,y,priority\nT2,5,6,40\nT1,7,8,10\n",
        "Target values\n10;40\n",
        '{"V": [10, 40]}',
    ],
)
def test_files_of_values(load, tmp_path, values):
    (tmp_path / "v.txt").write_text(values, encoding="utf-8")
    assert numbers(load(NAMED, values=tmp_path / "v.txt")) == (SQUARE, [10, 40], [1, 1])


@pytest.mark.parametrize(("text", "values"), [("0,5\n", [0, 5]), ("0,5\n0,25\n", [0.5, 0.25])])
def test_values_that_start_with_zero(load, tmp_path, text, values):
    (tmp_path / "v.csv").write_text(text, encoding="utf-8")
    assert load(NAMED, values=tmp_path / "v.csv").value.tolist() == values


def test_the_names_of_the_values_show_which_way_round(load):
    problem = load(",A,B\nX,0.9,0.5\nY,0.8,0.3\n", values={"Y": 40, "X": 10})
    assert (numbers(problem), problem.targets) == ((SQUARE, [10, 40], [1, 1]), ("X", "Y"))


def test_what_was_read(load, tmp_path):
    assert describe(load(COMPLETE["transposed"] + "total,2.1,1.5\n")) == (
        f"Read 2 shooters (W1, W2), 3 missiles, 3 targets (T1 to T3) from {tmp_path / 'm.txt'} "
        "(a row for each target); values from the column 'priority'; missiles from the row 'available'; "
        "left out 'total'"
    )
