"""The exact solver beside the plain MILP and the Hungarian method, and on the public instances.

python benchmarks/exact.py --data FOLDER
"""

import argparse
import contextlib
import itertools
import multiprocessing
import pickle
import statistics
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from earlier import FIRST_RELEASE, ROOT, checked_out, run_in
from instances import CASES, DATA_HELP, line_up, public
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp
from tables import met, percent, row, run_parts, table

from allocation.allocator import Allocator
from allocation.exact import certify, solve_exact
from allocation.generate import MATRIX_FAMILIES, generate_matrix
from allocation.problem import AllocationProblem
from allocation.result import PROOF_TOLERANCE, format_gap, relative_gap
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


def run_apart(function, *arguments, **options):
    """Call a function in a process of its own. Return its result and the most memory held there, in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        running, peak = pool.submit(function, *arguments, **options), 0
        while not running.done():
            peak = max(peak, *(child.memory_info().rss for child in psutil.Process().children()))
            time.sleep(0.01)
    return running.result(), peak / 2**20


def hungarian(side, seed):
    """Return the seconds and the objective of SciPy's assignment, which gives every target one shot."""
    problem = generate_matrix(side, side, seed=seed)
    left = (1 - problem.kill_probability) * problem.value
    began = time.perf_counter()
    pairs = linear_sum_assignment(left)
    return time.perf_counter() - began, left[pairs].sum()


def exact_square(side, seed):
    found = solve_exact(generate_matrix(side, side, seed=seed))
    return found.seconds, found.objective, found.proven_optimal


def wait_for_searches():
    """Let a search that was left at its limit come to its end, so that it does not slow the next."""
    for thread in threading.enumerate():
        if thread.name.startswith("exact"):
            thread.join()


class ReachedError(Exception):
    """Ends a search from its progress callback."""


def seconds_to_gap(problem, gap, time_limit):
    """Return the seconds until the gap is at most ``gap``, or the limit, and the gap then."""
    seen = []

    def stop_at_gap(found):
        seen.append(found)
        if found.gap <= gap:
            raise ReachedError

    with contextlib.suppress(ReachedError):
        solve_exact(problem, time_limit=time_limit, progress=stop_at_gap)
    wait_for_searches()
    return seen[-1].seconds if seen[-1].gap <= gap else time_limit, seen[-1].gap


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
        found, megabytes = run_apart(
            solve_exact, load_problem(line_up(100, 320, number)), time_limit=min(times)
        )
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


_TIME_EACH = """
import pickle, sys
from pathlib import Path
from allocation.exact import solve_exact
from allocation.problem import AllocationProblem
for *arrays, least, most in pickle.loads(Path(sys.argv[1]).read_bytes()):
    problem = AllocationProblem.build(*arrays, min_shots=least, max_shots=most)
    print(min(solve_exact(problem).seconds for _ in range(3)))
"""


def release(arguments):
    """Seconds to a proof, the best of three, beside an earlier release's."""
    problems = {name: problem for name, (problem, _) in public(arguments.data, "").items()}
    problems |= {path.stem: load_problem(path) for path in sorted(CASES.glob("*.yaml"))}
    problems |= {f"100 against 320, {n}": load_problem(line_up(100, 320, n)) for n in range(3)}
    arrays = [(p.kill_probability, p.value, p.stock, p.min_shots, p.max_shots) for p in problems.values()]
    with checked_out(arguments.revision) as folder:
        (folder / "problems").write_bytes(pickle.dumps(arrays))
        now, then = (
            map(float, run_in(each, _TIME_EACH, folder / "problems").split()) for each in (ROOT, folder)
        )
    table("Instance", "Seconds", arguments.revision, "Ratio")
    for name, ours, earlier in zip(problems, now, then, strict=True):
        row(name, ours, earlier, ours / earlier)


def large(arguments):
    """Large and hard matrices, in units of T, the Hungarian method's time at 1000 x 1000."""
    seeds = range(arguments.seed, arguments.seed + 5)
    unit = statistics.median(hungarian(1000, seed)[0] for seed in seeds)
    table(f"T = {unit:.2f} s", "Goal", "Median, T", "Slowest, T", "Largest gap then", "Target, T", "Met")
    for family, shooters, targets, gap, most in (
        ("uniform", 1000, 1000, PROOF_TOLERANCE, 3),
        ("uniform", 1500, 1000, 1e-6, 25),
        ("uniform", 400, 100, 1e-6, 25),
        ("product", 200, 100, 1e-3, 25),
        ("by-shooter", 200, 100, 1e-3, 25),
    ):
        problems = (generate_matrix(shooters, targets, family, seed) for seed in seeds)
        seconds, gaps = np.transpose([seconds_to_gap(problem, gap, 25 * unit) for problem in problems])
        holds = gaps.max() <= gap and seconds.max() <= most * unit
        times = np.median(seconds) / unit, seconds.max() / unit
        row(f"{family} {shooters} x {targets}", f"{gap:g}", *times, f"{gaps.max():.1e}", most, met(holds))


