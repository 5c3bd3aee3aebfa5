"""Note each file that plug-ins open for reading in a worker, with the hash that it had then.

Python's audit hook sees every ``open``, whichever library makes it. A plug-in may read a file once and use it
in many runs, so the notes last as long as the process, and belong to the plug-in and not to one run. Each
is sent at once, so that a run which then hangs or crashes has still told what it read.
"""

import hashlib
import importlib.util
import inspect
import json
import os
import sys
import sysconfig
import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from skyalloc.processes import NOTE
from solvers.core.cache_folders import in_shared_cache
from userfiles.plugin_files import OUR_PACKAGES, origin_of
from userfiles.plugin_imports import running_plugin

ABSENT = "absent"
"""Stands for the hash of a file that is not there. A plug-in may try a file, and do without it."""

ANY_PLUGIN = ""
"""The reader of a file that was opened by code which several plug-ins may share."""

Reads = dict[str, dict[str, str]]
"""For each reader, which is the path of a plug-in's file or ``ANY_PLUGIN``, each path's hash."""

_LIBRARY_FOLDERS = ("site-packages", "dist-packages", ".dist-info", ".egg-info", "__pycache__")


def hash_files(paths: Iterable[str]) -> dict[str, str]:
    """Return the SHA-256 of each file, or ``ABSENT`` if it cannot be read."""
    hashes = dict.fromkeys(paths, ABSENT)
    for path in filter(os.path.isfile, hashes):
        with suppress(OSError), Path(path).open("rb") as file:
            hashes[path] = hashlib.file_digest(file, "sha256").hexdigest()
    return hashes


def _normal(path: str) -> str:
    return os.path.normcase(os.path.normpath(Path(path).absolute()))


class FileWatch:
    """The notes of this process. Python cannot remove an audit hook, so ``file_watch`` makes only one."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._seen: set[tuple[str, str]] = set()
        self._new: list[tuple[str, str]] = []
        self._thread = threading.local()
        ours = (str(Path(origin).parent) for origin in map(origin_of, OUR_PACKAGES) if origin)
        python = (sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib"))
        caches = map(os.path.expanduser, ("~/.cache", "~/Library/Caches"))
        folders = *ours, *python, *caches, "/proc", "/sys", "/dev"
        self._ignored = tuple(_normal(folder) + os.sep for folder in folders)
        sys.addaudithook(self._hear)

    def forget_temporary(self) -> None:
        """Withdraw the notes of files that were read in this request, and are gone again by its end."""
        while self._new:
            reader, path = self._new.pop()
            if not Path(path).exists():
                self._seen.discard((reader, path))
                self._send(reader, path, None)

    def _send(self, reader: str, path: str, sha256: str | None) -> None:
        """Tell the batch of a file's hash. None withdraws the note."""
        os.write(self._descriptor, NOTE + json.dumps([reader, path, sha256]).encode() + b"\n")

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or getattr(self._thread, "busy", False):
            return
        file, _, flags = arguments
        # The search for entry points tries each place on ``sys.path`` as a zip file.
        if (
            isinstance(file, int)
            or (isinstance(file, str) and file in sys.path)
            or flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL)
        ):
            return
        self._thread.busy = True  # hashing opens the file too
        try:
            with suppress(OSError, ValueError):  # the plug-in's own call is about to say what is wrong
                # Links stay unresolved, so that one which is pointed at a newer model counts as a change.
                self._note(str(Path(os.fsdecode(file)).absolute()))
        finally:
            self._thread.busy = False

    def _note(self, path: str) -> None:
        if path.endswith(".pyc"):
            path = importlib.util.source_from_cache(path)
        if (plugin := running_plugin()) and (path := plugin.original_path(path)) == "":
            return
        file = Path(path)
        if self._is_ignored(path) or in_shared_cache(file) or (file.exists() and not file.is_file()):
            return
        reader = self._reader()
        if (reader, path) not in self._seen:
            path.encode()  # a name that is not text cannot be stored, and is passed over
            self._seen.add((reader, path))
            self._send(reader, path, sha256 := hash_files([path])[path])
            if sha256 != ABSENT:
                self._new.append((reader, path))

    def _is_ignored(self, path: str) -> bool:
        return _normal(path).startswith(self._ignored) or any(
            name + os.sep in path for name in _LIBRARY_FOLDERS
        )

    def _reader(self) -> str:
        """Return the plug-in that is running, unless other code of the user's is on the call stack too."""
        plugin, frame = running_plugin(), inspect.currentframe()
        while plugin and frame:
            source = frame.f_code.co_filename
            if not (source.startswith("<") or self._is_ignored(source) or plugin.has_file(source)):
                return ANY_PLUGIN
            frame = frame.f_back
        return plugin.files.path if plugin else ANY_PLUGIN


file_watch = cache(FileWatch)
