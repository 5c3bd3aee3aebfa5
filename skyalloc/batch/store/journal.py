"""A file of numbered records, one JSON line each, that survives a kill at any moment."""

import os
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, ValidationError

ABSENT = -1


class Entry(BaseModel):
    """One line of a journal."""

    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings")

    number: int


Line = TypeVar("Line", bound=Entry)


class Journal(Generic[Line]):
    """Holds the records numbered 0 to ``size - 1``, in any order. Only their places are kept in memory.

    A line that is cut off or damaged counts as absent, so its work is done again.
    """

    def __init__(self, path: Path, model: type[Line], size: int) -> None:
        self._path = path
        self._model = model
        self._places = np.full(size, ABSENT, dtype=np.int64)
        self._file = self._path.open("ab+", buffering=0)
        self._reader = self._path.open("rb")
        self._end = 0
        for line in self._reader:
            if not line.endswith(b"\n"):
                self._file.truncate(self._end)
                break
            self._note(line)
            self._end += len(line)
        # Reopened, so that no part of a cut-off line stays in its buffer.
        self._reader.close()
        self._reader = self._path.open("rb")

    def _note(self, line: bytes) -> None:
        try:
            number = self._model.model_validate_json(line).number
        except ValidationError:
            return
        if 0 <= number < len(self._places):
            self._places[number] = self._end

    def __len__(self) -> int:
        return int((self._places != ABSENT).sum())

    def __contains__(self, number: int) -> bool:
        return 0 <= number < len(self._places) and self._places[number] != ABSENT

    def __getitem__(self, number: int) -> Line:
        self._reader.seek(self._places[number])
        return self._model.model_validate_json(self._reader.readline())

    def held(self) -> NDArray[np.bool_]:
        """Return whether each number has a record."""
        return self._places != ABSENT

    def missing(self) -> Iterator[int]:
        """Yield the numbers that have no record yet."""
        return map(int, np.flatnonzero(self._places == ABSENT))

    def add(self, entry: Line) -> None:
        """Hand a record to the operating system at once."""
        line = rest = entry.model_dump_json(exclude_defaults=True).encode() + b"\n"
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._path)) from error
        self._places[entry.number] = self._end
        self._end += len(line)

    def copy_to(self, path: Path, numbers: NDArray[np.int64]) -> None:
        """Write a journal whose record ``n`` is this one's ``numbers[n]``, unless that is ``ABSENT``."""
        with closing(Journal(path, self._model, len(numbers))) as copy:
            for number in map(int, np.flatnonzero(numbers != ABSENT)):
                copy.add(self[numbers[number]].model_copy(update={"number": number}))

    def close(self) -> None:
        """Write everything through to the disk."""
        if not self._file.closed:
            with self._file, self._reader:
                os.fsync(self._file.fileno())
