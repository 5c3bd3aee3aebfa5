"""``skyalloc handout``: make a different set of exercises for each name on a roster."""

from collections import Counter
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from skyalloc.cli import options
from skyalloc.cli.output import print_json, print_table
from skyalloc.cli.progress import progress_line
from solvers.core.errors import SettingError

if TYPE_CHECKING:
    from skyalloc.course.classroom.handout import Change, ClassRecord
    from skyalloc.course.classroom.roster import Roster


def command(
    roster: Annotated[Path, typer.Argument(help="One name to a line, or a course system's export.")],
    out: Annotated[Path, typer.Option(help="The folder to write: one inside it for each student.")],
    topics: Annotated[
        str | None, typer.Option(help="Topics of 'exercise', with commas between. Default: each of the six.")
    ] = None,
    level: Annotated[
        int | None, typer.Option(help="The difficulty of the topics, for the whole class.")
    ] = None,
    scenario: Annotated[
        list[str] | None, typer.Option(help="A scenario of your own, varied for each student. Repeatable.")
    ] = None,
    as_is: Annotated[bool, typer.Option("--as-is", help="Do not vary your own scenarios.")] = False,
    seed: Annotated[
        int | None, typer.Option(min=0, help="The same seed gives the same sets. Default: new ones.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet that holds the students.")] = None,
    name_column: Annotated[
        list[str] | None,
        typer.Option(help="The names' heading, number or letter. Repeat it to join columns."),
    ] = None,
    id_column: Annotated[
        str | None, typer.Option(help="The ids' heading, number or letter, or 0 for none.")
    ] = None,
    header_row: Annotated[int | None, typer.Option(min=0, help="The row of headings, or 0 for none.")] = None,
    skip_row: Annotated[list[int] | None, typer.Option(help="A row to leave out. Repeatable.")] = None,
    keep_row: Annotated[list[int] | None, typer.Option(help="A row that is a student. Repeatable.")] = None,
    same: Annotated[
        list[str] | None, typer.Option(help="ROW=FOLDER: this row is that student of the class. Repeatable.")
    ] = None,
    new: Annotated[list[int] | None, typer.Option(help="A row that is a new student. Repeatable.")] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Make a different set of exercises for each name on a roster, in test mode and without answers."""
    from skyalloc.course.classroom.handout import hand_out

    reports: list[tuple[Roster, dict[str, Change]]] = []
    with progress_line("making exercises") as line:
        record = hand_out(
            roster,
            out,
            None if topics is None else [topic for topic in topics.split(",") if topic.strip()] or [topics],
            seed=seed,
            force=force,
            progress=lambda done, total: line.update("making exercises", share=done / total),
            level=level,
            scenarios=scenario or (),
            as_is=as_is,
            sheet=sheet,
            name_column=name_column or (),
            id_column=id_column,
            header_row=header_row,
            skip_rows=skip_row or (),
            keep_rows=keep_row or (),
            same=_rows_and_folders(same or []),
            new=new or (),
            report=lambda read, changes: reports.append((read, changes)),
        )
    read, changes = reports[0]
    if as_json:
        students = [
            {
                "name": student.name,
                "id": student.id,
                "files": [str(out / student.folder / f"{each.stem}.yaml") for each in student.sheets],
                **changes[student.folder]._asdict(),
            }
            for student in record.students
        ]
        found = asdict(read) | {"rows": [each.row for each in read.students]}
        del found["students"]
        print_json({"topics": record.topics, "level": record.level, "students": students, "roster": found})
        return
    _print_roster(read)
    _print_class(record, changes, out)


def _rows_and_folders(given: list[str]) -> dict[int, str]:
    pairs = [text.partition("=") for text in given]
    settled = {int(row): folder for row, _, folder in pairs if row.isdecimal() and folder}
    if len(settled) != len(given):
        raise SettingError("--same takes a row of the roster, once, and a student's folder, as in 4=Ann-Lee")
    return settled


def _print_roster(read: "Roster") -> None:
    runs = groupby(enumerate(each.row for each in read.students), key=lambda pair: pair[1] - pair[0])
    spans = [[row for _, row in run] for _, run in runs]
    unused = [
        *read.other_columns[:8],
        *([f"and {len(read.other_columns) - 8} more"] * (len(read.other_columns) > 8)),
    ]
    lines = [
        ("Sheet", read.sheet),
        ("Other sheets", ", ".join(read.other_sheets)),
        ("Header", f"row {read.header_row}" if read.header_row else "none"),
        ("Names from", " + ".join(read.name_columns)),
        ("Ids from", ", then ".join(read.id_columns) or "no column; --id-column chooses one"),
        ("Other columns", ", ".join(unused)),
        ("Rows used", ", ".join(f"{rows[0]}-{rows[-1]}" if rows[1:] else str(rows[0]) for rows in spans)),
        *(("Left out", f"row {row}, '{text[:40]}': {reason}") for row, text, reason in read.left_out),
    ]
    print("".join(f"{title:<15}{text}\n" for title, text in lines if text))


def _print_class(record: "ClassRecord", changes: "dict[str, Change]", out: Path) -> None:
    from skyalloc.course.classroom.handout import CLASS_FILE

    said = {folder: f"{status}, was {was}" if was else status for folder, (status, was) in changes.items()}
    rows = ((each.name, each.id, each.folder, said[each.folder]) for each in record.students)
    print_table("", ("Student", "Id", "Folder", "Status"), rows)
    counts = Counter(change.status for change in changes.values())
    print(f"\nStudents  {len(record.students)}: {', '.join(f'{n} {status}' for status, n in counts.items())}")
    print(f"Topics    {', '.join(record.topics)}")
    if record.level is not None:
        print(f"Level     {record.level}")
    print(f"Give each student their folder from {out}, and keep {out / CLASS_FILE} for 'skyalloc grade'.")
