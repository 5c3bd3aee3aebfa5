"""The ``generate`` command."""

from pathlib import Path
from typing import Annotated

import typer

from skyalloc.cli.options import Seed
from skyalloc.cli.output import note


def command(
    blue: Annotated[int, typer.Option(help="The number of blue fighters.")] = 5,
    red: Annotated[int, typer.Option(help="The number of red fighters.")] = 16,
    formation: Annotated[str, typer.Option(help="line, wedge, pincer, ring or scattered.")] = "line",
    seed: Seed = 0,
    missiles: Annotated[int, typer.Option(min=0, help="The missiles of each blue fighter.")] = 4,
    red_missiles: Annotated[int, typer.Option(min=0, help="The missiles of each red fighter.")] = 0,
    out: Annotated[Path | None, typer.Option(help="Write this file instead of printing.")] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace the file if it holds something else.")
    ] = False,
) -> None:
    """Make a seeded scenario of any size."""
    from sim.generate import generate_scenario
    from sim.scenario_file import dump_scenario
    from userfiles.atomic import write_text
    from userfiles.errors import Fault, InputError

    text = dump_scenario(generate_scenario(blue, red, formation.lower(), seed, missiles, red_missiles), out)
    if out is None:
        print(text, end="")
        return
    # A scenario may be an hour's editing, and nothing could bring it back.
    if not force and out.is_file() and out.read_bytes() not in (b"", text.encode()):
        raise InputError(Fault("already exists; add --force to replace it", str(out)))
    write_text(out, text)
    note(f"Wrote {out}")
