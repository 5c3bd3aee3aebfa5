"""The greedy allocator: always take the one shot that removes the most expected value."""

import time
from functools import cache
from typing import Any

import numpy as np

from allocation.heuristics.greedy_kernel import Loop, take_best_shots
from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import Allocation, betters
from solvers.core.driver import Improvement
from solvers.core.jit import as_kernel
from solvers.core.protocol import Observer

_NO_PLAN, _NO_RANKING = np.empty(0, np.int64), (np.empty(0, np.int64), np.empty(0))
_SMALL = 3000  # steps of the loop, which Python runs in about a millisecond
_RANKED_FROM = 10_000  # pairs

_uncompiled_runs_left = 30


class _ReportedPlan(np.ndarray):
    """A plan that reports each shot written into it, so that the loop needs no line for an observer."""

    observer: Observer

    def __setitem__(self, missile: Any, target: Any) -> None:
        super().__setitem__(missile, target)
        if target != HELD:
            self.observer("shot", missile=int(missile), target=int(target))


def greedy_plan(problem: AllocationProblem, observer: Observer | None = None) -> Plan:
    """Return a feasible plan. Once the missiles left are all needed for minimums, they go there.

    Ties go to the first target, and then to the first shooter. With costs, a missile is held when no shot
    pays, and missiles are aimed again if forbidden pairs would leave a minimum short.

    Args:
        problem: The problem to plan.
        observer: Is told of each ``shot``, with its ``missile`` and ``target``, in the order of choice.
    """
    if not problem.shots:
        return np.full(problem.missiles, HELD, dtype=np.int64)
    if problem.cost is not None:
        from allocation.heuristics.greedy_with_costs import paying_shots

        return paying_shots(problem, observer)
    return _run(take_best_shots if observer else load_greedy(problem), problem, _NO_PLAN, observer)[0]


def greedy_allocation(problem: AllocationProblem, warm: Plan | None = None) -> Allocation:
    """Return the greedy plan, or ``warm`` by the rule of ``Allocation.unless_no_better_than``.

    An engagement calls this on every tick, so the compiled loop judges ``warm`` too.
    """
    loop = load_greedy(problem)
    began = time.perf_counter()
    if problem.cost is not None:
        plan = greedy_plan(problem)
        seconds = time.perf_counter() - began
        first = Improvement(1, problem.objective(plan), 0, seconds)
        return Allocation(problem, plan, 1, 0, seconds, (first,)).unless_no_better_than(warm)
    plan, objective, earlier = _run(loop, problem, _NO_PLAN if warm is None else np.asarray(warm, np.int64))
    seconds = time.perf_counter() - began
    if warm is not None and not betters(objective, earlier):
        plan = warm
    return Allocation(problem, plan, 1, 0, seconds, (Improvement(1, objective, 0, seconds),))


def load_greedy(problem: AllocationProblem | None = None) -> Loop:
    """Return the loop to use next on ``problem``, or on any. Call it before a clock starts: it may compile.

    The first few small problems are solved by Python itself, so that a first start waits for less.
    """
    if problem is not None and problem.cost is not None:
        _load_for_costs()
        return take_best_shots  # which such a problem does not use, so it is not compiled
    if _uncompiled_runs_left > 0 and problem is not None:
        shooters, targets = problem.kill_probability.shape
        if (shooters + problem.shots) * targets + problem.missiles <= _SMALL:
            return take_best_shots
    return as_kernel(take_best_shots)


@cache
def _load_for_costs() -> None:
    """Run the loops for costs on a problem where the best shot leaves a minimum short."""
    allowed = [[True, True], [True, False]]
    greedy_plan(AllocationProblem.build([[0.9, 0.1], [0.1, 0.0]], [1, 1], min_shots=1, allowed=allowed))


def _run(
    loop: Loop, problem: AllocationProblem, earlier: Plan, observer: Observer | None = None
) -> tuple[Plan, float, float]:
    global _uncompiled_runs_left
    _uncompiled_runs_left = _uncompiled_runs_left - 1 if loop is take_best_shots else 0
    probability = np.ascontiguousarray(problem.kill_probability)
    ranked, top = _NO_RANKING
    if probability.size >= _RANKED_FROM:
        top = probability.max(axis=1)
        ranked = np.argsort(-top, kind="stable")
    plan = written = np.empty(problem.missiles, np.int64)
    if observer:
        written = plan.view(_ReportedPlan)
        written.observer = observer
    objective, earlier_objective = loop(
        probability,
        problem.value,
        problem.stock,
        problem.floor,
        problem.ceiling,
        problem.shots,
        earlier,
        ranked,
        top,
        written,
        np.empty((3, probability.shape[1])),
        np.empty((4, max(probability.shape)), np.int64),
    )
    return plan, float(objective), earlier_objective
