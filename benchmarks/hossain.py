"""Check Tables 1 and 2 of Hossain, Hossain and Hashem, and the targets for tuned HRCQEA."""

from functools import partial

import numpy as np
from paper_tables import UNLIMITED, Rows, mean_interval, objectives, print_tables, shifted_target
from tables import met

from solvers.additions.for_hossain import Hrcqea
from solvers.core.driver import Search
from solvers.core.protocol import Method
from solvers.papers.hossain import update_qubits
from solvers.presets import METHODS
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
RESOLUTION = {"rastrigin": 2.8e-14}
"""Eq. 25 as printed adds 300, so it gives exactly 0 for anything under half the spacing of floats there."""
SWARM = 10
SHORT = 100_000


class RunsInStep(Hrcqea):
    """Independent runs of ten particles each, side by side in one population, at a fraction of the time.

    Particles meet only through the swarm's best and in crossover, and both are kept within a run.
    """

    def swarm_best(self, rows, genes):
        scores = self.members.scores.reshape(-1, SWARM, self.members.scores.shape[1])
        first = np.lexsort((scores[..., 0], scores[..., 1]))[:, 0] + self.everyone[::SWARM]
        return self.members.points[first[rows // SWARM, None], genes]

    def partners(self):
        place = self.everyone % SWARM
        return self.everyone - place + (place + self.rng.integers(1, SWARM, len(place))) % SWARM


class Rounding(RunsInStep):
    """Reads fix() in Eq. 16 as rounding to the nearest."""

    def updated_qubits(self, qubits, alleles, fine):
        failures, patience = self.failures[alleles], self.parameters.patience
        return update_qubits(qubits, failures + 2 * (failures > patience), self.theta[alleles], patience)


def in_step(problem, runs, generations, enough=-np.inf, solver=RunsInStep, stop=np.inf, **settings):
    """Return each `paper` run's objective. They end early if all have reached ``enough``, or at ``stop``."""
    settings |= {"population": SWARM * runs, "generations": generations}
    parameters = METHODS["hrcqea"].preset("paper", categorical=problem.categorical).updated(settings)
    search = Search(problem, Method(solver), parameters, seed=0, evaluations=10**12)
    while not search.done:
        search.step()
        found = search.solver.members.scores[:, 0].reshape(runs, SWARM).min(axis=1)
        if found.max() <= enough or search.generation >= stop:
            break
    return found, search.generation


def functions(names, solver, stop, runs: int) -> Rows:
    yield [
        "Function",
        "Claimed mean",
        "Claimed worst",
        "Mean",
        "Median",
        "Worst",
        "At the claim",
        "Generations",
    ]
    for name in names:
        enough = max(CLAIMS[name][1], RESOLUTION.get(name, 0))
        found, generations = in_step(find_problem(name).problem, runs, 4000, enough, solver, stop)
        figures = found.mean(), np.median(found), found.max(), (found <= enough).sum()
        yield [name, *CLAIMS[name], *figures, generations]


def short(runs: int) -> Rows:
    yield ["Function", "QEA `paper`", "HRCQEA `paper`", "HRCQEA `tuned`", "Best known"]
    for name in CLAIMS:
        benchmark = find_problem(name if name == "schwefel" else f"shifted-{name}")
        found = (
            objectives(benchmark, "qea", "paper", runs, SHORT, population=10, mutation=0),
            *(objectives(benchmark, "hrcqea", preset, runs, SHORT) for preset in ("paper", "tuned")),
        )
        yield [benchmark.name, *map(np.median, found), benchmark.best_known]


def knapsacks(sizes, runs: int) -> Rows:
    yield [
        "Items",
        "Claimed, QEA",
        "HRCQEA",
        "QEA, 50 runs",
        "HRCQEA",
        "with `write_back`",
        "Random",
        "Optimum",
    ]
    for items in sizes:
        benchmark, claims = knapsack_benchmark(items, repair=True), KNAPSACK_CLAIMS[items]
        found = (
            objectives(benchmark, "qea", "paper", 50, UNLIMITED, generations=2000, population=10, mutation=0),
            *(in_step(benchmark.problem, runs, 2000, write_back=on)[0] for on in (False, True)),
            objectives(benchmark, "random", "paper", runs, 20_000),
        )
        yield [
            items,
            *map(str, claims),
            *(mean_interval(-each, 5) for each in found),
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
            **{f"knapsack-{items}": (partial(knapsacks, [items]), 5) for items in KNAPSACK_CLAIMS},
            "full": (partial(functions, CLAIMS, RunsInStep, 4000), 50),
            "rounding": (partial(functions, ["sphere"], Rounding, 500), 50),
        },
    )
