"""End a worker process that has stopped making progress.

The timer is ``faulthandler``'s, which runs in C without the interpreter lock. So it fires inside native
code too, on every platform, and even if the batch that started the worker is gone.
"""

import faulthandler
import time
from collections.abc import Iterator
from contextlib import contextmanager

PREPARATION_SECONDS = 900.0
"""What importing or compiling may take. That is not the allocator's time, so it has its own limit."""

_REARM_SECONDS = 0.1


class Watchdog:
    """Writes a line that starts with ``Timeout`` to a file descriptor, and exits, unless it is fed."""

    def __init__(self, descriptor: int, timeout: float) -> None:
        self._descriptor = descriptor
        self._timeout = timeout
        self._stopped = False
        self._arm(timeout)

    def feed(self) -> None:
        """Report progress. This is cheap enough to call after every generation."""
        if time.monotonic() - self._armed > _REARM_SECONDS:
            self._arm(self._timeout)

    def allow_preparation(self, extra: float = 0.0) -> None:
        """Allow time for importing or compiling, and ``extra`` seconds, until ``resume``."""
        self._arm(max(self._timeout, PREPARATION_SECONDS) + extra)

    def resume(self) -> None:
        """Go back to the request's own limit."""
        self._arm(self._timeout)

    @contextmanager
    def preparing(self) -> Iterator[None]:
        """Allow time for importing within a block."""
        self.allow_preparation()
        yield
        self.resume()

    def stop(self) -> None:
        """Switch the timer off for the rest of the request."""
        self._stopped = True
        faulthandler.cancel_dump_traceback_later()

    def _arm(self, seconds: float) -> None:
        self._armed = time.monotonic()
        if not self._stopped:
            faulthandler.dump_traceback_later(seconds + _REARM_SECONDS, exit=True, file=self._descriptor)
