"""Write a class's grades as CSV: a gradebook, a table of plans, and marks for a course system."""

from collections.abc import Iterator
from pathlib import Path

from skyalloc.course.classroom.grades import Grades, StudentGrades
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
    "marks-to-upload.csv": FileKind("a table of marks to upload", rb".{0,4000},Skyalloc mean,\"?Skyalloc 1 "),
}


def write_tables(grades: Grades, out: Path) -> None:
    """Write each file of ``TABLES`` in the folder ``out``."""
    exercises = [f"{number}_{topic}" for number, topic in enumerate(grades.topics, 1)]
    code = ["code_score", "code_figure"] if grades.code else []
    write_rows(
        out / "grades.csv", (*_STUDENT, "mean", *exercises, *code, "notes"), _gradebook(grades), mark=True
    )
    write_rows(out / "plans.csv", (*_STUDENT, *_PLAN), _plans(grades), mark=True)
    _write_upload(grades, out / "marks-to-upload.csv")


def _write_upload(grades: Grades, path: Path) -> None:
    """Write the roster's own columns, then numbers only. A byte-order mark could spoil the first heading."""
    students = [each.student for each in grades.students]
    known_by = [student.columns or {"name": student.name, "id": student.id} for student in students]
    headings = list(dict.fromkeys(heading for columns in known_by for heading in columns))
    marked = ["mean", *(f"{number} {topic}" for number, topic in enumerate(grades.topics, 1))]
    marked += ["code"] if grades.code else []
    rows = (
        [*(columns.get(heading, "") for heading in headings), *_settled_marks(each)]
        for each, columns in zip(grades.students, known_by, strict=True)
    )
    write_rows(path, [*headings, *(f"Skyalloc {name}" for name in marked)], rows)


def _settled_marks(each: StudentGrades) -> list[float | None]:
    """Return the mean and the marks, with None for any that waits on the teacher and may yet change."""
    marks = (mark for mark in (*each.marks, each.code) if mark is not None)
    scores = [None if mark.status == "unsettled" else mark.score for mark in marks]
    return [None if None in scores[: len(each.marks)] else round(each.mean, 1), *scores]


def _gradebook(grades: Grades) -> Iterator[list[object]]:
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
