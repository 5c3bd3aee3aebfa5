"""Keep compiling and importing out of a run's timings and out of its time budget.

A trial run cannot warm a worker up, because some kernels are first called late in a search. So a run
during which anything is loaded starts again, from the same seed.
"""

import sys
from collections import Counter
from collections.abc import Callable
from typing import TypeVar

from numba.core import event

from skyalloc.batch.workers.watchdog import Watchdog

Value = TypeVar("Value")
Progress = Callable[[], None]

_RESTARTS = 12
"""For each contender in each worker. It ends the loop for a plug-in that compiles on every call."""

_restarts: Counter[str] = Counter()


class _Restart(BaseException):
    """Not an ``Exception``, so that no handler of a solver's errors takes it for one."""


class _Compilations(event.Listener):
    """Counts numba's work, whether it compiles or reads its cache, and tells the watchdog to wait."""

    def __init__(self, watchdog: Watchdog) -> None:
        self.count = 0
        self._depth = 0
        self._watchdog = watchdog

    def on_start(self, _: event.Event) -> None:
        if not self._depth:
            self.count += 1
            self._watchdog.allow_preparation()
        self._depth += 1

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        if not self._depth:
            self._watchdog.resume()


def without_compilation(label: str, watchdog: Watchdog, work: Callable[[Progress], Value]) -> Value:
    """Return what ``work`` gives when nothing loads meanwhile. It must report progress at each step."""
    compilations = _Compilations(watchdog)

    def progress() -> None:
        watchdog.feed()
        if (compilations.count, len(sys.modules)) != before and _restarts[label] < _RESTARTS:
            raise _Restart

    with event.install_listener("numba:compiler_lock", compilations):
        while True:
            before = compilations.count, len(sys.modules)
            try:
                value = work(progress)
                progress()
                return value
            except _Restart:
                _restarts[label] += 1
