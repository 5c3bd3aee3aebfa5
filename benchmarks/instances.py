"""The allocation problems that the benchmarks share."""

import csv
from pathlib import Path

from sim.scenario.generate import generate_scenario
from skyalloc.sources import load_problem

CASES = Path(__file__).parents[1] / "tests" / "cases"
DATA_HELP = "the folder of public instances, with best_known.csv"


def line_up(blue, red, number):
    # The presets were tuned on generator seeds under 100.
    return generate_scenario(blue, red, seed=1000 + number)


def public(folder, word):
    """Return the problem and best known value, by name, of each listed file whose path holds ``word``."""
    if folder is None:
        return {}
    with (folder / "best_known.csv").open(encoding="utf-8", newline="") as listing:
        return {
            Path(entry["file"]).stem: (load_problem(folder / entry["file"]), float(entry["best_known"]))
            for entry in csv.DictReader(listing)
            if word in entry["file"]
        }
