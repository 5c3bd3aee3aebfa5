"""What a Windows shell and console do differently, as far as that can be simulated."""

import io
import sys

import pytest

from skyalloc.cli.app import main
from skyalloc.cli.arguments import expanded
from skyalloc.cli.output import print_table


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    (tmp_path / "work [1]").mkdir()
    monkeypatch.chdir(tmp_path / "work [1]")
    return tmp_path


def test_commands_take_a_home_folder_and_a_wildcard_that_no_shell_expanded(cli, home):
    assert cli("generate", "--out=~/raid.yaml").status == 0
    assert (home / "raid.yaml").exists()
    assert cli("validate", "~/r*.y?ml").status == 0


def test_matches_are_sorted_and_everything_else_is_left_alone(home):
    names = [home / "work [1]" / name for name in ("a.csv", "b.csv", "~$a.xlsx")]
    for path in reversed(names):
        path.touch()
    assert expanded([str(home / "work [1]" / "*.csv")]) == [str(path) for path in names[:2]]
    untouched = ["*.txt", "~$a.xlsx", "[ab].csv", "%HOME%", "$HOME", "a~/b", ""]
    assert expanded(untouched) == untouched
    assert expanded(["greedy,~/a.py:plan"]) == [f"greedy,{home}/a.py:plan"]


def test_signs_that_cp1252_lacks_are_spelt_out(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr("sys.stdout", stream)
    monkeypatch.setattr("sys.unraisablehook", sys.unraisablehook)
    with pytest.raises(SystemExit):
        main(["--version"])
    print_table("", ["Gap"], [["∞ ≤ é 蓝"]])
    stream.flush()
    assert stream.buffer.getvalue().splitlines()[-1] == b"inf <= \xe9 \\u84dd"
