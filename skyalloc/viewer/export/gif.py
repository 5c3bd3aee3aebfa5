"""Write a GIF one picture at a time, so that memory does not grow with the clip."""

from collections.abc import Generator, Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from skyalloc.viewer.ui import theme

_CLEAR = 255
"""The palette index of pixels that stay as they were in the picture before."""


def palette() -> NDArray[np.uint8]:
    """Return the theme's colours with their blends. One palette for all pictures keeps flat areas flat."""
    grounds = (theme.MAP, theme.GRID, theme.PANEL, theme.CARD, theme.CONTROL, theme.BORDER, theme.ACCENT)
    inks = (*theme.SERIES, *theme.NAMES.values(), theme.RED, theme.GOOD, theme.MUTED)
    blends = [theme.mix(ink, step / 7) for ink in inks for step in range(1, 8)]
    blends += [theme.mix(theme.TEXT, step / 4, theme.ACCENT) for step in range(1, 4)]
    blends += [theme.mix(theme.ACCENT, 0.65, theme.CARD), theme.mix(theme.MUTED, 0.14), theme.FAINT]
    blends += [theme.mix(theme.RED, step / 28) for step in range(2, 14)]
    return np.vstack([grounds, blends, theme.heat(np.linspace(0, 1, 40))]).astype(np.uint8)


def write_gif(pictures: Iterable[Image.Image], path: Path, rate: int) -> Generator[None, None, None]:
    """Write a looping GIF, pausing after each picture. ``rate`` a second must divide 100."""
    from scipy.spatial import KDTree  # here, since it would slow every start of the window

    colours = palette()
    nearest, before = KDTree(colours), None
    with path.open("wb") as file:
        for picture in pictures:
            pixels = np.asarray(picture)
            if before is None:
                blank = Image.new("P", picture.size)
                blank.putpalette(colours.tobytes().ljust(768, b"\0"))
                file.writelines(GifImagePlugin.getheader(blank, info={"loop": 0, "optimize": False})[0])
                before, shown = ~pixels, np.full(pixels.shape[:2], _CLEAR, dtype=np.uint8)
            redrawn, indices = (pixels != before).any(axis=2), shown.copy()
            indices[redrawn] = nearest.query(pixels[redrawn])[1]
            file.writelines(_patch(indices, indices != shown, 1000 // rate))
            before, shown = pixels, indices
            yield
        file.write(b";")


def _patch(indices: NDArray[np.uint8], changed: NDArray[np.bool_], milliseconds: int) -> list[bytes]:
    """Encode the smallest box round the changed pixels, with the others in it left clear."""
    changed[0, 0] |= not changed.any()
    rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
    box = np.where(changed, indices, np.uint8(_CLEAR))[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    corner = int(columns[0]), int(rows[0])
    return GifImagePlugin.getdata(
        Image.fromarray(box), corner, duration=milliseconds, transparency=_CLEAR, disposal=1
    )
