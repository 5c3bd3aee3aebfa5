"""A text that holds only numbers, as one long list that knows its lines."""

import re
from functools import cached_property

import numpy as np

from allocation.formats.rules import FaultList
from solvers.core.problem import Array, Indices
from userfiles.tables.table import MAX_CELLS, Block, Table, too_large

_COMMENT = re.compile(r"(?:#|(?<![\d.])%).*")


class Words:
    """The words of a text. ``starts`` holds the index of each line's first word, and then their number."""

    def __init__(self, text: str, first_line: int, faults: FaultList) -> None:
        text = _COMMENT.sub("", text) if "#" in text or "%" in text else text
        if "." not in text and re.search(r"(?<![\d,])0,\d+(?![\d,])", text[:100_000]):
            text = text.replace(",", ".")
        self.faults = faults
        self.words: list[str] = []
        starts, lines = [], []
        for line, row in enumerate(text.replace(",", " ").replace(";", " ").split("\n"), first_line):
            if found := row.split():
                starts.append(len(self.words))
                lines.append(line)
                self.words += found
                if len(self.words) > MAX_CELLS:
                    raise too_large(faults.file)
        self.starts: Indices = np.array([*starts, len(self.words)])
        self._lines = np.array(lines or [first_line])

    def __len__(self) -> int:
        return len(self.words)

    @cached_property
    def numbers(self) -> Array:
        """The number that each word stands for, or NaN."""
        return Table([], decimal=".").numbers(self.words)

    @cached_property
    def widths(self) -> Indices:
        """How many words each line has."""
        return np.diff(self.starts)

    def line(self, at: int | np.integer) -> int:
        """Return the line of a word, or the last line if there is no such word."""
        return int(self._lines[min(int(np.searchsorted(self.starts, at, "right")), len(self._lines)) - 1])

    def start_lines(self, places: Indices | list[int]) -> bool:
        """Return whether a line starts, or the text ends, at each of ``places``."""
        found = np.searchsorted(self.starts, places).clip(max=len(self.starts) - 1)
        return bool((self.starts[found] == places).all())

    def block(self, name: str, start: int, shape: tuple[int, ...]) -> Block:
        """Return the numbers from ``start`` as a list or a matrix, or refuse a word that is no number."""
        count = int(np.prod(shape))
        numbers = self.numbers[start : start + count]
        what = "a kill probability" if len(shape) > 1 else "a value or a stock"
        for at in start + np.flatnonzero(np.isnan(numbers)):
            self.faults.add(f"{what} must be a number, not '{self.words[at][:40]}'", self.line(at))
        self.faults.raise_if_any()
        lines = [self.line(at) for at in range(start, start + count, count // shape[0])]
        return Block(name, numbers.reshape(shape), "lines", lines)
