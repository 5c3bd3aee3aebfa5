"""Write a class's grades as CSV: a table of students, one of plans, and marks for a course system."""

from collections.abc import Iterator
from pathlib import Path

from skyalloc.course.classroom.class_record import Student
from skyalloc.course.classroom.gradebook import IDENTIFYING
from skyalloc.course.classroom.gradebook_rows import could_be_a_mark, ids_of
from skyalloc.course.classroom.grades import Grades, StudentGrades
from skyalloc.course.classroom.roster_columns import heading_kind
from skyalloc.course.practice.exercises import plan_in_words
from userfiles.csv_writer import write_rows
from userfiles.overwrite import FileKind, csv_kind

_STUDENT = ("name", "id", "folder")
_PLAN = (
    "exercise",
    "topic",
    "status",
    "score",
    "objective",
    "optimum",
    "gap",
    "plan",
    "best_plan",
    "file",
    "note",
)

TABLES = {
    "grades.csv": csv_kind("a table of grades", (*_STUDENT, "mean")),
    "plans.csv": csv_kind("a table of graded plans", (*_STUDENT, *_PLAN[:2])),
    "marks-to-upload.csv": FileKind(
        "a table of marks to upload", rb".{0,4000},\"?Skyalloc mean.{0,200},\"?Skyalloc 1 "
    ),
}


def write_tables(grades: Grades, out: Path) -> None:
    """Write each file of ``TABLES`` in the folder ``out``."""
    exercises = [f"{number}_{topic}" for number, topic in enumerate(grades.topics, 1)]
    code = ["code_score", "code_figure"] if grades.code else []
    write_rows(
        out / "grades.csv", (*_STUDENT, "mean", *exercises, *code, "notes"), _students(grades), mark=True
    )
    write_rows(out / "plans.csv", (*_STUDENT, *_PLAN), _plans(grades), mark=True)
    _write_upload(grades, out / "marks-to-upload.csv")


def _write_upload(grades: Grades, path: Path) -> None:
    """Write the roster's own columns, then numbers only. A byte-order mark could spoil the first heading."""
    students = [each.student for each in grades.students]
    known_by = [student.columns or {"name": student.name, "id": student.id} for student in students]
    headings = list(dict.fromkeys(heading for columns in known_by for heading in columns))
    old_marks = _columns_of_marks(headings, students)
    headings = [heading for heading in headings if heading not in old_marks]
    marked = ["mean", *(f"{number} {topic}" for number, topic in enumerate(grades.topics, 1))]
    marked += ["code"] if grades.code else []
    rows = (
        [*(columns.get(heading, "") for heading in headings), *_settled_marks(each)]
        for each, columns in zip(grades.students, known_by, strict=True)
        if not _describes_columns(each, old_marks)
    )
    write_rows(path, [*headings, *(f"Skyalloc {name} {grades.title}".strip() for name in marked)], rows)


def _columns_of_marks(headings: list[str], students: list[Student]) -> set[str]:
    """Return the columns of an earlier assignment's marks, which 0.3.0 could take for ids."""
    has_real_ids = any(not could_be_a_mark(each) for student in students for each in ids_of(student))
    found = set()
    for heading in headings:
        cells = [student.columns.get(heading, "") for student in students]
        filled = [cell for cell in cells if any(map(str.isdecimal, cell))]
        if (
            heading_kind(heading) not in IDENTIFYING
            and 2 * sum(map(could_be_a_mark, filled)) > len(filled)
            and (has_real_ids or not all(map(str.isalnum, filled)))
        ):
            found.add(heading)
    return found


def _describes_columns(each: StudentGrades, old_marks: set[str]) -> bool:
    """Tell whether a "student" is the row of possible points: no work, and nothing but a label and marks."""
    filled = {heading for heading, cell in each.student.columns.items() if cell}
    lacks_ids = any(heading_kind(heading) == "id" for heading in each.student.columns.keys() - filled)
    no_work = all(mark.status == "missing" for mark in each.marks)
    return no_work and lacks_ids and bool(filled & old_marks) and len(filled - old_marks) == 1


def _settled_marks(each: StudentGrades) -> list[float | None]:
    """Return the mean and the marks, with None for any that waits on the teacher and may yet change."""
    marks = (mark for mark in (*each.marks, each.code) if mark is not None)
    scores = [None if mark.status == "unsettled" else mark.score for mark in marks]
    return [round(each.mean, 1) if each.settled else None, *scores]


def _students(grades: Grades) -> Iterator[list[object]]:
    for each in grades.students:
        student = each.student
        notes = [
            f"{number}: {mark.status}" for number, mark in enumerate(each.marks, 1) if mark.status != "graded"
        ]
        row: list[object] = [student.name, student.id, student.folder, round(each.mean, 1)]
        row += [mark.score for mark in each.marks]
        if each.code is not None:
            row += [each.code.score, each.code.figure]
            notes += [f"code: {each.code.status}"] * (each.code.status != "graded")
        yield [*row, "; ".join(notes)]


def _plans(grades: Grades) -> Iterator[list[object]]:
    for each in grades.students:
        for number, (topic, mark) in enumerate(zip(grades.topics, each.marks, strict=True), 1):
            plan, best = mark.plan, mark.best
            yield [
                *(each.student.name, each.student.id, each.student.folder),
                *(number, topic, mark.status, mark.score, plan and plan.objective, best.objective, mark.gap),
                *(plan and plan_in_words(plan.problem, plan.plan), plan_in_words(best.problem, best.plan)),
                *(mark.file, mark.note),
            ]
