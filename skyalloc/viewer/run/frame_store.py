"""Keep a run's frames in a temporary file, so that memory does not grow with the run."""

import json
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from typing import IO

from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.recording.frames import from_record, to_record
from sim.scenario.model import Scenario


class FrameStore:
    """Frames by tick. The file has no name, so nothing is left behind however the program ends."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._opening = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)
        self._offsets = [0]
        self._file: IO[bytes] | None = None

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __getitem__(self, tick: int) -> Frame:
        start, end = self._offsets[tick], self._offsets[tick + 1]
        return from_record(zlib.decompress(self._at(start).read(end - start)), *self._opening)

    def __iter__(self) -> Iterator[Frame]:
        return (self[tick] for tick in range(len(self)))

    def append(self, frame: Frame) -> None:
        """Add the next frame. If the disk refuses it, the store stays as it was."""
        rest = zlib.compress(json.dumps(to_record(frame)).encode(), 1)
        end = self._offsets[-1] + len(rest)
        try:
            file = self._at(self._offsets[-1])
            while rest:
                rest = rest[file.write(rest) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, "the temporary folder") from error
        self._offsets.append(end)

    def truncate(self, count: int) -> None:
        """Keep only the first ``count`` frames."""
        del self._offsets[count + 1 :]

    def _at(self, offset: int) -> IO[bytes]:
        if self._file is None:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (closed with the store)
            weakref.finalize(self, self._file.close)
        self._file.seek(offset)
        return self._file
