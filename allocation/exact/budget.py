"""How long the exact solver may go on."""

import math
import time
from dataclasses import dataclass, field


@dataclass
class Budget:
    """A limit in seconds and a limit on work. Work is counted, so a search that it ends repeats exactly.

    A unit of work is about one step of the pricing search.
    """

    seconds: float = math.inf
    work: float = math.inf
    began: float = field(default_factory=time.perf_counter)

    @property
    def elapsed(self) -> float:
        """The seconds since the search began."""
        return time.perf_counter() - self.began

    @property
    def seconds_left(self) -> float:
        """The seconds until the limit, or 0 once it has passed."""
        return max(self.seconds - self.elapsed, 0.0)

    @property
    def spent(self) -> bool:
        """Whether either limit is reached."""
        return self.work <= 0 or not self.seconds_left
