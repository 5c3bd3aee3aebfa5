"""How long the exact solver may go on."""

import math
import time


class Budget:
    """A limit in seconds and a limit on work. Work is counted, so a search that it ends repeats exactly.

    A unit of work is about one step of the pricing search.
    """

    def __init__(self, seconds: float = math.inf, work: float = math.inf) -> None:
        self._seconds, self._work = seconds, work
        self._began = time.perf_counter()
        self._work_done = 0.0

    @property
    def elapsed(self) -> float:
        """The seconds since the search began."""
        return time.perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        """The seconds until the limit, or 0 once it has passed."""
        return max(self._seconds - self.elapsed, 0.0)

    @property
    def work_left(self) -> float:
        """The work until the limit, or 0 once it has passed."""
        return max(self._work - self._work_done, 0.0)

    @property
    def share_used(self) -> float:
        """How much of the nearer limit is used, from 0 up."""
        return max(self.elapsed / self._seconds, self._work_done / self._work)

    @property
    def spent(self) -> bool:
        """Whether either limit is reached."""
        return self.share_used >= 1

    @property
    def counts_work(self) -> bool:
        """Whether there is a limit on work."""
        return self._work < math.inf

    @property
    def out_of_time(self) -> bool:
        """Whether the limit in seconds is reached."""
        return self.elapsed >= self._seconds

    def charge(self, work: float) -> None:
        """Count work that was done."""
        self._work_done += work

    def cancel(self) -> None:
        """End the search at its next check. Any thread may call this."""
        self._seconds = 1e-9
