"""The moment whose problem Search, Race, Trade-off and Practise work on."""

from bisect import bisect_left
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from skyalloc.viewer.run.session import Session


class StudiedMoment:
    """Holds the session at ``tick`` between ``begin`` and ``end``, so the map, optimum and exports follow.

    It is the opening until the user chooses another. ``run_tick`` is where the run was left.
    ``held_back`` tells that the user asked for a later moment, which has nothing to assign.
    """

    def __init__(self, session: "Session") -> None:
        self._session = session
        self.tick = self.run_tick = 0
        self.active = self.held_back = False
        self._changes: object = None

    def begin(self) -> None:
        """Note where the run is, and show the studied moment."""
        if not self.active:
            self.active, self.run_tick, self._changes = True, self._session.tick, self._session.changes
            self.choose(self.tick if self.tick < len(self._session.timeline) else 0)

    def end(self) -> None:
        """Go back to where the run was, unless a change made here has replaced what followed."""
        session = self._session
        if self.active and session.changes is self._changes and session.tick == self.tick != self.run_tick:
            session.seek(self.run_tick)
            session.pause()
        self.active = False

    def choose(self, tick: int) -> None:
        """Study a tick that has been reached or, if it is empty, the last one before it that is not."""
        self.tick = tick
        if self.is_empty(tick):  # missiles and targets only dwindle, so the empty ticks come last
            self.tick = max(bisect_left(range(tick), True, key=self.is_empty) - 1, 0)
        self.held_back = self.tick != tick
        if self._session.position != self.tick:
            self._session.seek(self.tick)
        self._session.playing = False

    def follow(self) -> None:
        """Take a move along the timeline as the user's choice of moment, and as the run's new place."""
        tick = self._session.tick
        if self.active and tick != self.tick:
            self.run_tick = tick
            if self.is_empty(tick):
                self.choose(tick)
            else:
                self.tick, self.held_back = tick, False

    def is_empty(self, tick: int) -> bool:
        """Tell whether blue has no missile, or no target, at a tick."""
        frame = self._session.timeline[tick]
        return not (frame.blue.missiles[frame.blue.alive].any() and frame.red.alive.any())
