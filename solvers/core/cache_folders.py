"""Choose the folders that hold compiled kernels. They are those that numba would use.

numba is not asked, because it tries a folder with ``tempfile``. On Windows that takes a refusal for a clash
of names, and tries again almost for ever (numba issue 8755). Here each folder gets one attempt.
"""

import hashlib
import os
import re
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

CHECKSUM_BYTES = 32
"""The length of the checksum with which each kernel's file starts."""


def cache_folders(source: Path) -> tuple[Path, ...]:
    """Return the folders that may hold the kernels of a source file, best first.

    They are ``NUMBA_CACHE_DIR`` if set, the ``__pycache__`` beside the file, and the user's cache folder.
    """
    home = source.absolute().parent
    own = f"{home.name}_{hashlib.sha1(os.fsencode(home), usedforsecurity=False).hexdigest()}"
    named, users = _roots()
    return (*([Path(named, own)] if named else []), home / "__pycache__", users / own)


def in_shared_cache(file: Path) -> bool:
    """Tell whether a file is in one of the ``cache_folders`` that do not lie beside their sources."""
    folder = file.absolute().parent
    return bool(re.fullmatch(r".*_[0-9a-f]{40}", folder.name)) and any(
        folder.parent == Path(root).absolute() for root in _roots() if root
    )


def _roots() -> tuple[str | None, Path]:
    config = getattr(sys.modules.get("numba"), "config", None)  # importing it would slow a prepared start
    named = getattr(config, "CACHE_DIR", os.getenv("NUMBA_CACHE_DIR"))
    return named, platformdirs.user_cache_path("numba", appauthor=False)


def searched_folders(source: Path) -> Iterator[Path]:
    """Yield each read-only one of ``cache_folders``, up to and including the first that is writable."""
    for folder in cache_folders(source):
        yield folder
        if is_writable(folder):
            return


@cache
def is_writable(folder: Path) -> bool:
    """Make ``folder`` if need be, and return whether one attempt to create a file in it succeeds."""
    probe = folder / f"{uuid.uuid4().hex[:8]}.probe"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
    except OSError:
        return False
    with suppress(OSError):
        probe.unlink()
    return True
