"""``skyalloc report``: open a finished batch folder, whichever release made it."""

from pathlib import Path
from typing import Annotated

import typer

from skyalloc.cli import options
from skyalloc.cli.batch_report import print_result


def command(
    folder: Annotated[Path, typer.Argument(help="A folder that 'batch' wrote.")],
    as_json: options.Json = False,
) -> None:
    """Write a finished batch's report again from its stored runs. It needs no inputs, and runs nothing."""
    from skyalloc.batch.session import report_again

    print_result(report_again(folder), as_json=as_json)
