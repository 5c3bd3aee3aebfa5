"""Run a search in a thread of its own, so that Ctrl-C is seen while compiled code or HiGHS runs."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

Answer = TypeVar("Answer")

_POLL_SECONDS = 0.1


def run_interruptibly(
    search: Callable[[], Answer], cancel: Callable[[], None], watch: Callable[[], None] = lambda: None
) -> Answer:
    """Return ``search()``, and call ``watch`` in this thread while waiting. ``cancel`` must end the search.

    HiGHS fixes its thread count per thread, so the caller's own use of it cannot clash with ours either.
    """
    with ThreadPoolExecutor(1, "exact") as pool:
        try:
            running = pool.submit(search)
            # On Windows a wait with no timeout cannot be interrupted.
            while not wait([running], timeout=_POLL_SECONDS).done:
                watch()
        finally:
            cancel()
    return running.result()
