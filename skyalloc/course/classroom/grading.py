"""Grade returned plans. Every score is worked out again, from the teacher's copy of the exercise."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

from allocation.formats.plan_file import load_plan
from skyalloc.course.classroom.attempts import Attempt
from skyalloc.course.classroom.class_record import ClassRecord, Sheet, Student, load_class
from skyalloc.course.classroom.code_grading import CodeTask, grade_code
from skyalloc.course.classroom.downloads import MAX_PLAN_BYTES, File
from skyalloc.course.classroom.grade_report import OUTPUTS, student_pages, write_grades
from skyalloc.course.classroom.gradebook import (
    GRADEBOOK_FILE,
    fill_gradebook,
    open_gradebook,
    refuse_to_replace,
)
from skyalloc.course.classroom.grades import Grades, Mark, MarkStatus, Problem, StudentGrades
from skyalloc.course.classroom.returned import CODE, Returned, Work, sort_returned
from skyalloc.course.classroom.settlement import SETTLEMENT_FILE, add_questions, load_rulings
from skyalloc.course.practice.attempt import score_plan
from skyalloc.course.practice.marks import Scale, scale_for
from solvers.core.errors import SettingError
from userfiles.errors import Fault, InputError
from userfiles.overwrite import refuse_other_kind


def grade(
    handed_out: str | Path | ClassRecord,
    returned: str | Path,
    out: str | Path | None = None,
    *,
    code: CodeTask | None = None,
    force: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
    attempt: Attempt = "lowest",
    settle: str | Path | None = None,
    gradebook: str | Path | None = None,
    column: str | None = None,
    out_of: float = 100,
) -> Grades:
    """Grade what a class returned. Nobody is marked from a file unless it is clear whose work it is.

    Args:
        handed_out: The folder that ``hand_out`` wrote, or its record.
        returned: A folder or a zip of the returned files.
        out: The folder for the tables and pages. Without it, none is written.
        code: What to judge students' code on. Without it, none is run.
        force: Replace files of another kind in ``out``.
        progress: Called with the number of students whose code has run, and the number in all.
        attempt: Which of several attempts counts: "lowest", "latest", "first" or "highest".
        settle: The file in which the teacher settles unclear files, by default ``settle.yaml`` in ``out``.
            It is read if it exists, and gains an entry to fill in for each file that is unclear.
        gradebook: A course system's export, as CSV. A copy with the means is written to ``gradebook.csv``.
        column: The heading of the column of ``gradebook`` to fill. Without it, the error lists the headings.
        out_of: The mark in ``gradebook`` for a perfect set.

    Returns:
        The marks, and everything that the teacher should look at.

    Raises:
        InputError: The class, ``returned``, ``settle`` or ``gradebook`` cannot be read, ``column`` is
            unclear, or a file in ``out`` is in the way.
        SettingError: ``attempt`` is unknown, or a setting lacks another that it needs.
    """
    if attempt not in get_args(Attempt):
        raise SettingError.unknown("attempt", attempt, get_args(Attempt))
    record = handed_out if isinstance(handed_out, ClassRecord) else load_class(handed_out)
    if gradebook is None and (column is not None or out_of != 100):
        raise SettingError("--column and --out-of need --gradebook")
    book = None if gradebook is None else open_gradebook(gradebook, column, out_of, record.students)
    if gradebook is not None:
        _check_room_for_copy(Path(gradebook), out, force)
    ours: list[Path] = []
    if out is not None:
        out = Path(out)
        for name, kind in OUTPUTS.items():
            refuse_other_kind(out / name, kind, force=force)
        ours = [out, out / GRADEBOOK_FILE, *(out / name for name in OUTPUTS), *student_pages(out)]
        settle = settle or _settlement_in(out, Path(returned), record)
    rulings = load_rulings(Path(settle), record) if settle and Path(settle).exists() else {}
    with TemporaryDirectory(prefix="skyalloc-") as scratch:
        ours += [Path(each) for each in (settle, gradebook) if each]
        files = sort_returned(record, Path(returned), Path(scratch), rulings, ours)
        results = None if code is None else grade_code(code, record.students, files, attempt, progress)
        students = tuple(
            StudentGrades(
                student,
                _marks(student, record.level, files, attempt),
                None if results is None else results.marks[student.folder],
            )
            for student in record.students
        )
    problems = [problem for each in students for problem in _problems(each, files)]
    named = {problem.file for problem in problems}
    problems += [
        Problem("", name, f"unsettled: {cause}")
        for name, cause in files.questions.items()
        if name not in named
    ]
    problems += [Problem("", *stray) for stray in files.strays]
    grades = Grades(
        record.topics, students, tuple(problems), results, record.level, title=_title(handed_out, record)
    )
    if out is not None:
        write_grades(grades, out, force=force)
        if book is not None:
            grades = replace(grades, gradebook=fill_gradebook(book, students, out / GRADEBOOK_FILE))
    if settle and files.questions:
        add_questions(Path(settle), files.questions)
        grades = replace(grades, settle=Path(settle))
    return grades


def _check_room_for_copy(gradebook: Path, out: str | Path | None, force: bool) -> None:
    """A filled copy bears no sign of ours, so it is told from an export by the grades that lie beside it."""
    if out is None:
        raise SettingError("a gradebook needs 'out', the folder for its filled copy")
    copy = Path(out, GRADEBOOK_FILE)
    refuse_to_replace(gradebook, [copy, *(Path(out, name) for name in OUTPUTS)])
    if copy.exists() and not force and not Path(out, "grades.html").exists():
        raise InputError(
            Fault("was not written by 'grade'; move it, or add --force to replace it", str(copy))
        )


def _title(handed_out: str | Path | ClassRecord, record: ClassRecord) -> str:
    """The code tells apart classes whose folders have one name, and stays when late students join."""
    ids = " ".join(sheet.id for student in record.students[:1] for sheet in student.sheets)
    code = hashlib.sha256(f"title {ids}".encode()).hexdigest()[:4]
    if isinstance(handed_out, ClassRecord):
        return code
    path = Path(handed_out).resolve()
    return f"{(path if path.is_dir() else path.parent).name[:40]}-{code}"


def _settlement_in(out: Path, returned: Path, record: ClassRecord) -> Path:
    """Among the students' own files, the settlement has a name that none of them can guess and hand in."""
    if out.resolve() != returned.resolve():
        return out / SETTLEMENT_FILE
    ids = "".join(sheet.id for student in record.students[:2] for sheet in student.sheets)
    return (out / SETTLEMENT_FILE).with_stem(f"settle-{hashlib.sha256(ids.encode()).hexdigest()[:8]}")


