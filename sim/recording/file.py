"""Recordings: JSON lines, each a gzip member of its own.

``gzip -dc`` reads the whole file, one frame can be read without the others, and each has a checksum, so
a file that is cut off or damaged is good up to its last whole frame.
"""

import json
import logging
import os
import threading
import weakref
import zlib
from array import array
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import TracebackType
from typing import Annotated, Any, BinaryIO, Protocol, Self, overload

from pydantic import ConfigDict

from sim.engine.fleet import Fleet
from sim.engine.frame import Frame
from sim.recording.frames import from_record, largest_matrices_bytes, to_record
from sim.scenario.model import Scenario
from sim.scenario.rules import MAX_TICKS
from userfiles.atomic import replacing
from userfiles.documents.model import Document, build_model, format_version
from userfiles.errors import Fault, InputError

FORMAT = "skyalloc-recording"
VERSION = 3
MAX_RECORD_BYTES = 16 * 2**20
"""The most that one line may unpack to, besides the matrices that the scenario's fleets call for."""

_END = b'{"end":true}\n'
_CHUNK = 2**14
_GZIP = 16 + zlib.MAX_WBITS
_LONG_LINE_BYTES = 4 * 2**20


class Playback(Protocol):
    """A scenario with its frames: a recording, or a run that the window holds."""

    @property
    def scenario(self) -> Scenario:
        """What was run."""

    def __iter__(self) -> Iterator[Frame]: ...


class _Header(Document):
    model_config = ConfigDict(extra="ignore")

    version: Annotated[int, format_version(VERSION)]
    seed: int | None = None
    scenario: Scenario


class Recorder:
    """Writes each frame as it comes, so that a run that is killed leaves what it had reached.

    Use it in a ``with`` block. Nothing is created before the first frame. An earlier file at ``path`` stays
    until this run closes without an error; until then the frames go to ``NAME.partial.EXT`` beside it.

    Args:
        path: The file to write.
        scenario: The scenario that is being played.
        seed: The engagement's seed, to be kept with it.
    """

    def __init__(self, path: str | Path, scenario: Scenario, seed: int | None = None) -> None:
        self.path = Path(path)
        data = scenario.model_dump(exclude_defaults=True)
        self._header = {"format": FORMAT, "version": VERSION, "seed": seed, "scenario": data}
        self._stream: BinaryIO | None = None
        self._final = self._growing = self.path

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if kind is None:
            self.close()
        elif self._stream is not None:
            self._stream.close()
            if self._growing != self._final:
                note = "%s is as it was; the frames so far are in %s"
                logging.getLogger(__name__).warning(note, self.path, self._growing)

    def write(self, frame: Frame) -> None:
        """Add one frame.

        Args:
            frame: The next frame of the engagement.

        Raises:
            OSError: The file cannot be written.
        """
        member = _member(_line(to_record(frame)))
        if self._stream is not None:
            self._append(self._stream, member)
            return
        if self.path.is_file():
            self._final = Path(os.path.realpath(self.path))
            self._growing = self._final.with_name(f"{self._final.stem}.partial{self._final.suffix}")
        with replacing(self._growing) as scratch:
            scratch.write_bytes(_member(_line(self._header)) + member)
        self._stream = self._growing.open("ab", buffering=0)

    def tee(self, frames: Iterable[Frame]) -> Iterator[Frame]:
        """Yield each frame after writing it.

        Args:
            frames: The engagement's frames, in order.
        """
        for frame in frames:
            self.write(frame)
            yield frame

    def close(self) -> None:
        """Mark the recording as whole, and put it in place."""
        if self._stream is None or self._stream.closed:
            return
        with self._stream:
            self._append(self._stream, _member(_END))
            os.fsync(self._stream.fileno())
        if self._growing != self._final:
            self._growing.replace(self._final)

    def _append(self, stream: BinaryIO, member: bytes) -> None:
        try:
            while member:
                member = member[stream.write(member) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._growing)) from error


