"""Restarts: a search as a series of starts, each with a fresh population and perhaps a local finish."""

import numpy as np
from pydantic import Field

from solvers.additions.finish import FINISH_PER_VARIABLE, Finished, local_finish
from solvers.core.population import PopulationSolver, Scoring
from solvers.core.problem import Array
from solvers.core.protocol import Parameters, Stages

_AGREEMENT = 1e-12
_SAME_END, _SAME_ENDS = 1e-7, 3  # starts agree when all end this near one value, and there are this many
_GROWTH = 3
_SHORTEST_START, _LONGEST_FIRST = 20, 1_000_000  # evaluations for each variable, and in all


class RestartParameters(Parameters):
    restart: bool = Field(False, description="Start afresh when the whole population scores the same")
    restarts: int = Field(0, ge=0, le=30, description="Fresh starts, each twice as long as all before it")
    finish: bool = Field(False, description="End each start with a local search from its best point")


def _agree(ends: list[Finished]) -> bool:
    """Tell whether every start so far has ended on one feasible value, with no jump in the way."""
    if len(ends) < _SAME_ENDS or any(end.met_edge for end in ends):
        return False
    best, worst = min(end.objective for end in ends), max(end.objective for end in ends)
    return worst - best <= _SAME_END * max(abs(best), 1.0) < np.inf


class Restarts(PopulationSolver):
    """With every setting off there is one start, as in the papers."""

    starts_agree = False
    """Whether the finish has led every start to one optimum, so that a population need not converge."""

    def stages(self) -> Stages:
        task = self.task
        finishing = self.parameters.finish and not task.integer.all()
        timed = finishing or self.parameters.restarts
        usual = FINISH_PER_VARIABLE * (task.size + 1) if finishing else 0
        if finishing:  # SciPy is slow to load, and loading it late could overrun a time limit
            import scipy.optimize  # noqa: F401
        if finishing and task.start is not None:
            yield from self._finish(task.start, min(usual, task.evaluations // 2))
        ends: list[Finished] = []
        while True:
            length = self._next_end() - self.spent
            self.start_began, self.start_length = self.spent, length - min(usual, length // 2)
            yield from self.initialize()
            yield from self.next_generation()
            while not (self._converged() or (timed and self.spent - self.start_began >= self.start_length)):
                yield from self.next_generation()
            if finishing:
                best = self.members.points[self.rule.order(self.members.scores)[0]]
                ends.append((yield from self._finish(best, max(usual, length // 4))))
                self.starts_agree = _agree(ends) and not task.integer.any()

    def _finish(self, start: Array, evaluations: int) -> Scoring[Finished]:
        end = yield from local_finish(self.task, start, evaluations)
        self.spent += end.evaluations
        return end

    def _next_end(self) -> int:
        """Return where the next start ends: at the whole budget, or a third of it, a ninth, and so on."""
        end, cuts = self.task.evaluations, self.parameters.restarts
        earliest = max(self.spent + _SHORTEST_START * (self.task.size + 1), 1.5 * self.spent)
        while self.parameters.restarts and end // _GROWTH >= earliest and (cuts > 0 or end > _LONGEST_FIRST):
            end, cuts = end // _GROWTH, cuts - 1
        return end

    def _converged(self) -> bool:
        if not (self.parameters.restart and self.rule.settled):
            return False
        low, high = self.members.scores[:, :2].min(axis=0), self.members.scores[:, :2].max(axis=0)
        return bool(np.isfinite((low, high)).all() and (high - low <= _AGREEMENT * np.abs(low)).all())
