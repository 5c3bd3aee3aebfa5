"""A Python process that answers messages, for the window's workers and a batch's.

It is a plain subprocess, because neither a Dask worker nor a daemon of ``multiprocessing`` may start
``multiprocessing`` children, and a plug-in may want a pool of its own. Messages go to it as pickles. It
writes lines back, so that code in C, such as a watchdog, can have the last word.
"""

import ctypes
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, BinaryIO, NoReturn

from solvers.core.compile_events import announce_compiling, on_compile

REPLY = b"reply "
NOTE = b"note "
"""Starts a line that the process may write before its reply."""

_COMPILING = NOTE + b"compiling\n"
_PR_SET_PDEATHSIG = 1


class Process:
    """The parent's end. Linux kills the process when the thread that started it ends, so it has its own.

    Args:
        module: The program, which calls ``serve``.
        hear: Gets each note.
        environment: Variables to set.
    """

    def __init__(
        self,
        module: str,
        hear: Callable[[bytes], None] = lambda _: None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self.started = False
        self.compiling = False  # whether the message in hand has had to wait for the compiler
        self._hear = hear
        self._thread = ThreadPoolExecutor(1, "skyalloc-process")
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        # A group of its own keeps Ctrl-C from reaching it, which would look like a failure.
        self._popen = self._thread.submit(
            subprocess.Popen,
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **(environment or {}), "PYTHONPATH": path},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ).result()
        assert self._popen.stdin and self._popen.stdout
        self._input, self._answers = self._popen.stdin, self._popen.stdout

    @property
    def alive(self) -> bool:
        """Whether the process is still running."""
        return self._popen.poll() is None

    def ask(self, message: object, read: Callable[[bytes], Any] = bytes) -> Future[Any]:
        """Queue a message. ``read`` gets the line that answers it, which is empty if the process died."""
        return self._thread.submit(lambda: read(self._exchange(pickle.dumps(message))))

    def _exchange(self, message: bytes) -> bytes:
        try:
            # Python's own start-up files may print before the process says that it is ready.
            self.started = self.started or any(line.endswith(REPLY + b"\n") for line in self._answers)
            pickle.dump(message, self._input)
            self._input.flush()
        except OSError:
            return b""
        while (line := self._answers.readline()).startswith(NOTE) and line.endswith(b"\n"):
            if line == _COMPILING:
                self.compiling = True
                announce_compiling()
            else:
                self._hear(line.removeprefix(NOTE))
        self.compiling = False
        return line if line.endswith(b"\n") else b""

    def kill(self) -> None:
        """End the process now, with those that it has started."""
        with suppress(OSError):
            if sys.platform == "win32":
                self._popen.kill()
            elif self._popen.returncode is None:
                os.killpg(self._popen.pid, signal.SIGKILL)

    def finish(self, grace: float = 0.0) -> int:
        """End the process, release its pipes and return its exit status.

        With ``grace`` it is first sent None and then SIGTERM, and has that many seconds to end after each.
        """
        if grace and not wait([last := self.ask(None)], grace).done:
            self._popen.terminate()
            wait([last], grace)
        self.kill()
        self._thread.shutdown()
        with suppress(OSError), self._answers:
            self._input.close()
        return self._popen.wait()


def serve(answer: Callable[[Any, int], bytes], *, quiet: bool, idle: float | None = None) -> NoReturn:
    """Answer the parent's messages, and end when it does.

    Args:
        answer: Takes a message and the file descriptor for notes, and returns a reply with no line break.
        quiet: Whether to drop what is printed. If not, it goes to standard error.
        idle: The seconds to wait for a message before ending.
    """
    pipe, replies = _take_standard_streams(quiet)
    if sys.platform == "linux":
        # The listening thread cannot run while native code holds the interpreter lock; the kernel can.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, messages), daemon=True).start()
    reply = b""
    with suppress(queue.Empty, OSError), on_compile(lambda: os.write(replies.fileno(), _COMPILING)):
        while True:
            replies.write(REPLY + reply + b"\n")
            replies.flush()
            reply = answer(pickle.loads(messages.get(timeout=idle)), replies.fileno())
    os._exit(0)  # unloading numba and HiGHS in good order would only keep the user waiting


def _take_standard_streams(quiet: bool) -> tuple[BinaryIO, BinaryIO]:
    """Keep the pipes for ourselves, so that a plug-in that prints or reads cannot touch them."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    pipe, replies = os.dup(0), os.dup(1)
    if quiet or sys.stderr is None:
        os.dup2(nowhere, 2)
        sys.stderr = os.fdopen(nowhere, "w", encoding="utf-8", errors="replace")
    os.dup2(nowhere, 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    if sys.platform != "win32":
        # A plug-in's forked child would hold the pipe open, and hide this process's death.
        os.register_at_fork(after_in_child=lambda: os.dup2(nowhere, replies))
    return os.fdopen(pipe, "rb"), os.fdopen(replies, "wb")


def _listen(pipe: BinaryIO, messages: "queue.SimpleQueue[bytes]") -> None:
    try:
        while True:
            messages.put(pickle.load(pipe))
    finally:  # the pipe has closed, so the parent is gone
        os._exit(0)
