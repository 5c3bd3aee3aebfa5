"""The record of a finished preparation, by which a later one knows, without numba, that all is done.

It is kept with the compiled kernels, and lists them. It holds for one state of the code, one set of library
versions and one kind of processor, and only while each file that it lists is as it was.
"""

import hashlib
import json
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from skyalloc.preparing import sources
from solvers.core.cache_folders import CHECKSUM_BYTES, is_writable, searched_folders
from userfiles.atomic import write_text

_FORMAT = 1
_CODE_SETTINGS = ("NUMBA_BOUNDSCHECK", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX")


class Receipt:
    """The receipt for the code and the libraries as they are when this is made."""

    def __init__(self) -> None:
        self._code = sources.code_checksum()
        name = f"prepared.{hashlib.sha256(repr(_platform()).encode()).hexdigest()[:16]}.json"
        self._paths = [folder / name for folder in searched_folders(Path(__file__))]

    @property
    def writable(self) -> bool:
        """Whether there is a folder in which compiled code can be kept."""
        return is_writable(self._paths[-1].parent)

    def entries(self) -> list[Path] | None:
        """Return the cache's files if a finished preparation still holds, and otherwise None."""
        for path in self._paths:
            with suppress(OSError, ValueError, LookupError, TypeError):
                stored = json.loads(path.read_bytes())
                if stored == self._content(stored["entries"]):
                    return [Path(entry) for entry in stored["entries"]]
        return None

    def write(self, entries: Iterable[str]) -> None:
        """Record that these files of the cache hold every kernel."""
        write_text(self._paths[-1], json.dumps(self._content(entries), indent=1))

    def _content(self, entries: Iterable[str]) -> dict[str, object]:
        states = {entry: _state(Path(entry)) for entry in sorted(entries)}
        return {"format": _FORMAT, "code": self._code, "entries": states}


def _state(entry: Path) -> str:
    """Return an entry's size, and the checksum that it starts with."""
    with entry.open("rb") as file:
        return f"{entry.stat().st_size} {file.read(CHECKSUM_BYTES).hex()}"


def _platform() -> tuple[object, ...]:
    """Return all that decides which entries are needed, apart from our code."""
    from llvmlite import binding as llvm

    processor = llvm.get_host_cpu_name()
    with suppress(RuntimeError):  # LLVM cannot list them on every system
        processor += llvm.get_host_cpu_features().flatten()
    versions = sys.version, *map(metadata.version, ("numba", "llvmlite", "numpy"))
    return sources.ROOT, processor, versions, [*map(os.getenv, _CODE_SETTINGS)], sources.unusable_packages()
