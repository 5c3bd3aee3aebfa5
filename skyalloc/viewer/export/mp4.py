"""Write an MP4 through ffmpeg."""

import errno
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Generator, Iterable
from functools import partial
from pathlib import Path
from typing import IO, cast

from PIL import Image


def find_ffmpeg() -> str:
    """Return the path of ffmpeg, or say how to do without it."""
    if found := shutil.which("ffmpeg"):
        return found
    raise OSError("MP4 needs ffmpeg, which is not on the PATH: install it from ffmpeg.org, or export a GIF")


def write_mp4(
    pictures: Iterable[Image.Image], path: Path, rate: int, size: tuple[int, int]
) -> Generator[None, None, None]:
    """Write a clip of ``rate`` pictures a second, pausing after each."""
    source = f"-f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -r {rate} -i -"
    # Most players need yuv420p, which needs even sides.
    coding = "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2 -pix_fmt yuv420p -crf 20 -movflags +faststart"
    command = [find_ffmpeg(), "-y", "-loglevel", "error", *source.split(), *coding.split(), f"file:{path}"]
    with tempfile.TemporaryFile() as log:
        ffmpeg = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log)
        pipe, complete = cast("IO[bytes]", ffmpeg.stdin), False
        try:
            for picture in pictures:
                if not _sent(partial(pipe.write, picture.tobytes())):
                    break
                yield
            else:
                complete = True
            complete &= _sent(pipe.close)
            if ffmpeg.wait() or not complete:
                log.seek(0)
                raise OSError(f"ffmpeg failed: {_cause(ffmpeg.returncode, log.read())}")
        finally:
            ffmpeg.kill()
            ffmpeg.wait()
            _sent(pipe.close)


def _sent(action: Callable[[], object]) -> bool:
    """Use the pipe, and tell whether ffmpeg still reads it. A closed one raises EINVAL on Windows."""
    try:
        action()
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        return False
    return True


def _cause(status: int, log: bytes) -> str:
    """Say why ffmpeg ended, from the signal that stopped it or from what it printed."""
    if status < 0:
        reason = signal.strsignal(-status) or f"signal {-status}"
        advice = ", perhaps for want of memory" if reason.startswith("Killed") else ""
        return f"the system stopped it ({reason}){advice}"
    if lines := dict.fromkeys(filter(None, log.decode(errors="replace").splitlines())):
        return "; ".join(list(lines)[:3])
    return f"it ended before the clip did, with status {status} and no message"
