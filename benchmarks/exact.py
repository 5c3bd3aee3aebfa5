"""The exact solver beside the plain MILP, and on the public instances.

python benchmarks/exact.py --data FOLDER
"""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import psutil
from instances import CASES, DATA_HELP, line_up, public
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from tables import met, percent, row, run_parts, table

from allocation.allocator import Allocator
from allocation.exact import certify, solve_exact
from allocation.result import relative_gap
from skyalloc.sources import load_problem


def plain_milp(problem):
    """Give HiGHS a 0-1 variable for every set of one or two shots at every target, and ask for a proof.

    Return the optimum and the seconds of the solve alone.
    """
    shooters, targets = problem.kill_probability.shape
    first, second = np.triu_indices(shooters)
    one = np.eye(shooters)
    uses = np.hstack([one, one[:, first] + one[:, second]])
    miss = 1 - problem.kill_probability
    cost = np.vstack([miss, miss[first] * miss[second]]) * problem.value
    one_set_each = LinearConstraint(sparse.kron(sparse.eye(targets), np.ones((1, uses.shape[1]))), 1, 1)
    all_fired = LinearConstraint(sparse.kron(np.ones((1, targets)), uses), problem.stock, problem.stock)
    began = time.perf_counter()
    found = milp(
        cost.T.ravel(),
        constraints=[one_set_each, all_fired],
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return found.fun, time.perf_counter() - began


def solve_apart(problem, seconds):
    """Solve in a process of its own. Return the result and the most memory that the process held, in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        solving, peak = pool.submit(solve_exact, problem, time_limit=seconds), 0
        while not solving.done():
            peak = max(peak, *(child.memory_info().rss for child in psutil.Process().children()))
            time.sleep(0.01)
    return solving.result(), peak / 2**20


def shown_gap(found):
    return "proven" if found.proven_optimal else percent(found.gap)


def peer(arguments):
    """Proof at 50 against 160, and then what the MILP's time buys at twice that size."""
    problems = {"line-50v160": load_problem(CASES / "line-50v160.yaml")}
    problems |= {f"generated {n}": load_problem(line_up(50, 160, n)) for n in range(arguments.generated)}
    table("50 against 160", "`exact`, s", "Plain MILP, s", "Ratio", "Same optimum", "15 times")
    times = []
    for name, problem in problems.items():
        ours, (optimum, seconds) = solve_exact(problem), plain_milp(problem)
        same = ours.proven_optimal and abs(relative_gap(ours.objective, optimum)) < 1e-7
        ratio = seconds / ours.seconds
        row(name, f"{ours.seconds:.2f}", f"{seconds:.1f}", f"{ratio:.0f}", met(same), met(ratio >= 15))
        times.append(seconds)
    table(f"100 against 320, in {min(times):.1f} s", "Seconds", "Gap", "Peak MB", "0.1% and under 1 GB")
    for number in range(3):
        found, megabytes = solve_apart(load_problem(line_up(100, 320, number)), min(times))
        holds = found.gap <= 0.001 and megabytes < 1000
        row(f"generated {number}", f"{found.seconds:.1f}", shown_gap(found), f"{megabytes:.0f}", met(holds))


def published(arguments):
    """The public instances, with 60 seconds for each."""
    table("Instance", "Seconds", "Objective", "Best known", "Gap to our bound", "Target", "Met")
    for name, (problem, best) in public(arguments.data, "").items():
        found = solve_exact(problem, time_limit=60)
        if name.startswith("WTA"):
            target, holds = "proof", found.proven_optimal and round(found.objective, 4) == best
        else:
            margin = 0.0001 if "50x100" in name else 0.01
            target, holds = f"{margin:.2%}, 2%", found.objective <= best * (1 + margin) and found.gap <= 0.02
        figures = f"{found.seconds:.2f}", f"{found.objective:.6f}", str(best), shown_gap(found)
        row(name, *figures, target, met(holds))


def bound(arguments):
    """What the bound on a heuristic's plan adds to `allocate`, and how tight it is."""
    problems = {
        f"{blue} against {red}": load_problem(line_up(blue, red, 0))
        for blue, red in ((5, 16), (50, 160), (100, 320))
    }
    problems |= {name: problem for name, (problem, _) in public(arguments.data, "andersen").items()}
    solve_exact(problems["5 against 16"])
    table("Default ADCQGA on", "Seconds for the bound", "Gap shown")
    for name, problem in problems.items():
        plan = Allocator().solve(problem, 0)
        began = time.perf_counter()
        bounded = certify(plan)
        row(name, f"{time.perf_counter() - began:.2f}", percent(bounded.gap))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, help=DATA_HELP)
    parser.add_argument("--generated", type=int, default=2, help="line-ups to set beside the MILP")
    run_parts(parser, peer, published, bound)
