"""What grading writes: the students' pages, the teacher's summary and the marks to upload."""

import csv
import html
import itertools
import math
import re

import numpy as np
import pytest

from allocation.problem import HELD
from sim.engine.problem import opening_problem
from sim.scenario.file import parse_scenario
from skyalloc.course.classroom.class_record import Sheet
from skyalloc.course.classroom.feedback import feedback_on
from skyalloc.course.classroom.grade_report import write_grades
from skyalloc.course.classroom.grades import Grades, Mark, StudentGrades
from skyalloc.course.classroom.grading import grade
from skyalloc.course.classroom.handout import hand_out
from skyalloc.course.practice.attempt import best_plan, score_plan
from skyalloc.course.practice.lessons import TOPICS
from skyalloc.course.practice.marks import scale_for
from skyalloc.course.practice.plans import save_plan
from skyalloc.course.practice.tempting import tempting_plans
from userfiles.errors import InputError

ROSTER = [
    ("Quill, Ada", "00417"),
    ("Marsh, Bodo", "00982"),
    ("Fenn <script>", "00555"),
    ("Zoë Okoro", "00731"),
]
OWN = """
name: Own
blue:
  {heading_deg: 0, speed_mps: 350, missile_range_km: 70, radar_range_km: 120, missiles: 2,
   fighters: [{id: <i>1, x_km: 0, y_km: 0}, {id: B2, x_km: 40, y_km: -20}]}
red:
  {heading_deg: 180, speed_mps: 300, missile_range_km: 47, radar_range_km: 80, missiles: 0,
   fighters: [{id: R1, x_km: -30, y_km: 70}, {id: R2, x_km: 30, y_km: 70}, {id: R3, x_km: 70, y_km: 50}]}
"""


def hand_in(student, folder, *, best):
    sheet = student.sheets[0]
    problem = opening_problem(sheet.scenario)
    plan = best_plan(problem) if best else tempting_plans("angle", sheet.scenario)[0]
    save_plan(folder / f"{sheet.stem}.plan.json", sheet.scenario, problem.pairs(plan.plan))


