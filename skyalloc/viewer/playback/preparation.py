"""Do the work of ``skyalloc prepare`` behind the window, if it has not been done."""

import threading
from contextlib import suppress

from skyalloc.preparing.session import compile_all
from solvers.core.errors import SolverError


class Preparation:
    """Starts at once. ``count`` is the number of kernels that are ready and their total, or None if idle."""

    def __init__(self, *, lookahead_first: bool) -> None:
        self.count: tuple[int, int] | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(lookahead_first,), daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Stop. The next start goes on from here."""
        self._stop.set()
        self._thread.join()

    def _run(self, lookahead_first: bool) -> None:
        def show(ready: int, total: int) -> None:
            self.count = ready, total

        try:
            with suppress(SolverError, OSError):  # each worker then compiles what it needs
                compile_all(None, show, self._stop, lookahead_first=lookahead_first)
        finally:
            self.count = None
