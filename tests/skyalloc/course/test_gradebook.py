"""Filling a column of the teacher's own export."""

import csv
import io
import random
from pathlib import Path

import pytest

from sim.engine.problem import opening_problem
from skyalloc import InputError, SettingError, grade, hand_out
from skyalloc.course.classroom.class_record import Student
from skyalloc.course.classroom.grade_tables import write_tables
from skyalloc.course.classroom.gradebook import fill_gradebook, open_gradebook
from skyalloc.course.classroom.grades import Grades, Mark, StudentGrades
from skyalloc.course.practice.attempt import best_plan
from skyalloc.course.practice.plans import save_plan
from tests.skyalloc.course.exports import LAYOUTS, make_export

ROSTERS = Path(__file__).parents[2] / "inputs" / "rosters"


def student(name, *ids, **more):
    return Student(
        name=name, id=ids[0] if ids else "", other_ids=ids[1:], folder=f"{name}{ids}", sheets=(), **more
    )


def marked(who, score, status="graded"):
    return StudentGrades(who, (Mark(None, None, status, score),))


def fill(folder, content, column, graded, out_of=100):
    (folder / "export.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    book = open_gradebook(folder / "export.csv", column, out_of, [each.student for each in graded])
    filled = fill_gradebook(book, graded, folder / "filled.csv")
    return filled, filled.path.read_bytes()


@pytest.mark.parametrize("system", LAYOUTS)
def test_the_filled_gradebook_differs_only_in_the_chosen_column(system, tmp_path):
    for seed in range(30):
        rng = random.Random(seed)
        export = make_export(rng, system)
        column, separator = rng.choice(export.marks), rng.choice(",;\t")
        encoding, mark = rng.choice(
            [("utf-8", ""), *((f"utf-{n}", "\ufeff") for n in ("8", "16-le", "16-be"))]
        )
        ending = rng.choice(["\n", "\r\n"])
        graded = [
            marked(student(" ".join(name), own), rng.randrange(11, 100))
            for name, own in zip(export.names, export.ids, strict=True)
        ]
        content = (mark + export.text(separator, ending)).encode(encoding)
        heading = export.rows[0][column]
        try:
            _, raw = fill(tmp_path, content, str(column + 1), rng.sample(graded, len(graded)), 20)
        except InputError:  # only long numbers under a bare heading such as ID cannot be told from ids
            assert LAYOUTS[system].heading == "{title}", (seed, heading)
            assert any(len(row[column]) == 4 and row[column].isdecimal() for row in export.rows[1:])
            continue
        text = raw.decode(encoding)
        assert text.startswith(mark) and text.count(ending) == len(export.rows)
        rows = list(csv.reader(io.StringIO(text.removeprefix(mark), newline=""), delimiter=separator))
        for row, old, each in zip(rows[-len(graded) :], export.rows[-len(graded) :], graded, strict=True):
            assert float(row[column].replace(",", ".")) == pytest.approx(each.mean / 5), seed
            row[column] = old[column]
        assert rows == export.rows, seed


@pytest.mark.parametrize(
    ("name", "column", "old", "new"),
    [
        ("canvas-matrices", "Matrices (5502)", [b",71.00,", b",80.00,", b",93.00,"], b",%d,"),
        ("moodle-matrices", "Quiz: Matrices (Real)", [b"edu,55.00", b"edu,62.00", b"edu,70.00"], b"edu,%d"),
        ("brightspace", "Quiz 1 Points Grade <Numeric MaxPoints:10>", [b",9,#", b",8,#"], b",%d,#"),
        ("moodle-worksheet", "grade", [b'",,100', b'",,100'], b'",%d,100'),
    ],
)
def test_each_systems_export_comes_back_with_the_marks(name, column, old, new, tmp_path):
    export = ROSTERS / f"{name}.csv"
    sheet = hand_out(export, tmp_path / "class", ["distance"], level=1, seed=1).students[0].sheets[0]
    problem = opening_problem(sheet.scenario)
    save_plan(tmp_path / "back" / "a.plan.json", sheet.scenario, problem.pairs(best_plan(problem).plan))
    for _ in range(2):
        grade(
            tmp_path / "class",
            tmp_path / "back",
            tmp_path / "out",
            gradebook=export,
            column=column,
            out_of=10,
        )
    expected = export.read_bytes()
    for at, cell in enumerate(old):
        expected = expected.replace(cell, new % (0 if at else 10), 1)
    assert (tmp_path / "out" / "gradebook.csv").read_bytes() == expected


def test_quotes_commas_short_rows_and_what_is_left_alone(tmp_path):
    text = 'sep=;\r\nName;Nr;Alt;Neu\r\n"A ""x"" Ö";007;1,5;"3,0"\r\nB b;008\nC c;009;"a;\nb";4\nZ z;010;;5'
    graded = [marked(student("A x Ö", "007"), 75), marked(student("B b", "008"), 100)]
    graded += [marked(student("C c", "009"), 0, "unsettled"), marked(student("D d", "011"), 50)]
    filled, raw = fill(tmp_path, text, "Neu", graded, 10)
    assert raw.decode() == text.replace('"3,0"', '"7,5"').replace("008", "008;;10")
    assert [(cell.row, cell.old, cell.new) for cell in filled.changed] == [(3, "3,0", "7,5"), (4, "", "10")]
    assert (filled.unsettled, filled.without_row, list(filled.unmatched_rows)) == (["C c"], ["D d"], [6])


@pytest.mark.parametrize(("one", "other"), [("55.00", "62.00"), ("55", "62"), ("1500", "1600")])
def test_marks_that_were_taken_for_ids_never_choose_the_row(one, other, tmp_path):
    text = f"Name,Email,Matrices,New\nAda Lee,a@x.org,{other},\nAda Fenn,b@x.org,{one},\n"
    graded = [
        marked(student("Ada Lee", one, "a@x.org"), 10),
        marked(student("Ada Fenn", other, "b@x.org"), 20),
    ]
    filled, _ = fill(tmp_path, text, "New", graded)
    assert [(cell.row, cell.new) for cell in filled.changed] == [(2, "10"), (3, "20")]
    with pytest.raises(InputError, match="no row has the id"):
        fill(
            tmp_path,
            text,
            "New",
            [marked(student("Ada Lee", one), 10), marked(student("Ada Fenn", other), 5)],
        )


@pytest.mark.parametrize("points", ["100.00", "100"])
def test_the_row_of_points_that_was_taken_for_a_student_gets_no_mark(points, tmp_path, monkeypatch):
    headings = ("Student", "ID", "Matrices (5502)")
    rows = [("Points Possible", "", points), ("Ada Quill", "7001", "71")]
    graded = [
        marked(
            student(row[0], *filter(None, row[1:]), columns=dict(zip(headings, row, strict=True))),
            0,
            "missing",
        )
        for row in rows
    ]
    filled, _ = fill(tmp_path, "\n".join(map(",".join, [headings, *rows])), headings[2], graded)
    assert [cell.row for cell in filled.changed] == [3]
    monkeypatch.setattr("skyalloc.course.classroom.grade_tables._plans", lambda grades: [])
    write_tables(Grades(("angle",), tuple(graded), (), title="w1"), tmp_path)
    assert (tmp_path / "marks-to-upload.csv").read_text(encoding="utf-8").splitlines() == [
        "Student,ID,Skyalloc mean w1,Skyalloc 1 angle w1",
        "Ada Quill,7001,0.0,0",
    ]


def test_a_student_with_two_rows_and_namesakes_without_ids_get_no_mark(tmp_path):
    text = "Name,ID,W\nA a,1001,\nA a,1001,\nB b,1002,\n"
    for graded in (
        [marked(student("A a", "1001"), 1), marked(student("B b", "1002"), 2)],
        [marked(student("A a"), 1), marked(student("B b"), 2)],
    ):
        filled, _ = fill(tmp_path, text, "W", graded)
        assert [cell.row for cell in filled.changed] == [4] and filled.without_row == ["A a"]


def test_refusals_come_before_anything_is_written(tmp_path):
    export, out = tmp_path / "gradebook.csv", tmp_path / "out"
    export.write_text("Wer,ID number,Nummer,W,W,V\nAda Quill,,00417,,,\n", encoding="utf-8")
    record = hand_out(export, tmp_path / "class", ["distance"], level=1, name_column=1, id_column=3)
    (tmp_path / "book.xlsx").write_bytes((ROSTERS / "cover-sheet.xlsx").read_bytes())
    (tmp_path / "quote.csv").write_text('Wer,Nummer,V\n"Ada,00417,\n', encoding="utf-8")
    before = {path: path.read_bytes() for path in tmp_path.glob("*.*")}
    for file, column, folder, cause in [
        (export, None, out, "2  ID number"),
        (export, "Wer", out, "who the students are"),
        (export, "Nummer", out, "who the students are"),
        (export, "ID number", out, "who the students are"),
        (export, "W", out, "2 columns"),
        (export, "X", out, "no column"),
        (export, "V", tmp_path, "write over"),
        (tmp_path / "book.xlsx", "V", out, "export it as CSV"),
        (tmp_path / "quote.csv", "V", out, "quote"),
    ]:
        with pytest.raises(InputError, match=cause):
            grade(record, tmp_path / "class", folder, gradebook=file, column=column, force=True)
    for settings in ({"column": "V"}, {"gradebook": export, "column": "V", "out_of": 0}):
        with pytest.raises(SettingError):
            grade(record, tmp_path / "class", out, **settings)
    assert not out.exists() and before == {path: path.read_bytes() for path in tmp_path.glob("*.*")}


def test_two_classes_in_folders_of_one_name_have_different_headings(tmp_path):
    (tmp_path / "back").mkdir()
    titles = set()
    for seed in (1, 2):
        hand_out(["Ada Quill"], tmp_path / str(seed) / "class", ["distance"], level=1, seed=seed)
        titles.add(grade(tmp_path / str(seed) / "class", tmp_path / "back").title)
    assert len(titles) == 2
