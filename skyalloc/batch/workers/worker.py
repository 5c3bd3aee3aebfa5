"""The program that a sandbox runs: read a request, call it, write the reply, and die with the parent."""

import ctypes
import json
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from skyalloc.batch.workers.file_reads import file_watch
from skyalloc.batch.workers.sandbox import REPLY
from skyalloc.batch.workers.watchdog import Watchdog
from solvers.core.errors import SettingError, SolverError
from solvers.core.plugins import PluginError

_IDLE_SECONDS = 120.0
"""A Dask worker outlives a batch that is killed, so its sandboxes have to leave by themselves."""

_ERROR_LENGTH = 500
_PR_SET_PDEATHSIG = 1


def main() -> None:
    """Serve requests. Each function gets a ``Watchdog`` before its own arguments."""
    pipe, replies = _take_standard_streams()
    if sys.platform == "linux":
        # The listening thread cannot run while native code holds the interpreter lock; the kernel can.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, requests), daemon=True).start()
    answer = b""
    with suppress(queue.Empty, OSError):
        while True:
            replies.write(REPLY + answer + b"\n")
            replies.flush()
            answer = _call(requests.get(timeout=_IDLE_SECONDS), replies.fileno())
    os._exit(0)


def _take_standard_streams() -> tuple[BinaryIO, BinaryIO]:
    """Keep the pipes for ourselves, so that a plug-in that prints or reads cannot touch them."""
    pipe, replies = os.dup(0), os.dup(1)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    sys.stdout = sys.stderr = os.fdopen(nowhere, "w", encoding="utf-8", errors="replace")
    if sys.platform != "win32":
        # A plug-in's forked child would hold the pipe open, and hide this process's death.
        os.register_at_fork(after_in_child=lambda: os.dup2(nowhere, replies))
    return os.fdopen(pipe, "rb"), os.fdopen(replies, "wb")


def _listen(pipe: BinaryIO, requests: "queue.SimpleQueue[bytes]") -> None:
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:  # the pipe has closed, so the parent is gone
        os._exit(0)


def _call(message: bytes, descriptor: int) -> bytes:
    request = pickle.loads(message)
    watchdog = Watchdog(descriptor, request.timeout)
    watch = file_watch(descriptor) if request.watch_files else None
    try:
        with _memory_limit(request.memory_mb):
            return json.dumps([request.function(watchdog, *request.arguments), None]).encode()
    except BaseException as error:
        cause = (
            f"{error}"
            if isinstance(error, SettingError | SolverError)
            else f"{type(error).__name__}: {error}"
        )
        line = " ".join(cause.split())[:_ERROR_LENGTH]
        printable = "".join(c if c.isprintable() else "?" for c in line)
        return json.dumps([None, printable, isinstance(error, PluginError)]).encode()
    finally:
        watchdog.stop()
        if watch:
            watch.forget_temporary()


@contextmanager
def _memory_limit(megabytes: int | None) -> Iterator[None]:
    """Make an allocation raise ``MemoryError`` once the block has added this much. Only Linux can."""
    if megabytes is None or sys.platform != "linux":
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_DATA)
    used = int(Path("/proc/self/statm").read_bytes().split()[5]) * resource.getpagesize()
    limits = [used + megabytes * 2**20, *(limit for limit in before if limit != resource.RLIM_INFINITY)]
    resource.setrlimit(resource.RLIMIT_DATA, (min(limits), before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


if __name__ == "__main__":
    main()
