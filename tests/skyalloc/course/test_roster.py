from pathlib import Path

import openpyxl
import pytest

from skyalloc.course.classroom.roster import read_roster
from userfiles.errors import InputError

NAMES = [("Ann Lee", ""), ("Zoë O'Neil", "")]
WITH_IDS = [("Ann Lee", "007"), ("Zoë O'Neil", "008")]
ROSTERS = Path(__file__).parents[2] / "inputs" / "rosters"


def read(path, **choices):
    return [(each.name, each.id) for each in read_roster(path, **choices).students]


@pytest.mark.parametrize(
    ("text", "students"),
    [
        ("Ann Lee\nZoë O'Neil", NAMES),
        ('# Class 3b\r\n\r\n  Ann\u00a0 Lee,,\r\n"Zoe\u0308 O\'Neil"\r\n\r\n', NAMES),
        ("Class 3b\n\nName\nAnn Lee\nZoë O'Neil\n", NAMES),
        (
            'name\nLee, Ann\n"Q" Jones\n"Open\nNext',
            [(n, "") for n in ("Lee, Ann", '"Q" Jones', '"Open', "Next")],
        ),
        ("Lee, Ann\nO'Neil, Zoë", [("Lee, Ann", ""), ("O'Neil, Zoë", "")]),
        ("Ann Lee\nBo\nStudent\nCy", [(n, "") for n in ("Ann Lee", "Bo", "Student", "Cy")]),
        ("sep=;\nID;Full name;Grade\n007;Ann Lee;1,5\n008;Zoë O'Neil;2,0\n;;\n", WITH_IDS),
        ("Surname\tFirst name\tID number\nLee\tAnn\t007\nO'Neil\tZoë\t008", WITH_IDS),
        ("Name,Vorname,Matrikelnummer\nLee,Ann,007\nO'Neil,Zoë,008", WITH_IDS),
        ("Name,First name,ID\nAnn Lee,Ann,007\nZoë O'Neil,Zoë,008", WITH_IDS),
        ('```csv\nName,Notes,ID\nAnn Lee,"Two,\nlines",007\nZoë O\'Neil,,008\n```', WITH_IDS),
        ('Student,ID\n    Points Possible,\n"Lee, Ann",7', [("Lee, Ann", "7")]),
        (
            "Last Name,First Name,Username,Student ID,Last Access\nLee,Ann,al,007,\n"
            "O'Neil,Zoë,zo,008,\nFenn_PreviewUser,Di,df_previewuser,,",
            WITH_IDS,
        ),
        (
            "OrgDefinedId,Username,Last Name,First Name,End-of-Line Indicator\n#007,#al,Lee,Ann,#\n"
            "#008,#zo,O'Neil,Zoë,#\n#Demo,#demo.1,ZZStudent,ZZDemo,#",
            WITH_IDS,
        ),
        (
            "Student,ID,SIS User ID,SIS Login ID,Woche 1\nMögliche Punkte,,,,10\nAnn Lee,007,,al,\n"
            f"Zoë O'Neil,008,,zo,\nTestkursteilnehmer,009,,{'0a' * 20},",
            WITH_IDS,
        ),
        (
            "Course ID,Name,SID\n55,Ann Lee,007\n55,Zoë O'Neil,008\nCourse ID,Name,SID\n55,Ann Lee,007",
            WITH_IDS,
        ),
        ("Name,ID,Type\nDi Fenn,1,Trainer\nAnn Lee,007,Student\nZoë O'Neil,008,Student", WITH_IDS),
        ("Name,Email,Student ID\nAnn Lee,a@example.edu,7001", [("Ann Lee", "7001")]),
        ("Name,Matrikelnummer,Email\nAnn Lee,7001,a@example.edu", [("Ann Lee", "7001")]),
        ("Name,Matrices,Email\nAnn Lee,55,a@example.edu", [("Ann Lee", "a@example.edu")]),
        ("Name,OR 101\n\nName,ID\nAnn Lee,007\nZoë O'Neil,008", WITH_IDS),
        (
            "name,id,email\nBo Marsh,,\nAnn Lee,007,\nZoë O'Neil,008,z@example.edu",
            [("Bo Marsh", ""), *WITH_IDS],
        ),
    ],
)
def test_rosters_as_people_and_course_systems_write_them(tmp_path, text, students):
    (tmp_path / "roster.csv").write_text(text, encoding="utf-8", newline="")
    assert read(tmp_path / "roster.csv") == students


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name\n\n", "holds no names"),
        ("Ann Lee,ann@example.org\nBo,bo@example.org", ":1: has several columns and no header"),
        ("name,id\nAnn,1\nLee, Bo,2", ":3: has more cells than the header"),
        ('name,id\n"Ann,1\nBo,2', ":2: a quote opens"),
        ('Ann\nBo\n"Lee","Cy"', ":3: has several columns"),
        ("name,id\nAnn,1\n,2", ":3: the row has no name"),
        ("name,id\nAnn Lee,1\nBo Marsh,1", ":3: has the id of row 2"),
        ("name,id,mark\nAnn Lee,1,5\nBo Marsh,2,7\nAverage,,6", ":4: .*--keep-row 4.*--skip-row 4"),
        ("name,id\nAnn Lee,00417\nBo Marsh,00982\nTotal,2", ":4: 'Total' may be a total"),
        ("name,id\nAnn Lee,1.23457E+11", ":2: a spreadsheet has rounded"),
        ("Voornaam,Naam\nAnn,Lee\nBo,Marsh", "--name-column"),
        ("Name,Rolle\nDi Fenn,Trainer\nEd Tern,Trainer\nAnn Lee,Teilnehmer", "--skip-row"),
        ("Nimi\nAnn Lee\nBo Marsh", ":1: add --header-row 1"),
        ("Etunimi;Sukunimi\nAnn;Lee", "--name-column"),
        ("First name,Apellido\nAnn,Lee", "--name-column: the columns are 1 'First name', 2 'Apellido'"),
        ("Ann Lee,Student\nBo Marsh,Student", "--name-column"),
    ],
)
def test_an_unclear_roster_is_refused_at_its_line(tmp_path, text, cause):
    (tmp_path / "roster.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        read_roster(tmp_path / "roster.csv")


@pytest.mark.parametrize(
    ("rows", "students"),
    [
        ([["Class 3b"], [], ["Name", "ID"], ["Ann Lee", "007"], ["Zoë O'Neil", "008"]], WITH_IDS),
        ([[None, "Lee,Ann"], [None, '"Q" Jones']], [("Lee,Ann", ""), ('"Q" Jones', "")]),
    ],
)
def test_a_roster_in_a_workbook(tmp_path, rows, students):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "roster.xlsx")
    assert read(tmp_path / "roster.xlsx") == students


