import openpyxl
import pytest

from skyalloc.course.roster import read_roster
from userfiles.errors import InputError

NAMES = [("Ann Lee", ""), ("Zoë O'Neil", "")]
WITH_IDS = [("Ann Lee", "007"), ("Zoë O'Neil", "008")]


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
    ],
)
def test_rosters_as_people_and_course_systems_write_them(tmp_path, text, students):
    (tmp_path / "roster.csv").write_text(text, encoding="utf-8", newline="")
    assert read_roster(tmp_path / "roster.csv") == students


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name\n\n", "holds no names"),
        ("Ann Lee,ann@example.org\nBo,bo@example.org", ":1: has several columns and no header"),
        ("name,id\nAnn,1\nLee, Bo,2", ":3: has more cells than the header"),
        ('name,id\n"Ann,1\nBo,2', ":2: a quote opens"),
        ('Ann\nBo\n"Lee","Cy"', ":3: has several columns"),
        ("name,id\nAnn,1\n,2", ":3: the row has no name"),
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
    assert read_roster(tmp_path / "roster.xlsx") == students