@pytest.fixture
def record(tmp_path):
    """A class of four. Ada hands in the best plan and Bodo the tempting one."""
    with (tmp_path / "roster.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("Full Name", "Student ID"), *ROSTER])
    record = hand_out(tmp_path / "roster.csv", tmp_path / "class", ["angle"], seed=1)
    hand_in(record.students[0], tmp_path / "back", best=True)
    hand_in(record.students[1], tmp_path / "back", best=False)
    return record


def page_of(student, out):
    return (out / "student-pages" / f"{student.folder}.html").read_text(encoding="utf-8")


def test_a_page_holds_nothing_of_another_student_even_after_a_borrowed_file(record, tmp_path):
    ada, bodo, fenn, zoe = record.students
    back = tmp_path / "back"
    borrowed = (back / f"{ada.sheets[0].stem}.plan.json").read_bytes()
    (back / f"{fenn.sheets[0].stem}.plan.json").write_bytes(borrowed)
    (back / zoe.folder).mkdir()
    (back / zoe.folder / f"{ada.sheets[0].stem}.plan.json").write_bytes(borrowed)
    (back / f"{bodo.sheets[0].stem}.plan.json").rename(back / "with help from Quill.json")
    grades = grade(record, back, tmp_path / "out")
    assert "Quill" in grades.students[1].marks[0].file and grades.problems
    secrets = [("Quill", "Ada", "00417"), ("Marsh", "Bodo", "00982"), ("Fenn", "00555"), ("Okoro", "00731")]
    for each, own in zip(grades.students, secrets, strict=True):
        page = page_of(each.student, tmp_path / "out")
        assert [word for words in secrets for word in words if word in page] == list(own)
        assert re.findall(r"<h2>.*?(\d+)%", page) == [str(each.marks[0].score)] * 2
        assert page.count("<svg") == 2 and not re.search(r"<script|\.json|href=|src=", page)


def test_the_summary_counts_the_marks_and_the_tempting_answers(record, tmp_path):
    hand_in(record.students[2], tmp_path / "back", best=False)
    grades = grade(record, tmp_path / "back", tmp_path / "out")
    page = (tmp_path / "out" / "grades.html").read_text(encoding="utf-8")
    expected = {"none": 1, "0–19": 0, "20–39": 0, "40–59": 0, "60–79": 0, "80–99": 0, "100": 1}
    for each in grades.students[1:3]:
        low = each.marks[0].score // 20 * 20
        expected[f"{low}–{low + 19}"] += 1
    assert " ".join(f"{band}: {count}." for band, count in expected.items()) in page
    assert "<b>2</b> chose the tempting answer" in page and "<script" not in page
    told = ["tempting answer:" in page_of(student, tmp_path / "out") for student in record.students]
    assert told == [False, True, True, False]


def test_the_marks_to_upload_keep_the_rosters_own_columns(record, tmp_path):
    grades = grade(record, tmp_path / "back", tmp_path / "out")
    with (tmp_path / "out" / "marks-to-upload.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert re.fullmatch(r"[0-9a-f]{4}", title := grades.title)
    assert header == ["Full Name", "Student ID", f"Skyalloc mean {title}", f"Skyalloc 1 angle {title}"]
    assert [tuple(row[:2]) for row in rows] == ROSTER
    assert [float(row[3]) for row in rows] == [100, grades.students[1].marks[0].score, 0, 0]


def test_a_mark_that_waits_on_the_teacher_is_not_uploaded_as_0(record, tmp_path):
    student = record.students[0]
    sheet = student.sheets[0]
    waiting = Mark(sheet, best_plan(opening_problem(sheet.scenario)), "unsettled")
    write_grades(Grades(("angle",), (StudentGrades(student, (waiting,)),), ()), tmp_path)
    assert (tmp_path / "marks-to-upload.csv").read_text(encoding="utf-8").endswith("00417,,\n")
    assert "not final" in page_of(student, tmp_path) and "so far" in page_of(student, tmp_path)


def test_stale_pages_go_and_no_page_is_read_as_returned_work(record, tmp_path):
    back = tmp_path / "back"
    first = grade(record, back, back)
    fewer = record.model_copy(update={"students": record.students[:3]})
    assert grade(record, back, back).problems == first.problems
    (back / "student-pages" / "mine.html").write_text("<p>Notes", encoding="utf-8")
    grade(fewer, back, back)
    kept = {path.stem for path in (back / "student-pages").iterdir()}
    assert kept == {"mine", *(student.folder for student in fewer.students)}
    (back / "student-pages" / "mine.html").rename(
        back / "student-pages" / f"{record.students[3].folder}.html"
    )
    with pytest.raises(InputError, match="not a student's page"):
        grade(record, back, back)
    grade(record, back, back, force=True)
    assert "Okoro" in page_of(record.students[3], back)


def one_change_away(plan, targets):
    for missile, target in itertools.product(range(len(plan)), (HELD, *range(targets))):
        yield np.array([*plan[:missile], target, *plan[missile + 1 :]])
    for first, second in itertools.combinations(range(len(plan)), 2):
        swapped = plan.copy()
        swapped[first], swapped[second] = plan[second], plan[first]
        yield swapped


@pytest.mark.parametrize("topic", [*TOPICS, "own"])
def test_the_change_on_a_page_is_the_best_that_brute_force_finds(topic, tmp_path):
    record = hand_out(["Ada"], tmp_path / "class", ["angle" if topic == "own" else topic], seed=2)
    student = record.students[0]
    sheet = Sheet(id="0", stem="own", scenario=parse_scenario(OWN)) if topic == "own" else student.sheets[0]
    scale, stages, rng = scale_for(sheet.scenario, 1), sheet.scenario.stages, np.random.default_rng(0)
    problem, changes = scale.best.problem, []

    def scored(plan):
        return score_plan(problem, plan, stages, bound=False)

    targets = len(problem.targets)
    drawn = (scored(rng.integers(HELD if stages > 1 else 0, targets, problem.missiles)) for _ in range(5000))
    for plan in itertools.islice((plan for plan in drawn if plan.feasible and plan.assignment), 8):
        mark = Mark(sheet, scale.best, "graded", scale.mark(plan), plan)
        near = map(scored, one_change_away(plan.plan, targets))
        least = min(each.objective for each in near if each.feasible)
        change = feedback_on(mark, 1).change
        if math.isclose(least, plan.objective):
            assert change is None
        else:
            assert change.after.feasible and change.after.objective == pytest.approx(least)
            changes.append((mark, change, least))
    mark, change, least = changes[0]
    write_grades(Grades((topic,), (StudentGrades(student, (mark,)),), (), level=1), tmp_path)
    page = page_of(student, tmp_path)
    assert f"fall by {mark.plan.objective - least:.3g}, to {least:.3f}" in page and "<i>1" not in page
    assert change.text in html.unescape(page) and f"gap {mark.gap:.1%}" in page
