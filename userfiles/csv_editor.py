"""Change cells of a user's CSV file, and keep every other byte of it."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from userfiles.errors import Fault, InputError
from userfiles.tables.csv_reader import SEPARATORS
from userfiles.tables.workbooks import WORKBOOK_STARTS
from userfiles.text import MAX_BYTES, decode_exactly, read_bytes

_SAMPLE_LENGTH = 200_000


class Cell(NamedTuple):
    """A cell's text, without quotes or outer spaces, and where the cell lies in the file's text."""

    text: str
    start: int
    end: int


@dataclass(frozen=True)
class EditableCsv:
    """A CSV file as it was saved. ``rows`` includes the blank ones, so they count as in a spreadsheet."""

    text: str
    encoding: str
    separator: str
    rows: list[list[Cell]]

    def cell(self, row: int, column: int) -> str:
        """Return a cell's text, which is blank beyond the end of a short row. Both count from 0."""
        return self.rows[row][column].text if column < len(self.rows[row]) else ""

    def with_cells(self, column: int, texts: Mapping[int, str]) -> bytes:
        """Return the file with new ``texts``, by row, in one column. A cell that had quotes keeps them."""
        pieces, done = [], 0
        for row, text in sorted(texts.items()):
            cells = self.rows[row]
            lacking = max(0, column + 1 - len(cells))
            _, start, end = Cell("", cells[-1].end, cells[-1].end) if lacking else cells[column]
            if self.text[start:end].lstrip().startswith('"') or set(text) & {self.separator, *'"\r\n'}:
                text = '"{}"'.format(text.replace('"', '""'))
            pieces += [self.text[done:start], self.separator * lacking, text]
            done = end
        return "".join([*pieces, self.text[done:]]).encode(self.encoding)


def open_csv(path: str | Path) -> EditableCsv:
    """Read a CSV file for editing, or refuse one that could not be written back as it is."""
    file, raw = str(path), read_bytes(path, MAX_BYTES)
    if raw.startswith(WORKBOOK_STARTS):
        raise InputError(Fault("is a workbook; export it as CSV, and give that file", file))
    text, encoding = decode_exactly(raw, file)
    separator = max(SEPARATORS, key=lambda mark: _regularity(text[:_SAMPLE_LENGTH], mark))
    rows = list(_rows(text, separator))
    for number, cells in enumerate(rows, 1):
        written = (text[cell.start : cell.end].strip() for cell in cells)
        if any(each.startswith('"') and not re.fullmatch(r'"(?:[^"]|"")*+"', each) for each in written):
            raise InputError(Fault("a quote opens in this row and does not close its cell", file, number))
    return EditableCsv(text, encoding, separator, rows)


def _regularity(text: str, separator: str) -> tuple[int, int]:
    """Return how many rows have the commonest number of cells, other than one, and that number."""
    widths = Counter(len(cells) for cells in _rows(text, separator) if len(cells) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _rows(text: str, separator: str) -> Iterator[list[Cell]]:
    """Split the text. Python's own reader does not tell where each cell lies."""
    mark = re.escape(separator)
    pattern = re.compile(rf'((?: *"((?:[^"]|"")*+)")?([^{mark}\r\n]*))({mark}|\r\n?|\n|\Z)')
    cells: list[Cell] = []
    for found in pattern.finditer(text, text.startswith("\ufeff"), len(text.removesuffix("\x1a"))):
        cells.append(Cell(((found[2] or "").replace('""', '"') + found[3]).strip(), *found.span(1)))
        if found[4] != separator:
            yield cells
            cells = []
        if not found[4]:
            return
