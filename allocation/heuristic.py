"""Run any general solver as an allocator, with one integer gene per missile (Kong's Eq. 25)."""

import math
import time
from collections.abc import Callable, Mapping

import numpy as np
from pydantic import Field

from allocation.encoding import genes_of, plan_of, score_all, tables_of
from allocation.exchange import descend
from allocation.problem import AllocationProblem, Plan
from allocation.repair import repair_all
from allocation.result import Allocation
from solvers.core.driver import Search, settle_budget
from solvers.core.errors import SettingError
from solvers.core.problem import Array, Indices, Problem
from solvers.core.protocol import Method, Parameters, Settings

DEFAULT_EVALUATIONS = 2000
"""The budget of a cold search, which is the same for all allocators."""

_WARM_SHARE = 10
_REMEMBERED = 100_000
_prepared: set[object] = set()


class Additions(Settings):
    """What the ``tuned`` preset adds around every solver."""

    repair: bool = Field(
        default=True, description="Move missiles until a plan keeps its limits, before scoring it"
    )
    polish: bool = Field(
        default=True, description="Improve feasible plans by moves, swaps and cyclic exchanges"
    )
    polish_share: float = Field(
        default=0.5, gt=0, le=1, description="The share of each batch polished, best first"
    )
    polish_effort: int = Field(
        default=50_000, ge=1, description="Moves that polishing may price, per evaluation"
    )


def configure(method: Method, preset: str, settings: Mapping[str, object]) -> tuple[Parameters, Additions]:
    """Deal ``settings`` out to the solver's preset and to the additions."""
    parameters = method.preset(preset, categorical=True)
    additions = Additions(repair=False, polish=False) if preset == "paper" else Additions()
    known = [*type(parameters).model_fields, *Additions.model_fields]
    for key in settings:
        if key not in known:
            raise SettingError.unknown("setting", key, known)
    return (
        parameters.updated({key: settings[key] for key in settings if key not in Additions.model_fields}),
        additions.updated({key: settings[key] for key in settings if key in Additions.model_fields}),
    )


def prepare(method: Method, parameters: Parameters, additions: Additions) -> None:
    """Compile or load the loops that a run needs, once, so that no run's seconds include that work."""
    if (method.build, parameters, additions) in _prepared:
        return
    small = AllocationProblem.build(np.linspace(0.1, 0.9, 12).reshape(3, 4), np.ones(4), 2, max_shots=2)
    brief = parameters.updated({"generations": 3})
    run = HeuristicRun(small, method, brief, additions, seed=0, evaluations=2000, time_limit=None, warm=None)
    while not run.done:
        run.step()
    _prepared.add((method.build, parameters, additions))


class HeuristicRun:
    """A solver at work on an allocation problem that has at least one shot to assign."""

    def __init__(
        self,
        problem: AllocationProblem,
        method: Method,
        parameters: Parameters,
        additions: Additions,
        *,
        seed: int,
        evaluations: int | None,
        time_limit: float | None,
        warm: Plan | None,
        progress: Callable[[Allocation], None] | None = None,
    ) -> None:
        self._progress = progress
        self._problem, self._additions, self._warm = problem, additions, warm
        self._tables = tables_of(problem)
        self._moves = self._credit = 0
        self._settled: set[float] = set()  # the objectives of local optima, which need no second polish
        self._time_limit = time_limit or math.inf
        self._deadline = time.perf_counter() + self._time_limit
        default = DEFAULT_EVALUATIONS // (1 if warm is None else _WARM_SHARE)
        evaluations = settle_budget(evaluations, time_limit, parameters, default)
        size = problem.missiles
        genes = Problem(
            self._objective,
            np.zeros(size),
            np.full(size, len(self._tables.value) - 1.0),
            inequalities=lambda _: self._scores[1],
            integer=np.ones(size, dtype=bool),
            categorical=True,
            improve=self._improve if additions.repair or additions.polish else None,
        )
        start = None if warm is None else genes_of(problem, warm).astype(float)
        self._search = Search(
            genes, method, parameters, seed=seed, evaluations=evaluations, time_limit=time_limit, start=start
        )

    @property
    def done(self) -> bool:
        return self._search.done

    @property
    def generation(self) -> int:
        return self._search.generation

    @property
    def angles(self) -> Array | None:
        angles = getattr(self._search.solver, "angles", None)
        return None if angles is None else np.array(angles)

    def step(self) -> None:
        self._deadline = time.perf_counter() + self._time_limit - self._search.seconds
        self._search.step()
        if self._progress is not None:
            self._progress(self.result())

    def result(self) -> Allocation:
        best = self._search.result()
        plan = plan_of(self._problem, best.x)
        found = Allocation(self._problem, plan, best.evaluations, self._moves, best.seconds, best.history)
        return found.unless_no_better_than(self._warm)

    def _objective(self, x: Array) -> Array:
        # One pass gives both scores, and a Problem asks for the constraints right after the objective.
        self._scores = score_all(self._tables, x.astype(np.int64, order="C"))
        return self._scores[0]

    def _improve(self, x: Array) -> Array:
        batch = x.astype(np.int64, order="C")
        if self._additions.repair:
            self._moves += repair_all(self._tables, batch)
        if self._additions.polish:
            self._polish(batch)
        return batch.astype(float)

    def _late(self) -> bool:
        return time.perf_counter() > self._deadline

    def _polish(self, batch: Indices) -> None:
        """Polish the batch's best plans while credit lasts, so a large problem polishes few of them."""
        self._credit += self._additions.polish_effort * len(batch)
        if self._credit <= 0:
            return
        objective, astray = score_all(self._tables, batch)
        self._moves += batch.size
        chosen = np.lexsort((objective, astray))[: math.ceil(self._additions.polish_share * len(batch))]
        polished = []
        for row in chosen[astray[chosen] == 0].tolist():
            if objective[row] in self._settled:
                continue
            moves = descend(self._tables, batch[row], self._late)
            self._moves += moves
            self._credit -= moves
            polished.append(row)
            if self._credit <= 0 or self._late():
                break
        if len(self._settled) < _REMEMBERED:
            self._settled.update(score_all(self._tables, batch[polished])[0].tolist())
