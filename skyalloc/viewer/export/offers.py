"""The files that a view can offer to Export."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from pygame import Surface

from skyalloc.viewer.export.clip import picture_of
from skyalloc.viewer.ui import theme
from skyalloc.viewer.ui.layout import Column
from skyalloc.viewer.ui.widgets import Ui
from userfiles.atomic import replacing
from userfiles.csv_writer import write_rows
from userfiles.overwrite import PNG, FileKind, csv_kind

_PICTURE_SIZE, _PICTURE_SCALE = (1600, 900), 1.6

Rows = Callable[[], Iterable[Iterable[object]]]


class Offer(NamedTuple):
    """One file that can be saved. ``write`` takes what the view holds at the time of saving."""

    name: str
    about: str
    ending: str
    kind: FileKind
    write: Callable[[Path], object]


def table_offer(
    name: str, about: str, header: Sequence[str], rows: Rows, kind: FileKind | None = None
) -> Offer:
    """Offer a CSV file."""
    kind = kind or csv_kind(f"a file that Export wrote as {name}", header)
    return Offer(name, about, ".csv", kind, lambda path: write_rows(path, header, rows(), mark=True))


def picture_offer(name: str, draw: Callable[[Ui, Column], object]) -> Offer:
    """Offer a chart as a PNG."""

    def write(path: Path) -> None:
        ui = Ui(Surface(_PICTURE_SIZE), _PICTURE_SCALE)
        ui.surface.fill(theme.PANEL)
        draw(ui, Column(ui.rect.inflate(-40, -32)))
        with replacing(path) as scratch:
            picture_of(ui.surface).save(scratch, "PNG")

    return Offer(name, "A picture of the chart", ".png", PNG, write)
