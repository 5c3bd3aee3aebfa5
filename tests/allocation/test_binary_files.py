"""Workbooks, array files, frames and arrays: what is read, and what is refused before it can do harm."""

import io
import pickle
import re
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from allocation.formats.plan_file import load_plan
from skyalloc.sources import describe, load_problem
from userfiles.errors import InputError

P = [[0.9, 0.8], [0.5, 0.3]]
TABLE = [["shooter", "A", "B"], ["X", *P[0]], ["Y", *P[1]], ["value", 10, 40]]


def refusal(source, **options):
    with pytest.raises(InputError) as caught:
        load_problem(source, **options)
    return str(caught.value)


def is_right(problem):
    return (problem.kill_probability.tolist(), problem.value.tolist()) == (P, [10, 40])


@pytest.fixture
def workbook(tmp_path):
    def save(change=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in (sheets or {"Raid": TABLE}).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if change:
            change(book)
        book.save(tmp_path / "m.xlsx")
        return tmp_path / "m.xlsx"

    return save


def rewrite(path, member, pattern, replacement):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members[member], count = re.subn(pattern, replacement, members[member])
    assert count
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_a_title_percent_formats_and_notes(workbook):
    def as_percent(book):
        book["Raid"]["B4"].number_format = "0%"
        book["Raid"].merge_cells("A1:C1")

    path = workbook(as_percent, Notes=[["Read me first"]], Raid=[["Kill chance (%)"], [], *TABLE])
    assert is_right(load_problem(path))
    assert "sheet 'Raid'" in describe(load_problem(path))


def test_the_choice_of_sheet(workbook):
    other = [
        ["shooter", "A", "B"],
        ["X", 0.1, 0.2],
        ["Y", 0.3, 0.4],
        [],
        ["weapon", "count"],
        ["X", 2],
        ["Y", 3],
    ]
    path = workbook(Night=other, Day=TABLE)
    assert "several matrices: 'Night', 'Day'; choose one with --sheet" in refusal(path)
    for sheet in ("Day", "day", 2):
        problem = load_problem(path, sheet=sheet)
        assert is_right(problem)
        assert problem.stock.tolist() == [1, 1]
    assert "did you mean 'Day'" in refusal(path, sheet="Dya")


def test_a_hidden_sheet_is_read_only_by_name(workbook):
    old = [["shooter", "A"], ["X", 0.1], ["value", 3]]
    path = workbook(lambda book: setattr(book["Old"], "sheet_state", "hidden"), Day=TABLE, Old=old)
    assert is_right(load_problem(path))
    assert load_problem(path, sheet="Old").value.tolist() == [3]


def test_a_sheet_of_results_is_no_input(workbook):
    path = workbook(Raid=TABLE, Plan=[["shooter", "target", "missiles"], ["X", "A", 2], ["Y", "B", 3]])
    assert load_problem(path).stock.tolist() == [1, 1]


def test_formulas_count_by_their_stored_values(workbook):
    path = workbook(Raid=[*TABLE[:3], ["value", 10, "=B4*4"]])
    assert "m.xlsx:4: sheet Raid, column B: the formula has no stored value" in refusal(path)
    rewrite(path, "xl/worksheets/sheet1.xml", rb"</f><v ?/?>(</v>)?", b"</f><v>0</v>")
    assert "no stored value" in refusal(path)
    rewrite(path, "xl/worksheets/sheet1.xml", rb"</f><v>0</v>", b"</f><v>40</v>")
    assert is_right(load_problem(path))


def test_an_error_cell_is_no_blank_limit(workbook):
    assert "'#DIV/0!' is not a number" in refusal(workbook(Raid=[*TABLE, ["max_shots", 1, "#DIV/0!"]]))


def test_a_stray_cell_far_away_is_refused_before_it_is_loaded(workbook, tmp_path):
    assert "the sheets span" in refusal(workbook(lambda book: book["Raid"].cell(1_000_000, 16_000, 1)))
    pd.DataFrame(P).to_excel(tmp_path / "m.ods", engine="odf")
    many = b'<table:table-row table:number-rows-repeated="900000000">'
    rewrite(tmp_path / "m.ods", "content.xml", rb"<table:table-row>", many)
    assert "the sheets span" in refusal(tmp_path / "m.ods")


def test_limits_on_unpacked_size(workbook, tmp_path, monkeypatch):
    zeros = np.zeros((500, 500))
    np.savez_compressed(tmp_path / "m.npz", p=zeros)
    scipy.io.savemat(tmp_path / "m.mat", {"p": zeros}, do_compression=True)
    np.savetxt(tmp_path / "m.csv.gz", zeros, "%.2f")
    rewrite(workbook(), "xl/worksheets/sheet1.xml", rb"<sheetData>", b"<sheetData>" + b" " * 2**21)
    for name in (
        "workbooks.MAX_UNPACKED_BYTES",
        "array_files.MAX_UNPACKED_BYTES",
        "mat_structure.MAX_UNPACKED_BYTES",
        "data_files.MAX_TEXT_BYTES",
    ):
        monkeypatch.setattr(f"userfiles.tables.{name}", 2**20)
    for name in ("m.npz", "m.mat", "m.csv.gz", "m.xlsx"):
        assert "unpacks to more than the limit of 1 MB" in refusal(tmp_path / name)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_no_pickle_is_loaded(tmp_path):
    trap = np.array([Trap(tmp_path / "ran")], dtype=object)
    np.save(tmp_path / "m.npy", trap)
    np.savez(tmp_path / "m.npz", p=P, V=trap)
    (tmp_path / "m.pkl").write_bytes(pickle.dumps(trap))
    for name in ("m.npy", "m.npz", "m.pkl"):
        assert "could run code" in refusal(tmp_path / name)
    assert not (tmp_path / "ran").exists()


def test_a_cut_off_file_is_refused(workbook, tmp_path):
    np.save(tmp_path / "m.npy", P)
    np.savez(tmp_path / "m.npz", p=P)
    scipy.io.savemat(tmp_path / "m.mat", {"V": [10, 40], "p": P}, do_compression=True)
    pd.DataFrame(P).to_excel(tmp_path / "m.ods", engine="odf")
    for path in (workbook(), *tmp_path.glob("m.[nmo]*")):
        raw = path.read_bytes()
        for size in (len(raw) - 9, len(raw) // 2):
            path.write_bytes(raw[:size])
            assert "cut off" in refusal(path, values=[10, 40]), (path, size)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.full((2, 2, 2), 0.5), "3 dimensions"),
        (np.full((2, 2), 0.5j), "complex128"),
        (np.array([[0.9, np.nan], [0.5, 0.3]]), "[0][1]: the number is missing"),
        (np.empty((0, 2)), "found no row"),
        (np.array([[90, 80], [50, 30]]), "--percent"),
    ],
)
def test_arrays_that_are_no_matrix(tmp_path, array, cause):
    np.save(tmp_path / "m.npy", array)
    assert cause in refusal(tmp_path / "m.npy", values=[10, 40])


