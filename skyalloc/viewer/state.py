"""The state that all the views share."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from allocation.allocator import ALLOCATORS, PRESETS, Allocator
from allocation.result import Allocation
from sim.frame import Frame
from sim.recording import Recording
from sim.scenario import Scenario
from sim.scenario_file import parse_scenario
from sim.summary import Summary
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.editor.draft import Draft
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.map.scene import Layers
from skyalloc.viewer.playback import computations
from skyalloc.viewer.playback.computations import Comparison
from skyalloc.viewer.playback.latest import LatestAnswer
from skyalloc.viewer.playback.run_recorder import RunRecorder
from skyalloc.viewer.playback.session import Session
from skyalloc.viewer.playback.sources import LiveSource, RecordedSource
from skyalloc.viewer.playback.timeline import Timeline
from skyalloc.viewer.playback.worker import Computation, Worker

_NEW_SCENARIO = """
name: New scenario
blue:
  {heading_deg: 0, speed_mps: 350, missile_range_km: 70, radar_range_km: 120, missiles: 2,
   fighters: [{id: B1, x_km: 0, y_km: 0}]}
red:
  {heading_deg: 180, speed_mps: 300, missile_range_km: 47, radar_range_km: 80, missiles: 0,
   fighters: [{id: R1, x_km: -30, y_km: 70}, {id: R2, x_km: 30, y_km: 70}]}
