"""Answer the newest of a stream of questions, skipping those that the worker is too slow for."""

from collections.abc import Callable
from typing import Any, Generic

from skyalloc.viewer.playback.computations import once
from skyalloc.viewer.playback.worker import Computation, Result, Worker


class LatestAnswer(Generic[Result]):
    """``result`` is the newest answer, and ``key`` names the question that it answers."""

    def __init__(self, worker: Worker) -> None:
        self.result: Result | None = None
        self.key: Any = None
        self._computation: Computation[Result] = Computation(worker)
        self._asked: Any = None

    def answer(self, key: object, function: Callable[..., Result], *arguments: Any) -> Result | None:
        """Return ``function(*arguments)`` if it is known for ``key``, and otherwise work toward it.

        A question that fails raises its error once, and is not asked again until the key changes.
        """
        self._collect()
        if key != self._asked and not self._computation.busy:
            self._asked = key
            self._computation.start(once, function, *arguments)
            self._collect()
        return self.result if key == self.key else None

    def _collect(self) -> None:
        if (result := self._computation.collect()) is not None:
            self.key, self.result = self._asked, result
