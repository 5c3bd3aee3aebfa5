"""Tell a program when a kernel has to be compiled, time that wait, and log the kernels that it uses."""

import json
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

LOG_VARIABLE = "SKYALLOC_KERNEL_LOG"
"""The environment variable that names a file, to which a line is added for each kernel loaded or compiled."""

_listeners: list[Callable[[], object]] = []


class _Waited(threading.local):
    seconds = 0.0


_waited = _Waited()


class KernelUse(NamedTuple):
    """A line of the log.

    Attributes:
        name: The kernel's module and name.
        signature: The types of its arguments.
        entry: Its file in the cache, or "" if it could not be stored.
        from_python: Whether Python called it. If not, it is part of a kernel that is being compiled.
        contains: Its own name, and those of all the functions that are compiled into it.
    """

    name: str
    signature: str
    entry: str
    from_python: bool
    contains: list[str]


@contextmanager
def on_compile(callback: Callable[[], object]) -> Iterator[None]:
    """Call back, from any thread, before each kernel that is compiled because the cache lacks it."""
    _listeners.append(callback)
    try:
        yield
    finally:
        _listeners.remove(callback)


def announce_compiling() -> None:
    """Say that this process, or a worker of its own, is about to compile a kernel."""
    for callback in tuple(_listeners):
        callback()


def working_time() -> float:
    """Read a clock that stands still while this thread loads or compiles kernels."""
    return time.perf_counter() - _waited.seconds


@contextmanager
def waiting_for_kernel() -> Iterator[None]:
    """Stop the clock of ``working_time``."""
    began = working_time()
    try:
        yield
    finally:
        _waited.seconds += working_time() - began


def log_use(describe: Callable[[], KernelUse]) -> None:
    """Add a line to the log, if one is kept."""
    if log := os.getenv(LOG_VARIABLE):
        with suppress(OSError), Path(log).open("ab", buffering=0) as file:
            file.write(json.dumps(describe()).encode() + b"\n")


def read_log(log: Path) -> list[KernelUse]:
    """Return the whole lines that a log has so far."""
    lines = log.read_bytes().split(b"\n")[:-1] if log.exists() else []
    return [KernelUse(*json.loads(line)) for line in lines]
