"""The frames that have been reached so far, with their events."""

from bisect import bisect_right
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from allocation.result import nothing_assigned
from sim.engine.fleet import Fleet
from sim.engine.frame import Event, Frame
from sim.engine.problem import ProblemLayout
from sim.engine.summary import Summary, summarise
from sim.recording import Recording
from sim.scenario.model import Scenario
from sim.threat.matrices import threat_matrices
from sim.threat.model import BUILT_IN
from skyalloc.viewer.run.frame_store import FrameStore
from solvers.core.problem import Array

_CACHED_FRAMES = 8
_TRAIL_SECONDS = 60
_TRAIL_POINTS = 12


def opening_frame(
    scenario: Scenario, model: str = BUILT_IN, threats: tuple[Array, Array] | None = None
) -> Frame:
    """Return the opening position with no plan, to show until a solver has made one.

    A user's ``model`` is not run here. Without its ``threats`` the frame has zeros, which are not for show.
    """
    blue, red = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)
    if model != BUILT_IN and threats is None:
        threats = np.zeros((len(blue), len(red))), np.zeros((len(red), len(blue)))
    to_red, to_blue = threats or threat_matrices(blue, red, scenario.threat)
    plan = nothing_assigned(ProblemLayout(blue, red, scenario.limits).problem(to_red, to_blue.T))
    return Frame(
        0, 0.0, blue, red, (), (), scenario.threat, plan, matrix="", threat_model=model, threats=threats
    )


def positions(frame: Frame) -> Array:
    """Return where every fighter is, blue first."""
    return np.vstack([frame.blue.position_km, frame.red.position_km])


class Timeline:
    """Reads frames from a store or a recording, and keeps only a few of them in memory."""

    def __init__(self, frames: FrameStore | Recording) -> None:
        self.frames = frames
        self.scenario = frames.scenario
        self.opening = opening_frame(self.scenario)
        self.has_threats = True
        self.events: list[Event] = []
        self.finished = False
        self._feasible: list[bool] = []
        self._cache: OrderedDict[int, Frame] = OrderedDict()
        self._positions = lru_cache(maxsize=20 * _TRAIL_POINTS)(lambda tick: positions(self._read(tick)))

    def __len__(self) -> int:
        return len(self._feasible)

    def __iter__(self) -> Iterator[Frame]:
        return (self._read(tick) for tick in range(len(self)))

    def __getitem__(self, tick: int) -> Frame:
        """Return a frame, or the newest one if ``tick`` has not been reached."""
        if not len(self):
            return self.opening
        tick = min(tick, len(self) - 1)
        return self._keep(tick, self._read(tick))

    def open_under(self, model: str, threats: tuple[Array, Array] | None = None) -> None:
        """Put the opening position under a threat model. A user's is unknown until it gives ``threats``."""
        if model != self.opening.threat_model or threats is not None:
            self.opening = opening_frame(self.scenario, model, threats)
            self.has_threats = model == BUILT_IN or threats is not None

    def admit(self, frame: Frame) -> None:
        """Count the next of ``frames`` as reached, and keep its events."""
        if not len(self):
            self.open_under(frame.threat_model, frame.threats)
        self._keep(len(self), frame)
        self._feasible.append(not frame.broke_limits)
        self.events += frame.events
        self.finished = frame.finished

    def truncate(self, count: int) -> None:
        """Forget all but the first ``count`` frames."""
        del self._feasible[count:], self.events[self.events_until(count - 1) :]
        self._cache = OrderedDict((tick, frame) for tick, frame in self._cache.items() if tick < count)
        self._positions.cache_clear()
        self.finished = False

    def events_until(self, tick: int) -> int:
        """Count the events up to and including ``tick``."""
        return bisect_right(self.events, tick, key=lambda event: event.tick)

    def trail(self, tick: int) -> list[Array]:
        """Return the fighters' positions at some of the ticks before ``tick``, oldest first."""
        stride = max(1, round(_TRAIL_SECONDS / _TRAIL_POINTS / self.scenario.tick_s))
        newest = min(tick, len(self) - 1) // stride
        return [self._positions(n * stride) for n in range(max(0, newest - _TRAIL_POINTS), newest + 1)]

    def summary(self) -> Summary:
        """Sum up the run as far as it has gone."""
        first_broken = self._feasible.index(False) if False in self._feasible else len(self)
        last = summarise([self[first_broken], self[len(self)]])
        return replace(last, events=tuple(self.events), infeasible_plans=self._feasible.count(False))

    def _read(self, tick: int) -> Frame:
        return self._cache.get(tick) or self.frames[tick]

    def _keep(self, tick: int, frame: Frame) -> Frame:
        self._cache[tick] = frame
        self._cache.move_to_end(tick)
        if len(self._cache) > _CACHED_FRAMES:
            self._cache.popitem(last=False)
        return frame
