"""The default allocator where shots have costs and pairs are forbidden.

python benchmarks/costs.py --seeds 3
"""

import argparse
import itertools

import numpy as np
from tables import met, percent, row, run_parts, table

from allocation.allocator import Allocator
from allocation.exact import solve_exact
from allocation.generate import generate_matrix
from allocation.problem import AllocationProblem
from allocation.result import relative_gap

TARGET = 0.005
FAMILIES = "uniform", "wide", "product"
SCALES = 0.0, 0.02, 0.2, 1.0  # the dearest shot, as a share of the mean value of a target


def costed(family, scale, share, minimum, seed, shape=(200, 400)):
    """Return a matrix with three missiles a shooter, random costs, and ``share`` of its pairs allowed."""
    plain, rng = generate_matrix(*shape, family, seed, 3), np.random.default_rng([seed, 1])
    allowed = rng.random(shape) < share
    allowed[np.arange(shape[1]) % shape[0], np.arange(shape[1])] = True  # so that the minimums can be met
    cost = rng.random(shape) * scale * plain.value.mean()
    return AllocationProblem.build(
        plain.kill_probability, plain.value, 3, min_shots=minimum, cost=cost, allowed=allowed
    )


def _gaps(arguments, share):
    header = "Family", "Costs", "Minimum", "Greedy", "Default, median", "Worst", "Seconds", "Exact's own gap"
    table(*header, f"Within {TARGET:.1%}")
    for family, scale, minimum in itertools.product(arguments.families, arguments.scales, (0, 1)):
        runs = []
        for seed in range(3000, 3000 + arguments.seeds):
            problem = costed(family, scale, share, minimum, seed)
            greedy, found = Allocator("greedy").solve(problem), Allocator().solve(problem)
            exact = solve_exact(problem, time_limit=arguments.time_limit)
            gaps = [relative_gap(each.objective, exact.lower_bound) for each in (greedy, found, exact)]
            runs.append([*gaps, found.seconds] if greedy.feasible and found.feasible else [np.inf] * 4)
        (greedy, median, _, seconds), (_, worst, unproven, _) = np.median(runs, 0), np.max(runs, 0)
        shown = *map(percent, (greedy, median, worst)), f"{seconds:.2f}", percent(unproven)
        row(family, scale, minimum, *shown, met(worst <= TARGET))


def dense(arguments):
    """200 x 400 with 30% of the pairs allowed. Gaps are to the exact solver's lower bound."""
    _gaps(arguments, 0.3)


def sparse(arguments):
    """The same with 3% of the pairs allowed."""
    _gaps(arguments, 0.03)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--families", nargs="+", default=FAMILIES)
    parser.add_argument("--scales", nargs="+", type=float, default=SCALES)
    parser.add_argument("--time-limit", type=float, default=30.0, help="the exact solver's, in seconds")
    run_parts(parser, dense, sparse)
