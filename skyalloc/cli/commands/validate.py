"""``skyalloc validate``: check a file without running it."""

from dataclasses import asdict
from typing import Annotated

import typer

from allocation.formats.options import TableOptions
from sim.scenario.model import Scenario
from skyalloc.cli import options
from skyalloc.cli.output import print_json
from skyalloc.cli.table_flags import with_table_flags
from skyalloc.sources import describe, load_source
from userfiles.errors import InputError


@with_table_flags
def command(
    file: Annotated[str, typer.Argument(help="A scenario, a study, a benchmark instance or a matrix.")],
    as_json: options.Json = False,
    *,
    table: TableOptions,
) -> None:
    """Check a file, and list all of its faults. Nothing that it names is run."""
    try:
        kind, summary, read = _summarize(file, table)
    except InputError as error:
        if as_json:
            print_json({"valid": False, "faults": [asdict(fault) for fault in error.faults]})
        raise
    if as_json:
        print_json({"valid": True, "faults": [], "kind": kind, "summary": summary, "read": read})
        return
    if read:
        print(read)
    print(f"{file} is a valid {kind}: {summary}")


def _summarize(file: str, table: TableOptions) -> tuple[str, str, str | None]:
    """Return the kind of file, its size in a few words, and the line that says what was read."""
    from skyalloc.batch.read.study import is_study, load_study

    if is_study(file):
        return "study", load_study(file).name, None
    loaded = load_source(file, **table)
    if isinstance(loaded, Scenario):
        sides = f"{len(loaded.blue.fighters)} blue, {len(loaded.red.fighters)} red"
        return "scenario", f"{loaded.name} ({sides})", describe(loaded)
    size = f"{len(loaded.shooters)} shooters, {loaded.missiles} missiles, {len(loaded.targets)} targets"
    return "matrix", size, describe(loaded)
