import json
import random
from pathlib import Path

import pytest

from skyalloc.course.classroom.handout import hand_out
from skyalloc.course.classroom.roster import read_roster
from tests.skyalloc.course.exports import LAYOUTS, make_export
from userfiles.errors import InputError

ROSTERS = Path(__file__).parents[2] / "inputs" / "rosters"


@pytest.mark.parametrize("system", LAYOUTS)
def test_no_column_of_marks_is_ever_an_id(tmp_path, system):
    rng, path = random.Random(28), tmp_path / "export.csv"
    for _ in range(100):
        export = make_export(rng, system)
        path.write_text(text := export.text(rng.choice(",;\t")), encoding="utf-8")
        students = read_roster(path).students
        assert [each.id for each in students] == export.ids, text
        for student, name, row in zip(students, export.names, export.rows[-len(students) :], strict=True):
            assert set(student.name.replace(",", "").split()) == set(name), text
            assert set(student.ids) <= {cell.lstrip("#") for cell in row[: export.marks.start]}, text
            assert set(student.columns.values()) <= set(row[: export.marks.start]), text


@pytest.mark.parametrize(
    ("file", "ids"),
    [
        ("canvas-matrices.csv", ["7001", "7002", "7003"]),
        ("moodle-matrices.csv", ["aq@example.edu", "bm@example.edu", "cl@example.edu"]),
        ("brightspace.csv", ["00417", "00418"]),
        ("moodle-worksheet.csv", ["Participant 7001", "Participant 7002"]),
    ],
)
def test_an_export_with_marks_gives_its_students_ids(file, ids):
    assert [each.id for each in read_roster(ROSTERS / file).students] == ids


@pytest.mark.parametrize(
    ("heading", "cells"), [("Matrices", ["55", "62"]), ("ID", ["55.0", "62.5"]), ("Points", ["1200", "1350"])]
)
def test_a_column_that_may_hold_ids_or_marks_needs_the_flag(tmp_path, heading, cells):
    path = tmp_path / "roster.csv"
    path.write_text(f"Name,{heading}\nAnn Lee,{cells[0]}\nBo Marsh,{cells[1]}", encoding="utf-8")
    with pytest.raises(InputError, match=r"--id-column 2 if ids, or --id-column 0"):
        read_roster(path)
    assert [each.id for each in read_roster(path, id_column=2).students] == cells
    assert [each.id for each in read_roster(path, id_column="0").students] == ["", ""]


def test_a_numbered_section_is_kept_but_marks_titled_group_are_not(tmp_path):
    path = tmp_path / "roster.csv"
    path.write_text("Name,Email,Section,Group\nAnn Lee,a@example.edu,101,7", encoding="utf-8")
    (student,) = read_roster(path).students
    assert student.columns == {"Name": "Ann Lee", "Email": "a@example.edu", "Section": "101"}


def test_a_second_handout_corrects_a_class_whose_ids_were_marks(tmp_path):
    roster = ROSTERS / "canvas-matrices.csv"
    wrong = hand_out(roster, tmp_path, ["angle"], seed=1, id_column="Matrices (5502)")
    assert [each.id for each in wrong.students] == ["100.00", "71.00", "80.00", "93.00"]
    right = hand_out(roster, tmp_path)
    assert [each.id for each in right.students] == ["7001", "7002", "7003"]
    assert [each.sheets for each in right.students] == [each.sheets for each in wrong.students[1:]]
    assert "71.00" not in json.dumps([each.model_dump(exclude={"sheets"}) for each in right.students])
