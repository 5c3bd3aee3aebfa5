"""Check Tables 2 and 4 of Zhang et al. 2014, and the target for tuned FCQIEA."""

from functools import partial

import numpy as np
from paper_tables import Rows, objectives, print_tables, shifted_target

from solvers.problems import find_problem

# Table 2: the mean and the converged runs in 10, on Goldstein-Price and on Shubert.
CHAINS = {
    "qea": (1, "3.2142 (0)", "9.9270 (0)"),
    "dcqga": (2, "3.0418 (4)", "9.9739 (1)"),
    "tcqiea": (3, "3.0070 (10)", "9.9916 (6)"),
    "fcqiea": (4, "3.0016 (10)", "10 (10)"),
}
CONVERGED = 0.005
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
    yield ["Function", "Solver", "Claimed", "`paper`", "`tuned`", "Best known"]
    for name, sign in (("goldstein-price", 1), ("shubert", -1), ("shifted-shubert", -1)):
        benchmark = find_problem(name)
        for solver, (count, *claims) in CHAINS.items():
            row: list[object] = [
                name,
                solver,
                dict(zip(("goldstein-price", "shubert"), claims, strict=True)).get(name, ""),
            ]
            for preset in ("paper", "tuned"):
                settings = ZHANGS_DCQGA if (solver, preset) == ("dcqga", "paper") else {}
                found = objectives(benchmark, solver, preset, runs, 20 * count * 100, **settings)
                row.append(f"{sign * found.mean():.4f} ({(found - benchmark.best_known < CONVERGED).sum()})")
            yield [*row, f"{sign * benchmark.best_known:g}"]


def functions(runs: int) -> Rows:
    yield [
        "Function",
        "Budget",
        "Claimed",
        "`paper`",
        "`paper`, shifted",
        "`tuned`",
        "`tuned`, shifted",
        "Best known",
    ]
    for name, (budget, claim) in FUNCTIONS.items():
        forms = [find_problem(name), find_problem(f"shifted-{name}")]
        paper = [objectives(form, "fcqiea", "paper", runs, budget, population=50) for form in forms]
        tuned = [objectives(form, "fcqiea", "tuned", runs, TUNED_EVALUATIONS) for form in forms]
        yield [name, f"{budget:,}", claim, *map(np.mean, paper + tuned), 0]


if __name__ == "__main__":
    print_tables(
        __doc__,
        {
            "chains": (chains, 10),
            "functions": (functions, 3),
            "target": (partial(shifted_target, "fcqiea"), 5),
        },
    )
