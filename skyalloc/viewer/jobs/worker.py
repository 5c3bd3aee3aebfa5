"""Run slow work in another process, so that compiling or solving never holds up the window.

A computation is a generator that lives in the worker and is advanced one step at a time. A thread would not
do: numba's compiler and the solvers' Python loops hold the interpreter lock, and HiGHS cannot be
stopped when the window closes.
"""

import base64
import itertools
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable, Generator
from concurrent.futures import Future
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from skyalloc.processes import REPLY, Process, serve
from skyalloc.viewer.ui.wording import EXPECTED_ERRORS
from solvers.core.errors import SolverError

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

    @property
    def compiling(self) -> bool:
        """Whether the step in hand has had to wait for the compiler."""
        return False

    def close(self) -> None:
        """End every computation."""
        self._computations.clear()


class ProcessWorker(Worker):
    """Runs computations in a process of its own, which starts on first use and ends with the window."""

    def __init__(self) -> None:
        super().__init__()
        self._process: Process | None = None

    def submit(self, request: _Request) -> Future[Any]:
        if self._process is None or (request[1] is not None and not self._process.alive):
            self.close()
            self._process = Process(__name__)
        return self._process.ask(request, _result)

    def close(self) -> None:
        if self._process is not None:
            self._process.finish(_GRACE_SECONDS)
            self._process = None

    @property
    def compiling(self) -> bool:
        return self._process is not None and self._process.compiling


def _result(line: bytes) -> Any:
    if not line:
        return SolverError("the solver's process ended unexpectedly")
    return pickle.loads(base64.b64decode(line.removeprefix(REPLY)))


def _main() -> None:
    worker = Worker()

    def answer(request: _Request | None, _notes: int) -> bytes:
        if request is None:  # the window is closing
            raise KeyboardInterrupt
        return base64.b64encode(pickle.dumps(worker.step(request)))

    # A computation that unwinds removes the file that it has half written.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.unraisablehook = lambda _: None  # the compiler's callbacks swallow that exception, and would print it
    if hasattr(os, "nice"):
        os.nice(2)
    try:
        serve(answer, quiet=False)
    except KeyboardInterrupt:
        worker.close()
        os._exit(0)


class Computation(Generic[Result]):
    """One slot for a generator on a worker. Starting another there drops the one before.

    Its steps get ``extra_seconds`` more than others before they count as hung. It has ``failed`` if a
    step raised, and is ``abandoned`` if its worker was replaced. Either way it must be started again.
    """

    def __init__(self, worker: Worker, extra_seconds: float = 0.0) -> None:
        worker.slots.add(self)
        self._worker, self._extra_seconds = worker, extra_seconds
        self._number = next(_numbers)
        self.abandoned = self.failed = False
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
        self.drop()
        self.abandoned = self.failed = False
        self._submit((self._number, function, arguments))

    def drop(self) -> None:
        """Stop waiting for the step that was asked for."""
        if self._future is not None:
            self._future.cancel()
        self._future = None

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
            self.failed = True
            raise result
        return result

    def _submit(self, request: _Request) -> None:
        self._request, self._asked_at = request, time.monotonic()
        self._future = self._worker.submit(request)


if __name__ == "__main__":
    _main()
