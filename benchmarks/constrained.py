"""The default of `minimize` beside its controls, by the CEC 2006 rule, and its speed beside pymoo and pygmo.

python benchmarks/constrained.py --only bundled
"""

import argparse
import statistics
import time

import numpy as np
from awkward_problems import AWKWARD
from peers_constrained import EVALUATIONS, G_PROBLEMS
from tables import met, row, run_parts, table

from solvers.core.problem import Problem
from solvers.core.solve import solve
from solvers.problems import Benchmark, find_problem

DESIGNS = ("spring", "welded-beam-1", "welded-beam-2", "speed-reducer", "three-bar-truss")
CONTENDERS = {
    "Default": ("adcqga", {}),
    "Without the finish": ("adcqga", {"finish": False}),
    "Random starts with SLSQP": ("random", {"finish": True}),
}
UNBUNDLED = (14, 16, 17, 18, 19, 21, 23)
"""The other CEC 2006 problems, but for g20 and g22, where hardly any method finds a feasible point."""


def evaluations_to_succeed(benchmark, solver, settings, seed, budget):
    """Return infinity for a failure. A run is stopped at its success, which nothing later could undo."""

    def succeeds(result):
        return benchmark.succeeds(result.objective, result.feasible)

    result = solve(
        benchmark.problem, solver, settings=settings, seed=seed, evaluations=budget, callback=succeeds
    )
    return result.evaluations if succeeds(result) else np.inf


def compare(benchmarks, arguments):
    """Print the successes, and the median run's evaluations to success. Return the default's count."""
    table("Problem", *CONTENDERS)
    solved = np.zeros(len(CONTENDERS), dtype=int)
    for benchmark in benchmarks:
        if arguments.problems and benchmark.name not in arguments.problems:
            continue
        cells = []
        for column, (solver, settings) in enumerate(CONTENDERS.values()):
            seeds = range(arguments.control_seeds if column else arguments.seeds)
            spent = [
                evaluations_to_succeed(benchmark, solver, settings, s, arguments.evaluations) for s in seeds
            ]
            median = statistics.median_high(spent or [np.inf])
            solved[column] += np.isfinite(median)
            cells.append(
                f"{np.isfinite(spent).sum()}/{len(spent)}" + f", {median:,}" * bool(np.isfinite(median))
            )
        row(benchmark.name, *cells)
    row("Solved by the median run", *solved)
    return solved[0]


def bundled(arguments):
    """The 15 bundled g problems."""
    print(f"\nTarget 15, met: {met(compare(map(find_problem, G_PROBLEMS), arguments) == 15)}")


def designs(arguments):
    """Kong's five design problems."""
    compare(map(find_problem, DESIGNS), arguments)


def awkward(arguments):
    """Our own problems with undefined places and jumps."""
    compare(AWKWARD.values(), arguments)


def from_pygmo(number):
    import pygmo

    definition = pygmo.cec2006(number)
    native, latest = pygmo.problem(definition), {}
    split = 1 + native.get_nec()

    def values(x):
        if x.tobytes() not in latest:
            latest.clear()
            latest[x.tobytes()] = np.array([native.fitness(point) for point in x])
        return latest[x.tobytes()]

    parts = (lambda x: values(x)[:, split:]), (lambda x: values(x)[:, 1:split])
    problem = Problem(lambda x: values(x)[:, 0], *native.get_bounds(), *parts)
    return Benchmark(f"g{number}", problem, native.fitness(definition.best_known())[0])


def unbundled(arguments):
    """CEC 2006 problems that nothing was tuned on, as pygmo defines them."""
    print(f"\nTarget 6 of 7, met: {met(compare(map(from_pygmo, UNBUNDLED), arguments) >= 6)}")


def speed(arguments):
    """Evaluations a second on g09. Each library uses its own definition of the problem."""
    import pygmo
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    def ours(seed, **settings):
        problem = find_problem("g09").problem
        return solve(problem, seed=seed, evaluations=EVALUATIONS, settings=settings).evaluations

    def pymoo_ga(seed):
        return minimize(get_problem("g9"), GA(), ("n_eval", 20_000), seed=seed).algorithm.evaluator.n_eval

    def pygmo_de(seed):
        penalised = pygmo.unconstrain(pygmo.cec2006(9), "weighted", [1e6] * 4)
        method = pygmo.algorithm(pygmo.de(gen=EVALUATIONS // 60, ftol=0, xtol=0, seed=seed))
        return method.evolve(pygmo.population(penalised, 60, seed=seed)).problem.get_fevals()

    def rate(run, seed):
        began = time.process_time()
        return run(seed) / (time.process_time() - began)

    runners = {"ADCQGA, tuned": ours, "pymoo GA": pymoo_ga, "pygmo DE (all C++)": pygmo_de}
    runners["ADCQGA, with broaden=1"] = lambda seed: ours(seed, broaden=1)
    ours(0)
    rounds = [[rate(run, seed) for run in runners.values()] for seed in range(5)]
    rates = [statistics.median(column) for column in zip(*rounds, strict=True)]
    table("Solver", "Evaluations a second", "ADCQGA's ratio to it")
    for name, each in zip(runners, rates, strict=True):
        row(name, f"{each:,.0f}", f"{rates[0] / each:.2f}")
    print(f"\nTarget 50 times pymoo, met: {met(rates[0] >= 50 * rates[1])}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=25)
    parser.add_argument("--control-seeds", type=int, default=5)
    parser.add_argument("--problems", nargs="+", help="only these rows")
    parser.add_argument("--evaluations", type=int, default=EVALUATIONS)
    run_parts(parser, bundled, designs, awkward, unbundled, speed)
