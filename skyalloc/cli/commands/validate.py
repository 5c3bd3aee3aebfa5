"""``skyalloc validate``: check a file without running it."""

from dataclasses import asdict
from typing import Annotated

import typer

from allocation.formats.options import TableOptions
from skyalloc.cli import options
from skyalloc.cli.output import print_json
from skyalloc.cli.table_flags import with_table_flags
from userfiles.errors import InputError


@with_table_flags
def command(
    file: Annotated[str, typer.Argument(help="A scenario, a study, a benchmark instance or a matrix.")],
    as_json: options.Json = False,
    *,
    table: TableOptions,
) -> None:
    """Check a file, and list all of its faults. Nothing that it names is run."""
    from skyalloc.validation import validate

    try:
        kind, summary, read = validate(file, **table)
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
