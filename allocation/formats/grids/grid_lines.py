"""A grid's rows and columns, as they are taken out of its body one by one."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from allocation.formats import labels
from allocation.formats.grids.grid import COLUMNS, ROWS, Grid
from allocation.formats.lists.vectors import Vector
from allocation.formats.rules import FaultList
from solvers.core.problem import Array

_NEAR_EDGE = 8
_ROUNDING = 0.0051


class Line(NamedTuple):
    """A row or a column. ``label`` is its name if it ``is_named``, and else ``row 3`` or ``column 4``."""

    axis: int
    place: int
    label: str
    is_named: bool

    @property
    def kind(self) -> str:
        """The word for it: row or column."""
        return "row" if self.axis == ROWS else "column"

    @property
    def title(self) -> str:
        """What a message calls it: ``the row 'value'``, or ``row 3``."""
        return f"the {self.kind} '{self.label}'" if self.is_named else self.label


def _yes_or_no(numbers: Array) -> np.ndarray:
    return (numbers == 0) | (numbers == 1) | np.isnan(numbers)


class Body:
    """The rows and columns of a grid that still count as kill probabilities."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._inside = [np.ones(size, bool) for size in grid.numbers.shape]

    def places(self, axis: int) -> list[int]:
        """Return the places of the rows, or of the columns."""
        return np.flatnonzero(self._inside[axis]).tolist()

    def lines(self, axes: Iterable[int] = (ROWS, COLUMNS)) -> list[Line]:
        """Return the rows and the columns."""
        return [self._line(axis, place) for axis in axes for place in self.places(axis)]

    def remove(self, line: Line) -> None:
        """Take a line out."""
        self._inside[line.axis][line.place] = False

    def restore(self, line: Line) -> None:
        """Put a line back."""
        self._inside[line.axis][line.place] = True

    def matrix(self) -> Array:
        """Return the numbers in the body."""
        whole = all(inside.all() for inside in self._inside)
        return self.grid.numbers if whole else self.grid.numbers[np.ix_(*self._inside)]

    def masked(self) -> np.ndarray:
        """Return which of those a masked array hid, or one False for all."""
        return np.array(False) if self.grid.masked is None else self.grid.masked[np.ix_(*self._inside)]

    def numbers(self, line: Line) -> Array:
        """Return a line's numbers where it crosses the body."""
        whole = self.grid.numbers[line.place] if line.axis == ROWS else self.grid.numbers[:, line.place]
        return whole[self._inside[1 - line.axis]]

    def cells(self, line: Line) -> list[str | None]:
        """Return the text of those numbers."""
        return [self.grid.cell(*at) for at in self._crossings(line)]

    def crossing(self, line: Line, other: Line) -> float:
        """Return the number where a row and a column meet. Two rows, or two columns, give NaN."""
        row, column = sorted((line, other))
        return self.grid.money(row.place, column.place)[1] if line.axis != other.axis else np.nan

    def is_between_others(self, line: Line) -> bool:
        """Return whether the body has lines on both sides of this one, or none at all."""
        places = self.places(line.axis)
        return not places or places[0] < line.place < places[-1]

    def siblings(self, line: Line) -> list[str]:
        """Return the labels of some of the other rows, or of the other columns."""
        places = np.flatnonzero(self._inside[line.axis])[:50].tolist()
        return [self.grid.label(line.axis, place) for place in places if place != line.place]

    def breaks_series(self, line: Line) -> bool:
        """Return whether a name has no number, where the others are such as W1 and W2."""
        stems = list(map(labels.stem, self.siblings(line)))
        return line.is_named and bool(stems) and None not in stems and labels.stem(line.label) is None

    def outsiders(self) -> list[Line]:
        """Return the possible margins: unnamed edges, and lines near an edge not named like W1, W2, ..."""
        found = []
        for axis in (ROWS, COLUMNS):
            places = self.places(axis)
            reach = _NEAR_EDGE if self.grid.names[axis] else 1
            near = [self._line(axis, place) for place in sorted({*places[:reach], *places[-reach:]})]
            stems = [labels.stem(line.label) if line.is_named else None for line in near]
            uses = Counter(stems)
            for line, stem in zip(near, stems, strict=True):
                if len(near) > 1 and (stem is None or (uses[stem] == 1 and (len(near) > 2 or not stem))):
                    found.append(line)
        return found

    def yes_or_no_lines(self, axis: int) -> Iterator[Line]:
        """Yield the lines that hold only 0 and 1, if other lines hold other numbers.

        One that is named in a series with others, as W3 is, or has no name and no 1, is passed over.
        """
        places, across = self.places(axis), self.places(1 - axis)
        numbers = self.grid.numbers if axis == ROWS else self.grid.numbers.T
        starts = _yes_or_no(numbers[np.ix_(places, across[:_NEAR_EDGE])]).all(axis=1)
        lines = [self._line(axis, places[at]) for at in np.flatnonzero(starts)]
        lines = [line for line in lines if _yes_or_no(self.numbers(line)).all()]
        for line in lines if len(across) > 1 and len(lines) < len(places) else ():
            stem = labels.stem(line.label) if line.is_named else None
            in_series = stem is not None and stem in map(labels.stem, self.siblings(line))
            if not in_series and (self.numbers(line) >= (0 if line.is_named else 1)).any():
                yield line

    def summarizes(self, line: Line, *summaries: Callable[..., Array]) -> bool:
        """Return whether a line holds one of the ``summaries``, such as the sums, of the other lines."""
        masks = [inside.copy() for inside in self._inside]
        masks[line.axis][line.place] = False
        found = self.numbers(line)
        if masks[line.axis].sum() < 2 or not (found % 1).any():
            return False
        masks[1 - line.axis][self.places(1 - line.axis)[_NEAR_EDGE:]] = False
        others = self.grid.numbers[np.ix_(*masks)]
        return any(
            np.allclose(summary(others, axis=line.axis), found[:_NEAR_EDGE], 0, _ROUNDING)
            for summary in summaries
        )

    def vector(self, line: Line, faults: FaultList) -> Vector:
        """Return a line as a list of numbers."""
        grid, numbers, cells = self.grid, self.numbers(line), self._crossings(line)
        causes = {at: grid.cause(*cells[at]) for at in np.flatnonzero(np.isnan(numbers)).tolist()}
        signs = {}
        for at in causes:
            signs[at], numbers[at] = grid.money(*cells[at])
        return Vector(
            numbers,
            line.label,
            line.title,
            faults,
            [grid.line_at(*cell) for cell in cells],
            [grid.key(*cell) for cell in cells],
            axis=1 - line.axis,
            causes={at: cause for at, cause in causes.items() if cause != ""},
            currencies={at: sign for at, sign in signs.items() if sign},
        )

    def _line(self, axis: int, place: int) -> Line:
        names = self.grid.names[axis]
        return Line(axis, place, self.grid.label(axis, place), bool(names and names[place]))

    def _crossings(self, line: Line) -> list[tuple[int, int]]:
        return [
            (line.place, at) if line.axis == ROWS else (at, line.place) for at in self.places(1 - line.axis)
        ]
