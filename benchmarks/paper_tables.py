"""Seeded runs and Markdown tables for the scripts that check a paper's claims."""

import argparse
from collections.abc import Callable, Iterator, Mapping

import numpy as np
from scipy import stats
from tables import met, table

from solvers.core.problem import Array
from solvers.core.solve import solve
from solvers.problems import Benchmark
from solvers.problems.functions import function_benchmark

Rows = Iterator[list[object]]
UNLIMITED = 10**9
"""The evaluations of a run that ends by its count of generations."""


def objectives(
    benchmark: Benchmark, solver: str, preset: str, runs: int, evaluations: int, **settings: object
) -> Array:
    """Return the objective of a run from each seed below ``runs``. An infeasible run gives infinity."""
    results = (
        solve(benchmark.problem, solver, preset=preset, settings=settings, seed=seed, evaluations=evaluations)
        for seed in range(runs)
    )
    return np.array([result.objective if result.feasible else np.inf for result in results])


def mean_interval(values: Array, digits: int = 3) -> str:
    """Show a mean with the half-width of its 95% interval (Student's t)."""
    half = stats.t.ppf(0.975, len(values) - 1) * stats.sem(values) if len(values) > 1 else np.nan
    return f"{np.mean(values):.{digits}g} ± {half:.2g}"


def shown(value: float, digits: int = 7) -> str:
    return f"{value:.{digits}g}" if np.isfinite(value) else "infeasible"


def shifted_target(solver: str, runs: int) -> Rows:
    """Hold a tuned solver to a median under 1e-6 in 500,000 evaluations, with a new shift for each run."""
    yield ["Shifted function", "Median", "Worst", "Median under 1e-6"]
    for name in ("sphere", "rastrigin", "ackley"):
        shifted = (function_benchmark(name, shift_seed=seed) for seed in range(runs))
        found = [
            solve(each.problem, solver, seed=seed, evaluations=500_000).objective
            for seed, each in enumerate(shifted)
        ]
        yield [name, np.median(found), max(found), met(np.median(found) < 1e-6)]


def print_tables(description: str | None, tables: Mapping[str, tuple[Callable[[int], Rows], int]]) -> None:
    """Print the chosen tables. Each yields its header first, and comes with its default count of runs."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--table", choices=list(tables), help="print this table alone")
    parser.add_argument("--runs", type=int, help="runs a cell, in place of each table's own count")
    arguments = parser.parse_args()
    for name in [arguments.table] if arguments.table else tables:
        build, default_runs = tables[name]
        runs = arguments.runs or default_runs
        rows = build(runs)
        print(f"\n{name}, runs a cell: {runs}")
        table(*next(rows), rows=rows)
