"""The trade-off between threat left and missiles spent, followed by QICCA as the problem changes."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from pydantic import Field

from allocation.heuristics.trimming import Trimmed
from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import PROOF_TOLERANCE, Allocation, nothing_assigned
from allocation.tradeoff.salvo_encoding import POLISH_EFFORT, SalvoEncoding
from solvers.additions.for_shang import Qicca, QiccaParameters
from solvers.core.driver import check_budget, generator
from solvers.core.problem import Array
from solvers.papers.shang_2013.metrics import hypervolume
from solvers.presets import qicca_parameters
from userfiles.errors import InputError

_COLD_GENERATIONS = 25
_WARM_GENERATIONS = 2

FrontProgress = Callable[[list[Allocation]], object]


class TradeOffParameters(QiccaParameters):
    """QICCA's parameters, and the additions that know about plans."""

    repair: bool = Field(
        default=False, description="Addition: re-aim missiles that break a limit, to fill the salvo"
    )
    polish: bool = Field(default=False, description="Addition: improve plans by local search")
    polish_effort: int = Field(
        default=POLISH_EFFORT, ge=1, description="Moves that polishing may price, per evaluation"
    )
    greedy_start: bool = Field(
        default=False, description="Addition: start from the greedy plans. Unless set, off when polish is off"
    )
    trim: bool = Field(default=False, description="Addition: leave out missiles that no best plan needs")


class TradeOffTracker:
    """Follows the best plan for each number of missiles, as the problem changes.

    Each update starts from the plans of the last one, which it matches by the names of shooters and targets.

    Args:
        seed: The same seed and the same problems give the same plans.
        preset: QICCA's preset, ``paper`` or ``tuned``.
        settings: Single settings to change in the preset, by name.
        evaluations: The budget of each update. By default it is enough for 25 generations, or for 2 when
            there are earlier plans to start from.

    Raises:
        SettingError: The preset, a setting, the seed or the budget is wrong.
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
        additions = dict.fromkeys(("repair", "polish", "greedy_start", "trim"), preset == "tuned")
        defaults = TradeOffParameters(**qicca_parameters(preset).model_dump()).updated(additions)
        self.parameters = defaults.updated(settings or {})
        if not self.parameters.polish and "greedy_start" not in (settings or {}):
            self.parameters = self.parameters.updated({"greedy_start": False})
        self._evaluations = evaluations
        self._rng = generator(seed)
        self._front: list[Allocation] = []

    def update(
        self, problem: AllocationProblem, *, progress: FrontProgress | None = None
    ) -> list[Allocation]:
        """Search for the best plans for a new problem.

        Args:
            problem: The problem as it now stands.
            progress: Called with the plans so far, whenever they improve.

        Returns:
            The plans, fewest missiles first, starting with the one that fires nothing. Each is better than
            all before it, and is feasible for its own ``problem.salvo``. The ``evaluations``, ``moves`` and
            ``seconds`` of each are those of the whole update.

        Raises:
            InputError: The problem has costs, or forbidden pairs together with minimums.
        """
        if problem.charges:
            raise InputError(
                "the trade-off counts missiles instead of pricing them, so it takes no costs. "
                "Leave the costs out, or use allocate for the best plan at those costs"
            )
        if problem.cost is not None and problem.min_shots.any():
            raise InputError(
                "the trade-off takes forbidden pairs or minimums, but not both: with forbidden pairs every "
                "minimum must be met, which the smaller salvos cannot do. Leave the minimums out"
            )
        holding = nothing_assigned(replace(problem, salvo=0))
        if not problem.shots:
            self._front = []
            return [holding]
        began, parameters = time.perf_counter(), self.parameters
        trimmed = Trimmed(problem, trim=parameters.trim)
        encoding = SalvoEncoding(
            trimmed.problem,
            repair=parameters.repair,
            polish=parameters.polish,
            polish_effort=parameters.polish_effort,
        )
        start, search = self._start(trimmed.problem, encoding), encoding.search_problem()
        if progress is not None:
            search = replace(search, objectives=_Reporter(trimmed, encoding, holding, progress))
        if parameters.greedy_start:
            for point in encoding.greedy_starts(start):
                if progress is not None:
                    search.objectives(point)
        generations = _WARM_GENERATIONS if self._front else _COLD_GENERATIONS
        budget = self._evaluations or len(start) + generations * 2 * parameters.population * parameters.clones
        if parameters.archive:
            parameters = parameters.model_copy(update={"archive": problem.shots + 1})
        found = Qicca(parameters, self._rng).advance(search, budget, start)
        work = budget, encoding.moves, time.perf_counter() - began
        self._front = [
            Allocation(replace(problem, salvo=int(salvo)), trimmed.widen(plan), *work)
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
        self, trimmed: Trimmed, encoding: SalvoEncoding, holding: Allocation, report: FrontProgress
    ) -> None:
        self._trimmed, self._encoding, self._report = trimmed, encoding, report
        self._best = {0: holding}

    def __call__(self, x: Array) -> Array:
        scores, improved = self._encoding.objectives(x), False
        for row, (salvo, left) in enumerate(scores.tolist()):
            if salvo not in self._best or left < self._best[salvo].objective * (1 - PROOF_TOLERANCE):
                plan = self._trimmed.widen(self._encoding.decode(x[row : row + 1])[0])
                self._best[int(salvo)] = Allocation(replace(self._trimmed.whole, salvo=int(salvo)), plan)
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
