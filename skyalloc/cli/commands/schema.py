"""``skyalloc schema``: the JSON Schema of scenario files."""

import json
from pathlib import Path
from typing import Annotated

import typer

from skyalloc.cli.options import Force
from skyalloc.cli.output import note


def command(
    out: Annotated[Path | None, typer.Option(help="Write this file instead of printing.")] = None,
    force: Force = False,
) -> None:
    """Print the JSON Schema of scenario files, for an editor."""
    from sim.scenario.schema import scenario_schema
    from userfiles.atomic import write_text
    from userfiles.overwrite import SCHEMA, refuse_other_kind

    text = json.dumps(scenario_schema(), indent=2)
    if out is None:
        print(text)
    else:
        refuse_other_kind(out, SCHEMA, force=force)
        write_text(out, f"{text}\n")
        note(f"Wrote {out}")
