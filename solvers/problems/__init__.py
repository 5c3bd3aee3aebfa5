"""The benchmark problems by name. A problem is built only when it is asked for."""

from collections.abc import Callable

from solvers.core.errors import SettingError
from solvers.problems import cec2006, design, functions, knapsack
from solvers.problems.benchmark import Benchmark

__all__ = ["PROBLEMS", "Benchmark", "find_problem"]

_BUILDERS: dict[str, Callable[[], Benchmark]] = {
    **cec2006.BENCHMARKS,
    **design.BENCHMARKS,
    **functions.BENCHMARKS,
    **knapsack.BENCHMARKS,
}

PROBLEMS = tuple(_BUILDERS)
"""The names of the single-objective problems."""


def find_problem(name: str) -> Benchmark:
    """Return a bundled test problem, with its best known value.

    Args:
        name: A name from ``skyalloc list``, in any letter case.

    Raises:
        SettingError: There is no such problem.
    """
    if name.lower() not in _BUILDERS:
        raise SettingError.unknown("problem", name, PROBLEMS)
    return _BUILDERS[name.lower()]()
