"""Run slow work in another process, so that compiling or solving never holds up the window.

A computation is a generator that lives in the worker and is advanced one step at a time. A thread would not
do: numba's compiler and the solvers' Python loops hold the interpreter lock, and HiGHS cannot be
stopped when the window closes.
"""

import ctypes
import itertools
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from skyalloc.viewer.ui.wording import EXPECTED_ERRORS
from solvers.core.errors import SolverError
from solvers.core.jit import on_compile

Result = TypeVar("Result")
Steps = Generator[Result, Any, None]
_Request = tuple[int, Callable[..., Steps[Any]] | None, Any]
"""A computation's number with its function and arguments to start it, or with None and a message to go on."""

_GRACE_SECONDS = 0.2
_HUNG_SECONDS = 2.0
_numbers = itertools.count()


class Worker:
    """Runs computations at once, in this process. Screenshots and clips use it, since nobody is waiting.

    A worker that ``runs_plugins`` may hang, so it is replaced when an old step holds up a new computation.
    """

    runs_plugins = False

    def __init__(self) -> None:
        self.slots: WeakSet[Computation[Any]] = WeakSet()
        self.compiled = ctypes.c_int()  # a process counts here the kernels that it compiles
        self._computations: dict[int, Steps[Any]] = {}

    def submit(self, request: _Request) -> Future[Any]:
        """Ask for one step of a computation."""
        future: Future[Any] = Future()
        future.set_result(self.step(request))
        return future

    def step(self, request: _Request) -> Any:
        """Return a computation's next result, or the error that ended it."""
        number, function, payload = request
        try:
            if function is not None:
                self._computations[number], payload = function(*payload), None
            return self._computations[number].send(payload)
        except EXPECTED_ERRORS as error:
            return error
        except (Exception, SystemExit) as error:  # a plug-in may raise anything
            return SolverError(f"{type(error).__name__}: {error}")

    def close(self) -> None:
        """End every computation."""
        self._computations.clear()


class ProcessWorker(Worker):
    """Runs computations in a process of its own, which starts on first use and ends with the window."""

    def __init__(self) -> None:
        super().__init__()
        self._sender = ThreadPoolExecutor(1)
        self._process: Any = None

    def submit(self, request: _Request) -> Future[Any]:
        if self._process is None or (request[1] is not None and not self._process.is_alive()):
            self._spawn()
        return self._sender.submit(_exchange, self._pipe, request)

    def close(self) -> None:
        if self._process is not None:
            self._sender.submit(_exchange, self._pipe, None)
            # Killing comes last, since a computation that unwinds removes the file it has half written.
            for stop in (self._process.terminate, self._process.kill):
                self._process.join(_GRACE_SECONDS)
                stop()
            self._process.join()
            self._sender.shutdown()
            self._pipe.close()
            self._process, self._sender = None, ThreadPoolExecutor(1)

    def _spawn(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self.compiled = context.RawValue(ctypes.c_int, self.compiled.value)
        process = context.Process(target=_serve, args=(theirs, self.compiled), daemon=True)
        # The child inherits this, so Ctrl-C cannot catch it in the middle of its imports.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            process.start()
            self._process = process
        finally:
            signal.signal(signal.SIGINT, handler)
            theirs.close()


def _exchange(pipe: Any, message: object) -> Any:
    try:
        pipe.send(message)
        return pipe.recv()
    except (EOFError, OSError):
        return SolverError("the solver's process ended unexpectedly")


def _serve(pipe: Any, compiled: ctypes.c_int) -> None:
    def count() -> None:
        compiled.value += 1

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    sys.unraisablehook = lambda _: None  # the compiler's callbacks swallow that exit, and would print it
    sys.stdout = sys.stderr  # what a plug-in prints must not spoil --json
    if hasattr(os, "nice"):
        os.nice(2)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    worker = Worker()
    with suppress(EOFError, OSError, SystemExit), on_compile(count):
        while (message := pipe.recv()) is not None:
            pipe.send(worker.step(message))
    worker.close()
    os._exit(0)  # unloading numba and HiGHS in good order would only keep the user waiting


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)


class Computation(Generic[Result]):
    """One slot for a generator on a worker. Starting another there drops the one before.

    Its steps get ``extra_seconds`` more than others before they count as hung.
    """

    def __init__(self, worker: Worker, extra_seconds: float = 0.0) -> None:
        worker.slots.add(self)
        self._worker, self._extra_seconds = worker, extra_seconds
        self._number = next(_numbers)
        self._future: Future[Any] | None = None

    @property
    def busy(self) -> bool:
        """Whether a step's result has yet to be collected."""
        return self._future is not None

    @property
    def overdue(self) -> bool:
        """Whether a step has taken so long that a plug-in may have hung."""
        waiting = self._future is not None and not self._future.done() and self._worker.runs_plugins
        return waiting and time.monotonic() - self._asked_at > _HUNG_SECONDS + self._extra_seconds

    @property
    def at_work(self) -> bool:
        """Whether the worker is on this slot's step, and still within its time."""
        return self._future is not None and self._future.running() and not self.overdue

    def start(self, function: Callable[..., Steps[Result]], *arguments: Any) -> None:
        """Begin ``function(*arguments)`` and ask for its first step."""
        if self._future is not None:
            self._future.cancel()
        self._submit((self._number, function, arguments))

    def advance(self, message: object = None) -> None:
        """Ask for the next step, sending the generator ``message``."""
        self._submit((self._number, None, message))

    def collect(self) -> Result | None:
        """Return the step's result if it has come, or raise the error that ended the computation."""
        # A start can be cancelled only while it waits behind another step.
        stuck = self.overdue and not any(slot.at_work for slot in self._worker.slots)
        if self._future is not None and stuck and self._request[1] and self._future.cancel():
            self._worker.close()
            self._submit(self._request)
        if self._future is None or not self._future.done():
            return None
        result, self._future = self._future.result(), None
        if isinstance(result, Exception):
            raise result
        return result

    def _submit(self, request: _Request) -> None:
        self._request, self._asked_at = request, time.monotonic()
        self._future = self._worker.submit(request)
