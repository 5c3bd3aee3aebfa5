"""``skyalloc report``: open a batch folder, whichever release made it."""

from pathlib import Path
from typing import Annotated

import typer

from skyalloc.cli import options
from skyalloc.cli.batch_report import print_result


def command(
    folder: Annotated[Path, typer.Argument(help="A folder that 'batch' wrote.")],
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Write a batch's report again from its stored runs, finished or not. It runs nothing."""
    from skyalloc.batch.session import report_batch

    print_result(report_batch(folder, force=force), as_json=as_json)
