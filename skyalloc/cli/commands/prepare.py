"""``skyalloc prepare``: compile everything once, after installing."""

import time
from typing import Annotated

import typer

from skyalloc.cli.progress import progress_bar


def command(
    jobs: Annotated[
        int | None, typer.Option(min=1, help="The number of processes.", show_default="one for each core")
    ] = None,
) -> None:
    """Compile the inner loops once, so that no later run waits."""
    from skyalloc.preparing.session import prepare

    began = time.perf_counter()
    with progress_bar("Compiling", "loops") as show:
        worked = prepare(jobs=jobs, progress=show)
    print(
        f"Skyalloc is prepared, after {time.perf_counter() - began:.0f} s."
        if worked
        else "Skyalloc is already prepared."
    )
