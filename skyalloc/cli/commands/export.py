"""``skyalloc export``: turn a recording into a picture, a clip or a table."""

import math
import re
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from skyalloc.cli.output import console, note
from userfiles.errors import Fault, InputError

_SIDES = range(200, 4097)


def command(
    recording: Annotated[Path, typer.Argument(help="A file made by 'run --record'.")],
    out: Annotated[
        Path, typer.Argument(help="Its ending chooses the format: .png, .gif, .mp4, .csv or .acmi.")
    ],
    at: Annotated[float, typer.Option(metavar="SECONDS", help="The time of a PNG, or a clip's start.")] = 0.0,
    until: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The time at which a clip ends.")
    ] = None,
    speed: Annotated[float, typer.Option(help="Simulated seconds to each second of a clip.")] = 10.0,
    size: Annotated[str, typer.Option(metavar="WxH", help="The pixels of a picture or a clip.")] = "960x540",
) -> None:
    """Export a recording as PNG, GIF, MP4, CSV or ACMI."""
    from rich.progress import Progress

    from sim.recording import open_recording
    from skyalloc.viewer.launch import check_pygame

    width, height = (
        map(int, sides.groups()) if (sides := re.fullmatch(r"(\d{1,9})[xX](\d{1,9})", size)) else (0, 0)
    )
    checks = {
        f"--size must be like 960x540, with each side from {_SIDES[0]} to {_SIDES[-1]}": width in _SIDES
        and height in _SIDES,
        "--speed must be a number from 0.01 up": 0.01 <= speed < math.inf,
        "--at must be 0 seconds or more": at >= 0,
        "--until must not be before --at": until is None or until >= at,
        "--at and --until are for pictures and clips; other formats hold the whole run": (
            out.suffix.lower() in (".png", ".gif", ".mp4") or (not at and until is None)
        ),
    }
    if faults := [cause for cause, holds in checks.items() if not holds]:
        raise InputError(*faults)
    check_pygame()
    from skyalloc.viewer.export.clip import Shot
    from skyalloc.viewer.export.formats import export

    with open_recording(recording) as frames:
        if out.exists() and out.samefile(recording):
            raise InputError(Fault("is the recording itself; choose another name", str(out)))
        if frames.warning:
            note(f"warning: {frames.warning}")
        terminal = console(stderr=True)
        steps = export(frames, out, Shot((width, height), speed, at, until), frames.seed)
        with (
            closing(steps),
            Progress(console=terminal, transient=True, disable=not terminal.is_terminal) as progress,
        ):
            task = progress.add_task("Exporting", total=1)
            for share in steps:
                progress.update(task, completed=share)
    print(f"Wrote {out}")
