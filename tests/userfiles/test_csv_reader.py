import pytest

from userfiles.errors import InputError
from userfiles.tables.csv_reader import parse_table


@pytest.mark.parametrize(
    ("others", "cell", "number"),
    [
        ("a;b", "0,85", 0.85),
        ("a;b", "85,1 %", 0.851),
        ("a;b", "1e-3", 0.001),
        ("a;b", "１２", 12),
        ("a;b", "1 250,5", 1250.5),
        ("a;b", "1.250,5", 1250.5),
        ("a;b", "1,250,000", 1_250_000),
        ("a;b", "0,125", 0.125),
        ("a;0,5", "1,250", 1.25),
        ("a;0,5", "1.250", 1250),
        ("a,0.5", "1,250", 1250),
        ("a,b", "1.250", 1.25),
    ],
)
def test_numbers(others, cell, number):
    assert parse_table(others, "t.csv").number(cell) == number


@pytest.mark.parametrize("others", ["a;50%", "0,5;0.5"])
def test_a_mark_that_nothing_explains_is_ambiguous(others):
    with pytest.raises(ValueError, match=r"'1,250' is ambiguous.*write 1,2500 or 1250"):
        parse_table(others, "t.csv").number("1,250")


@pytest.mark.parametrize("cell", ["NaN", "inf", "1_000", "0x10", "1e999", "1,2,3", "#DIV/0!", "%", ""])
def test_what_is_not_a_number(cell):
    with pytest.raises(ValueError, match=r"not a number|too large|empty"):
        parse_table("a", "t.csv").number(cell)


def test_rows_keep_their_lines():
    table = parse_table('sep=;\n# a "comment\n\na;"b\nc"\n;\n1,5;2\n', "t.csv")
    assert table.rows == [(4, ["a", "b c"]), (7, ["1,5", "2"])]


def test_an_open_quote_is_named():
    with pytest.raises(InputError, match=r"t\.csv:2: a quote opens"):
        parse_table('a,b\n"c,1\nd,2\n', "t.csv")


@pytest.mark.parametrize(("piece", "times"), [("1," * 49 + "1\n", 20), ("1,", 100), ("1\n", 200)])
def test_size_limits(piece, times, monkeypatch):
    for name, limit in {"MAX_CELLS": 1000, "MAX_COLUMNS": 100, "MAX_ROWS": 200}.items():
        monkeypatch.setattr(f"userfiles.tables.csv_reader.{name}", limit)
    assert parse_table(piece * (times - 1), "t.csv").rows
    with pytest.raises(InputError, match="at most"):
        parse_table(piece * (times + 1), "t.csv")
