"""Reach any step of a run, forward or back."""

from allocation.allocator import Allocator
from allocation.problem import AllocationProblem
from allocation.steps.double_chain import DoubleChainTelling
from allocation.steps.genetic import GeneticTelling
from allocation.steps.greedy import GreedyWalk
from allocation.steps.record import Record
from allocation.steps.step import STEPPED, Step, Wanted, pseudo_code, shown
from allocation.steps.summary import summarised
from solvers.core.errors import SettingError


class PopulationWalk:
    """Keeps the steps near the one on show, and runs again from the seed to reach any other."""

    def __init__(self, problem: AllocationProblem, allocator: Allocator, seed: int) -> None:
        self._question, self._settings = (problem, allocator, seed), allocator.parameters()
        self._telling = GeneticTelling if allocator.label == "ga" else DoubleChainTelling
        self._code = pseudo_code(allocator.label, self._settings)
        self.record = Record(*self._question)

    def step(self, wanted: Wanted) -> Step:
        """Return a step, or the nearest that there is."""
        first = self.record.start_of(wanted.generation) if wanted.generation else 0
        number = self.record.reach(max(first + wanted.number, 0))
        if number == self.record.count:
            return summarised(self._end())
        while (moment := self.record.moment(number)) is None:
            self.record = Record(*self._question)
            self.record.reach(number)
        fields = self._telling(self.record.run.searched, self._settings, moment, wanted).fields()
        best = moment.best and (moment.best.objective, moment.best.violation)
        return summarised(Step(number, moment.generation, self._code, moment.operator, best=best, **fields))

    def _end(self) -> Step:
        record, found = self.record, self.record.run.result()
        verdict = f"scores {found.objective:.3f}" if found.feasible else "still breaks a limit"
        return Step(
            record.count,
            max(len(record.starts) - 1, 0),
            self._code,
            "end",
            f"The search stops after scoring {found.evaluations:,} plans, and the best, which was among "
            f"the first {found.history[-1].evaluations:,}, {verdict}.",
            "The best plan seen",
            best=(found.objective, found.history[-1].violation),
            plan=tuple(found.plan.tolist()),
            **shown(found.problem, found.plan),
        )


def walk(problem: AllocationProblem, allocator: Allocator, seed: int = 0) -> GreedyWalk | PopulationWalk:
    """Begin to step through an allocator.

    Args:
        problem: The problem to plan.
        allocator: One of ``STEPPED``, with any preset, settings and count of evaluations.
        seed: The seed, as for ``Allocator.solve``.

    Returns:
        An object whose ``step(Wanted(number))`` gives any step, in any order. The last has the plan.

    Raises:
        SettingError: The allocator does not report its operators, a setting is wrong, or there is a time
            limit, under which a run does not repeat.
    """
    if allocator.name not in STEPPED:
        raise SettingError(f"only {', '.join(STEPPED)} can be stepped one operator at a time")
    if allocator.time_limit is not None:
        raise SettingError("a run with a time limit does not repeat, so it cannot be stepped back")
    allocator.parameters()
    if allocator.name == "greedy" or not problem.shots:
        return GreedyWalk(problem)
    return PopulationWalk(problem, allocator, seed)
