"""The searches alone, after equal tuning, on instances that the tuning never saw."""

import argparse
import tempfile

from tables import met, row, table

import skyalloc
from skyalloc.batch.kinds import number, percent

ALLOCATORS = ("adcqga", "dcqga", "ga", "ils", "random")
FIRST_SEED = 5000  # the study search-tuning uses 1000 to 1003
FAMILIES = {
    "5 against 16": {"generate": {"blue": 5, "red": 16, "count": 12}},
    "10 against 32": {"generate": {"blue": 10, "red": 32, "count": 12}},
    "20 against 64, larger than any trained on": {"generate": {"blue": 20, "red": 64, "count": 6}},
    "30 x 30 x 2 `product`, a family not trained on": {
        "matrices": {"shooters": 30, "targets": 30, "missiles": 2, "family": "product", "count": 6}
    },
}
BUDGETS = {
    "500 evaluations": {"evaluations": 500},
    "2,000 evaluations": {"evaluations": 2000},
    "0.05 s": {"time_limit": 0.05},
}
TARGETS = {"5 against 16": 0.01, "10 against 32": 0.15}


def measure(family, budget, arguments):
    instances = {key: [{**each, "first_seed": FIRST_SEED}] for key, each in family.items()}
    with tempfile.TemporaryDirectory() as out:
        return skyalloc.run_batch(
            allocators=ALLOCATORS,
            presets="search",
            seeds=arguments.seeds,
            bound_time_limit=3,
            jobs=arguments.jobs,
            out=out,
            **instances,
            **budget,
        )


def in_order(result):
    return sorted(result.standings, key=lambda standing: standing.contender)


def gaps(result):
    """Each allocator's median gap, in bold unless another is significantly better."""
    beaten = {pair.worse for pair in result.comparisons if pair.significant}
    return [
        percent(each.median) if each.label in beaten else f"**{percent(each.median)}**"
        for each in in_order(result)
    ]


def time_to_target(standing):
    if standing.ert_evaluations is None:
        return "never"
    return f"{number(standing.ert_evaluations)}, {number(1000 * standing.ert_seconds, 2)} ms"


def main(arguments):
    names, results = [f"`{name}`" for name in ALLOCATORS], {}
    table("Instances", "Budget", *names)
    for name, family in FAMILIES.items():
        for index, (words, budget) in enumerate(BUDGETS.items()):
            results[name, words] = measure(family, budget, arguments)
            row("" if index else name, words, *gaps(results[name, words]))
    table("Expected time to a gap of 1%", *names)
    for name in TARGETS:
        row(name, *map(time_to_target, in_order(results[name, "2,000 evaluations"])))
    table("`adcqga` at 500 evaluations", "Median gap", "Target", "Met")
    for name, target in TARGETS.items():
        gap = in_order(results[name, "500 evaluations"])[ALLOCATORS.index("adcqga")].median
        row(name, percent(gap), percent(target), met(gap <= target))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="runs of each allocator on each instance")
    parser.add_argument("--jobs", type=int, help="workers; by default one for each core")
    main(parser.parse_args())
