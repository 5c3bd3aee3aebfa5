"""The trade-off between threat left and missiles spent, followed by QICCA as the problem changes."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from pydantic import Field

from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import PROOF_TOLERANCE, Allocation
from allocation.salvo_encoding import SalvoEncoding
from solvers.core.driver import check_budget, generator
from solvers.core.problem import Array
from solvers.multiobjective.metrics import hypervolume
from solvers.multiobjective.parameters import QiccaParameters, configure
from solvers.multiobjective.qicca import Qicca

_COLD_GENERATIONS = 25
_WARM_GENERATIONS = 2

FrontProgress = Callable[[list[Allocation]], object]


class TradeOffParameters(QiccaParameters):
    """QICCA's parameters, and the two additions that know about plans."""

    repair: bool = Field(
        default=False, description="Addition: re-aim missiles that break a limit, to fill the salvo"
    )
    polish: bool = Field(default=False, description="Addition: improve every plan by local search")


class TradeOffTracker:
    """Keeps a front of plans and carries it from each problem to the next, by shooter and target name.

    ``evaluations`` is the budget of every update. With none, it covers the clones of 25 generations,
    or of 2 when there is a front to start from. The same seed and problems give the same fronts.
    """

    def __init__(
        self,
        seed: int = 0,
        *,
        preset: str = "tuned",
        settings: Mapping[str, object] | None = None,
        evaluations: int | None = None,
    ) -> None:
        check_budget(evaluations, None)
        tuned = preset == "tuned"
        defaults = TradeOffParameters(**configure(preset).model_dump(), repair=tuned, polish=tuned)
        self.parameters = defaults.updated(settings or {})
        self._evaluations = evaluations
        self._rng = generator(seed)
        self._front: list[Allocation] = []

    def update(
        self, problem: AllocationProblem, *, progress: FrontProgress | None = None
    ) -> list[Allocation]:
        """Return the front, fewest missiles first. Each plan is feasible for its own ``problem.salvo``.

        The empty salvo is always there. Another is left out unless it does better than all smaller ones.
        Each entry's ``evaluations``, ``moves`` and ``seconds`` are those of the whole update.
        ``progress`` gets the front so far whenever it improves.
        """
        holding = Allocation(replace(problem, salvo=0), np.full(problem.missiles, HELD, dtype=np.int64))
        if not problem.shots:
            self._front = []
            return [holding]
        began, parameters = time.perf_counter(), self.parameters
        encoding = SalvoEncoding(problem, repair=parameters.repair, polish=parameters.polish)
        start = self._start(problem, encoding)
        generations = _WARM_GENERATIONS if self._front else _COLD_GENERATIONS
        budget = self._evaluations or len(start) + generations * 2 * parameters.population * parameters.clones
        if parameters.archive:
            parameters = parameters.model_copy(update={"archive": problem.shots + 1})
        search = encoding.search_problem()
        if progress is not None:
            search = replace(search, objectives=_Reporter(problem, encoding, holding, progress))
        found = Qicca(parameters, self._rng).advance(search, budget, start)
        work = budget, encoding.moves, time.perf_counter() - began
        self._front = [
            Allocation(replace(problem, salvo=int(salvo)), plan, *work)
            for plan, (salvo, left) in zip(encoding.decode(found.x), found.objectives, strict=True)
            if salvo and left < holding.objective
        ]
        return [Allocation(holding.problem, holding.plan, *work), *self._front]

    def _start(self, problem: AllocationProblem, encoding: SalvoEncoding) -> Array:
        """One point for each salvo: the last front's nearest plan, or a random one."""
        salvos = np.arange(1, problem.shots + 1)
        if not self._front:
            plans = self._rng.integers(len(problem.value), size=(len(salvos), problem.missiles))
            return encoding.encode(plans, salvos)
        carried = np.array([_carry(earlier, problem) for earlier in self._front])
        nearest = np.abs((carried != HELD).sum(axis=1) - salvos[:, None]).argmin(axis=1)
        return encoding.encode(carried[nearest], salvos)


class _Reporter:
    """Scores points as the encoding does, and reports the best plans seen."""

    def __init__(
        self, problem: AllocationProblem, encoding: SalvoEncoding, holding: Allocation, report: FrontProgress
    ) -> None:
        self._problem, self._encoding, self._report = problem, encoding, report
        self._best = {0: holding}

    def __call__(self, x: Array) -> Array:
        scores, improved = self._encoding.objectives(x), False
        for row, (salvo, left) in enumerate(scores.tolist()):
            if salvo not in self._best or left < self._best[salvo].objective * (1 - PROOF_TOLERANCE):
                plan = self._encoding.decode(x[row : row + 1])[0]
                self._best[int(salvo)] = Allocation(replace(self._problem, salvo=int(salvo)), plan)
                improved = True
        if improved:
            front: list[Allocation] = []
            for _, found in sorted(self._best.items()):
                if not front or found.objective < front[-1].objective:
                    front.append(found)
            self._report(front)
        return scores


def _carry(earlier: Allocation, problem: AllocationProblem) -> Plan:
    """Keep the shots whose shooter and target are still there, as far as the stocks go."""
    targets = {name: index for index, name in enumerate(problem.targets)}
    ends = np.cumsum(problem.stock).tolist()
    rails = {
        name: iter(range(end - stock, end))
        for name, stock, end in zip(problem.shooters, problem.stock.tolist(), ends, strict=True)
    }
    plan = np.full(problem.missiles, HELD, dtype=np.int64)
    for shooter, target in earlier.problem.pairs(earlier.plan):
        if shooter in rails and target in targets and (missile := next(rails[shooter], None)) is not None:
            plan[missile] = targets[target]
    return plan


def hypervolume_share(front: Sequence[Allocation], exact: Sequence[Allocation]) -> float:
    """Return the share of the exact front's hypervolume that ``front`` reaches.

    The corner is the whole threat, at one missile more than the largest salvo.
    """
    found, best = (np.array([(each.problem.shots, each.objective) for each in f]) for f in (front, exact))
    corner = np.array([best[:, 0].max() + 1, exact[0].problem.value.sum()])
    whole = hypervolume(best, corner)
    return hypervolume(found, corner) / whole if whole else 1.0
