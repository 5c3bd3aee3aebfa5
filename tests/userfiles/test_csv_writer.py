import csv

import numpy as np
import pytest

from userfiles.csv_writer import safe_cell, write_rows


@pytest.mark.parametrize("text", ["=1+1", "+1", "-B2", "@SUM(A1)", "\tx", "  =1", "＝1"])
def test_a_formula_stays_text(text):
    assert safe_cell(text) == f"'{text}"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (-1.5, "-1.5"),
        (np.float64(0.1) + 0.2, "0.30000000000000004"),
        (None, ""),
        (np.nan, ""),
        ("a=b", "a=b"),
    ],
)
def test_other_cells_are_written_plainly(value, text):
    assert safe_cell(value) == text


def test_rows_read_back(tmp_path):
    write_rows(tmp_path / "t.csv", ["id", "x"], [['红, "one"\ntwo', -2]])
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == [["id", "x"], ['红, "one"\ntwo', "-2"]]


def test_a_failure_leaves_the_earlier_file(tmp_path):
    def rows():
        yield [1]
        raise KeyboardInterrupt

    path = tmp_path / "t.csv"
    path.write_text("earlier", encoding="utf-8")
    with pytest.raises(KeyboardInterrupt):
        write_rows(path, ["x"], rows())
    assert [file.read_text(encoding="utf-8") for file in tmp_path.iterdir()] == ["earlier"]
