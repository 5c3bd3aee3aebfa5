"""Keep the file named by ``--record`` equal to the run in the window."""

from pathlib import Path

from sim.recording import Recorder
from skyalloc.viewer.run.timeline import Timeline


class RunRecorder:
    """Writes a timeline's frames as they come, and starts over if the run is rewound and changed."""

    def __init__(self, path: Path, timeline: Timeline, seed: int) -> None:
        self.path = path
        self._timeline = timeline
        self._seed = seed
        self._recorder = Recorder(path, timeline.scenario, seed)
        self._written = 0

    def follow(self, most: int | None = None) -> None:
        """Write the frames that are not yet written, or the first ``most`` of them."""
        if self._written > len(self._timeline):
            self._recorder.close()
            self._recorder, self._written = Recorder(self.path, self._timeline.scenario, self._seed), 0
        for tick in range(self._written, len(self._timeline))[:most]:
            self._recorder.write(self._timeline[tick])
            self._written += 1

    def finish(self) -> None:
        """Write the rest, and close the file."""
        with self._recorder:
            self.follow()
        self._recorder.close()
