"""Run a named solver on a problem."""

import time
from collections.abc import Callable, Mapping

from solvers.core.driver import Result, Search, settle_budget
from solvers.core.problem import Array, Problem
from solvers.core.protocol import Method, unknown_preset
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
    """Return the best point that a solver finds for a test problem.

    Args:
        problem: The ``problem`` of a ``Benchmark``. For a function of your own, use ``minimize``.
        solver: A name, a ``Method`` or a pymoo algorithm, as for ``minimize``.
        preset: ``paper`` or ``tuned``.
        settings: Single settings to change in the preset, by name.
        seed: The seed of the random numbers, 0 or more. One seed gives one result.
        evaluations: The most points to try, with the same default as in ``minimize``.
        time_limit: Stop after this many seconds.
        start: A point to start from.
        callback: Called with the best result so far, as for ``minimize``.

    Raises:
        SettingError: A name, setting, seed or budget is wrong.
        SolverError: Your own solver failed.
    """
    began = time.perf_counter()
    method = find_method(solver) if isinstance(solver, str) else as_method(solver)
    if preset == "search" and preset not in method.presets:  # also where the variables are labels
        raise unknown_preset(preset, method.presets)
    parameters = method.preset(preset, categorical=problem.categorical).updated(settings or {})
    evaluations = settle_budget(evaluations, time_limit, parameters, DEFAULT_EVALUATIONS)
    if time_limit is not None and time_limit > 0:  # loading the solver counts too
        time_limit = max(time_limit - (time.perf_counter() - began), 1e-9)
    search = Search(
        problem, method, parameters, seed=seed, evaluations=evaluations, time_limit=time_limit, start=start
    )
    return search.run(callback)
