"""The scenario on show, and its newest run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from allocation.allocator import ALLOCATORS, PRESETS, Allocator
from allocation.problem import AllocationProblem
from sim.engine.summary import Summary
from sim.recording import Recording
from sim.scenario.model import Scenario
from sim.threat.model import KONG, ThreatModel
from skyalloc.course.command.orders import Orders
from skyalloc.course.practice.lessons import opening_view
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.computations import Batch
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.jobs.worker import Computation, ProcessWorker
from skyalloc.viewer.map.diagram import diagram_of
from skyalloc.viewer.run.choices import Choices
from skyalloc.viewer.run.compiled_threats import CompiledThreats
from skyalloc.viewer.run.draft import Draft
from skyalloc.viewer.run.run_recorder import RunRecorder
from skyalloc.viewer.run.session import Session
from skyalloc.viewer.run.sources import LiveSource, RecordedSource, StillSource
from skyalloc.viewer.run.timeline import Timeline


class CurrentRun:
    """``draft`` is the scenario with its file and edits. ``session`` is its run, which a new run replaces."""

    session: Session
    draft: Draft

    def __init__(self, jobs: Jobs, dialogs: Dialogs) -> None:
        self._jobs, self._dialogs = jobs, dialogs
        self.choices = Choices((jobs.simulating, jobs.searching))
        self.recorder: RunRecorder | None = None
        self._launched: Timeline | None = None
        self._threat_model = KONG
        self._engagement: Computation[Batch] = Computation(jobs.simulating)
        apart = isinstance(jobs.proving, ProcessWorker)
        self._compiled_threats = CompiledThreats(jobs.proving) if apart else None

    @property
    def testing(self) -> bool:
        """Whether the scenario is a test, so that no plan, hint or optimum may be shown."""
        return self.session.scenario.test_mode

    @property
    def in_lesson(self) -> bool:
        """Whether the scenario is set for the student to solve, so that no plan is shown unasked."""
        return opening_view(self.session.scenario, self.draft.path) == "practice" and not self.session.matrix

    @property
    def folder(self) -> Path:
        """Where file dialogs start."""
        return self.draft.path.parent if self.draft.path and not self.draft.bundled else Path()

    @property
    def stem(self) -> str:
        """The name to suggest for a new file."""
        return self.draft.path.stem if self.draft.path else "scenario"

    def load(
        self,
        scenario: Scenario,
        path: Path | None,
        allocator: Allocator | None = None,
        seed: int = 0,
        policy: str | None = None,
        red_policy: str | None = None,
        threat_model: ThreatModel | None = None,
    ) -> None:
        """Take up a scenario, paused at its start.

        A scenario names no threat model, so the one that was last chosen stays unless another is given.
        """
        self._jobs.stop_waiting_for_compiler()
        self.draft = Draft(scenario, path)
        model = self._threat_model = threat_model or self._threat_model
        if scenario.test_mode and not model.built_in:
            model = KONG
            self._dialogs.notify(
                "A test is marked under Kong's threat model, so that is used here.", seconds=15
            )
        self._start(
            scenario, seed, allocator=allocator, policy=policy, red_policy=red_policy, threat_model=model
        )

    def load_matrix(self, problem: AllocationProblem, path: Path) -> None:
        """Take up a matrix, with a diagram in place of a map."""
        scenario, named = diagram_of(problem, path.name)
        self._replace(Session(StillSource(scenario, named), 0, **_choices_of(scenario)))
        self.draft = Draft(scenario, path)

    def rerun(self, seed: int, **chosen: Any) -> None:
        """Put a new run of the same scenario on show, with the choices that are now in force."""
        before = self.session
        in_force = {name: before.chosen(name) for name in _choices_of(before.scenario)}
        self._start(before.scenario, seed, **in_force | chosen)
        self.session.speed = before.speed

    def choose_threat_model(self, name: str) -> None:
        """Change the threat model from the moment on show. A recording's scenario is run afresh under it."""
        model = self._threat_model = self.choices.threat_model(name)
        self.choices.add(model)
        if self.session.live:
            self.session.change_threat_model(model)
        else:
            self.rerun(self.session.seed, threat_model=model)
            self._dialogs.notify("This is a new run of the recording's scenario.")

    def restart(self, seed: int) -> None:
        """Play from the start, with the choices and the threat weights that are now in force."""
        before = self.session
        before.studied.end()
        if self.commanded:
            self.rerun(seed, policy=Orders())
            return
        if before.live:
            self.rerun(seed)
            self.session.change("threat", before.threat)
        self.session.seek(0)
        self.session.play()

    @property
    def commanded(self) -> bool:
        """Whether the student gives blue's orders at the moment on show."""
        return isinstance(self.session.chosen("policy"), Orders)

    def start_over(self, policy: object) -> None:
        """Go back to the start, paused, with another policy for blue. A recording gives way to a live run."""
        if not self.session.live:
            self.rerun(self.session.seed)
        self.session.start_over(policy)

    def replay(self, recording: Recording) -> None:
        """Take up a recording."""
        first, scenario = recording[0], recording.scenario
        opening = _choices_of(scenario)
        # The name of a plug-in in a recording is only ever shown, never loaded.
        if first.allocator in ALLOCATORS and first.preset in PRESETS:
            opening["allocator"] = Allocator(first.allocator, first.preset)
        self._replace(Session(RecordedSource(recording), recording.seed or 0, **opening))
        self.draft = Draft(scenario)
        if recording.warning:
            self._dialogs.notify(recording.warning, seconds=15)

    def record(self, path: Path) -> None:
        """Write the run on show to a file as it goes."""
        self.recorder = RunRecorder(path, self.session.timeline, self.session.seed)

    def run_draft(self) -> None:
        """Start a run of the edited scenario, if it differs from the one that is running."""
        if self.draft.scenario != self.session.scenario:
            self._start(self.draft.scenario, self.session.seed, **self.draft_choices())

    def draft_choices(self) -> dict[str, Any]:
        """Return the run's choices, except those that the editor has changed."""
        drafted, named = _choices_of(self.draft.scenario), _choices_of(self.session.scenario)
        # A student's orders name fighters, which the editor may have removed.
        kept = (
            key for key in named if drafted[key] == named[key] and not (key == "policy" and self.commanded)
        )
        return drafted | {key: self.session.chosen(key) for key in kept}

    def update(self, seconds: float) -> None:
        """Move time on, and turn what goes wrong into messages."""
        advice = (
            "The run so far is kept. Press Play to try again, or choose another allocator, policy or "
            "threat model."
        )
        with self._dialogs.reporting("The run has stopped", advice if self.session.live else ""):
            self.session.update(seconds)
        self._record(lambda recorder: recorder.follow(20))
        if self._compiled_threats:
            self._compiled_threats.update(self.session.timeline.opening)

    def allocator(self, name: str, preset: str) -> Allocator:
        """Return an allocator on the run's own budget."""
        return self.choices.allocator(name, preset, self.session.allocator)

    def summary(self) -> Summary:
        """Sum up the newest run of the scenario that the window was opened with."""
        return (self.session.timeline if self._launched is None else self._launched).summary()

    def close(self) -> None:
        """Finish the recording."""
        if self._compiled_threats:
            self._compiled_threats.close()
        if self.recorder is not None:
            self.recorder.finish()

    def _start(self, scenario: Scenario, seed: int, **chosen: Any) -> None:
        """Put a new run on show, paused at its start. What is not ``chosen`` is as the scenario names it."""
        opening = _choices_of(scenario) | {name: each for name, each in chosen.items() if each is not None}
        for choice in opening.values():
            self.choices.add(choice)
        source = StillSource(scenario) if scenario.test_mode else LiveSource(scenario, seed, self._engagement)
        self._replace(Session(source, seed, **opening))

    def _replace(self, session: Session) -> None:
        if self.recorder is not None:
            self._dialogs.notify(
                f"The recording {self.recorder.path.name} is complete. Export can save later runs."
            )
            self._record(RunRecorder.finish)
            self.recorder = None
        self.session = session
        if self._launched is None or self._launched.scenario is session.scenario:
            self._launched = session.timeline

    def _record(self, action: Callable[[RunRecorder], None]) -> None:
        recorder, self.recorder = self.recorder, None
        if recorder is not None:
            advice = "The run is still here. Export can save it as a recording somewhere else."
            with self._dialogs.reporting("Recording has stopped", advice):
                action(recorder)
                self.recorder = recorder


def _choices_of(scenario: Scenario) -> dict[str, Any]:
    """Return the allocator and the policies that a scenario names, and Kong's model, by attribute."""
    blue = scenario.blue
    return {
        "allocator": blue.make_allocator(),
        "policy": blue.policy,
        "red_policy": scenario.red.policy,
        "threat_model": KONG,
    }
