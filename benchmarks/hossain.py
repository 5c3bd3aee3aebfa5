"""Check Tables 1 and 2 of Hossain, Hossain and Hashem, and the targets for tuned HRCQEA."""

from functools import partial

import numpy as np
from paper_tables import Rows, objectives, print_tables, shifted_target
from tables import met

from solvers.problems import find_problem
from solvers.problems.knapsack import knapsack_benchmark

# Table 1: HRCQEA's mean and worst.
CLAIMS = {
    "sphere": (1.1e-125, 3.3e-124),
    "rastrigin": (0.0, 0.0),
    "ackley": (1.7e-7, 1.7e-7),
    "schwefel": (3.9e-4, 3.9e-4),
    "griewank": (3.5e-16, 3.5e-15),
}
# Table 2: the mean profits of QEA and HRCQEA, on the authors' own instances.
KNAPSACK_CLAIMS = {100: (601.66, 609.26), 250: (1508.34, 1556.46)}
UNLIMITED = 10**9
SHORT = 100_000


def full(runs: int) -> Rows:
    yield ["Function", "Claimed mean", "Claimed worst", "`paper`", "Best known"]
    for name, claims in CLAIMS.items():
        benchmark = find_problem(name)
        found = objectives(benchmark, "hrcqea", "paper", runs, UNLIMITED, generations=4000)
        yield [name, *claims, found.mean(), benchmark.best_known]


def short(runs: int) -> Rows:
    yield ["Function", "QEA `paper`", "HRCQEA `paper`", "HRCQEA `tuned`", "Best known"]
    for name in CLAIMS:
        benchmark = find_problem(name if name == "schwefel" else f"shifted-{name}")
        found = (
            objectives(benchmark, "qea", "paper", runs, SHORT, population=10, mutation=0),
            *(objectives(benchmark, "hrcqea", preset, runs, SHORT) for preset in ("paper", "tuned")),
        )
        yield [benchmark.name, *map(np.median, found), benchmark.best_known]


def knapsacks(runs: int) -> Rows:
    yield [
        "Items",
        "Claimed, QEA",
        "Claimed, HRCQEA",
        "QEA `paper`",
        "HRCQEA `paper`",
        "with `write_back`",
        "HRCQEA `tuned`",
        "Optimum",
    ]
    for items, claims in KNAPSACK_CLAIMS.items():
        benchmark = knapsack_benchmark(items, repair=True)
        found = (
            objectives(
                benchmark, "qea", "paper", runs, UNLIMITED, generations=2000, population=10, mutation=0
            ),
            objectives(benchmark, "hrcqea", "paper", runs, UNLIMITED, generations=2000),
            objectives(benchmark, "hrcqea", "paper", runs, UNLIMITED, generations=2000, write_back=True),
            objectives(benchmark, "hrcqea", "tuned", runs, SHORT),
        )
        yield [
            items,
            *map(str, claims),
            *(f"{-each.mean():g}" for each in found),
            f"{-benchmark.best_known:g}",
        ]


def knapsack_target(runs: int) -> Rows:
    yield ["Problem", "Optimum", "Runs at the optimum", "Median gap", "Worst gap", "Median within 0.5%"]
    for items in (100, 250, 500):
        benchmark = knapsack_benchmark(items)
        gaps = 1 - objectives(benchmark, "hrcqea", "tuned", runs, 50_000) / benchmark.best_known
        verdict = met(np.median(gaps) <= 0.005) if items in KNAPSACK_CLAIMS else "no target"
        figures = (
            f"{-benchmark.best_known:g}",
            (gaps == 0).sum(),
            f"{np.median(gaps):.2%}",
            f"{gaps.max():.2%}",
        )
        yield [benchmark.name, *figures, verdict]


if __name__ == "__main__":
    print_tables(
        __doc__,
        {
            "target": (partial(shifted_target, "hrcqea"), 5),
            "knapsack-target": (knapsack_target, 10),
            "short": (short, 3),
            "knapsacks": (knapsacks, 1),
            "full": (full, 1),
        },
    )
