"""A file of numbered records, one JSON line each, that survives a kill at any moment."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, ValidationError

from userfiles.atomic import write_text

_ABSENT = -1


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
        self._places = np.full(size, _ABSENT, dtype=np.int64)
        self._open()

    def _open(self) -> None:
        self._places[:] = _ABSENT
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
        return int((self._places != _ABSENT).sum())

    def __contains__(self, number: int) -> bool:
        return 0 <= number < len(self._places) and self._places[number] != _ABSENT

    def __getitem__(self, number: int) -> Line:
        self._reader.seek(self._places[number])
        return self._model.model_validate_json(self._reader.readline())

    def held(self) -> NDArray[np.bool_]:
        """Return whether each number has a record."""
        return self._places != _ABSENT

    def missing(self) -> Iterator[int]:
        """Yield the numbers that have no record yet."""
        return map(int, np.flatnonzero(self._places == _ABSENT))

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

    def discard(self, numbers: Iterable[int]) -> None:
        """Rewrite the file without these records."""
        kept = np.setdiff1d(np.flatnonzero(self.held()), list(numbers))
        if len(kept) < len(self):
            text = "".join(self[number].model_dump_json(exclude_defaults=True) + "\n" for number in kept)
            self.close()  # Windows cannot replace an open file
            try:
                write_text(self._path, text)
            finally:
                self._open()

    def close(self) -> None:
        """Write everything through to the disk."""
        with self._file, self._reader:
            os.fsync(self._file.fileno())
