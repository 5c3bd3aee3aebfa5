"""The state that all the views share."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from allocation.allocator import ALLOCATORS, PRESETS, Allocator
from allocation.problem import AllocationProblem
from allocation.result import Allocation
from sim.engine.summary import Summary
from sim.recording import Recording
from sim.scenario.file import parse_scenario
from sim.scenario.model import Scenario
from sim.threat.model import KONG, ThreatModel
from skyalloc.course.command import Orders
from skyalloc.course.flight import PlanPolicy
from skyalloc.course.lessons import opening_view
from skyalloc.course.progress import Progress
from skyalloc.viewer.choices import Choices
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.editor.draft import Draft
from skyalloc.viewer.map.camera import Camera
from skyalloc.viewer.map.diagram import diagram_of
from skyalloc.viewer.map.scene import Layers
from skyalloc.viewer.playback import computations
from skyalloc.viewer.playback.answers import GrowingAnswer, LatestAnswer
from skyalloc.viewer.playback.compiled_threats import CompiledThreats
from skyalloc.viewer.playback.computations import Batch, Comparison
from skyalloc.viewer.playback.preparation import Preparation
from skyalloc.viewer.playback.run_recorder import RunRecorder
from skyalloc.viewer.playback.session import Session
from skyalloc.viewer.playback.sources import LiveSource, RecordedSource, StillSource
from skyalloc.viewer.playback.timeline import Timeline
from skyalloc.viewer.playback.worker import Computation, ProcessWorker, Worker
from skyalloc.viewer.sampling import Sampling
from skyalloc.viewer.ui.wording import needs_code

_NEW_SCENARIO = """
name: New scenario
blue:
  {heading_deg: 0, speed_mps: 350, missile_range_km: 70, radar_range_km: 120, missiles: 2,
   fighters: [{id: B1, x_km: 0, y_km: 0}]}
red:
  {heading_deg: 180, speed_mps: 300, missile_range_km: 47, radar_range_km: 80, missiles: 0,
   fighters: [{id: R1, x_km: -30, y_km: 70}, {id: R2, x_km: 30, y_km: 70}]}
