"""Run any general solver as an allocator, with one integer gene per missile (Kong's Eq. 25)."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from allocation.heuristics.additions import Additions
from allocation.heuristics.annealing import Annealing
from allocation.heuristics.auction import Auctions, load_auctions, worth_auctions
from allocation.heuristics.encoding import GeneProblem, genes_of, plan_of, score_all, tables_of
from allocation.heuristics.greedy import greedy_plan, load_greedy
from allocation.heuristics.improver import Improver
from allocation.heuristics.repair import repair_all
from allocation.heuristics.trimming import Trimmed
from allocation.problem import AllocationProblem, Plan
from allocation.result import Allocation
from solvers.core.driver import Improvement, Search, generator, settle_budget
from solvers.core.problem import Array, Indices
from solvers.core.protocol import Method, Observer, Parameters

DEFAULT_EVALUATIONS = 2000
"""The budget of a cold search, which is the same for all allocators."""

_WARM_SHARE = 10
_WATCH_EVERY_S = 0.1
_SECONDS_PER_PAIR = 8e-9  # about what laying out the tables takes
_SECONDS_PER_GENE = 3e-7  # about what a generation takes for each individual, polishing aside
_SECONDS_PER_MOVE = 6e-9  # about what polishing takes
_SHORT_BATCH_S = 0.01
_prepared: set[object] = set()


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
    """A solver at work on an allocation problem that has at least one shot to assign.

    A greedy or warm start is scored, and so polished, before the first step. If the time limit leaves no
    room for more than the greedy plan, that is the result.
    """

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
        default = DEFAULT_EVALUATIONS // (1 if warm is None else _WARM_SHARE)
        evaluations = settle_budget(evaluations, time_limit, parameters, default)
        moves = min(evaluations * additions.polish_effort, (time_limit or math.inf) / _SECONDS_PER_MOVE)
        bids = (
            additions.auctions and warm is None and worth_auctions(problem, additions.auction_rounds, moves)
        )
        if additions.greedy_start or bids:
            load_greedy(problem)
        if bids:
            load_auctions()
        began = self._watched = time.perf_counter()
        self._warm, self._progress = warm, progress
        self._reported = math.inf, math.inf
        self._time_limit = time_limit or math.inf
        self._deadline = began + self._time_limit
        self._trimmed = Trimmed(problem, trim=additions.trim)
        self._search: Search | None = None
        starts = [] if warm is None else [self._trimmed.narrow(warm)]
        if additions.greedy_start:
            starts.append(greedy_plan(self._trimmed.problem))
            self._greedy = Allocation(problem, self._trimmed.widen(starts[-1]), 1)
            self._report(self._greedy)
            self._setup_s = time.perf_counter() - began
            if self._setup_s + _SECONDS_PER_PAIR * problem.kill_probability.size > self._time_limit:
                return

        tables = self._tables = tables_of(self._trimmed.problem)
        auctions = Auctions(self._trimmed.problem, generator(seed).spawn(1)[0]) if bids else None
        self._improver = Improver(tables, additions, evaluations, self._late, self._watch, auctions)
        if method.build is Annealing:
            method = replace(method, build=partial(Annealing, tables=tables, time_spent=self._time_spent))
        genes = GeneProblem(tables, self._improver if additions.repair or additions.polish or bids else None)
        start = self._best_start(starts, additions.repair) if starts else None
        self._setup_s = time.perf_counter() - began
        # A batch cannot be cut short, so a long last one must begin in time.
        batch_s = _SECONDS_PER_GENE * len(tables.shooter) * getattr(parameters, "population", 100)
        self._time_limit -= self._setup_s + max(batch_s - _SHORT_BATCH_S, 0.0)
        left = time_limit and max(self._time_limit, 1e-9)
        self._search = Search(
            genes, method, parameters, seed=seed, evaluations=evaluations, time_limit=left, start=start
        )

    @property
    def done(self) -> bool:
        return self._search is None or self._search.done

    @property
    def generation(self) -> int:
        return 0 if self._search is None else self._search.generation

    @property
    def angles(self) -> Array | None:
        angles = None if self._search is None else getattr(self._search.solver, "angles", None)
        if angles is None or self._trimmed.kept is None:
            return None if angles is None else np.array(angles)
        wide = np.zeros((len(angles), self._trimmed.whole.missiles))  # the cosine chain holds these missiles
        wide[:, self._trimmed.kept] = angles
        return wide

    @property
    def searched(self) -> AllocationProblem:
        """The problem that the solver sees, which may lack some spare missiles."""
        return self._trimmed.problem

    def report_to(self, observer: Observer) -> None:
        """Tell ``observer`` of each operator from now on. Call it before the first step."""
        if self._search is not None:
            self._improver.observer = observer
            self._search.report_to(observer)

    def step(self) -> None:
        if self._search is None:
            return
        self._deadline = time.perf_counter() + self._time_limit - self._search.seconds
        self._search.step()
        if self._progress is not None:
            self._report(self.result())

    def result(self) -> Allocation:
        if self._search is None:
            first = Improvement(1, self._greedy.objective, 0, self._setup_s)
            found = replace(self._greedy, seconds=self._setup_s, history=(first,))
            return found.unless_no_better_than(self._warm)
        best = self._search.result()
        history = tuple(at._replace(seconds=at.seconds + self._setup_s) for at in best.history)
        solver = self._search.solver
        moves = self._improver.moves + (solver.moves if isinstance(solver, Annealing) else 0)
        work = best.evaluations, moves, best.seconds + self._setup_s, history
        found = Allocation(self._trimmed.whole, self._plan(best.x), *work)
        return found.unless_no_better_than(self._warm)

    def _best_start(self, plans: list[Plan], repair: bool) -> Array:
        batch = np.array([genes_of(self._trimmed.problem, plan) for plan in plans])
        if repair and self._warm is not None:
            self._improver.moves += repair_all(self._tables, batch[:1])
        return self._best_of(batch).astype(float)

    def _best_of(self, batch: Indices) -> Indices:
        return batch[np.lexsort(score_all(self._tables, batch))[0]]

    def _plan(self, genes: Array | Indices) -> Plan:
        return self._trimmed.widen(plan_of(self._trimmed.problem, genes))

    def _time_spent(self) -> float:
        return 0.0 if self._search is None else min(self._search.seconds / max(self._time_limit, 1e-9), 1.0)

    def _late(self) -> bool:
        return time.perf_counter() > self._deadline

    def _watch(self, batch: Indices) -> None:
        if self._progress is not None and time.perf_counter() > self._watched + _WATCH_EVERY_S:
            self._report(Allocation(self._trimmed.whole, self._plan(self._best_of(batch))))
            self._watched = time.perf_counter()

    def _report(self, found: Allocation) -> None:
        """Pass on a plan unless a better one has been, as a descent may lead what the search has scored."""
        if self._progress is not None and (score := (not found.feasible, found.objective)) <= self._reported:
            self._reported = score
            self._progress(found)
