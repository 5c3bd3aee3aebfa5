"""Ask a worker a question on every frame, and get the answer once it is known."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import Any, Generic

from skyalloc.viewer.jobs.computations import once
from skyalloc.viewer.jobs.worker import Computation, Result, Steps, Worker
from skyalloc.viewer.ui.wording import EXPECTED_ERRORS

COMPILING_SECONDS = 30.0
"""The ``extra_seconds`` for a question that may have to compile a user's code."""


class LatestAnswer(Generic[Result]):
    """Answers the newest of a stream of questions, and skips those that the worker is too slow for.

    ``result`` is the newest answer, and ``key`` names the question that it answers.
    """

    def __init__(self, worker: Worker, extra_seconds: float = 0.0) -> None:
        self.result: Result | None = None
        self.key: Any = None
        self._computation: Computation[Result] = Computation(worker, extra_seconds)
        self._asked: Any = None

    def answer(self, key: object, function: Callable[..., Result], *arguments: Any) -> Result | None:
        """Return ``function(*arguments)`` if it is known for ``key``, and otherwise work toward it.

        A question that fails raises its error once, and is not asked again until the key changes.
        """
        if self._computation.abandoned:
            self.forget()
        self._collect(key)
        if key != self._asked and (not self._computation.busy or self._computation.overdue):
            self._asked = key
            self._computation.start(once, function, *arguments)
            self._collect(key)
        return self.result if key == self.key else None

    def forget(self) -> None:
        """Drop the answer, and let a question that failed be asked again."""
        self.result = self.key = self._asked = None

    def _collect(self, wanted: object) -> None:
        """Take the worker's answer. The error of a question that is no longer ``wanted`` is dropped."""
        with suppress(*EXPECTED_ERRORS) if wanted != self._asked else nullcontext():
            if (result := self._computation.collect()) is not None:
                self.key, self.result = self._asked, result


class GrowingAnswer(Generic[Result]):
    """Follows a generator that yields ever better answers, until one of them is ``done``."""

    def __init__(self, worker: Worker) -> None:
        self._computation: Computation[Result] = Computation(worker)
        self._key: Any = None
        self._result: Result | None = None

    def answer(self, key: object, function: Callable[..., Steps[Result]], *arguments: Any) -> Result | None:
        """Return the newest answer for ``key``. One that fails raises its error once, and stops there."""
        if key != self._key:
            self._key, self._result = key, None
            self._computation.start(function, *arguments)
        if (result := self._computation.collect()) is not None:
            self._result = result
            if not result.done:  # type: ignore[attr-defined]
                self._computation.advance()
        return self._result
