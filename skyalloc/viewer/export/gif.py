"""Write a GIF one picture at a time, so that memory does not grow with the clip."""

from collections.abc import Generator, Iterable
from pathlib import Path

import numpy as np
from PIL import GifImagePlugin, Image

_CLEAR = 255
"""The palette index of pixels that stay as they were in the picture before."""


def write_gif(pictures: Iterable[Image.Image], path: Path, rate: int) -> Generator[None, None, None]:
    """Write a looping GIF, pausing after each picture. ``rate`` a second must divide 100."""
    before = None
    with path.open("wb") as file:
        for picture in pictures:
            pixels = np.asarray(picture)
            if before is None:
                file.writelines(GifImagePlugin.getheader(Image.new("P", picture.size), info={"loop": 0})[0])
                changed = np.ones(pixels.shape[:2], dtype=bool)
            else:
                changed = (pixels != before).any(axis=2)
                changed[0, 0] |= not changed.any()
            rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
            box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
            file.writelines(
                GifImagePlugin.getdata(
                    _patch(pixels[box], changed[box]),
                    (int(columns[0]), int(rows[0])),
                    duration=1000 // rate,
                    transparency=_CLEAR,
                    disposal=1,
                    include_color_table=True,
                )
            )
            before = pixels
            yield
        file.write(b";")


def _patch(pixels: np.ndarray, changed: np.ndarray) -> Image.Image:
    """Return the changed pixels on a clear ground, with a palette chosen for them alone."""
    reduced = Image.fromarray(pixels[changed][None]).quantize(_CLEAR, Image.Quantize.MAXCOVERAGE)
    indices = np.full(changed.shape, _CLEAR, dtype=np.uint8)
    indices[changed] = np.asarray(reduced)[0]
    patch = Image.fromarray(indices)
    patch.putpalette(bytes(reduced.getpalette() or ()).ljust(768, b"\0"))
    return patch
