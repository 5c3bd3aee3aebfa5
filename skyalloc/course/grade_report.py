"""Write a class's grades: a gradebook and a table of plans in CSV, and a page."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING

import jinja2

from skyalloc.course.exercises import plan_in_words
from userfiles.atomic import write_text
from userfiles.csv_writer import write_rows
from userfiles.overwrite import FileKind, csv_kind

if TYPE_CHECKING:
    from skyalloc.course.grades import Grades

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

OUTPUTS = {
    "grades.csv": csv_kind("a table of grades", (*_STUDENT, "mean")),
    "plans.csv": csv_kind("a table of graded plans", (*_STUDENT, *_PLAN[:2])),
    "grades.html": FileKind("a page of grades", rb'<!doctype html>.{0,200}content="Skyalloc grades"'),
}


def write_grades(grades: "Grades", out: Path) -> None:
    """Write each file of ``OUTPUTS`` in the folder ``out``."""
    exercises = [f"{number}_{topic}" for number, topic in enumerate(grades.topics, 1)]
    code = ["code_score", "code_figure"] if grades.code else []
    write_rows(
        out / "grades.csv", (*_STUDENT, "mean", *exercises, *code, "notes"), _gradebook(grades), mark=True
    )
    write_rows(out / "plans.csv", (*_STUDENT, *_PLAN), _plans(grades), mark=True)
    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader(name) for name in (__package__, "skyalloc.batch.report")]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    columns = list(zip(*(each.marks for each in grades.students), strict=True))
    returned = [[mark.score for mark in marks if mark.plan is not None] for marks in columns]
    page = templates.get_template("grades.html.j2").render(
        grades=grades,
        mean=fmean([each.mean for each in grades.students] or [0]),
        topics=[
            (topic, len(scores), scores.count(100), fmean(scores) if scores else None)
            for topic, scores in zip(grades.topics, returned, strict=False)
        ],
        in_words=lambda allocation: plan_in_words(allocation.problem, allocation.plan),
    )
    write_text(out / "grades.html", page)


def _gradebook(grades: "Grades") -> Iterator[list[object]]:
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


def _plans(grades: "Grades") -> Iterator[list[object]]:
    for each in grades.students:
        for number, (topic, mark) in enumerate(zip(grades.topics, each.marks, strict=True), 1):
            plan, best = mark.plan, mark.best
            yield [
                *(each.student.name, each.student.id, each.student.folder),
                *(number, topic, mark.status, mark.score, plan and plan.objective, best.objective, mark.gap),
                *(plan and plan_in_words(plan.problem, plan.plan), plan_in_words(best.problem, best.plan)),
                *(mark.file, mark.note),
            ]