@pytest.mark.parametrize(
    ("file", "ids", "left_out"),
    [
        ("canvas-plain.csv", ["7001", "7002"], [2, 5]),
        ("canvas-manual-posting.csv", ["7001", "7002"], [2, 3]),
        ("classroom.csv", ["aq@example.edu", "bm@example.edu"], [2, 3]),
        ("gradescope.csv", ["00417", "00982"], [4]),
        *((file, ["00417", "00982"], []) for file in ("moodle-de.csv", "moodle-fr.csv", "cover-sheet.xlsx")),
    ],
)
def test_a_course_systems_export_gives_its_students_alone(file, ids, left_out):
    roster = read_roster(ROSTERS / file)
    assert [set(each.name.replace(",", "").split()) for each in roster.students] == [
        {"Ada", "Quill"},
        {"Bo", "Marsh"},
    ]
    assert [each.id for each in roster.students] == ids
    assert [row for row, *_ in roster.left_out] == left_out


def test_the_identifying_columns_are_kept_as_written_and_the_marks_are_not():
    assert list(read_roster(ROSTERS / "canvas-plain.csv").students[0].columns.items()) == [
        ("Student", "Quill, Ada"),
        ("ID", "7001"),
        ("SIS User ID", "00417"),
        ("SIS Login ID", "aquill"),
        ("Section", "OR 101"),
    ]


FINNISH = "Kurssi 3\nSukunimi;Etunimi;Tunnus\nLee;Ann;007\nO'Neil;Zoë;008\n"


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        (FINNISH, {"name_column": ["etunimi", "Sukunimi"], "id_column": "Tunnus"}),
        (FINNISH, {"name_column": ["B", 1], "id_column": "3", "header_row": 2}),
        ("Ann Lee,007\nZoë O'Neil,008", {"name_column": [1], "id_column": 2, "header_row": 0}),
        (
            "名前,番号,宛先\nAnn Lee,007,a@example.edu\nZoë O'Neil,008,",
            {"name_column": ["A"], "id_column": "B"},
        ),
        (
            "name,id,role\nAnn Lee,007,TA\nZoë O'Neil,008,Student\nBo,9,Student",
            {"keep_rows": [2], "skip_rows": [4]},
        ),
    ],
)
def test_flags_read_a_roster_in_any_language(tmp_path, text, choices):
    (tmp_path / "roster.csv").write_text(text, encoding="utf-8")
    assert read(tmp_path / "roster.csv", **choices) == WITH_IDS


def test_two_sheets_of_students_need_a_choice(tmp_path):
    book = openpyxl.Workbook()
    for title, name in (("Autumn", "Ann Lee"), ("Spring", "Bo Marsh")):
        sheet = book.create_sheet(title)
        sheet.append(["Name"])
        sheet.append([name])
    book.save(tmp_path / "roster.xlsx")
    with pytest.raises(InputError, match="--sheet: Autumn, Spring"):
        read_roster(tmp_path / "roster.xlsx")
    assert read(tmp_path / "roster.xlsx", sheet="spring") == [("Bo Marsh", "")]
