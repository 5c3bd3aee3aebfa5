"""``skyalloc validate``: check a file without running it."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from sim.scenario import Scenario
from skyalloc.cli import options
from skyalloc.cli.output import print_json
from skyalloc.sources import load_source
from userfiles.errors import InputError


def command(
    file: Annotated[str, typer.Argument(help="A scenario, a study, a benchmark instance or a matrix.")],
    values: options.Values = None,
    as_json: options.Json = False,
) -> None:
    """Check a file, and list all of its faults. Nothing that it names is run."""
    try:
        kind, summary = _describe(file, values)
    except InputError as error:
        if as_json:
            print_json({"valid": False, "faults": [asdict(fault) for fault in error.faults]})
        raise
    if as_json:
        print_json({"valid": True, "faults": [], "kind": kind, "summary": summary})
    else:
        print(f"{file} is a valid {kind}: {summary}")


def _describe(file: str, values: Path | None) -> tuple[str, str]:
    from skyalloc.batch.study import is_study, load_study

    if is_study(file):
        return "study", load_study(file).name
    loaded = load_source(file, values=values)
    if isinstance(loaded, Scenario):
        return "scenario", f"{loaded.name} ({len(loaded.blue.fighters)} blue, {len(loaded.red.fighters)} red)"
    return (
        "matrix",
        f"{len(loaded.shooters)} shooters, {loaded.missiles} missiles, {len(loaded.targets)} targets",
    )
