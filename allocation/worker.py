"""Run a search in a thread of its own, so that Ctrl-C is seen while compiled code or HiGHS runs."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

Answer = TypeVar("Answer")

_POLL_SECONDS = 0.1


def run_interruptibly(
    search: Callable[[], Answer], cancel: Callable[[], None], watch: Callable[[], float] = lambda: math.inf
) -> Answer | None:
    """Return ``search()``, or None if it is given up. ``cancel`` must make it end soon.

    ``watch`` is called in this thread while it waits, and returns how many seconds more it may wait. HiGHS
    fixes its thread count per thread, so the caller's own use of it cannot clash with ours either.
    """
    running: Future[Answer] = Future()

    def run() -> None:
        try:
            running.set_result(search())
        except BaseException as error:
            running.set_exception(error)

    try:
        # A thread pool would refuse the work once the main script has ended, though other threads go on.
        try:
            threading.Thread(target=run, name="exact", daemon=False).start()
        except RuntimeError:  # some releases of Python 3.12 then refuse a plain thread too
            run()
        # On Windows a wait with no timeout cannot be interrupted.
        while (left := watch()) > 0:
            if wait([running], timeout=min(left, _POLL_SECONDS)).done:
                return running.result()
        return None
    finally:
        cancel()
