"""``skyalloc export``: turn a recording into a picture, a clip or a table."""

import math
import re
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from sim.recording import Recording, open_recording
from sim.recording.export_acmi import write_acmi
from sim.recording.export_csv import write_csv
from skyalloc.cli.options import Force
from skyalloc.cli.output import note
from skyalloc.cli.progress import progress_line
from userfiles.errors import Fault, InputError
from userfiles.overwrite import EXPORT_KINDS, refuse_other_kind

_SIDES = range(200, 4097)
_TABLE_WRITERS = {".csv": write_csv, ".acmi": write_acmi}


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
    force: Force = False,
) -> None:
    """Export a recording as PNG, GIF, MP4, CSV or ACMI."""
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
    ending = out.suffix.lower()
    with open_recording(recording) as frames:
        if out.exists() and out.samefile(recording):
            raise InputError(Fault("is the recording itself; choose another name", str(out)))
        if ending in EXPORT_KINDS:
            refuse_other_kind(out, EXPORT_KINDS[ending], force=force)
        if frames.warning:
            note(f"warning: {frames.warning}")
        if ending in _TABLE_WRITERS:
            _TABLE_WRITERS[ending](frames, out)
        else:
            _draw(frames, out, (width, height), speed, at, until)
    print(f"Wrote {out}")


def _draw(
    frames: Recording, out: Path, size: tuple[int, int], speed: float, at: float, until: float | None
) -> None:
    from skyalloc.viewer.launch import check_pygame

    check_pygame()
    from skyalloc.viewer.export.clip import ClipSettings
    from skyalloc.viewer.export.formats import export

    with (
        closing(export(frames, out, ClipSettings(size, speed, at, until), frames.seed)) as steps,
        progress_line("Exporting") as line,
    ):
        for share in steps:
            line.update("Exporting", share=share)
