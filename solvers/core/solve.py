"""Run a named solver on a problem."""

import time
from collections.abc import Callable, Mapping

from solvers.core.driver import Result, Search, settle_budget
from solvers.core.problem import Array, Problem
from solvers.core.protocol import Method
from solvers.core.registry import as_method, find_method

DEFAULT_EVALUATIONS = 50_000


def solve(
    problem: Problem,
    solver: str | Method | object = "adcqga",
    *,
    preset: str = "tuned",
    settings: Mapping[str, object] | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    start: Array | None = None,
    callback: Callable[[Result], object] | None = None,
) -> Result:
    """Return the best point found. ``settings`` override single parameters of the preset."""
    began = time.perf_counter()
    method = find_method(solver) if isinstance(solver, str) else as_method(solver)
    parameters = method.preset(preset, categorical=problem.categorical).updated(settings or {})
    evaluations = settle_budget(evaluations, time_limit, parameters, DEFAULT_EVALUATIONS)
    if time_limit is not None and time_limit > 0:  # loading the solver counts too
        time_limit = max(time_limit - (time.perf_counter() - began), 1e-9)
    search = Search(
        problem, method, parameters, seed=seed, evaluations=evaluations, time_limit=time_limit, start=start
    )
    return search.run(callback)