class Recording(Sequence[Frame]):
    """A sequence of frames, each read from the file when asked for. Open one with ``open_recording``.

    Args:
        path: The file's path, for messages.
        stream: The file, open for reading bytes.

    Attributes:
        scenario: The scenario that was played.
        seed: Its seed, if that was recorded.
        warning: Why the frames stop early, or None if the file is whole.

    Raises:
        InputError: The file is not a recording, or has no whole frame.
    """

    def __init__(self, path: Path, stream: BinaryIO) -> None:
        self.path = path
        self._stream = stream
        self._lock = threading.Lock()
        self._close = weakref.finalize(self, stream.close)
        header = self._read_header()
        self.scenario, self.seed = header.scenario, header.seed
        self._opening = Fleet.from_side(self.scenario.blue), Fleet.from_side(self.scenario.red)
        self._most_bytes = MAX_RECORD_BYTES + largest_matrices_bytes(*self._opening)
        self._offsets = array("q")
        whole = self._index()
        if not self._offsets:
            raise InputError(Fault("the recording is cut off or damaged before its first frame", str(path)))
        cut = f"{path} is cut off or damaged; it plays up to its last whole frame, at {self[-1].time_s:g} s"
        self.warning = None if whole else cut

    def __len__(self) -> int:
        return len(self._offsets)

    @overload
    def __getitem__(self, index: int) -> Frame: ...
    @overload
    def __getitem__(self, index: slice) -> list[Frame]: ...
    def __getitem__(self, index: int | slice) -> Frame | list[Frame]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        with self._lock:
            self._stream.seek(self._offsets[index])
            line = _read_member(self._stream, self._most_bytes)
        try:
            return from_record(line or b"", *self._opening)
        except ValueError:
            cause = f"frame {index % len(self)} of the recording has been altered, and is not valid"
            raise InputError(Fault(cause, str(self.path))) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Let go of the file. This also happens when the recording is no longer referred to."""
        self._close()

    @property
    def closed(self) -> bool:
        """Whether the file has been let go, so that no frame can be read."""
        return self._stream.closed

    def _read_header(self) -> _Header:
        try:
            data = json.loads(_read_member(self._stream, MAX_RECORD_BYTES) or b"")
        except (ValueError, RecursionError):
            data = None
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            cause = "is not a Skyalloc recording, or is cut off at its start; 'run --record' makes one"
            raise InputError(Fault(cause, str(self.path)))
        try:
            return build_model(data, _Header)
        except RecursionError:
            raise InputError(Fault("the recording's scenario is nested too deeply", str(self.path))) from None
        except InputError as error:
            raise InputError(*(Fault(f.cause, str(self.path), key=f.key) for f in error.faults)) from None

    def _index(self) -> bool:
        """Note where each whole frame starts, and return whether the end mark follows the last."""
        while len(self._offsets) <= MAX_TICKS + 1:
            offset = self._stream.tell()
            line = _read_member(self._stream, self._most_bytes)
            if line is None or not line.startswith(b'{"tick":'):
                return line == _END
            self._offsets.append(offset)
        raise InputError(Fault(f"the recording is over the limit of {MAX_TICKS:,} ticks", str(self.path)))


def open_recording(path: str | Path) -> Recording:
    """Open a recording. Nothing is solved, and nothing that the file names is run.

    Args:
        path: A file that ``Recorder`` or ``run --record`` wrote.

    Returns:
        Its frames. Use it in a ``with`` block, or close it. A damaged file opens up to its last whole frame.

    Raises:
        InputError: The file cannot be read, is not a recording, is of a newer version, or has no whole frame.
    """
    try:
        stream = Path(path).open("rb")  # noqa: SIM115 - the recording owns it
    except FileNotFoundError:
        raise InputError(Fault("no such file", str(path))) from None
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}", str(path))) from None
    try:
        return Recording(Path(path), stream)
    except BaseException:
        stream.close()
        raise


def _line(data: dict[str, Any]) -> bytes:
    return json.dumps(data, separators=(",", ":")).encode("ascii") + b"\n"


def _member(line: bytes) -> bytes:
    # A long line is nearly all matrices, in which the search for repeated text is slow and finds nothing.
    strategy = zlib.Z_RLE if len(line) > _LONG_LINE_BYTES else zlib.Z_DEFAULT_STRATEGY
    packer = zlib.compressobj(4, wbits=_GZIP, strategy=strategy)
    return packer.compress(line) + packer.flush()


def _read_member(stream: BinaryIO, most_bytes: int) -> bytes | None:
    """Unpack the member at the stream's position and step past it. None if it is not whole and sound."""
    unpacker = zlib.decompressobj(wbits=_GZIP)
    line = bytearray()
    try:
        while not unpacker.eof:
            chunk = stream.read(_CHUNK)
            line += unpacker.decompress(chunk, most_bytes + 1 - len(line))
            if not chunk or len(line) > most_bytes:
                return None
    except zlib.error:
        return None
    stream.seek(-len(unpacker.unused_data), os.SEEK_CUR)
    return bytes(line)
