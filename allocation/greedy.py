"""The greedy allocator: always take the one shot that removes the most expected value."""

import time
from collections.abc import Callable
from functools import cache

import numpy as np

from allocation.problem import HELD, AllocationProblem, Plan
from allocation.result import PROOF_TOLERANCE, Allocation
from solvers.core.driver import Improvement

_NO_PLAN = np.empty(0, np.int64)


def greedy_plan(problem: AllocationProblem) -> Plan:
    """Return a feasible plan. Once the missiles left are all needed for minimums, they go there.

    Ties go to the first target, and then to the first shooter.
    """
    return _run(problem, _NO_PLAN)[0] if problem.shots else np.full(problem.missiles, HELD, dtype=np.int64)


def greedy_allocation(problem: AllocationProblem, warm: Plan | None = None) -> Allocation:
    """Return the greedy plan, or ``warm`` by the rule of ``Allocation.unless_no_better_than``.

    An engagement calls this on every tick, so the compiled loop judges ``warm`` too.
    """
    load_greedy()
    began = time.perf_counter()
    plan, objective, earlier = _run(problem, _NO_PLAN if warm is None else np.asarray(warm, np.int64))
    seconds = time.perf_counter() - began
    if warm is not None and objective >= earlier * (1 - PROOF_TOLERANCE / 10):
        plan = warm
    found = Allocation(problem, plan, 1, 0, seconds, (Improvement(1, objective, 0, seconds),))
    vars(found)["broken_limits"] = []
    return found


def _run(problem: AllocationProblem, earlier: Plan) -> tuple[Plan, float, float]:
    shooters, targets = problem.kill_probability.shape
    plan = np.empty(problem.missiles, np.int64)
    objective, earlier_objective = load_greedy()(
        np.ascontiguousarray(problem.kill_probability),
        problem.value,
        problem.stock,
        problem.floor,
        problem.ceiling,
        problem.shots,
        earlier,
        plan,
        np.empty((2, targets)),
        np.empty((4, max(shooters, targets)), np.int64),
    )
    return plan, objective, earlier_objective


@cache
def load_greedy() -> Callable[..., tuple[float, float]]:
    """Return the loop, compiled on first use: commands that only name this allocator load no numba."""
    from allocation.greedy_kernel import take_best_shots

    return take_best_shots
