"""The optimum of the moment on show, and the run's own plan beside it."""

from allocation.allocator import ALLOCATORS, Allocator
from allocation.result import Allocation
from sim.threat.model import KONG, ThreatModel
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs import computations
from skyalloc.viewer.jobs.answers import LatestAnswer
from skyalloc.viewer.jobs.computations import Comparison
from skyalloc.viewer.jobs.pool import Jobs
from skyalloc.viewer.run.current import CurrentRun


class Optima:
    """Ask on every frame. A worker finds each answer, which is None until then."""

    def __init__(self, run: CurrentRun, jobs: Jobs, dialogs: Dialogs) -> None:
        self._run, self._jobs, self._dialogs = run, jobs, dialogs
        self._comparisons: LatestAnswer[Comparison] = LatestAnswer(jobs.proving)
        self._plugin_comparisons: LatestAnswer[Comparison] = LatestAnswer(jobs.searching)
        self._optima: LatestAnswer[Allocation] = LatestAnswer(jobs.proving)

    def comparisons(
        self, allocator: Allocator | None = None, model: ThreatModel = KONG
    ) -> LatestAnswer[Comparison]:
        """Return where to ask for a plan beside its optimum, if ``allocator`` and ``model`` are to run."""
        bundled = model.built_in and (allocator is None or allocator.label in ALLOCATORS)
        return self._comparisons if bundled else self._plugin_comparisons

    def comparison(self) -> tuple[Allocation, Comparison | None]:
        """Return the plan to show, and the newest that has been set beside its optimum in this run."""
        session = self._run.session
        plan = session.frame.allocation
        if not len(session.timeline):
            if not self._jobs.preparing:  # which needs every core for the run
                self.optimum()  # so that the exact solver loads while the allocator does
            return plan, None
        answers = self.comparisons(session.allocator if session.replanned else None)
        with self._dialogs.reporting("This moment could not be planned"):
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
        if self._run.testing:
            return None
        problem = self._run.session.problem()
        with self._dialogs.reporting("The optimum could not be found"):
            return self._optima.answer((problem, stages), computations.optimum, problem, stages)
        return None
