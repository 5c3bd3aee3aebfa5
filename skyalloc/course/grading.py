"""Grade returned plans. Every score is worked out again, from the teacher's copy of the exercise."""

from collections.abc import Callable
from pathlib import Path

from allocation.plan_file import load_plan
from allocation.practice import best_plan, percent_score, score_plan
from allocation.result import Allocation
from sim.engine.problem import opening_problem
from skyalloc.course.code_grading import CodeTask, grade_code
from skyalloc.course.grade_report import OUTPUTS, write_grades
from skyalloc.course.grades import Grades, Mark, MarkStatus, Problem, StudentGrades
from skyalloc.course.handout import ClassRecord, Sheet, load_class
from skyalloc.course.returned import MAX_PLAN_BYTES, Returned, sort_returned
from userfiles.errors import InputError
from userfiles.overwrite import refuse_other_kind


def grade(
    handed_out: str | Path | ClassRecord,
    returned: str | Path,
    out: str | Path | None = None,
    *,
    code: CodeTask | None = None,
    force: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Grades:
    """Grade the plans in the folder ``returned``, and write the tables and the page in ``out``.

    ``handed_out`` is the folder that ``hand_out`` wrote. Students' code is run only if ``code`` is given.
    """
    record = handed_out if isinstance(handed_out, ClassRecord) else load_class(handed_out)
    outputs = {} if out is None else {Path(out) / name: kind for name, kind in OUTPUTS.items()}
    for path, kind in outputs.items():
        refuse_other_kind(path, kind, force=force)
    files = sort_returned(record, returned, tuple(outputs))
    results = None if code is None else grade_code(code, record.students, files, progress)
    students = tuple(
        StudentGrades(
            student,
            tuple(_mark(sheet, files) for sheet in student.sheets),
            None if results is None else results.marks[student.folder],
        )
        for student in record.students
    )
    problems = [problem for each in students for problem in _problems(each, files)] + [
        Problem("", *stray) for stray in files.strays
    ]
    grades = Grades(record.topics, students, tuple(problems), results)
    if out is not None:
        write_grades(grades, Path(out))
    return grades


def _mark(sheet: Sheet, files: Returned) -> Mark:
    """Grade an exercise. Of several plans the lowest counts, so that handing in many gains nothing."""
    best = best_plan(opening_problem(sheet.scenario), sheet.scenario.stages)
    marks = [_mark_file(sheet, best, path, files.shown(path)) for path in files.plans[sheet.id]]
    refused = [
        Mark(sheet, best, "broken", file=files.shown(path), note=why) for path, why in files.refused[sheet.id]
    ]
    # A student may well send the whole folder back, with the exercises beside the plans.
    marks += [mark for mark in refused if not (marks and "exercise itself" in mark.note)]
    if len(marks) < 2:
        return marks[0] if marks else Mark(sheet, best, "missing")
    counted = min(marks, key=lambda mark: (mark.plan is None, mark.score))
    listed = "; ".join(f"{mark.file} ({mark.note or f'{mark.score}%'})" for mark in marks)
    note = f"{len(marks)} files, of which the lowest score counts: {listed}"
    status: MarkStatus = "broken" if counted.plan is None else "duplicate"
    return Mark(sheet, best, status, counted.score, counted.plan, counted.file, note)


def _mark_file(sheet: Sheet, best: Allocation, path: Path, file: str) -> Mark:
    problem = best.problem
    try:
        if path.stat().st_size > MAX_PLAN_BYTES:
            raise InputError("is too large to be a plan")
        plan = score_plan(problem, load_plan(path, problem), sheet.scenario.stages, bound=False)
    except InputError as error:
        causes = (f"line {fault.line}: " * bool(fault.line) + fault.cause for fault in error.faults[:3])
        return Mark(sheet, best, "broken", file=file, note="; ".join(causes))
    except OSError as error:
        return Mark(sheet, best, "broken", file=file, note=f"cannot be read: {error.strerror}")
    if not plan.assignment:
        return Mark(sheet, best, "breaks a limit", 0, plan, file, "the plan aims no missile")
    if not plan.feasible:
        return Mark(sheet, best, "breaks a limit", 0, plan, file, "; ".join(plan.broken_limits))
    score = percent_score(plan.objective, best.objective, float(problem.value.sum()))
    return Mark(sheet, best, "graded", score or 0, plan, file)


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
            Problem(name, files.shown(path), f"not run: {unasked}")
            for path in files.code[grades.student.folder]
        ]
    elif grades.code.note:
        found.append(Problem(name, grades.code.file, f"{grades.code.status}: {grades.code.note}"))
    return found
