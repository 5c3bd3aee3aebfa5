"""How engagements end under each policy. The score is red left plus blue lost, and luck is paired."""

import argparse
import math
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import numpy as np
from instances import CASES
from joblib import Parallel, delayed
from scipy.stats import ttest_rel
from tables import row, run_parts, table

import skyalloc
from allocation.allocator import Allocator
from sim.policies.lookahead.search import Contest
from sim.scenario.file import bundled_scenarios
from sim.scenario.generate import FAMILIES

FILES = "flanks", "ring", "scattered", "escorts", "mixed", "walls", "boxed", "straight"
FOLDERS = CASES, Path(__file__).parent / "engagements"  # the first file of each family, and the other three
PLAYERS = [("instant", "greedy"), ("instant", "adcqga"), ("lookahead", "greedy"), ("lookahead", "adcqga")]
HEADINGS = [f"{policy}, {allocator}" for policy, allocator in PLAYERS]


def near_and_behind(pair):
    return math.exp(-pair.distance_km / pair.missile_range_km) * (0.5 + pair.aspect_deg / 360)


def best_from_the_beam(pair):
    return 0.15 + 0.75 * math.sin(math.radians(pair.aspect_deg)) ** 2


def best_at_mid_range(pair):
    return 0.1 + 0.8 * math.exp(-(((pair.distance_km / pair.missile_range_km - 0.5) / 0.2) ** 2))


def best_off_the_nose(pair):
    return 0.05 + 0.85 * math.exp(-(((pair.angle_deg - 40) / 15) ** 2))


def flat(pair):
    return 0.6


def play(scenario, seed, policy, allocator, threat_model=None, rollouts=True):
    """Return the score, and the forecast on tick 1. Without ``rollouts``, no other schedule is tried."""
    with nullcontext() if rollouts else patch.object(Contest, "offer"):
        frames = list(skyalloc.Engagement(scenario, Allocator(allocator), seed, policy, None, threat_model))
    return frames[-1].score, frames[1].expected_score or 0.0


def results(runs, player, jobs):
    return np.array(Parallel(jobs)(delayed(play)(*run, *player) for run in runs)).T


def mean(scores):
    return f"{scores.mean():.2f} ± {scores.std(ddof=1) / np.sqrt(len(scores)):.2f}"


def compare(name, family, threat_model, arguments):
    """Print ``instant``, ``lookahead`` without its rollouts, ``lookahead`` and its forecast."""
    named = [path for folder in arguments.engagements for path in sorted(folder.glob(f"{family}-*.yaml"))]
    files = [path for path in named if path.stem.removeprefix(f"{family}-").isdigit()]  # not scattered-3v4
    runs = [
        (scenario, 100 * number + seed)
        for number, scenario in enumerate(map(skyalloc.load_scenario, files))
        for seed in range(arguments.seeds)
    ]
    found = [
        results(runs, (policy, arguments.allocator, threat_model, rollouts), arguments.jobs)
        for policy, rollouts in (("instant", True), ("lookahead", False), ("lookahead", True))
    ]
    row(name, len(runs), *(mean(scores) for scores, _ in found), f"{found[-1][1].mean():.2f}")


def families(arguments):
    table("Family", "Runs", "instant", "No rollouts", "lookahead", "Its forecast")
    for family in arguments.families:
        compare(family, family, None, arguments)


def models(arguments):
    table("Threat model", "Runs", "instant", "No rollouts", "lookahead", "Its forecast")
    for model in (near_and_behind, best_from_the_beam, best_at_mid_range, flat):
        compare(model.__name__, "escorts", model, arguments)


def off_nose(arguments):
    """Under this model, turning to a target spoils the shot at it."""
    table("Family", "Runs", "instant", "No rollouts", "lookahead", "Its forecast")
    for family in ("ring", "mixed"):
        compare(family, family, best_off_the_nose, arguments)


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
    parser.add_argument("--engagements", type=Path, nargs="+", default=FOLDERS, help="of FAMILY-N.yaml files")
    parser.add_argument("--families", nargs="+", default=FILES)
    parser.add_argument("--allocator", default="greedy", help="for the parts families, models and off_nose")
    parser.add_argument("--seeds", type=int, default=25)
    parser.add_argument("--jobs", type=int, default=-1)
    run_parts(parser, families, models, off_nose, generated, bundled)
