"""The window's workers."""

from collections.abc import Callable
from typing import Any

from skyalloc.viewer.jobs.answers import GrowingAnswer
from skyalloc.viewer.jobs.preparation import Preparation
from skyalloc.viewer.jobs.worker import Computation, Worker


class Jobs:
    """Each kind of work has its own worker, so that a long proof holds up neither the run nor a search.

    A user's code never runs in ``proving``. The view on show may use ``search`` for work that it steps
    itself, and ``trials`` for work that goes on until it is done. The next view's work replaces it there.
    For one answer, make a ``LatestAnswer`` on a worker.
    """

    def __init__(self, make_worker: Callable[[], Worker]) -> None:
        self._workers = [make_worker() for _ in range(4)]
        self.simulating, self.proving, self.searching, self.exporting = self._workers
        self.search: Computation[Any] = Computation(self.searching)
        self.trials: GrowingAnswer[Any] = GrowingAnswer(self.searching)
        self.preparation: Preparation | None = None

    @property
    def preparing(self) -> tuple[int, int] | None:
        """The number of kernels that are ready and their total, while they are being compiled."""
        return self.preparation.count if self.preparation else None

    def stop_waiting_for_compiler(self) -> None:
        """Replace a worker that waits for the compiler for the last scenario's sake. A lesson needs none."""
        for worker in (self.simulating, self.proving):
            if self.preparing and worker.compiling:
                for slot in worker.slots:
                    slot.drop()
                    slot.abandoned = True
                worker.close()

    def close(self) -> None:
        """End the workers."""
        for worker in self._workers:
            worker.close()