"""


_TITLES = {"practice": "Practise", "tradeoff": "Trade-off"}
_TEST_VIEWS = ("Explain", "Practise")
_MATRIX_VIEWS = ("Search", "Race", "Trade-off", "Practise")
_RUNNING_VIEWS = ("Edit", "Command", "Fly")


class WindowState:
    """The run on show, the workers behind it, the map's camera and the messages for the user.

    Each kind of work has its own worker, so that a long proof holds up neither the engagement nor a search.
    A user's code never runs in the worker that proves.
    """

    session: Session
    draft: Draft

    def __init__(self, make_worker: Callable[[], Worker]) -> None:
        self.view = "Watch"
        self.dialogs = Dialogs()
        self.camera = Camera()
        self.layers = Layers()
        self.toast = ""
        self.welcoming = self.detailed = False
        self.flown: list[tuple[str, str]] = []
        self._policy_before: object = None
        self.helped: set[Scenario] = set()
        self.recorder: RunRecorder | None = None
        self.preparation: Preparation | None = None
        self._toast_left = 0.0
        self._launched: Timeline | None = None
        self._workers = simulating, proving, searching, self.exporter = [make_worker() for _ in range(4)]
        self.simulating = simulating
        self._compiled_threats = CompiledThreats(proving) if isinstance(proving, ProcessWorker) else None
        self.sampling = Sampling(searching, self.dialogs, self.layers)
        self._threat_model = KONG
        self.choices = Choices((simulating, searching))
        self.search: Computation[Any] = Computation(searching)
        self.trials: GrowingAnswer[Any] = GrowingAnswer(searching)
        self.settings: LatestAnswer[Any] = LatestAnswer(searching, extra_seconds=30.0)
        self.exercise: Computation[Scenario] = Computation(proving)
        self._comparisons: LatestAnswer[Comparison] = LatestAnswer(proving)
        self._plugin_comparisons: LatestAnswer[Comparison] = LatestAnswer(searching)
        self._optima: LatestAnswer[Allocation] = LatestAnswer(proving)
        self._engagement: Computation[Batch] = Computation(simulating)

    @cached_property
    def progress(self) -> Progress:
        """The student's scores and plans, which are read when they are first wanted."""
        return Progress()

    def welcome(self) -> None:
        """Point a newcomer to the lessons, and say if the progress file could not be read."""
        self.welcoming = self.progress.newcomer and self.view == "Watch"
        self.warn_of_progress()

    def warn_of_progress(self) -> None:
        """Show what has gone wrong with the progress file, if anything has."""
        if warning := self.progress.take_warning():
            self.notify(warning, seconds=20)

    @property
    def preparing(self) -> tuple[int, int] | None:
        """The number of kernels that are ready and their total, while they are being compiled."""
        return self.preparation.count if self.preparation else None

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
        """Put a scenario on show in its opening view, or in the editor if that is open. Watch plays it.

        A scenario names no threat model, so the one that was last chosen stays unless another is given.
        """
        self._free_workers()
        self.draft, self.camera.following, self.flown = Draft(scenario, path), True, []
        model = self._threat_model = threat_model or self._threat_model
        if scenario.test_mode and not model.built_in:
            model = KONG
            self.notify("A test is marked under Kong's threat model, so that is used here.", seconds=15)
        self.run(
            scenario, seed, allocator=allocator, policy=policy, red_policy=red_policy, threat_model=model
        )
        if self.view == "Edit" and scenario.test_mode:
            self.notify("A test cannot be edited, since the editor shows the optimum.", seconds=10)
        if self.view != "Edit" or scenario.test_mode:
            name = opening_view(scenario, path)
            self.view = _TITLES.get(name, name.title())
            self.welcoming &= self.view == "Watch"
            self.session.playing = self.view == "Watch"
            if self.view == "Command":
                self.take_command()

    def load_matrix(self, problem: AllocationProblem, path: Path) -> None:
        """Put a matrix on show, in the views that need no geometry."""
        scenario, named = diagram_of(problem, path.name)
        self._replace(Session(StillSource(scenario, named), 0, **_choices_of(scenario)))
        self.draft, self.view, self.camera.following = Draft(scenario, path), "Race", True

    def start_new(self, path: Path | None = None) -> None:
        """Put a small scenario on show, to build on."""
        self.load(parse_scenario(_NEW_SCENARIO), path)

    def run(self, scenario: Scenario, seed: int, **chosen: Any) -> None:
        """Put a new run on show, paused at its start. What is not ``chosen`` is as the scenario names it."""
        opening = _choices_of(scenario) | {name: each for name, each in chosen.items() if each is not None}
        for choice in opening.values():
            self.choices.add(choice)
        source = StillSource(scenario) if scenario.test_mode else LiveSource(scenario, seed, self._engagement)
        self._replace(Session(source, seed, **opening))

    def rerun(self, seed: int, **chosen: Any) -> None:
        """Put a new run of the same scenario on show, with the choices that are now in force."""
        before = self.session
        in_force = {name: before.chosen(name) for name in _choices_of(before.scenario)}
        self.run(before.scenario, seed, **in_force | chosen)
        self.session.speed = before.speed

    def choose_threat_model(self, name: str) -> None:
        """Change the threat model from the moment on show. A recording's scenario is run afresh under it."""
        model = self._threat_model = self.choices.threat_model(name)
        self.choices.add(model)
        if self.session.live:
            self.session.change_threat_model(model)
        else:
            self.rerun(self.session.seed, threat_model=model)
            self.notify("This is a new run of the recording's scenario.")

    def restart(self, seed: int) -> None:
        """Play from the start, with the choices and the threat weights that are now in force."""
        before = self.session
        if before.still:
            return
        if self.commanded:
            self.rerun(seed, policy=Orders())
            self.view = "Command"
            return
        if before.live:
            self.rerun(seed)
            self.session.change("threat", before.threat)
        self.session.seek(0)
        self.session.play()
        self.view = "Fly" if self.view == "Fly" else "Watch"

    @property
    def commanded(self) -> bool:
        """Whether the student gives blue's orders at the moment on show."""
        return isinstance(self.session.chosen("policy"), Orders)

    def take_command(self) -> None:
        """Start the run again, paused, with the student giving blue's orders."""
        if refusal := self.refusal("Command"):
            self.notify(refusal)
        else:
            self._start_over(Orders())

    def fly(self, pairs: list[tuple[str, str]]) -> None:
        """Play the student's plan out from the opening position."""
        self.flown, self._policy_before = pairs, self.session.chosen("policy")
        self._start_over(PlanPolicy(pairs))
        self.session.play()
        self.view = "Fly"

    def replay(self, recording: Recording) -> None:
        """Play a recording."""
        first, scenario = recording[0], recording.scenario
        if scenario.test_mode:
            self.load(scenario, None)
            return
        opening = _choices_of(scenario)
        # The name of a plug-in in a recording is only ever shown, never loaded.
        if first.allocator in ALLOCATORS and first.preset in PRESETS:
            opening["allocator"] = Allocator(first.allocator, first.preset)
        self._replace(Session(RecordedSource(recording), recording.seed or 0, **opening))
        self.draft, self.view, self.camera.following = Draft(scenario), "Watch", True
        self.session.play()
        if recording.warning:
            self.notify(recording.warning, seconds=15)

    def refusal(self, title: str) -> str:
        """Say why a view cannot be shown, if it cannot."""
        if self.testing and title not in _TEST_VIEWS:
            return f"{title} is not open in a test."
        if self.session.matrix is not None and title not in _MATRIX_VIEWS:
            return f"{title} needs a scenario: a matrix has no places or headings."
        if self.session.threat_model is None and title in _RUNNING_VIEWS:
            return needs_code(title)
        return ""

    def show(self, title: str) -> None:
        """Switch view. Leaving the editor with changes starts a run of the edited scenario."""
        if refusal := self.refusal(title):
            self.notify(refusal)
            return
        if self.view == "Fly":
            self.session.start_over(self._policy_before)
        if title != "Edit" and self.draft.scenario != self.session.scenario:
            self.run(self.draft.scenario, self.session.seed, **self.draft_choices())
            self.camera.following = True
        self.camera.following |= self.view == "Edit" != title  # the editor holds the map still for dragging
        self.view = title
        self.welcoming &= title != "Practise"

    def record(self, path: Path) -> None:
        """Write the run on show to a file as it goes."""
        self.recorder = RunRecorder(path, self.session.timeline, self.session.seed)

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
        self._toast_left -= seconds
        if self._toast_left <= 0:
            self.toast = ""
        advice = (
            "The run so far is kept. Press Play to try again, or choose another allocator, policy or "
            "threat model."
        )
        with self.dialogs.reporting("The run has stopped", advice if self.session.live else ""):
            self.session.update(seconds)
        self._record(lambda recorder: recorder.follow(20))
        if self._compiled_threats:
            self._compiled_threats.update(self.session.timeline.opening)

    def allocator(self, name: str, preset: str) -> Allocator:
        """Return an allocator on the run's own budget."""
        return self.choices.allocator(name, preset, self.session.allocator)

    def comparisons(
        self, allocator: Allocator | None = None, model: ThreatModel = KONG
    ) -> LatestAnswer[Comparison]:
        """Return where to ask for a plan beside its optimum, if ``allocator`` and ``model`` are to run."""
        bundled = model.built_in and (allocator is None or allocator.label in ALLOCATORS)
        return self._comparisons if bundled else self._plugin_comparisons

    def comparison(self) -> tuple[Allocation, Comparison | None]:
        """Return the plan to show, and the newest that has been set beside its optimum in this run."""
        session = self.session
        plan = session.frame.allocation
        if not len(session.timeline):
            if not self.preparing:  # which needs every core for the run
                self.optimum()  # so that the exact solver loads while the allocator does
            return plan, None
        answers = self.comparisons(session.allocator if session.replanned else None)
        with self.dialogs.reporting("This moment could not be planned"):
            if session.replanned:
                question = session.problem(), session.allocator, session.seed
                answers.answer((session, session.tick, question), computations.plan_and_compare, *question)
            else:
                answers.answer((session, session.tick, plan), computations.compare, plan)
        comparison, key = answers.result, answers.key
        if comparison is None or key[0] is not session:
            return plan, None
        if key[1] != session.tick:
            return plan, comparison if session.playing else None
        return comparison.plan if session.replanned else plan, comparison

    def optimum(self, stages: int = 1) -> Allocation | None:
        """Return the exact solver's answer for the moment on show, once it has one. A test has none."""
        if self.testing:
            return None
        problem = self.session.problem()
        with self.dialogs.reporting("The optimum could not be found"):
            return self._optima.answer((problem, stages), computations.optimum, problem, stages)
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
        if self._compiled_threats:
            self._compiled_threats.close()
        if self.recorder is not None:
            self.recorder.finish()

    def _free_workers(self) -> None:
        """Replace a worker that waits for the compiler for the last scenario's sake. A lesson needs none."""
        simulating, proving = self._workers[:2]
        for worker in (simulating, proving):
            if self.preparing and worker.compiling:
                for slot in worker.slots:
                    slot.drop()
                worker.close()
                if worker is proving:
                    self._optima.forget()
                    self._comparisons.forget()
                    if self._compiled_threats:
                        self._compiled_threats.ask_again()

    def _start_over(self, policy: object) -> None:
        if not self.session.live:
            self.rerun(self.session.seed)
        self.session.start_over(policy)
        self.camera.following = True

    def _replace(self, session: Session) -> None:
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


def _choices_of(scenario: Scenario) -> dict[str, Any]:
    """Return the allocator and the policies that a scenario names, and Kong's model, by attribute."""
    blue = scenario.blue
    return {
        "allocator": blue.make_allocator(),
        "policy": blue.policy,
        "red_policy": scenario.red.policy,
        "threat_model": KONG,
    }
