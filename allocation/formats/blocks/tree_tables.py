"""Turn the mappings and records of JSON or YAML into tables, whichever way pandas wrote them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from allocation.formats import labels
from allocation.formats.rules import PER_SHOT, FaultList
from userfiles.documents.yaml_tree import LinedDict
from userfiles.tables.table import Row, Table, cell_text, is_name, is_numbering

_Rows = Iterable[tuple[int, Iterable[Any]]]


def table_of(rows: _Rows, faults: FaultList, header: bool | None = True, index: bool | None = None) -> Table:
    """Return a table of (line, cells) rows."""
    found = []
    for line, cells in rows:
        given = list(cells)
        if any(isinstance(cell, list | dict | np.ndarray) for cell in given):
            raise faults.refusal("expected a number or a name, not a list or mapping", line)
        found.append(Row(line, list(map(cell_text, given))))
    if not found or not all(row.filled for row in found):
        raise faults.refusal(
            "a row of the table is empty", next((r.line for r in found if not r.filled), None)
        )
    return Table(found, decimal=".", header=header, index=index)


def is_split_frame(given: Any) -> bool:
    """Return whether a mapping is what pandas writes with ``orient="split"``."""
    return isinstance(given, dict) and {"data", "columns"} <= given.keys() <= {"data", "columns", "index"}


def split_frame(frame: LinedDict, faults: FaultList) -> Table:
    """Return the table of a mapping that ``is_split_frame``."""
    data, columns, index = (_plain(frame.get(key)) for key in ("data", "columns", "index"))
    line = frame.lines["data"]
    parts = [data, columns, *(data if isinstance(data, list) else ())]
    if not all(isinstance(part, list) for part in parts) or (index and len(index) != len(data)):
        raise faults.refusal("'data' must be a list of rows, with their names in 'index' and 'columns'", line)
    if index:
        columns, data = ["", *columns], [[name, *row] for name, row in zip(index, data, strict=True)]
    return table_of(((line, row) for row in (columns, *data)), faults)


def mapping_table(given: LinedDict, faults: FaultList) -> tuple[Table, bool]:
    """Read a mapping of mappings or of lists. Also return whether its keys may be the columns of a frame."""
    items = list(map(_plain, given.values()))
    lines = list(given.lines.values())
    inner = list(dict.fromkeys(name for item in items if isinstance(item, dict) for name in item))
    if inner:
        items = [[item.get(name) for name in inner] for item in items]
    rows = [[name, *item] for name, item in zip(given, items, strict=True)]
    has_names = any(isinstance(cell, str) and is_name(cell) for row in rows for cell in row[1:2])
    if has_names and len(set(map(len, rows))) == 1 and (not inner or is_numbering(inner)):
        return table_of(((lines[0], cells) for cells in zip(*rows, strict=True)), faults), False
    header = [(lines[0], ["", *inner])] if inner else []
    return table_of([*header, *zip(lines, rows, strict=True)], faults, bool(inner), True), True


def records_table(key: str, records: list[dict[str, Any]], lines: list[int], faults: FaultList) -> Table:
    """Read a mapping for each pair, shooter or target, which may hold its row of the matrix under a key."""
    role = labels.first_role(key)
    flat: list[dict[str, Any]] = [{} for _ in records]
    for cells, record in zip(flat, records, strict=True):
        for field, item in record.items():
            if isinstance(item, dict | list) and labels.quantity_of(field) in PER_SHOT:
                cause = f"'{field}' in a record is one number; give a table of pairs under a key of its own"
                raise faults.refusal(cause, lines[0])
            if isinstance(item, dict):
                cells.update(item)
            elif isinstance(item, list) and labels.names_probability(field):
                cells.update(
                    {f"{'W' if role == 'target' else 'T'}{at}": cell for at, cell in enumerate(item, 1)}
                )
            elif not isinstance(item, list):
                cells[field] = item
    fields = list(dict.fromkeys(field for cells in flat for field in cells))
    named = next((field for field in fields if field in ("name", "id")), None)
    header = [role if role and field == named else field for field in fields]
    rows = [(line, map(cells.get, fields)) for line, cells in zip(lines, flat, strict=True)]
    return table_of([(lines[0], header), *rows], faults)


def _plain(given: Any) -> Any:
    return given.tolist() if isinstance(given, np.ndarray) else given
