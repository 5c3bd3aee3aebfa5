"""Call functions in processes of their own, so that one that hangs or crashes takes nothing with it.

These are plain subprocesses, because a Dask worker may not start ``multiprocessing`` children and a
process pool cannot end one request without ending the others. The other end is ``worker``.
"""

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, NamedTuple

from skyalloc.batch.workers.file_reads import READ, Reads
from solvers.core.errors import SolverError

REPLY = b"reply "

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
        message = pickle.dumps(request)
        for fresh in (False, True):
            process = self._take(fresh)
            try:
                answer = process.exchange(message)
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


class _Process:
    """A worker process, with a thread of its own that starts it and reads from it.

    Linux kills the process when the thread that started it ends, so that cannot be the caller's thread.
    On Windows, Ctrl-C reaches neither a blocked read nor a wait that has no time limit.
    """

    def __init__(self) -> None:
        self.started = False
        self.reads: Reads = {}
        self._thread = ThreadPoolExecutor(1, "skyalloc-sandbox")
        # A group of its own keeps Ctrl-C from reaching it, which would look like a failed run.
        self._popen = self._thread.submit(
            subprocess.Popen,
            [sys.executable, "-P", "-m", "skyalloc.batch.workers.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ENVIRONMENT, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ).result()
        assert self._popen.stdin and self._popen.stdout
        self._input, self._answers = self._popen.stdin, self._popen.stdout

    def exchange(self, message: bytes) -> bytes:
        """Send a message and wait for a line. It is empty if the process died."""
        answer = self._thread.submit(self._exchange, message)
        while not wait([answer], _POLL_SECONDS).done:
            pass
        return answer.result()

    def _exchange(self, message: bytes) -> bytes:
        try:
            # Python's own start-up files may print before the worker says that it is ready.
            self.started = self.started or any(line.endswith(REPLY + b"\n") for line in self._answers)
            pickle.dump(message, self._input)
            self._input.flush()
        except OSError:
            return b""
        while (line := self._answers.readline()).startswith(READ) and line.endswith(b"\n"):
            reader, path, sha256 = json.loads(line.removeprefix(READ))
            if sha256 is None:
                self.reads[reader].pop(path, None)
            else:
                self.reads.setdefault(reader, {})[path] = sha256
        return line if line.endswith(b"\n") else b""

    def kill(self) -> None:
        with suppress(OSError):
            if sys.platform == "win32":
                self._popen.kill()
            elif self._popen.returncode is None:
                os.killpg(self._popen.pid, signal.SIGKILL)

    def finish(self) -> int:
        """Kill the process, release its pipes and return its exit status."""
        self.kill()
        self._thread.shutdown()
        with suppress(OSError), self._answers:
            self._input.close()
        return self._popen.wait()
