"""The sources of frames: an engagement that runs in a worker, a recording, and one still moment."""

import time
from collections import deque
from dataclasses import replace
from typing import Any

from allocation.problem import AllocationProblem
from allocation.result import nothing_assigned
from sim.engine.frame import Frame
from sim.recording import Recording
from sim.scenario.model import Scenario
from skyalloc.viewer.jobs.computations import Batch, engagement_steps
from skyalloc.viewer.jobs.worker import Computation
from skyalloc.viewer.run.frame_store import FrameStore
from skyalloc.viewer.run.timeline import Timeline
from userfiles.errors import InputError

_READING_SECONDS = 0.005


class LiveSource:
    """Runs the engagement no further than it is asked to, so that a change can take hold soon."""

    def __init__(self, scenario: Scenario, seed: int, computation: Computation[Batch]) -> None:
        self._store = FrameStore(scenario)
        self.timeline = Timeline(self._store)
        self.asked = -1
        self.in_python: set[str] = set()
        self._seed = seed
        self._computation = computation
        self._running = False
        self._arrived: deque[Frame] = deque()

    @property
    def complete(self) -> bool:
        """Whether no more frames will come."""
        return self.timeline.finished

    @property
    def overdue(self) -> bool:
        """Whether the frames that were asked for may never come."""
        return self._computation.overdue

    def supply(self, last: int, changes: dict[int, dict[str, Any]]) -> None:
        """Take in the frames that have come, and ask for those up to tick ``last``."""
        if self._running:
            # It stays false if the computation has failed, so the next request starts it again.
            self._running = False
            if batch := self._computation.collect():
                self._arrived += batch.frames
                self.in_python = batch.in_python
            self._running = True
        while self._arrived:
            self._store.append(self._arrived[0])
            self.timeline.admit(self._arrived.popleft())
        if self.complete or last < len(self.timeline) or (self._running and self._computation.busy):
            return
        self.asked = last
        if self._running:
            self._computation.advance((last, dict(changes)))
        else:
            known = len(self.timeline)
            self._computation.start(
                engagement_steps, self.timeline.scenario, self._seed, known, last, dict(changes)
            )
            self._running = True

    def cut(self, count: int) -> None:
        """Forget every frame after the first ``count``, so that they can turn out differently."""
        if count < len(self.timeline) or self._arrived or self._computation.busy:
            self._running = False
        if count < len(self.timeline):
            self._store.truncate(count)
            self.timeline.truncate(count)
        self._arrived.clear()
        self.asked = count - 1


class RecordedSource:
    """Reads through a recording a little on each frame, so that a long one opens at once."""

    def __init__(self, recording: Recording) -> None:
        self.timeline = Timeline(recording)
        self.timeline.open_under(recording[0].threat_model, recording[0].threats)
        self._length = len(recording)

    @property
    def complete(self) -> bool:
        """Whether every frame has been read."""
        return len(self.timeline) == self._length

    def supply(self, last: int = 0, changes: object = None) -> None:
        """Read on. A frame that cannot be read ends the recording there."""
        deadline = time.perf_counter() + _READING_SECONDS
        while not self.complete and time.perf_counter() < deadline:
            try:
                self.timeline.admit(self.timeline.frames[len(self.timeline)])
            except InputError:
                self._length = len(self.timeline)
                raise


class StillSource:
    """Shows only the opening position, and never plans: for a test, or for a ``matrix`` with no geometry."""

    complete = True

    def __init__(self, scenario: Scenario, matrix: AllocationProblem | None = None) -> None:
        self.timeline = Timeline(FrameStore(scenario))
        self.matrix = matrix
        if matrix is not None:
            self.timeline.opening = replace(self.timeline.opening, allocation=nothing_assigned(matrix))

    def supply(self, last: int = 0, changes: object = None) -> None:
        """Do nothing, since there is no next frame."""