def with_costs(family, dearest, least, seed, shooters=200, targets=400, share_allowed=0.3):
    """Return a matrix with three missiles a shooter, a cost up to ``dearest`` for each pair, and a mask."""
    matrix, rng = generate_matrix(shooters, targets, family, seed), np.random.default_rng([seed, 1])
    cost, draw = rng.random((2, shooters, targets))
    arrays = matrix.kill_probability, matrix.value, 3
    return AllocationProblem.build(
        *arrays, min_shots=least, cost=dearest * cost, allowed=draw < share_allowed
    )


def costs(arguments):
    """200 x 400 with three missiles each, costs, and 30% of pairs allowed: a gap of 1e-6 within 30 s."""
    solve_exact(with_costs("uniform", 1, 1, 0))
    table("Family", "Costs up to", "Minimum", "Median, s", "Slowest, s", "Largest gap then", "Met")
    for family, dearest, least in itertools.product(MATRIX_FAMILIES, (0.1, 5, 50), (0, 1)):
        problems = (with_costs(family, dearest, least, arguments.seed + each) for each in range(3))
        seconds, gaps = np.transpose([seconds_to_gap(problem, 1e-6, 30) for problem in problems])
        figures = np.median(seconds), seconds.max(), f"{gaps.max():.1e}"
        row(family, dearest, least, *figures, met(gaps.max() <= 1e-6))


def growth(arguments):
    """Time and memory on square matrices, each solved in a fresh process."""
    table("Side", "`exact`, s", "Peak MB", "Proven", "Hungarian, s", "Peak MB", "Its plan, over the optimum")
    for side in arguments.sides:
        (seconds, optimum, proven), megabytes = run_apart(exact_square, side, arguments.seed)
        (peer_seconds, objective), peer_megabytes = run_apart(hungarian, side, arguments.seed)
        ours = seconds, f"{megabytes:.0f}", met(proven)
        row(side, *ours, peer_seconds, f"{peer_megabytes:.0f}", percent(relative_gap(objective, optimum)))


def limits(arguments):
    """How late `exact` and the bound return. The target is 10% of the limit or 0.1 s, whichever is more."""
    table("Matrix", "Limit, s", "`exact` late by, s", "Its gap", "Bound late by, s", "Greedy's gap", "Met")
    for family, shooters, targets in (
        ("product", 200, 100),
        ("uniform", 1500, 1000),
        ("uniform", 3000, 3000),
    ):
        problem = generate_matrix(shooters, targets, family, arguments.seed)
        greedy = Allocator("greedy").solve(problem)
        solve_exact(generate_matrix(30, 30))
        for limit in (0.01, 0.3, 2):
            cells, worst = [], 0
            for call in (partial(solve_exact, problem), partial(certify, greedy)):
                began = time.perf_counter()
                found = call(time_limit=limit)
                late = max(time.perf_counter() - began - limit, 0)
                cells, worst = [*cells, f"{late:.3f}", format_gap(found.gap)], max(worst, late)
                wait_for_searches()
            row(f"{family} {shooters} x {targets}", limit, *cells, met(worst <= max(0.1, limit / 10)))


def stock(arguments):
    """Missiles that cannot be fired should cost nothing: there is room for 36 in each case."""
    table("Shooters", "40 each, ms", "900 each, ms", "At most twice")
    for shooters in (5, 30, 200):
        matrix = generate_matrix(shooters, 18, seed=arguments.seed)
        few, many = (
            1000 * min(solve_exact(problem).seconds for _ in range(9))
            for missiles in (40, 900)
            for problem in [
                AllocationProblem.build(matrix.kill_probability, matrix.value, missiles, max_shots=2)
            ]
        )
        row(shooters, few, many, met(many <= 2 * few))


def bound(arguments):
    """What the bound on another allocator's plan adds to `allocate`, and how tight it is."""
    problems = {
        f"{blue} against {red}": load_problem(line_up(blue, red, 0))
        for blue, red in ((5, 16), (50, 160), (100, 320))
    }
    problems |= {name: problem for name, (problem, _) in public(arguments.data, "andersen").items()}
    problems |= {f"uniform {side} x {side}": generate_matrix(side, side) for side in (1000, 3000)}
    problems |= {"product 200 x 100": generate_matrix(200, 100, "product")}
    solve_exact(problems["50 against 160"])
    table("Greedy's plan on", "Seconds for the bound", "Gap shown")
    for name, problem in problems.items():
        plan = Allocator("greedy").solve(problem)
        began = time.perf_counter()
        bounded = certify(plan)
        row(name, f"{time.perf_counter() - began:.2f}", percent(bounded.gap))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, help=DATA_HELP)
    parser.add_argument("--generated", type=int, default=2, help="line-ups to set beside the MILP")
    parser.add_argument("--seed", type=int, default=1000, help="the first seed of the generated matrices")
    parser.add_argument("--revision", default=FIRST_RELEASE, help="the release to compare with")
    parser.add_argument("--sides", type=int, nargs="+", default=[300, 1000, 2000, 3000], help="for growth")
    run_parts(parser, peer, published, release, large, costs, growth, limits, stock, bound)
