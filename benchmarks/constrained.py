"""ADCQGA on the g problems and the design problems, and its speed beside pymoo and pygmo.

python benchmarks/constrained.py
"""

import argparse
import statistics
import time

from peers_constrained import EVALUATIONS, G_PROBLEMS, median_run
from tables import met, row, run_parts, table

from solvers.core.solve import solve
from solvers.problems import find_problem

DESIGNS = ("spring", "welded-beam-1", "welded-beam-2", "speed-reducer", "three-bar-truss")
ADDITIONS = ("adapt_scale", "shrink_tolerance", "finish", "restarts")


def runs_of(name, seeds, **options):
    problem = find_problem(name).problem
    return [solve(problem, seed=seed, evaluations=EVALUATIONS, **options) for seed in range(seeds)]


def best_run(runs):
    return min(runs, key=lambda run: (run.violation, run.objective))


def shown(run):
    return f"{run.objective:.9g}" if run.feasible else "infeasible"


def succeeds(name, run):
    return find_problem(name).succeeds(run.objective, run.feasible)


def quality(arguments):
    """Both presets at the same budget."""
    table("Problem", "Best known", "paper: best", "median", "tuned: best", "median", "successes")
    solved = matched = 0
    for name in G_PROBLEMS + DESIGNS:
        paper, tuned = runs_of(name, arguments.paper_seeds, preset="paper"), runs_of(name, arguments.seeds)
        known, best = find_problem(name).best_known, best_run(tuned)
        solved += name in G_PROBLEMS and succeeds(name, median_run(tuned))
        matched += name in DESIGNS and best.feasible and f"{best.objective:.6g}" == f"{known:.6g}"
        picks = (shown(pick(runs)) for runs in (paper, tuned) for pick in (best_run, median_run))
        row(name, f"{known:.9g}", *picks, f"{sum(succeeds(name, run) for run in tuned)}/{len(tuned)}")
    print(f"\nThe median run succeeds on {solved} of 15 g problems. Target 13, met: {met(solved >= 13)}")
    print(f"The best run matches {matched} of 5 designs to six digits. Target 5, met: {met(matched == 5)}")


def ablation(arguments):
    """Tuned ADCQGA with one addition off at a time."""
    table("Off", "g problems where the median run of 7 fails")
    for changes in (
        {},
        *({key: 0} for key in ADDITIONS),
        {"steps": "fixed"},
        {"steps": "fixed", "finish": 0},
    ):
        failed = [n for n in G_PROBLEMS if not succeeds(n, median_run(runs_of(n, 7, settings=changes)))]
        row(", ".join(changes) or "nothing", ", ".join(failed) or "none")


def speed(arguments):
    """Evaluations a second on g09. Each library uses its own definition of the problem."""
    import pygmo
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    def ours(seed):
        return solve(find_problem("g09").problem, seed=seed, evaluations=EVALUATIONS).evaluations

    def pymoo_ga(seed):
        return minimize(get_problem("g9"), GA(), ("n_eval", 20_000), seed=seed).algorithm.evaluator.n_eval

    def pygmo_de(seed):
        penalised = pygmo.unconstrain(pygmo.cec2006(9), "weighted", [1e6] * 4)
        method = pygmo.algorithm(pygmo.de(gen=EVALUATIONS // 60, ftol=0, xtol=0, seed=seed))
        return method.evolve(pygmo.population(penalised, 60, seed=seed)).problem.get_fevals()

    def rate(run, seed):
        began = time.perf_counter()
        return run(seed) / (time.perf_counter() - began)

    runners = {"ADCQGA, tuned": ours, "pymoo GA": pymoo_ga, "pygmo DE (all C++)": pygmo_de}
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
    parser.add_argument("--paper-seeds", type=int, default=5)
    run_parts(parser, quality, ablation, speed)
