"""One run in the window: the moment on show, how time moves, and what the user has changed."""

import math
from dataclasses import replace
from typing import Any

from allocation.allocator import Allocator
from allocation.problem import AllocationProblem
from sim.engine.frame import Frame
from sim.engine.problem import frame_problem
from sim.scenario.model import ThreatConstants
from sim.threat.model import BUILT_IN, KONG, ThreatModel
from skyalloc.viewer.run.moment import StudiedMoment
from skyalloc.viewer.run.sources import LiveSource, RecordedSource, StillSource

SPEEDS = (1, 2, 5, 10, 20, 50)
"""Simulated seconds to a real one."""

_LEAD_SECONDS = 0.15
_CHOICES = ("allocator", "policy", "red_policy", "threat_model")


class Session:
    """``position`` counts ticks, and lies between two of them only while playing.

    ``opening`` gives the ``allocator``, ``policy``, ``red_policy`` and ``threat_model`` at the start.
    """

    def __init__(self, source: LiveSource | RecordedSource | StillSource, seed: int, **opening: Any) -> None:
        self.source = source
        self.timeline = source.timeline
        self.scenario = source.timeline.scenario
        self.seed = seed
        self.position = 0.0
        self.playing = False
        self.speed = 2
        self.stalled = False
        self.changes: dict[int, dict[str, Any]] = {0: opening}
        self.studied = StudiedMoment(self)
        self._goal: int | None = 0
        self._problem: tuple[object, AllocationProblem] | None = None
        if self.live:
            self.timeline.open_under(opening["threat_model"].label)

    @property
    def live(self) -> bool:
        """Whether the run is simulated here, so that a change alters what happens next."""
        return isinstance(self.source, LiveSource)

    @property
    def still(self) -> bool:
        """Whether there is only the opening position, as in a test or a matrix file."""
        return isinstance(self.source, StillSource)

    @property
    def matrix(self) -> AllocationProblem | None:
        """The problem, if it came from a matrix file."""
        return self.source.matrix if isinstance(self.source, StillSource) else None

    @property
    def at_opening(self) -> bool:
        """Whether the problem on show is the scenario's own: at its start, with nothing changed."""
        own = self.threat == self.scenario.threat and self.salvo is None
        return self.tick == 0 and own and self.matrix is None

    @property
    def tick(self) -> int:
        """The tick on show."""
        return int(self.position)

    @property
    def frame(self) -> Frame:
        """The frame on show."""
        return self.timeline[self.tick]

    @property
    def at_end(self) -> bool:
        """Whether the last frame is on show."""
        return self.source.complete and self.tick >= len(self.timeline) - 1

    @property
    def waiting(self) -> bool:
        """Whether the moment that is wanted has yet to be worked out."""
        held_up = self.playing and self.position >= len(self.timeline) - 1
        return not self.stalled and (held_up or self._goal is not None)

    def update(self, seconds: float) -> None:
        """Take in new frames and move the clock on. After an error it waits for the user to act."""
        if self.stalled:
            return
        try:
            self.source.supply(self._goal if self._goal is not None else self.tick + self._lead, self.changes)
        except Exception:
            self.pause()
            self.stalled = True
            raise
        newest = len(self.timeline) - 1
        if self._goal is not None:
            self.position = max(0, min(self._goal, newest))
            if newest >= self._goal or self.source.complete:
                self._goal = None
        elif self.playing:
            self.position = max(0, min(self.position + seconds * self.speed / self.scenario.tick_s, newest))
        self.studied.follow()
        if self.at_end:
            self.playing = False

    def play(self) -> None:
        """Play on, or from the start if the end is on show."""
        if self.at_end:
            self.position = 0
        self.playing, self.stalled = not self.still, False

    def pause(self) -> None:
        """Stop on a whole tick."""
        self.playing, self.position, self._goal = False, self.tick, None

    def seek(self, tick: int) -> None:
        """Pause and go to a tick, running the engagement on to it if need be."""
        self.playing, self.stalled, self._goal = False, False, max(0, tick)
        self.position = max(0, min(tick, len(self.timeline) - 1))

    def step(self, ticks: int) -> None:
        """Go back or on."""
        self.seek((self.tick if self._goal is None else self._goal) + ticks)

    def shift_speed(self, notches: int) -> None:
        """Go faster or slower."""
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + notches, 0), len(SPEEDS) - 1)]

    @property
    def allocator(self) -> Allocator:
        """The allocator in force from the moment on show."""
        return self.chosen("allocator")

    def chosen(self, name: str) -> Any:
        """Return the ``allocator``, a policy or the ``threat_model`` in force from the moment on show."""
        return self._chosen_by(self._first_open_tick, name)

    @property
    def threat_model(self) -> ThreatModel | None:
        """The model that gave the frame on show, or None if a recording has only its name and numbers."""
        if self.live:
            return self._chosen_by(self.frame.tick, "threat_model")
        return KONG if self.built_in_threats else None

    @property
    def built_in_threats(self) -> bool:
        """Whether the frame on show is under Kong's threat model."""
        return self.frame.threat_model == BUILT_IN

    @property
    def threats_in_python(self) -> bool:
        """Whether the threat model on show runs slowly, since numba cannot compile it."""
        return isinstance(self.source, LiveSource) and self.frame.threat_model in self.source.in_python

    @property
    def threat(self) -> ThreatConstants:
        """The threat constants in force from the moment on show."""
        return self._coming("threat", self.frame.threat)

    @property
    def salvo(self) -> int | None:
        """How many more missiles blue may spend, if that is capped."""
        frame, first = self.frame, self._first_open_tick
        since = max((t for t, made in self.changes.items() if t <= first and "salvo" in made), default=None)
        if since is not None:
            cap = self.changes[since]["salvo"]
        else:  # a recording or a matrix may bring a cap, but that of a forecast is the policy's own
            cap, since = (
                None if self.live or frame.matrix == "forecast" else frame.allocation.problem.salvo,
                self.tick,
            )
        if cap is None:
            return None
        timeline = self.timeline
        events = timeline.events[timeline.events_until(since - 1) : timeline.events_until(self.tick)]
        return max(cap - sum(event.kind == "launch" and event.side == "blue" for event in events), 0)

    @property
    def replanned(self) -> bool:
        """Whether a change made since the frame on show can be previewed, which only ``instant`` allows."""
        changed = not self.playing and bool(len(self.timeline)) and self._first_open_tick in self.changes
        same_model = self.chosen("threat_model").label == self.frame.threat_model
        return changed and same_model and self.chosen("policy") == self.frame.policy == "instant"

    def problem(self, *, capped: bool = True) -> AllocationProblem:
        """Return blue's problem at the moment on show. It is the same object for as long as it holds."""
        key = self.frame, self.threat, self.salvo if capped else None
        if self._problem is None or self._problem[0] != key:
            problem = self.matrix or frame_problem(self.frame, self.scenario.limits, self.threat)
            self._problem = key, replace(problem, salvo=key[2])
        return self._problem[1]

    def change(self, name: str, value: object) -> None:
        """Set one of the engagement's attributes from the moment on show, dropping what follows.

        An allocator, policy or threat model chosen at the very start holds as if it had been named.
        """
        from_start = self.live and name in _CHOICES and self.position == 0
        first = 0 if from_start and not self.playing else self._first_open_tick
        self.changes = {tick: made for tick, made in self.changes.items() if tick <= first}
        self.changes[first] = {**self.changes.get(first, {}), name: value}
        if isinstance(self.source, LiveSource) and not self._following:
            self.source.cut(first)
            self._goal = 0 if first == 0 else self._goal
        self.stalled = False

    def change_threat_model(self, model: ThreatModel) -> None:
        """Change the threat model, and go on to the first frame under it, since only a worker can run it."""
        if self.at_end and self.tick:
            self.seek(self.tick - 1)
        self.change("threat_model", model)
        if not len(self.timeline):
            self.timeline.open_under(model.label)
        elif not self.playing:
            self.seek(self.tick + 1)

    def start_over(self, policy: object) -> None:
        """Go back to the start under another policy, with the scenario's own weights and no cap."""
        self.changes = {
            0: {name: self.chosen(name) for name in _CHOICES} | {"threat_model": self.threat_model}
        }
        self.seek(0)
        self.change("policy", policy)
        self.timeline.open_under(self.chosen("threat_model").label)

    def _chosen_by(self, tick: int, name: str) -> Any:
        return self.changes[max(t for t, made in self.changes.items() if t <= tick and name in made)][name]

    @property
    def _lead(self) -> int:
        """How many ticks to work out ahead of the one on show."""
        return 1 + math.ceil(_LEAD_SECONDS * self.speed / self.scenario.tick_s) if self.playing else 0

    @property
    def _following(self) -> bool:
        """Whether play is close behind the worker, so that a change need not wind anything back."""
        if not isinstance(self.source, LiveSource) or not len(self.timeline) or self.source.complete:
            return False
        close = self.tick <= self.source.asked <= self.tick + self._lead
        return self.playing and close and not self.source.overdue

    @property
    def _first_open_tick(self) -> int:
        """The first tick that a change made now would hold for."""
        if isinstance(self.source, LiveSource) and self._following:
            return max(self.source.asked + 1, len(self.timeline))
        return min(self.tick + 1, len(self.timeline))

    def _coming(self, name: str, present: Any) -> Any:
        for tick in range(self._first_open_tick, min(self.tick, self._first_open_tick - 1), -1):
            if name in self.changes.get(tick, {}):
                return self.changes[tick][name]
        return present