def test_arrays_by_column_unnamed_or_sparse(tmp_path):
    np.save(tmp_path / "m.npy", np.asfortranarray(P).astype(">f8"))
    np.save(tmp_path / "v.npy", [10, 40])
    assert is_right(load_problem(tmp_path / "m.npy", values=tmp_path / "v.npy"))
    np.savez(tmp_path / "m.npz", P, [10, 40])
    assert is_right(load_problem(tmp_path / "m.npz"))
    names = np.array(["X", "Y"], dtype=object)
    variables = {"P": scipy.sparse.csc_array(P), "V": [[10], [40]], "n": 2, "weapons": names, "seed": 7}
    scipy.io.savemat(tmp_path / "m.mat", variables)
    assert is_right(load_problem(tmp_path / "m.mat"))
    assert load_problem(tmp_path / "m.mat").shooters == ("X", "Y")


def test_formats_that_are_not_read_say_how_to_save(tmp_path):
    (tmp_path / "m.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(512, b"\0"))
    assert "-v7" in refusal(tmp_path / "m.mat")
    (tmp_path / "m.xls").write_text("<html><table></table></html>", encoding="utf-8")
    assert "save it as .xlsx" in refusal(tmp_path / "m.xls")


def test_a_plan_in_a_workbook(workbook):
    path = workbook(Plan=[["shooter", "target"], ["W1", "T2"], ["W2", "T1"]])
    assert load_plan(path, load_problem(P, values=[10, 40])).tolist() == [1, 0]


def test_frames_and_series():
    frame = pd.DataFrame(P, index=["X", "Y"], columns=["A", "B"])
    problem = load_problem(frame.T, values=pd.Series({"B": 40, "A": 10}), stock={"Y": 1, "X": 2})
    assert is_right(problem)
    assert (problem.shooters, problem.stock.tolist()) == (("X", "Y"), [2, 1])
    text = io.StringIO("shooter,A,B\nX,0.9,0.8\nY,0.5,0.3\nvalue,10,40\n")
    assert is_right(load_problem(pd.read_csv(text)))
    assert is_right(load_problem({"p": frame, "value": pd.Series([10, 40])}))
    assert "row Y, column B: the cell is empty" in refusal(frame.where(frame > 0.3), values=[10, 40])


def test_a_large_frame_keeps_its_labels():
    numbers = np.random.default_rng(0).random((400, 300))
    frame = (
        pd.DataFrame(numbers).rename(index="T{}".format, columns="W{}".format).assign(value=np.arange(400))
    )
    problem = load_problem(frame)
    assert np.array_equal(problem.kill_probability, numbers.T)
    assert (problem.value.tolist(), problem.shooters[-1]) == (list(range(400)), "W299")


def test_large_json_reads_as_small_json_does(tmp_path):
    numbers = np.random.default_rng(0).random((150, 150))
    text = f'{{"p": {numbers.tolist()},\n"value": 3}}'
    (tmp_path / "m.json").write_text(text, encoding="utf-8")
    assert np.array_equal(load_problem(tmp_path / "m.json").kill_probability, numbers)
    (tmp_path / "m.json").write_text(text.replace("}", ', "value": 4}'), encoding="utf-8")
    assert "m.json:2: value: is given twice" in refusal(tmp_path / "m.json")


def test_the_size_limit():
    assert "over the limit" in refusal(np.broadcast_to(0.5, (5001, 5000)), values=1)
    assert "fire more than the limit" in refusal(P, values=[10, 40], stock=60_000)


def test_a_misspelt_option():
    with pytest.raises(TypeError, match="did you mean 'values'"):
        load_problem(P, value=[10, 40])


def test_pandas_is_not_needed():
    code = (
        "import sys; sys.modules['pandas'] = None; import skyalloc; skyalloc.load_problem([[0.5]], values=3)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
