"""``skyalloc exercise``: write a fresh exercise as a scenario file."""

from pathlib import Path
from typing import Annotated

import typer

from skyalloc.cli import options
from skyalloc.cli.output import note
from skyalloc.cli.progress import progress_line


def command(
    topic: Annotated[
        str, typer.Argument(help="distance, angle, speed, second-shot, greedy-fails or wait-and-see.")
    ],
    seed: options.Seed = 0,
    out: Annotated[Path | None, typer.Option(help="Write this file instead of printing.")] = None,
    force: options.Force = False,
) -> None:
    """Make a fresh exercise on a topic, with its lesson and its answer."""
    from sim.scenario_file import dump_scenario
    from skyalloc.course.exercises import make_exercise
    from userfiles.atomic import write_text
    from userfiles.overwrite import refuse_other_text

    with progress_line("making the exercise"):
        text = dump_scenario(make_exercise(topic, seed), out)
    if out is None:
        print(text, end="")
        return
    refuse_other_text(out, text, force=force)
    write_text(out, text)
    note(f"Wrote {out}")
