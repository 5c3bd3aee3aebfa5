"""Check Tables 2 and 4 of Zhang et al. 2014, and the target for tuned FCQIEA."""

from functools import partial

import numpy as np
from paper_tables import UNLIMITED, Rows, mean_interval, objectives, print_tables, shifted_target

from solvers.problems import find_problem

# Table 2: the mean and the converged runs in 10, on Goldstein-Price and on Shubert.
CHAINS = {
    "qea": (1, "3.2142 (0)", "9.9270 (0)"),
    "dcqga": (2, "3.0418 (4)", "9.9739 (1)"),
    "tcqiea": (3, "3.0070 (10)", "9.9916 (6)"),
    "fcqiea": (4, "3.0016 (10)", "10 (10)"),
}
CONVERGED = 0.005  # Section 5.1
ZHANGS_DCQGA = {"population": 20, "step": 0.01 * np.pi, "mutation": 0.04}  # Section 5.2

# Table 4: the budget and FCQIEA's mean.
FUNCTIONS = {
    "ackley": (150_000, 2.5e-9),
    "griewank": (200_000, 1.9e-15),
    "rastrigin": (500_000, 1.7e-15),
    "schwefel-2-22": (700_000, 3.6e3),
    "rosenbrock": (2_000_000, 1.6e-3),
}
TUNED_EVALUATIONS = 150_000


def chains(runs: int) -> Rows:
    yield ["Function", "Solver", "Claimed", "`paper`", "`tuned`", "Random"]
    for column, (name, sign) in enumerate((("goldstein-price", 1), ("shubert", -1), ("shifted-shubert", -1))):
        benchmark = find_problem(name)
        for solver, (count, *claims) in CHAINS.items():
            settings = {"dcqga": ZHANGS_DCQGA, "qea": {"bits": 25 if column else 18}}.get(solver, {})
            found = (
                objectives(benchmark, solver, "paper", runs, UNLIMITED, generations=100, **settings),
                objectives(benchmark, solver, "tuned", runs, 2000 * count),
                objectives(benchmark, "random", "paper", runs, 2000 * count),
            )
            converged = [(each - benchmark.best_known < CONVERGED).sum() for each in found]
            cells = (
                f"{sign * each.mean():.4f} ({done})" for each, done in zip(found, converged, strict=True)
            )
            yield [name, solver, [*claims, ""][column], *cells]


def functions(runs: int) -> Rows:
    yield ["Function", "Budget", "Claimed", "Runs", "`paper`", "`mutation=0`", "Best run of either"]
    for name, (budget, claim) in FUNCTIONS.items():
        count = runs if budget <= 500_000 else max(runs // 2, 2)
        found = [
            objectives(find_problem(name), "fcqiea", "paper", count, budget, population=50, mutation=rate)
            for rate in (0.04, 0)
        ]
        yield [name, f"{budget:,}", claim, count, *map(mean_interval, found), np.min(found)]


def shifted(runs: int) -> Rows:
    yield ["Function", "`paper`, shifted", "`tuned`", "`tuned`, shifted", "Random starts with SLSQP, shifted"]
    for name, (budget, _) in FUNCTIONS.items():
        plain, moved = find_problem(name), find_problem(f"shifted-{name}")
        found = (
            objectives(moved, "fcqiea", "paper", runs, budget, population=50),
            *(objectives(form, "fcqiea", "tuned", runs, TUNED_EVALUATIONS) for form in (plain, moved)),
            objectives(moved, "random", "tuned", runs, TUNED_EVALUATIONS, finish=True),
        )
        yield [name, *map(np.mean, found)]


if __name__ == "__main__":
    tables = {"chains": (chains, 10), "functions": (functions, 10), "shifted": (shifted, 3)}
    print_tables(__doc__, tables | {"target": (partial(shifted_target, "fcqiea"), 5)})
