"""Write CSV that a spreadsheet opens without running anything in it."""

import csv
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from pathlib import Path

from userfiles.atomic import replacing

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def safe_cell(value: object) -> str:
    """Return a cell's text. Numbers keep every digit; None and NaN are blank.

    Text that a spreadsheet would take for a formula gets a leading apostrophe.
    """
    if value is None or (isinstance(value, Real) and math.isnan(value)):
        return ""
    text = str(value)
    if isinstance(value, str) and (text.lstrip().startswith(_FORMULA_STARTS) or text[:1] in ("\t", "\r")):
        return f"'{text}"
    return text


@contextmanager
def writing_rows(
    path: str | Path, header: Sequence[str], *, mark: bool = False
) -> Iterator[Callable[[Iterable[object]], None]]:
    """Yield a function that writes one row. The file, in UTF-8, appears only if the block ends well.

    With ``mark`` it starts with a byte-order mark, without which Excel garbles names that are not ASCII.
    """
    encoding = "utf-8-sig" if mark else "utf-8"
    with replacing(path) as scratch, scratch.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)

        def write(row: Iterable[object]) -> None:
            writer.writerow(map(safe_cell, row))

        write(header)
        yield write


def write_rows(
    path: str | Path, header: Sequence[str], rows: Iterable[Iterable[object]], *, mark: bool = False
) -> None:
    """Replace ``path`` with a table, one row at a time."""
    with writing_rows(path, header, mark=mark) as write:
        for row in rows:
            write(row)
