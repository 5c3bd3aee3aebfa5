"""Turn a pandas frame or series into a block, without importing pandas."""

from collections.abc import Iterator, ValuesView
from dataclasses import replace
from typing import Any

import numpy as np

from allocation.formats import labels
from userfiles.tables.array_files import array_block
from userfiles.tables.table import Block, Row, Table, cell_text

_LARGE = 100_000
_NARROW = 12


def is_frame(data: Any) -> bool:
    """Return whether ``data`` is a frame or a series, of pandas or of a library like it."""
    return hasattr(data, "to_numpy") and not isinstance(data, np.ndarray)


def data_block(data: Any, file: str) -> Block:
    """Return a frame, a series, or anything that numpy takes for an array."""
    if is_frame(data):
        return frame_block("", data, file)
    if np.ma.isMaskedArray(data):
        return array_block("", data.astype(float), file)
    if hasattr(data, "toarray"):
        data = data.toarray()
    return array_block("", np.asarray(list(data) if isinstance(data, Iterator | ValuesView) else data), file)


def frame_block(name: str, frame: Any, file: str, kind: str = "variable") -> Block:
    """Return a frame as the table that it prints as. Labels that only count from 0 are left off."""
    values = frame.to_numpy()
    if not values.size:
        return Block(name, np.empty(0), kind)
    if values.dtype.kind == "b":
        values = values.astype(float)
    if values.dtype.kind == "O" and hasattr(frame, "isna"):
        values = np.where(frame.isna().to_numpy(), None, values)
    levels = _levels(getattr(frame, "index", None), len(values))
    if values.ndim == 1 and len(levels) < 2:
        numbers = Table([], decimal=".").numbers(list(map(cell_text, values.tolist())))
        return Block(name, numbers, kind, labels=(levels[0], [""]) if levels else None)
    if values.ndim == 1:  # a stacked frame, which is a long table
        values, top = values[:, None], [["", "probability"]]
    else:
        top = _levels(frame.columns, values.shape[1])[-1:]
    is_large = values.size > _LARGE and values.shape[1] > _NARROW
    if values.dtype.kind in "fiub" and len(levels) < 2 and (is_large or not top):
        block = array_block(name, values, file, kind)
        return replace(block, labels=(levels[0] if levels else [""], top[0] if top else [""]))
    return Block(
        name, _table(values, levels, top[0] if top else ["", *map(str, range(values.shape[1]))]), kind
    )


def _table(values: np.ndarray, levels: list[list[str]], top: list[str]) -> Table:
    corners = [level[0] for level in levels]
    if len(corners) == 1:
        # Make a top-left label, such as 'shooter / target', which shows that the first column holds names.
        titles = [title if title in ("i", "j") else labels.first_role(title) for title in (*corners, top[0])]
        corners = [" / ".join(title or "name" for title in titles)]
    rows = [
        Row(0, [*(level[at] for level in levels), *map(cell_text, row)])
        for at, row in enumerate(values.tolist(), 1)
    ]
    return Table([Row(0, [*corners, *top[1:]]), *rows], decimal=".", header=True)


def _levels(index: Any, size: int) -> list[list[str]]:
    """Return each level of an index as its name and then its labels. One that only counts has none."""
    if index is None or callable(index):
        return []
    titles = list(getattr(index, "names", [None]))
    if titles == [None] and list(index) == list(range(size)):
        return []
    entries = [item if len(titles) > 1 else (item,) for item in index]
    return [
        [cell_text(title), *(cell_text(entry[at]) for entry in entries)] for at, title in enumerate(titles)
    ]
