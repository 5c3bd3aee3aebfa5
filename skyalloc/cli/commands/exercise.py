"""``skyalloc exercise``: write a fresh exercise as a scenario file."""

from pathlib import Path
from typing import Annotated

import typer

from skyalloc.cli import options
from skyalloc.cli.output import print_or_write
from skyalloc.cli.progress import progress_line


def command(
    topic: Annotated[
        str, typer.Argument(help="distance, angle, speed, second-shot, greedy-fails or wait-and-see.")
    ],
    seed: options.Seed = 0,
    level: Annotated[
        int | None,
        typer.Option(help="1, 2 or 3, each with one size. Without it the size is small, and varies."),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write this file instead of printing.")] = None,
    force: options.Force = False,
) -> None:
    """Make a fresh exercise on a topic, with its lesson and its answer."""
    from sim.scenario.file import dump_scenario
    from skyalloc.course.practice.exercises import make_exercise

    with progress_line("making the exercise"):
        text = dump_scenario(make_exercise(topic, seed, level), out)
    print_or_write(text, out, force=force)
