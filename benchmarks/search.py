"""The searches alone, after equal tuning, on instances that the tuning never saw."""

import argparse
import tempfile
from statistics import median

from tables import row, run_parts, table

import skyalloc
from skyalloc.batch.kinds import number, percent

ALLOCATORS = ("adcqga", "dcqga", "ga", "ils", "random")
FIRST_SEED = 5000  # the study search-tuning uses 1000 to 1003
FORMATIONS = ("line", "wedge", "pincer", "ring", "scattered")


def line_ups(blue, red, count):
    """``count`` line-ups in each formation."""
    return {"generate": [{"blue": blue, "red": red, "formation": x, "count": count} for x in FORMATIONS]}


FAMILIES = {
    "5 against 16": line_ups(5, 16, 3),
    "10 against 32": line_ups(10, 32, 3),
    "20 against 64": line_ups(20, 64, 1),
    "30 x 30 x 2, `product`": {
        "matrices": [{"shooters": 30, "targets": 30, "missiles": 2, "family": "product", "count": 5}]
    },
}
BUDGETS = {
    "500 evaluations": {"evaluations": 500},
    "2,000 evaluations": {"evaluations": 2000},
    "0.05 s": {"time_limit": 0.05},
}
TARGETS = {(5, 16): 0.01, (10, 32): 0.15}


def measure(allocators, family, budget, arguments):
    instances = {
        key: [each | {"first_seed": FIRST_SEED} for each in listed] for key, listed in family.items()
    }
    return skyalloc.run_batch(
        allocators=allocators,
        presets="search",
        seeds=arguments.seeds,
        bound_time_limit=3,
        jobs=arguments.jobs,
        out=tempfile.mkdtemp(dir=arguments.scratch),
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


def methods(arguments):
    names, results = [f"`{name}`" for name in ALLOCATORS], {}
    table("Instances", "Budget", *names)
    for name, family in FAMILIES.items():
        for index, (words, budget) in enumerate(BUDGETS.items()):
            results[name, words] = measure(ALLOCATORS, family, budget, arguments)
            row("" if index else name, words, *gaps(results[name, words]))
    table("Instances", *names)
    for name in FAMILIES:
        row(name, *map(time_to_target, in_order(results[name, "2,000 evaluations"])))


def target(arguments):
    table("`adcqga`, 500 evaluations", "Target", "All", *(f"`{name}`" for name in FORMATIONS))
    for (blue, red), most in TARGETS.items():
        runs = measure("adcqga", line_ups(blue, red, 12), BUDGETS["500 evaluations"], arguments).rows()
        groups = [runs, *([run for run in runs if run["instance"].startswith(x)] for x in FORMATIONS)]
        medians = [median(run["gap"] for run in group) for group in groups]
        cells = (percent(gap) + ("" if gap <= most else ", missed") for gap in medians)
        row(f"{blue} against {red}", percent(most), *cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="runs of each allocator on each instance")
    parser.add_argument("--jobs", type=int, help="workers; by default one for each core")
    with tempfile.TemporaryDirectory() as scratch:
        parser.set_defaults(scratch=scratch)
        run_parts(parser, target, methods)
