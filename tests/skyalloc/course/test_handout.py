import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sim.scenario.file import load_scenario, save_scenario
from skyalloc.course.classroom.handout import hand_out, load_class
from skyalloc.course.file_names import name_words
from skyalloc.course.practice.exercises import DEFAULT_LEVEL, make_exercise
from skyalloc.course.practice.lessons import fingerprint
from userfiles.errors import InputError

TESTS = Path(__file__).parents[2]
ROSTERS = TESTS / "inputs" / "rosters"


@pytest.fixture
def run(tmp_path):
    """Hand out to a roster given as text, always into one folder."""

    def run(text, **choices):
        (tmp_path / "roster.csv").write_text(text, encoding="utf-8")
        own = ["lesson-2-angle"]
        return hand_out(tmp_path / "roster.csv", tmp_path / "class", scenarios=own, as_is=True, **choices)

    return run


@pytest.mark.parametrize("second", ["2-renamed", "3-email", "4-excel"])
def test_a_changed_roster_doubles_nobody(tmp_path, cli, second):
    first = hand_out(ROSTERS / "rerun-1.csv", tmp_path, ["angle"], seed=1)
    told = cli("handout", ROSTERS / f"rerun-{second}.csv", "--out", tmp_path, "--json").json["students"]
    assert [each["status"] for each in told] == [
        "renamed" if "renamed" in second else "kept",
        "kept",
        "added",
    ]
    students = load_class(tmp_path).students
    assert [each.sheets for each in students[:2]] == [each.sheets for each in first.students]
    assert "00417" in (students[0].id, *students[0].former_ids)
    back = hand_out(ROSTERS / "rerun-1.csv", tmp_path).students
    assert [each.label for each in back] == ["Ada Quill", "Bo Marsh", "Cy Tern"] and back[0].id == "00417"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("name,id\nAda Quill,417", "name,id\nBo Marsh,417"),
        ("name,id\nAda Quill,417", "name,id\nAda Quill,982"),
        ("name,id\nAda Quill,1", "name,id\nAda Fenn,1"),
        ("name,id\nAda Quill,417", "name,email\nAda Fenn,af@example.edu"),
        ("name\nAda Quill", "name\nAda Fenn"),
    ],
)
@pytest.mark.parametrize(("settled", "count"), [({"same": {2: "Ada-Quill"}}, 1), ({"new": [2]}, 2)])
def test_where_it_cannot_be_told_the_teacher_settles_it(run, tmp_path, before, after, settled, count):
    first = run(before)
    with pytest.raises(InputError, match="--same 2=Ada-Quill if so, or --new 2"):
        run(after)
    assert load_class(tmp_path / "class") == first
    assert len(run(after, **settled).students) == len(run(after).students) == count


def test_namesakes_follow_their_ids_and_not_their_order(run):
    first = run("name,id\nAnn Lee,0417\nAnn Lee,0982")
    assert run('name,id\n"Lee, Ann",982\n"Lee, Ann",417').students[0].id == first.students[0].id
    with pytest.raises(InputError, match="--same"):
        run("name,email\nAnn Lee,a@example.edu\nAnn Lee,b@example.edu")


def test_no_suffix_turns_one_students_folder_into_anothers(run):
    names = "name\nAnn Lee\nAnn Lee\nann-lee\nAnn Lee 2\nAnn Lee A\nBo"
    run(names)
    folders = [each.folder for each in run(f"{names}\nBo\nBo 1").students]
    for one, other in itertools.permutations(folders, 2):
        assert all(name_words(one + end) != name_words(other) for end in ("", "-1", "-2", "_2", " (1)"))
    assert len(folders) == 8


def test_the_reading_of_the_roster_is_printed(tmp_path, cli):
    hand_out(["Cy Tern"], tmp_path, ["angle"], seed=1, level=1)
    printed = " ".join(cli("handout", ROSTERS / "gradescope.csv", "--out", tmp_path).out.split())
    for words in (
        "Names from Full Name",
        "Ids from SID",
        "Rows used 2-3",
        "row 4, 'Di Fenn",
        "role Instructor",
    ):
        assert words in printed
    assert "1 no longer listed, 2 added" in printed and "Level 1" in printed
    assert "at level 1" in cli("handout", ROSTERS / "gradescope.csv", "--out", tmp_path, "--level", 3).err


def test_an_ascii_locale_writes_the_same_names(tmp_path):
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    program = "from skyalloc.cli.app import main; main()"
    command = ["-c", program, "handout", ROSTERS / "accent.csv", "--out", tmp_path, "--topics", "angle"]
    subprocess.run([sys.executable, *command], env=ascii_only, check=True, capture_output=True)
    assert load_scenario(tmp_path / "Zoë-Tern" / "Zoë-Tern-1-angle.yaml").exercise.student == "Zoë Tern"


@pytest.mark.parametrize("as_is", [False, True])
def test_a_teachers_own_scenario_reaches_late_students_too(tmp_path, as_is):
    own, out = make_exercise("angle", 5), tmp_path / "class"
    save_scenario(own, tmp_path / "angle.yaml")
    hand_out(["Ada", "Bo"], out, ["speed"], scenarios=[tmp_path / "angle.yaml"], as_is=as_is, seed=1)
    (tmp_path / "angle.yaml").unlink()
    record = hand_out(["Cy"], out, seed=2)
    assert record.topics == ("speed", "own-angle") and record.level == DEFAULT_LEVEL
    copies = [load_scenario(path) for path in out.glob("*/*-2-own-angle.yaml")]
    assert len({each.exercise.id for each in copies}) == 3
    assert all(each.test_mode and not each.answer for each in copies)
    assert len({fingerprint(each) for each in (own, *copies)}) == (1 if as_is else 4)
    assert "leaves" not in (out / "class.json").read_text(encoding="utf-8")


@pytest.mark.parametrize(("version", "level"), [("v2", None), ("v3", 1)])
def test_a_stored_class_keeps_its_level_and_its_exercises(tmp_path, version, level):
    out = shutil.copytree(TESTS / "stored" / version / "class", tmp_path / "class")
    before = load_class(out)
    after = hand_out(["Zed Late"], out, seed=1)
    assert after == load_class(out) and after.level == level
    assert after.students[:-1] == before.students and len(after.students[-1].sheets) == len(before.topics)
