"""``skyalloc handout``: make a different set of exercises for each name on a roster."""

from pathlib import Path
from typing import Annotated

import typer

from skyalloc.cli import options
from skyalloc.cli.output import print_json, print_table
from skyalloc.cli.progress import progress_line


def command(
    roster: Annotated[Path, typer.Argument(help="One name to a line, or a table with a 'name' column.")],
    out: Annotated[Path, typer.Option(help="The folder to write: one inside it for each student.")],
    topics: Annotated[
        str | None, typer.Option(help="Topics of 'exercise', with commas between. Default: each of the six.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, help="The same seed gives the same sets. Default: new ones.")
    ] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Make a different set of exercises for each name on a roster, in test mode and without answers."""
    from skyalloc.course.handout import CLASS_FILE, hand_out

    with progress_line("making exercises") as line:
        record = hand_out(
            roster,
            out,
            None if topics is None else [topic for topic in topics.split(",") if topic.strip()] or [topics],
            seed=seed,
            force=force,
            progress=lambda done, total: line.update("making exercises", share=done / total),
        )
    if as_json:
        students = [
            {
                "name": student.name,
                "id": student.id,
                "files": [str(out / student.folder / f"{sheet.stem}.yaml") for sheet in student.sheets],
            }
            for student in record.students
        ]
        print_json({"topics": record.topics, "students": students})
        return
    print_table("", ("Student", "Folder"), ((each.label, each.folder) for each in record.students))
    print(f"\nStudents  {len(record.students)}\nTopics    {', '.join(record.topics)}")
    print(f"Give each student their folder from {out}, and keep {out / CLASS_FILE} for 'skyalloc grade'.")
