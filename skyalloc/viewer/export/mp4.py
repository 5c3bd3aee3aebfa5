"""Write an MP4 through ffmpeg."""

import shutil
import subprocess
import tempfile
from collections.abc import Generator, Iterable
from contextlib import suppress
from pathlib import Path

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
        try:
            with suppress(BrokenPipeError), ffmpeg.stdin or log as feed:
                for picture in pictures:
                    feed.write(picture.tobytes())
                    yield
            if ffmpeg.wait():
                log.seek(0)
                lines = log.read().decode(errors="replace").strip().splitlines()
                raise OSError(f"ffmpeg failed: {lines[0] if lines else ffmpeg.returncode}")
        finally:
            ffmpeg.kill()
            ffmpeg.wait()