"""


class WindowState:
    """The run on show, the workers behind it, the map's camera and the messages for the user.

    Each kind of work has its own worker, so that a long proof holds up neither the engagement nor a search.
    """

    session: Session
    draft: Draft

    def __init__(self, make_worker: Callable[[], Worker]) -> None:
        self.view = "Watch"
        self.dialogs = Dialogs()
        self.camera = Camera()
        self.layers = Layers()
        self.toast = ""
        self.recorder: RunRecorder | None = None
        self._toast_left = 0.0
        self._launched: Timeline | None = None
        self._custom: dict[str, Allocator] = {}
        self._workers = simulating, proving, searching, self.exporter = [make_worker() for _ in range(4)]
        self.search: Computation[Any] = Computation(searching)
        self.comparisons: LatestAnswer[Comparison] = LatestAnswer(proving)
        self._optima: LatestAnswer[Allocation] = LatestAnswer(proving)
        self._engagement: Computation[list[Frame]] = Computation(simulating)

    @property
    def folder(self) -> Path:
        """Where file dialogs start."""
        return self.draft.own_file.parent if self.draft.own_file else Path()

    @property
    def stem(self) -> str:
        """The name to suggest for a new file."""
        return self.draft.path.stem if self.draft.path else "scenario"

    def load(
        self, scenario: Scenario, path: Path | None, allocator: Allocator | None = None, seed: int = 0
    ) -> None:
        """Put a scenario on show. It starts playing, unless it is a lesson or the editor is open."""
        self.draft, self.camera.following = Draft(scenario, path), True
        self.run(scenario, allocator or scenario.blue.make_allocator(), seed)
        if self.view != "Edit":
            self.view = "Practise" if path is not None and path.name.startswith("lesson-") else "Watch"
            self.session.playing = self.view == "Watch"

    def start_new(self, path: Path | None = None) -> None:
        """Put a small scenario on show, to build on."""
        self.load(parse_scenario(_NEW_SCENARIO), path)

    def run(self, scenario: Scenario, allocator: Allocator, seed: int) -> None:
        """Put a new run on show, paused at its start."""
        self._custom[allocator.label] = allocator
        self._show(Session(LiveSource(scenario, seed, self._engagement), allocator, seed))

    def restart(self, seed: int) -> None:
        """Play from the start, with the allocator and the threat weights that are now in force."""
        before = self.session
        if before.live:
            self.run(before.scenario, before.allocator, seed)
            self.session.change("threat", before.threat)
        self.session.seek(0)
        self.session.play()
        self.view = "Watch"

    def replay(self, recording: Recording) -> None:
        """Play a recording."""
        first = recording[0]
        # The name of a plug-in in a recording is only ever shown, never loaded.
        known = first.allocator in ALLOCATORS and first.preset in PRESETS
        allocator = Allocator(first.allocator, first.preset) if known else Allocator()
        self._show(Session(RecordedSource(recording), allocator, recording.seed or 0))
        self.draft, self.view, self.camera.following = Draft(recording.scenario), "Watch", True
        self.session.play()
        if recording.warning:
            self.notify(recording.warning, seconds=15)

    def record(self, path: Path) -> None:
        """Write the run on show to a file as it goes."""
        self.recorder = RunRecorder(path, self.session.timeline, self.session.seed)

    def draft_allocator(self) -> Allocator:
        """Return the run's allocator, or the draft's own if the editor has changed that."""
        named = self.draft.scenario.blue.make_allocator()
        return self.session.allocator if named == self.session.scenario.blue.make_allocator() else named

    def update(self, seconds: float) -> None:
        """Move time on, and turn what goes wrong into messages."""
        self._toast_left -= seconds
        if self._toast_left <= 0:
            self.toast = ""
        advice = "The run so far is kept. Press Play to try again, or choose another allocator."
        with self.dialogs.reporting("The run has stopped", advice if self.session.live else ""):
            self.session.update(seconds)
        self._record(lambda recorder: recorder.follow(20))

    def allocators(self) -> dict[str, str]:
        """Return a line about each allocator that can be chosen."""
        return {name: "Your own" for name in self._custom if name not in ALLOCATORS} | ALLOCATORS

    def allocator(self, name: str, preset: str) -> Allocator:
        """Return an allocator on the run's own budget. The run's first one keeps its settings."""
        began, now = self._custom.get(name, Allocator(name)), self.session.allocator
        return replace(began, preset=preset, evaluations=now.evaluations, time_limit=now.time_limit)

    def comparison(self) -> tuple[Allocation, Comparison | None]:
        """Return the plan to show, and the newest that has been set beside its optimum in this run."""
        session = self.session
        plan = session.frame.allocation
        if not len(session.timeline):
            self.optimum()  # so that the exact solver loads while the allocator does
            return plan, None
        with self.dialogs.reporting("This moment could not be planned"):
            if session.replanned:
                question = session.problem(), session.allocator, session.seed
                self.comparisons.answer(
                    (session, session.tick, question), computations.plan_and_compare, *question
                )
            else:
                self.comparisons.answer((session, session.tick, plan), computations.compare, plan)
        comparison, key = self.comparisons.result, self.comparisons.key
        if comparison is None or key[0] is not session:
            return plan, None
        if key[1] != session.tick:
            return plan, comparison if session.playing else None
        return comparison.plan if session.replanned else plan, comparison

    def optimum(self) -> Allocation | None:
        """Return the exact solver's answer for the moment on show, once it has one."""
        problem = self.session.problem()
        with self.dialogs.reporting("The optimum could not be found"):
            return self._optima.answer(problem, computations.optimum, problem)
        return None

    def notify(self, text: str, seconds: float = 5.0) -> None:
        """Show a line over the map for a few seconds."""
        self.toast, self._toast_left = text, seconds

    def summary(self) -> Summary:
        """Sum up the newest run of the scenario that the window was opened with."""
        return (self.session.timeline if self._launched is None else self._launched).summary()

    def close(self) -> None:
        """End the workers and the recording."""
        for worker in self._workers:
            worker.close()
        if self.recorder is not None:
            self.recorder.finish()

    def _show(self, session: Session) -> None:
        if self.recorder is not None:
            self.notify(f"The recording {self.recorder.path.name} is complete. Export can save later runs.")
            self._record(RunRecorder.finish)
            self.recorder = None
        self.session = session
        if self._launched is None or self._launched.scenario is session.scenario:
            self._launched = session.timeline

    def _record(self, action: Callable[[RunRecorder], None]) -> None:
        recorder, self.recorder = self.recorder, None
        if recorder is not None:
            advice = "The run is still here. Export can save it as a recording somewhere else."
            with self.dialogs.reporting("Recording has stopped", advice):
                action(recorder)
                self.recorder = recorder
