"""``skyalloc export``: turn a recording into a page, a picture, a clip or a table."""

import re
from pathlib import Path
from typing import Annotated

import typer

from skyalloc.cli.options import Force
from skyalloc.cli.output import note


def command(
    recording: Annotated[Path, typer.Argument(help="A file made by 'run --record'.")],
    out: Annotated[
        Path, typer.Argument(help="Its ending chooses the format: .html, .png, .gif, .mp4, .csv or .acmi.")
    ],
    at: Annotated[float, typer.Option(metavar="SECONDS", help="The time of a PNG, or a clip's start.")] = 0.0,
    until: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The time at which a clip ends.")
    ] = None,
    speed: Annotated[float, typer.Option(help="Simulated seconds to each second of a clip.")] = 10.0,
    size: Annotated[str, typer.Option(metavar="WxH", help="The pixels of a picture or a clip.")] = "960x540",
    force: Force = False,
) -> None:
    """Export a recording as HTML, PNG, GIF, MP4, CSV or ACMI."""
    from skyalloc.cli.progress import progress_line
    from skyalloc.exports import export

    sides = re.fullmatch(r"(\d{1,9})[xX](\d{1,9})", size)
    with progress_line("Exporting") as line:
        export(
            recording,
            out,
            at=at,
            until=until,
            speed=speed,
            size=(int(sides[1]), int(sides[2])) if sides else (0, 0),
            force=force,
            progress=lambda share: line.update("Exporting", share=share),
            notify=lambda warning: note(f"warning: {warning}"),
        )
    print(f"Wrote {out}")
