"""Refuse an output path that holds a file of another kind. The kind is told by content, never by the name."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from userfiles.errors import Fault, InputError

_HEAD_BYTES = 2**18
_GZIP = b"\x1f\x8b"
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


@dataclass(frozen=True)
class FileKind:
    """A kind of output. ``pattern`` matches the start of such a file, unpacked if it is gzip."""

    name: str
    pattern: bytes

    def describes(self, path: str | Path) -> bool:
        """Tell whether the file at ``path`` is of this kind. One that cannot be read is not."""
        try:
            with Path(path).open("rb") as file:
                head = file.read(_HEAD_BYTES)
            if head.startswith(_GZIP):
                head = zlib.decompressobj(wbits=16 + zlib.MAX_WBITS).decompress(head, _HEAD_BYTES)
        except (OSError, zlib.error):
            return False
        return re.match(self.pattern, head.removeprefix(_BYTE_ORDER_MARK), re.DOTALL) is not None


def csv_kind(name: str, first_columns: Sequence[str]) -> FileKind:
    """Return the kind of the CSV files whose header starts with these columns."""
    return FileKind(name, re.escape(",".join(first_columns).encode()))


RECORDING = FileKind("a recording", rb'\{"format":"skyalloc-recording"')
PNG = FileKind("a PNG picture", rb"\x89PNG\r\n")
GIF = FileKind("a GIF clip", rb"GIF8[79]a")
MP4 = FileKind("an MP4 clip", rb"....ftyp")
ACMI = FileKind("an ACMI file", rb"FileType=text/acmi")
RUN_PAGE = FileKind("the page of a run", rb'<!doctype html>\s*<html [^>]*data-format="skyalloc-run-page"')
EVENTS_CSV = csv_kind("an exported engagement", ("tick", "time_s", "kind", "side"))
SCHEMA = FileKind("the scenario schema", rb'\s*\{\s*"\$schema".*"title":\s*"Skyalloc scenario"')

EXPORT_KINDS = {
    ".png": PNG,
    ".gif": GIF,
    ".mp4": MP4,
    ".html": RUN_PAGE,
    ".csv": EVENTS_CSV,
    ".acmi": ACMI,
    ".skyrec": RECORDING,
}
"""What an export writes, by the ending of its name."""


def holds_other_kind(path: str | Path, kind: FileKind) -> bool:
    """Tell whether writing ``kind`` to ``path`` would destroy a file of another kind."""
    return _has_content(path) and not kind.describes(path)


def refuse_other_kind(path: str | Path, kind: FileKind, *, force: bool = False) -> None:
    """Raise ``InputError`` unless ``path`` is free, empty or of ``kind``. Call it before the work starts."""
    if not force and holds_other_kind(path, kind):
        cause = f"already exists and is not {kind.name}; choose another name, or add --force to replace it"
        raise InputError(Fault(cause, str(path)))


def refuse_other_text(path: str | Path, text: str, *, force: bool = False) -> None:
    """Raise ``InputError`` unless ``path`` is free, empty or holds ``text`` already.

    This is for files that people go on to edit, such as scenarios: one of the same kind may hold their work.
    """
    if force or not _has_content(path):
        return
    wanted = text.encode()
    if Path(path).stat().st_size != len(wanted) or Path(path).read_bytes() != wanted:
        raise InputError(Fault("already exists; add --force to replace it", str(path)))


def _has_content(path: str | Path) -> bool:
    return Path(path).is_file() and Path(path).stat().st_size > 0
