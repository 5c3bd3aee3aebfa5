"""The default allocator on large matrices, short time limits and a first start.

python benchmarks/anytime.py --data FOLDER --release FOLDER

``--release`` is a checkout of an earlier version, which the parts ``andersen``, ``front`` and ``first_start``
run beside this one.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
from instances import DATA_HELP, public
from scipy.optimize import linear_sum_assignment
from tables import met, percent, row, run_parts, table

from allocation.allocator import Allocator
from allocation.exact import solve_exact
from allocation.generate import generate_matrix
from allocation.heuristics.greedy import greedy_plan
from allocation.problem import AllocationProblem
from allocation.result import relative_gap

HERE = Path(__file__).parents[1]
SEEDS = range(2000, 2005)
FAMILIES = [
    (1000, 1000, "uniform"),
    (1500, 1000, "uniform"),
    (400, 100, "uniform"),
    (200, 100, "product"),
    (200, 100, "by-shooter"),
]

SOLVE = """
import json, sys, skyalloc
from allocation.allocator import Allocator
problem = skyalloc.load_problem(sys.argv[1])
runs = [Allocator().solve(problem, seed) for seed in range(int(sys.argv[2]))]
print(json.dumps([(run.objective, run.seconds) for run in runs]))
"""

FRONT = """
import json, skyalloc
from allocation.tradeoff.tracker import TradeOffTracker
from sim.scenario.generate import generate_scenario
TradeOffTracker().update(skyalloc.load_problem("paper-5v16"))
front = TradeOffTracker().update(skyalloc.load_problem(generate_scenario(50, 160, seed=1000)))
within = [min(each.objective for each in front if each.problem.shots <= salvo) for salvo in range(201)]
print(json.dumps([front[0].seconds, within]))
"""

FIRST_PLAN = """
import time
from pathlib import Path
from skyalloc.cli.app import main

def until_the_first_plan(window, *_):
    from skyalloc.viewer import display
    run = getattr(window, "run", None) or window.state  # the latter in an earlier release
    while not len(run.session.timeline):
        display.present(window, 1 / 60)
        time.sleep(1 / 60)
    Path(__file__).with_suffix(".txt").write_text(str(time.time()))

def open_window(*arguments, **options):  # imports the views no sooner than the program itself does
    from skyalloc.viewer import display
    display._play_through = until_the_first_plan
    return real_open(*arguments, **options)

if __name__ == "__main__":
    from skyalloc.viewer import launch
    real_open, launch._open = launch._open, open_window
    main(["run", "default"])
"""


def timed(function, *arguments):
    began = time.perf_counter()
    return function(*arguments), time.perf_counter() - began


def python(tree, *arguments, **variables):
    """Return what Python prints when it is run on the code in ``tree``."""
    environment = os.environ | {"PYTHONPATH": str(tree)} | variables
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=tree, env=environment, capture_output=True, check=True).stdout


def versions(arguments):
    return ({"earlier": arguments.release.resolve()} if arguments.release else {}) | {"this": HERE}


@cache
def hungarian_seconds():
    """T: the median time of SciPy's Hungarian method on 1000 x 1000."""
    problems = (generate_matrix(1000, 1000, seed=seed) for seed in SEEDS)
    costs = (problem.value * (1 - problem.kill_probability) for problem in problems)
    return statistics.median(timed(linear_sum_assignment, each)[1] for each in costs)


def families(_):
    """A time limit of T, against greedy and the best plan that the exact solver finds in 5 T."""
    limit = hungarian_seconds()
    print(f"\nT = {limit:.2f} s")
    table("Matrix", "Greedy, median", "Default, median", "Default, worst", "Never above greedy", "Within 1%")
    for shooters, targets, family in FAMILIES:
        gaps = []
        for seed in SEEDS:
            problem = generate_matrix(shooters, targets, family, seed)
            found = Allocator(time_limit=limit).solve(problem).objective
            best = min(found, solve_exact(problem, time_limit=5 * limit).objective)
            gaps.append(
                [relative_gap(each, best) for each in (problem.objective(greedy_plan(problem)), found)]
            )
        greedy, ours = np.transpose(gaps)
        shown = map(percent, (np.median(greedy), np.median(ours), ours.max()))
        row(f"{shooters} x {targets}, {family}", *shown, met((ours <= greedy).all()), met(ours.max() <= 0.01))


