"""Write everything that grading gives: the tables, the teacher's page, and a page for each student."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import jinja2

from skyalloc.batch.report.pages import page_templates
from skyalloc.course.classroom.class_record import Student
from skyalloc.course.classroom.feedback import feedback_on
from skyalloc.course.classroom.grade_tables import TABLES, write_tables
from skyalloc.course.classroom.grades import Grades, Mark
from skyalloc.course.file_names import on_disk
from skyalloc.course.practice.exercises import plan_in_words
from skyalloc.course.practice.marks import TEMPTING_MARK
from userfiles.atomic import write_text
from userfiles.overwrite import FileKind, refuse_other_kind

OUTPUTS = {
    **TABLES,
    "grades.html": FileKind("a page of grades", rb'<!doctype html>.{0,200}content="Skyalloc grades"'),
}
PAGES_FOLDER = "student-pages"
STUDENT_PAGE = FileKind("a student's page", rb'<!doctype html>.{0,200}content="Skyalloc student page"')

_BANDS = ("0–19", "20–39", "40–59", "60–79", "80–99", "100")


class _Topic(NamedTuple):
    """The class on one exercise: the marks of the plans that were read, and the students in each band."""

    name: str
    scores: list[int]
    spread: dict[str, int]
    tempted: int


def write_grades(grades: Grades, out: Path, *, force: bool = False) -> None:
    """Write each file of ``OUTPUTS``, and a page for each student in ``PAGES_FOLDER``.

    Args:
        grades: The graded class.
        out: The folder to write in. Students' pages that an earlier run left there are removed.
        force: Whether a student's page may replace a file of another kind.

    Raises:
        InputError: If such a file is in the way. Nothing is then written.
    """
    paths = [out / on_disk(_page_of(each.student)) for each in grades.students]
    for path in paths:
        refuse_other_kind(path, STUDENT_PAGE, force=force)
    for stale in set(student_pages(out)) - set(paths):
        stale.unlink()
    write_tables(grades, out)
    templates = _templates()
    topics = [
        _topic(name, [each.marks[index] for each in grades.students])
        for index, name in enumerate(grades.topics)
    ]
    summary = templates.get_template("grades.html.j2").render(
        grades=grades,
        mean=fmean([each.mean for each in grades.students] or [0]),
        topics=topics,
        tallest=max(1, *(count for topic in topics for count in topic.spread.values())),
        tempting_mark=TEMPTING_MARK,
        page_of=_page_of,
    )
    write_text(out / "grades.html", summary)
    for each, path in zip(grades.students, paths, strict=True):
        # The template is given no file name and no note, since either may name another student.
        page = templates.get_template("student.html.j2").render(
            name=each.student.name,
            id=each.student.id,
            mean=each.mean,
            exercises=[
                (topic, feedback_on(mark, grades.level))
                for topic, mark in zip(grades.topics, each.marks, strict=True)
            ],
            code=each.code and each.code._replace(file="", note=""),
            code_results=grades.code and grades.code._replace(marks={}),
        )
        write_text(path, page)


def student_pages(out: Path) -> list[Path]:
    """Return the students' pages that are in the output folder ``out``, told by their content."""
    return [path for path in (out / PAGES_FOLDER).glob("*.html") if STUDENT_PAGE.describes(path)]


def _page_of(student: Student) -> str:
    """Return a page's path in the output folder, which it cannot leave even if class.json was edited."""
    name = re.sub(r"[/\\:]", "-", student.folder)
    return f"{PAGES_FOLDER}/{name}.html"


def _topic(name: str, marks: Sequence[Mark]) -> _Topic:
    scores = [mark.score for mark in marks if mark.plan is not None]
    counts = Counter(_BANDS[score // 20] for score in scores)
    spread = {"none": len(marks) - len(scores)} | {band: counts[band] for band in _BANDS}
    return _Topic(name, scores, spread, sum(mark.tempting for mark in marks))


def _templates() -> jinja2.Environment:
    templates = page_templates(__package__)
    templates.globals["in_words"] = lambda allocation: plan_in_words(allocation.problem, allocation.plan)
    templates.filters["percent"] = lambda share: f"{share:.1%}" if math.isfinite(share) else "∞"
    return templates