def _marks(student: Student, level: int | None, files: Returned, attempt: Attempt) -> tuple[Mark, ...]:
    scales = (scale_for(sheet.scenario, level) for sheet in student.sheets)
    return tuple(
        replace(_mark(sheet, scale, (student.folder, number), files, attempt), scale=scale)
        for number, (sheet, scale) in enumerate(zip(student.sheets, scales, strict=True), 1)
    )


def _mark(sheet: Sheet, scale: Scale, work: Work, files: Returned, attempt: Attempt) -> Mark:
    marks = {upload: _mark_file(sheet, scale, upload.file) for upload in files.attempts[work]}
    if len(marks) == 1:
        return next(iter(marks.values()))
    if marks:
        scores = {upload: None if mark.plan is None else mark.score for upload, mark in marks.items()}
        choice = files.choose(scores, attempt)
        counted = marks[choice.counted]
        listed = "; ".join(f"{mark.file} ({mark.note or f'{mark.score}%'})" for mark in marks.values())
        status: MarkStatus = (
            "broken" if counted.plan is None else "unsettled" if choice.undecided else "duplicate"
        )
        return replace(counted, status=status, note=f"{len(marks)} files, of which {choice.reason}: {listed}")
    if waiting := files.waiting[work]:
        return Mark(sheet, scale.best, "unsettled", note=f"no mark until you settle {'; '.join(waiting)}")
    for name, cause in files.refused[work].items():
        return Mark(sheet, scale.best, "broken", file=name, note=cause)
    return Mark(sheet, scale.best, "missing")


def _mark_file(sheet: Sheet, scale: Scale, file: File) -> Mark:
    best, problem = scale.best, scale.best.problem
    try:
        if file.path.stat().st_size > MAX_PLAN_BYTES:
            raise InputError("is too large to be a plan")
        plan = score_plan(problem, load_plan(file.path, problem), sheet.scenario.stages, bound=False)
    except InputError as error:
        causes = (f"line {fault.line}: " * bool(fault.line) + fault.cause for fault in error.faults[:3])
        return Mark(sheet, best, "broken", file=file.name, note="; ".join(causes))
    except OSError as error:
        return Mark(sheet, best, "broken", file=file.name, note=f"cannot be read: {error.strerror}")
    if not plan.assignment:
        return Mark(sheet, best, "breaks a limit", 0, plan, file.name, "the plan aims no missile")
    if not plan.feasible:
        return Mark(sheet, best, "breaks a limit", 0, plan, file.name, "; ".join(plan.broken_limits))
    return Mark(sheet, best, "graded", scale.mark(plan), plan, file.name, tempting=scale.is_tempting(plan))


def _problems(grades: StudentGrades, files: Returned) -> list[Problem]:
    name = grades.student.label
    missing = [mark.sheet.stem for mark in grades.marks if mark.status == "missing"]
    found = [
        Problem(name, mark.file, f"{mark.status}: {mark.note}")
        for mark in grades.marks
        if mark.status not in ("graded", "missing")
    ]
    if missing:
        which = "any exercise" if len(missing) == len(grades.marks) > 1 else ", ".join(missing)
        found.append(Problem(name, "", f"missing: no plan for {which}"))
    if grades.code is None:
        unasked = "code is run only with --allocator or --policy"
        found += [
            Problem(name, upload.file.name, f"not run: {unasked}")
            for upload in files.attempts[grades.student.folder, CODE]
        ]
    elif grades.code.note:
        found.append(Problem(name, grades.code.file, f"{grades.code.status}: {grades.code.note}"))
    return found
