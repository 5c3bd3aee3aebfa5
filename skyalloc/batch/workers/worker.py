"""The program that a sandbox runs: read a request, call it, write the reply, and die with the parent."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from skyalloc.batch.workers.file_reads import file_watch
from skyalloc.batch.workers.sandbox import Request
from skyalloc.batch.workers.watchdog import Watchdog
from skyalloc.processes import serve
from solvers.core.errors import SettingError, SolverError
from solvers.core.plugins import PluginError

_IDLE_SECONDS = 120.0
"""A Dask worker outlives a batch that is killed, so its sandboxes have to leave by themselves."""

_ERROR_LENGTH = 500


def _call(request: Request, descriptor: int) -> bytes:
    """Answer a request. Its function gets a ``Watchdog`` before its own arguments."""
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
    serve(_call, quiet=True, idle=_IDLE_SECONDS)
