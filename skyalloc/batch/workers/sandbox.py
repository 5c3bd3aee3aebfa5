"""Call functions in processes of their own, so that one that hangs or crashes takes nothing with it.

A process pool could not end one request without ending the others. The other end is ``worker``.
"""

import json
import threading
from collections.abc import Callable
from concurrent.futures import wait
from functools import partial
from typing import Any, NamedTuple

from skyalloc.batch.workers.file_reads import Reads
from skyalloc.batch.workers.variables import call_and_restore
from skyalloc.processes import REPLY, Process
from solvers.core.errors import SolverError

_POLL_SECONDS = 0.1

# One thread each keeps sums in one order, and keeps workers from competing for the cores.
_ENVIRONMENT = {
    "PYTHONHASHSEED": "0",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}


class Request(NamedTuple):
    """A call whose result is JSON. It is ended if it shows no progress for ``timeout`` seconds.

    ``memory_mb`` limits what the call may add to its process's memory, on Linux. ``watch_files`` asks for
    the files that plug-ins read.
    """

    number: int
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    timeout: float
    memory_mb: int | None = None
    watch_files: bool = False


class Reply(NamedTuple):
    """What a request returned, or why it did not.

    ``unloadable`` says that the error came from importing a plug-in. ``environment`` describes the
    software of the cluster's worker that made the call. ``reads`` are the files that plug-ins have read
    in that process so far, if the request asked for them.
    """

    number: int
    value: Any = None
    error: str | None = None
    unloadable: bool = False
    reads: Reads | None = None
    environment: dict[str, str] | None = None


class Sandboxes:
    """Processes that are started as threads need them, and kept for the next request."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._all: set[_Process] = set()
        self._idle: list[_Process] = []
        self._closed = False

    def call(self, request: Request) -> Reply:
        """Run a request. A process that dies may have been killed from outside, so a new one tries again."""
        request = request._replace(function=partial(call_and_restore, request.function))
        for fresh in (False, True):
            process = self._take(fresh)
            try:
                answer = process.exchange(request)
            except KeyboardInterrupt:
                process.finish()
                raise
            reads = {reader: dict(files) for reader, files in process.reads.items()}
            reply = Reply(request.number, reads=reads if request.watch_files else None)
            if answer.startswith(REPLY):
                with self._lock:
                    self._idle.append(process)
                return Reply(request.number, *json.loads(answer.removeprefix(REPLY)))._replace(
                    reads=reply.reads
                )
            status = process.finish()
            with self._lock:
                self._all.discard(process)
                if self._closed:
                    raise InterruptedError("the batch was stopped")
            if answer.startswith(b"Timeout"):
                return reply._replace(error=f"timed out: no progress for {request.timeout:g} s")
        if not process.started:
            raise SolverError(f"a worker process could not start (exit status {status})")
        return reply._replace(error=f"its process died with exit status {status}")

    def close(self) -> None:
        """End every process now, busy or not."""
        with self._lock:
            self._closed = True
            for process in self._all:
                process.kill()
            while self._idle:
                self._idle.pop().finish()

    def _take(self, fresh: bool) -> "_Process":
        with self._lock:
            if self._closed:
                raise InterruptedError("the batch was stopped")
            if self._idle and not fresh:
                return self._idle.pop()
            process = _Process()
            self._all.add(process)
            return process


class _Process(Process):
    """A worker process, with the files that plug-ins have read in it."""

    def __init__(self) -> None:
        self.reads: Reads = {}
        super().__init__("skyalloc.batch.workers.worker", self._note_read, _ENVIRONMENT)

    def exchange(self, request: Request) -> bytes:
        """Send a request and wait for a line. It is empty if the process died."""
        answer = self.ask(request)
        while not wait([answer], _POLL_SECONDS).done:  # on Windows, Ctrl-C cannot end a wait with no limit
            pass
        return answer.result()

    def _note_read(self, note: bytes) -> None:
        reader, path, sha256 = json.loads(note)
        if sha256 is None:
            self.reads[reader].pop(path, None)
        else:
            self.reads.setdefault(reader, {})[path] = sha256
