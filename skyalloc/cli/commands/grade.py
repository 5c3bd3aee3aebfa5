"""``skyalloc grade``: grade a folder of returned plans, and students' own code if that is asked for."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from skyalloc.cli import options
from skyalloc.cli.output import note, print_json, print_table
from skyalloc.cli.progress import progress_line
from userfiles.errors import InputError

if TYPE_CHECKING:
    from skyalloc.course.classroom.attempts import Attempt
    from skyalloc.course.classroom.code_grading import CodeTask
    from skyalloc.course.classroom.grades import FilledGradebook, Grades

_RUNS_CODE = "This runs their code, with your rights."


def command(
    handed_out: Annotated[Path, typer.Argument(metavar="CLASS", help="The folder that 'handout' wrote.")],
    returned: Annotated[
        Path, typer.Argument(help="The returned files: a folder or a zip, as it was downloaded.")
    ],
    out: Annotated[Path, typer.Option(help="The folder for the tables and pages.")],
    gradebook: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Your course system's export, as CSV. A copy of it gets the marks."
        ),
    ] = None,
    column: Annotated[
        str | None,
        typer.Option(metavar="HEADING", help="The gradebook's column to fill. Without it, they are listed."),
    ] = None,
    out_of: Annotated[float, typer.Option(help="The mark in the gradebook for a perfect set.")] = 100,
    attempt: Annotated[
        str,
        typer.Option(
            metavar="RULE", help="Which of several attempts counts: lowest, latest, first or highest."
        ),
    ] = "lowest",
    settle: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Where you say whose an unclear file is. Default: settle.yaml in --out."
        ),
    ] = None,
    allocator: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"Grade the allocator NAME in each student's .py. {_RUNS_CODE}"),
    ] = None,
    policy: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"Grade the policy NAME likewise. {_RUNS_CODE}")
    ] = None,
    on: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE", help="What to run code on. May be repeated. Default: paper-5v16, or default."
        ),
    ] = None,
    threshold: Annotated[
        list[float] | None,
        typer.Option(
            help="A mean gap in %, or a mean score, to reach. May be repeated. Default: a plain control's."
        ),
    ] = None,
    seeds: Annotated[
        int | None, typer.Option(min=1, help="Runs of the code on each FILE. Default 10.")
    ] = None,
    timeout: Annotated[
        float | None, typer.Option(help="The seconds that one run may take. Default 20.")
    ] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Grade a class's returned plans into a table and a page. Every mark is worked out again."""
    from skyalloc.course.classroom.grade_report import OUTPUTS, PAGES_FOLDER
    from skyalloc.course.classroom.grading import grade

    task = _code_task(allocator, policy, sources=on, thresholds=threshold, seeds=seeds, timeout=timeout)
    with progress_line("grading") as line:
        grades = grade(
            handed_out,
            returned,
            out,
            code=task,
            force=force,
            attempt=cast("Attempt", attempt),
            settle=settle,
            gradebook=gradebook,
            column=column,
            out_of=out_of,
            progress=lambda done, total: line.update("grading", share=done / total),
        )
    for problem in grades.problems:
        note(": ".join(filter(None, problem)))
    if grades.settle:
        note(f"Some files are unsettled. Fill in {grades.settle}, and run this command again.")
    if as_json:
        print_json(_report(grades))
        return
    rows = (
        (each.student.label, f"{each.mean:.1f}", *(mark.score for mark in (*each.marks, each.code) if mark))
        for each in grades.students
    )
    numbers = [str(number) for number in range(1, len(grades.topics) + 1)]
    print_table("", ("Student", "Mean", *numbers, *["Code"] * (task is not None)), rows)
    print(f"\nWrote {', '.join(OUTPUTS)} and {PAGES_FOLDER} in {out}. To look at: {len(grades.problems)}.")
    if grades.gradebook:
        _print_gradebook(grades.gradebook)


def _print_gradebook(filled: "FilledGradebook") -> None:
    replaced = sum(any(map(str.isalnum, cell.old)) for cell in filled.changed)
    print(f"\nWrote {filled.path}, with marks out of {filled.out_of:g} under '{filled.column}'.")
    if filled.out_of == 100:
        print("If that assignment is not worth 100 points, grade again with --out-of before you upload.")
    print(f"Cells changed: {len(filled.changed)}. Earlier marks replaced: {replaced}.")
    if filled.changed:
        rows = ((cell.student, cell.row, cell.old, cell.new) for cell in filled.changed)
        print_table("", ("Student", "Row", "Was", "Now"), rows)
    for row, text in filled.unmatched_rows.items():
        note(f"Row {row} matches no one student, and was left alone: {text}")
    for student in filled.without_row:
        note(f"{student}: no row is clearly theirs, so enter their mark by hand")
    for student in filled.unsettled:
        note(f"{student}: a mark is unsettled, so their cell was left alone")


def _code_task(allocator: str | None, policy: str | None, **settings: Any) -> "CodeTask | None":
    from skyalloc.course.classroom.code_grading import CodeTask

    given = {key: value for key, value in settings.items() if value not in (None, [])}
    if allocator is not None and policy is not None:
        raise InputError("give --allocator or --policy, not both; grade twice for the two")
    if allocator is not None:
        return CodeTask("allocator", allocator, **given)
    if policy is not None:
        return CodeTask("policy", policy, **given)
    if given:
        raise InputError("--on, --threshold, --seeds and --timeout need --allocator or --policy")
    return None


def _report(grades: "Grades") -> dict[str, object]:
    students = [
        {
            "name": each.student.name,
            "id": each.student.id,
            "mean": each.mean,
            "scores": [mark.score for mark in each.marks],
            "statuses": [mark.status for mark in each.marks],
            "code": each.code and each.code._asdict(),
        }
        for each in grades.students
    ]
    filled = grades.gradebook
    return {
        "topics": grades.topics,
        "students": students,
        "settle": grades.settle and str(grades.settle),
        "problems": [it._asdict() for it in grades.problems],
        "gradebook": filled
        and filled._asdict() | {"path": str(filled.path), "changed": [it._asdict() for it in filled.changed]},
    }
