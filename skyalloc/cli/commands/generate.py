"""``skyalloc generate``: a seeded scenario of any size."""

from pathlib import Path
from typing import Annotated

import typer

from sim.scenario.file import dump_scenario
from sim.scenario.generate import FAMILIES, FORMATIONS, generate_scenario
from skyalloc.cli.options import Force, Seed
from skyalloc.cli.output import print_or_write

_FORMATIONS_HELP = (
    f"{', '.join(name for name in FORMATIONS if name not in FAMILIES)}; "
    f"or a family with an armed red, in which decisions matter: {', '.join(FAMILIES)}."
)


def command(
    blue: Annotated[int, typer.Option(help="The number of blue fighters.")] = 5,
    red: Annotated[int, typer.Option(help="The number of red fighters.")] = 16,
    formation: Annotated[str, typer.Option(help=_FORMATIONS_HELP)] = "line",
    seed: Seed = 0,
    missiles: Annotated[int, typer.Option(min=0, help="The missiles of each blue fighter.")] = 4,
    red_missiles: Annotated[
        int, typer.Option(min=0, help="The missiles of each red fighter. In a family, of each armed one (2).")
    ] = 0,
    out: Annotated[Path | None, typer.Option(help="Write this file instead of printing.")] = None,
    force: Force = False,
) -> None:
    """Make a seeded scenario of any size."""
    text = dump_scenario(generate_scenario(blue, red, formation.lower(), seed, missiles, red_missiles), out)
    print_or_write(text, out, force=force)
