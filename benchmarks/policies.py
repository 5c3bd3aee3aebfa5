"""How engagements end under each policy. The score is red left plus blue lost, and luck is paired."""

import argparse
from pathlib import Path

import numpy as np
from instances import CASES
from joblib import Parallel, delayed
from scipy.stats import ttest_rel
from tables import met, row, run_parts, table

import skyalloc
from sim.scenario.file import bundled_scenarios
from sim.scenario.generate import FAMILIES

TARGETS = {"flanks": 0.15, "ring": 0.15, "scattered": 0.15, "escorts": 0.53, "mixed": 1.36}
PLAYERS = [("instant", "greedy"), ("instant", "adcqga"), ("lookahead", "greedy"), ("lookahead", "adcqga")]
HEADINGS = [f"{policy}, {allocator}" for policy, allocator in PLAYERS]


def play(scenario, seed, policy, allocator):
    """Return the score, and what the policy forecast on tick 1."""
    frames = list(skyalloc.simulate(scenario, allocator, seed=seed, policy=policy))
    return frames[-1].score, frames[1].expected_score or 0.0


def results(runs, player, jobs):
    return np.array(Parallel(jobs)(delayed(play)(*run, *player) for run in runs)).T


def mean(scores):
    return f"{scores.mean():.2f} ± {scores.std(ddof=1) / np.sqrt(len(scores)):.2f}"


def families(arguments):
    table("Family", "Runs", *HEADINGS, "Target", "Met")
    for family, target in TARGETS.items():
        scenarios = map(skyalloc.load_scenario, sorted(arguments.engagements.glob(f"{family}-*.yaml")))
        runs = [(scenario, seed) for scenario in scenarios for seed in range(arguments.seeds)]
        scores = [results(runs, player, arguments.jobs)[0] for player in PLAYERS]
        row(family, len(runs), *map(mean, scores), target, met(scores[-1].mean() <= target))


def generated(arguments):
    """A new line-up and new luck on every run."""
    table("Formation", "Runs", *HEADINGS, "Its forecast")
    for formation in ("pincer", "ring", "scattered", *FAMILIES):
        seeds = range(1000, 1000 + 2 * arguments.seeds)
        runs = [(skyalloc.generate_scenario(4, 10, formation, seed, 3), seed) for seed in seeds]
        found = [results(runs, player, arguments.jobs) for player in PLAYERS]
        row(formation, len(runs), *(mean(scores) for scores, _ in found), f"{found[-1][1].mean():.2f}")


def bundled(arguments):
    table("Scenario", "Runs", *HEADINGS[:2], HEADINGS[3], "Its forecast", "p, against each instant")
    for name in bundled_scenarios():
        scenario = skyalloc.load_scenario(name)
        runs = [(scenario, seed) for seed in range(3 if len(scenario.red.fighters) > 50 else 40)]
        *controls, (scores, forecast) = (results(runs, PLAYERS[n], arguments.jobs) for n in (0, 1, 3))
        tests = [ttest_rel(scores, it).pvalue if np.ptp(scores - it) else 1.0 for it, _ in controls]
        shown = (*(mean(it) for it, _ in controls), mean(scores), f"{forecast.mean():.2f}")
        row(name, len(runs), *shown, ", ".join(f"{p:.2g}" for p in tests))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engagements", type=Path, default=CASES, help="a folder of FAMILY-N.yaml files")
    parser.add_argument("--seeds", type=int, default=25)
    parser.add_argument("--jobs", type=int, default=-1)
    run_parts(parser, families, generated, bundled)
