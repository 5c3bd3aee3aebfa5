"""Run pymoo's SRES and pygmo's differential evolution on the 15 g problems, judged by the CEC 2006 rule.

python benchmarks/peers_constrained.py --seeds 3
"""

import argparse
import functools
import statistics
import time
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from tables import row, table

from solvers.core.problem import ranking
from solvers.problems import cec2006, find_problem

G_PROBLEMS = tuple(cec2006.BENCHMARKS)
EVALUATIONS = 240_000


class PeerRun(NamedTuple):
    """A peer's best point, as our own problem scores it. ``seconds`` is CPU time."""

    objective: float
    feasible: bool
    success: bool
    evaluations: int
    seconds: float


def rescore(name, tried, began):
    """Credit a peer with the best of all the points it tried, as our driver does for our own solvers."""
    benchmark = find_problem(name)
    scored = benchmark.problem.score(tried)
    best = ranking(scored.objective, scored.violation)[0]
    objective, feasible = float(scored.objective[best]), bool(scored.violation[best] == 0)
    success = benchmark.succeeds(objective, feasible)
    return PeerRun(objective, feasible, success, len(tried), time.process_time() - began)


class Columns(dict):
    """Stands in for pymoo's Population, whose object per individual takes most of a run."""

    @classmethod
    def new(cls, **columns):
        return cls(columns)

    def get(self, *names):
        return [self[name] for name in names]


def recombine_at_once(sigma, random_state):
    """Stand in for pymoo's double loop, with the same draws."""
    partners = random_state.integers(len(sigma), size=sigma.shape)
    return (sigma + np.take_along_axis(sigma, partners, axis=0)) / 2.0


def start_sres(ours, seed, tried):
    """Return SRES with pymoo's defaults (200 offspring, 29 survivors) after its first generation."""
    from pymoo.algorithms.soo.nonconvex.sres import SRES
    from pymoo.core.problem import Problem

    class Wrapped(Problem):
        def _evaluate(self, x, out):
            tried.append(x.copy())
            # SRES ranks by the summed violation alone, so one column says all that it would use.
            _, out["F"], out["G"], _, _ = ours.score(x)

    algorithm = SRES()
    wrapped = Wrapped(n_var=len(ours.lower), n_ieq_constr=1, xl=ours.lower, xu=ours.upper)
    algorithm.setup(wrapped, seed=seed, termination=("n_gen", 10**9))
    # pymoo 0.6.2 leaves the ranking unseeded, so that its runs would not repeat.
    rank = algorithm.survival.do
    algorithm.survival.do = lambda *args, **kwargs: rank(
        *args, **{**kwargs, "random_state": algorithm.random_state}
    )
    algorithm.next()
    return algorithm


def sres_points(ours, seed, evaluations):
    """Return every point that SRES tries, by pymoo's own variation and ranking on plain arrays."""
    from pymoo.algorithms.soo.nonconvex import es
    from pymoo.functions import load_function

    tried, rank = [], load_function("stochastic_ranking")
    algorithm = start_sres(ours, seed, tried)
    algorithm.pop = Columns(X=algorithm.pop.get("X"), sigma=algorithm.pop.get("sigma"))
    with patch.multiple(es, Population=Columns, es_intermediate_recomb=recombine_at_once):
        for _ in range(evaluations // algorithm.n_offsprings):
            offspring = algorithm._infill()
            tried.append(offspring["X"])
            scored = ours.score(offspring["X"])
            order = rank(
                scored.objective, scored.violation, algorithm.PF, random_state=algorithm.random_state
            )
            algorithm.pop = Columns(
                {key: rows[order[: algorithm.pop_size]] for key, rows in offspring.items()}
            )
    return np.concatenate(tried)[:evaluations]


@functools.cache
def check_shortcut(name):
    """Stop unless the quick loop tries exactly the points that pymoo's own loop does, for ten generations."""
    ours, tried = find_problem(name).problem, []
    algorithm = start_sres(ours, 0, tried)
    for _ in range(10):
        algorithm.next()
    if not np.array_equal(np.concatenate(tried)[:2000], sres_points(ours, 0, 2000)):
        raise RuntimeError(f"this pymoo's SRES differs from sres_points on {name}")


def run_sres(name, seed, evaluations=EVALUATIONS):
    """pymoo's SRES on our own problem definition. Its time is that of the quick loop, not of pymoo's."""
    check_shortcut(name)
    began = time.process_time()
    return rescore(name, sres_points(find_problem(name).problem, seed, evaluations), began)


def run_pygmo(name, seed, evaluations=EVALUATIONS, population=60):
    """DE/rand/1/bin with a static penalty, on pygmo's compiled definition, which tests hold equal to ours.

    In a one-seed trial this solved more problems than gaco, cstrs_self_adaptive, de1220 or Kuri's penalty.
    """
    import pygmo

    began, native = time.process_time(), pygmo.problem(pygmo.cec2006(int(name[1:])))
    tried = []

    class Recorded:
        def fitness(self, x):
            tried.append(x)
            return native.fitness(x)

        def get_bounds(self):
            return native.get_bounds()

        def get_nec(self):
            return native.get_nec()

        def get_nic(self):
            return native.get_nic()

    problem = pygmo.problem(Recorded())
    problem.c_tol = [1e-4] * native.get_nec() + [0.0] * native.get_nic()
    penalised = pygmo.unconstrain(problem, "weighted", [1e6] * native.get_nc())
    method = pygmo.de(gen=evaluations // population, F=0.7, variant=7, ftol=0, xtol=0, seed=seed)
    pygmo.algorithm(method).evolve(pygmo.population(penalised, population, seed=seed))
    return rescore(name, np.array(tried[:evaluations]), began)


PEERS = {"pymoo SRES": run_sres, "pygmo DE": run_pygmo}


def median_run(runs):
    """Return the middle run, feasible before infeasible. Of an even count it is the better middle one."""
    return sorted(runs, key=lambda run: (not run.feasible, run.objective))[(len(runs) - 1) // 2]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=3, help="runs of each peer on each problem")
    parser.add_argument("--evaluations", type=int, default=EVALUATIONS)
    parser.add_argument("--problems", nargs="+", choices=G_PROBLEMS, default=G_PROBLEMS)
    arguments = parser.parse_args()
    columns = (column for peer in PEERS for column in (f"{peer}: median", "successes", "CPU s"))
    table("Problem", "Best known", *columns)
    solved = dict.fromkeys(PEERS, 0)
    for name in arguments.problems:
        cells = [name, f"{find_problem(name).best_known:.10g}"]
        for peer, run in PEERS.items():
            runs = [run(name, seed, arguments.evaluations) for seed in range(arguments.seeds)]
            median = median_run(runs)
            solved[peer] += median.success
            cells.append(f"{median.objective:.10g}" if median.feasible else "infeasible")
            cells.append(f"{sum(each.success for each in runs)}/{len(runs)}")
            cells.append(f"{statistics.mean(each.seconds for each in runs):.1f}")
        row(*cells)
    print()
    for peer, count in solved.items():
        print(f"{peer}: the median run succeeds on {count} of {len(arguments.problems)} problems.")


if __name__ == "__main__":
    main()
