"""Turn a recording into a page, a picture, a clip or a table."""

import logging
import math
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from sim.recording import open_recording
from sim.recording.export_acmi import write_acmi
from sim.recording.export_csv import write_csv
from userfiles.errors import Fault, InputError
from userfiles.overwrite import EXPORT_KINDS, refuse_other_kind

_SIDES = range(200, 4097)
_TABLE_WRITERS = {".csv": write_csv, ".acmi": write_acmi}


def export(
    recording: str | Path,
    out: str | Path,
    *,
    at: float = 0.0,
    until: float | None = None,
    speed: float = 10.0,
    size: tuple[int, int] = (960, 540),
    force: bool = False,
    progress: Callable[[float], None] | None = None,
    notify: Callable[[str], None] | None = None,
) -> None:
    """Write a recording as a web page, a picture, a clip or a table. No display is needed.

    Args:
        recording: A file that ``Recorder`` or ``run --record`` wrote.
        out: The file to write. Its ending chooses the format: ``.html``, ``.png``, ``.gif``, ``.mp4``,
            ``.csv``, ``.acmi`` or ``.skyrec``. An MP4 needs ``ffmpeg`` on the PATH.
        at: The time of a picture, or the start of a clip, in simulated seconds.
        until: The time at which a clip ends. By default it runs to the end of the recording.
        speed: Simulated seconds to each second of a clip.
        size: The width and height of a picture or a clip, each from 200 to 4096 pixels.
        force: Replace ``out`` even if it is a file of another kind.
        progress: Called with the share of a clip that is done, from 0 to 1.
        notify: Called with a warning if the recording is cut off. By default it goes to ``logging``.

    Raises:
        InputError: The recording cannot be read, an argument is wrong, or another file is in the way.
        OSError: The file cannot be written. An earlier one is left whole.
    """
    out = Path(out)
    ending = out.suffix.lower()
    _check(ending, at, until, speed, size)
    with open_recording(recording) as frames:
        if out.exists() and out.samefile(recording):
            raise InputError(Fault("is the recording itself; choose another name", str(out)))
        if ending in EXPORT_KINDS:
            refuse_other_kind(out, EXPORT_KINDS[ending], force=force)
        if frames.warning:
            (notify or logging.getLogger(__name__).warning)(frames.warning)
        if ending in _TABLE_WRITERS:
            _TABLE_WRITERS[ending](frames, out)
            return
        if ending == ".html":
            from skyalloc.page.document import write_page

            write_page(frames, out)
            return

        # Only pictures need pygame, which is slow to import.
        from skyalloc.viewer.launch import check_pygame

        check_pygame()
        from skyalloc.viewer.export import clip, formats

        settings = clip.ClipSettings((int(size[0]), int(size[1])), speed, at, until)
        with closing(formats.export(frames, out, settings, frames.seed)) as steps:
            for share in steps:
                if progress is not None:
                    progress(share)


def _check(ending: str, at: float, until: float | None, speed: float, size: tuple[int, int]) -> None:
    checks = {
        f"--size must be like 960x540, with each side from {_SIDES[0]} to {_SIDES[-1]}": (
            len(size) == 2 and all(side in _SIDES for side in size)
        ),
        "--speed must be a number from 0.01 up": 0.01 <= speed < math.inf,
        "--at must be 0 seconds or more": at >= 0,
        "--until must not be before --at": until is None or until >= at,
        "--at and --until are for pictures and clips; other formats hold the whole run": (
            ending in (".png", ".gif", ".mp4") or (not at and until is None)
        ),
    }
    if faults := [cause for cause, holds in checks.items() if not holds]:
        raise InputError(*faults)
