"""Do the work of ``skyalloc prepare`` behind the window, if it has not been done."""

import threading
from contextlib import suppress

from skyalloc.preparing import rehearsals
from skyalloc.preparing.receipt import Receipt
from skyalloc.preparing.session import compile_all, cores
from skyalloc.viewer.jobs.worker import Steps
from solvers.core.errors import SolverError


def rehearse_beside_rollouts() -> Steps[None]:
    """Compile the rest of a first tick, in a worker that would otherwise wait for the rollouts."""
    if Receipt().entries() is None:
        for rehearsal in (rehearsals.search, rehearsals.greedy, rehearsals.engine):
            rehearsal()
    yield None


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
                # One core is the run's own worker's. A further process would only load the compiler again.
                compile_all(max(cores() - 1, 1), show, self._stop, lookahead_first=lookahead_first)
        finally:
            self.count = None