def overrun(_):
    """Seconds past the time limit, which may be 0.1 s or a tenth of it."""
    limits = (0.1, 0.5, 2.0)
    Allocator().solve(generate_matrix(200, 200))
    table("Matrix", "Missiles", "Greedy alone, s", *(f"Past {limit:g} s" for limit in limits), "Met")
    for shape in (
        (1000, 1000, "uniform", 0, 1),
        (3000, 3000, "uniform", 0, 1),
        (3000, 3000, "product", 0, 1),
        (3000, 3000, "by-shooter", 0, 1),
        (5000, 5000, "uniform", 0, 1),
        (10, 5000, "uniform", 0, 2000),
        (1000, 20_000, "uniform", 0, 20),
        (100, 1000, "uniform", 0, 1000),
    ):
        problem = generate_matrix(*shape)
        past = [timed(Allocator(time_limit=limit).solve, problem)[1] - limit for limit in limits]
        holds = all(late <= max(0.1, limit / 10) for late, limit in zip(past, limits, strict=True))
        seconds = (f"{each:.2f}" for each in (timed(greedy_plan, problem)[1], *past))
        row("{} x {}, {}".format(*shape), f"{problem.missiles:,}", *seconds, met(holds))


def stock(_):
    """Five shooters with room for 36 shots in all, by the missiles that each carries."""
    small, seconds = generate_matrix(5, 18), {}
    table("Missiles a shooter", "Seconds", "Ratio", "Target", "Met")
    for missiles in (40, 900, 100_000):
        problem = AllocationProblem.build(small.kill_probability, small.value, missiles, max_shots=2)
        seconds[missiles] = statistics.median(timed(Allocator().solve, problem, seed)[1] for seed in SEEDS)
        ratio = seconds[missiles] / seconds[40]
        row(f"{missiles:,}", f"{seconds[missiles]:.3f}", f"{ratio:.2f}", 2, met(ratio <= 2))


def andersen(arguments):
    """The hardest public instance at the default budget. The target is 0.2% in twice the earlier time."""
    for name, (_, best) in public(arguments.data, "200x400x3").items():
        table(name, "Median gap", "Worst of 15", "Seconds a run")
        for version, tree in versions(arguments).items():
            file = next(arguments.data.resolve().rglob(f"{name}.*"))
            objectives, seconds = np.transpose(json.loads(python(tree, "-c", SOLVE, file, 15)))
            gaps = objectives / best - 1
            row(version, percent(np.median(gaps)), percent(gaps.max()), f"{np.median(seconds):.2f}")


def front(arguments):
    """QICCA's front at 200 salvos, and its mean excess over the better version at each salvo."""
    found = {name: json.loads(python(tree, "-c", FRONT)) for name, tree in versions(arguments).items()}
    best = np.min([objectives for _, objectives in found.values()], axis=0)
    table("Trade-off, 50 against 160", "Seconds", "Mean excess")
    for name, (seconds, objectives) in found.items():
        row(name, f"{seconds:.2f}", percent(np.mean(objectives / best - 1)))


def first_start(arguments):
    """Seconds from launch with an empty compile cache. The target is half the earlier version's."""

    def allocate(tree, folder):
        return timed(lambda: python(tree, "main.py", "allocate", "paper-5v16", NUMBA_CACHE_DIR=folder))[1]

    def window(tree, folder):
        script, began = Path(folder, "first_plan.py"), time.time()
        script.write_text(FIRST_PLAN, encoding="utf-8")
        python(tree, script, NUMBA_CACHE_DIR=folder, SDL_VIDEODRIVER="dummy")
        return float(script.with_suffix(".txt").read_text(encoding="utf-8")) - began

    trees = versions(arguments)
    table("Empty cache", *trees, "Ratio", "Met", "With the cache")
    for name, start in (("allocate paper-5v16", allocate), ("The default window's first plan", window)):
        seconds = []
        for tree in trees.values():
            with tempfile.TemporaryDirectory() as folder:
                seconds.append(start(tree, folder))
                later = start(tree, folder)
        ratio = seconds[-1] / seconds[0]
        verdict = (f"{ratio:.2f}", met(ratio <= 0.5)) if arguments.release else ("", "")
        row(name, *(f"{each:.1f}" for each in seconds), *verdict, f"{later:.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, help=DATA_HELP)
    parser.add_argument("--release", type=Path, help="a checkout of an earlier version to compare with")
    run_parts(parser, families, overrun, stock, andersen, front, first_start)
