"""How fast an engagement runs headless: against real time, and its bare tick against the first release's."""

import argparse
import statistics
import time

import numpy as np
from earlier import FIRST_RELEASE, ROOT, checked_out, run_in
from instances import CASES
from tables import met, row, run_parts, table

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.scenario.file import load_scenario
from sim.scenario.generate import generate_scenario
from sim.scenario.model import Scenario

TICKS_A_SECOND = """
import sys, time, skyalloc
def ticks(scenario, seed):
    return skyalloc.summarise(skyalloc.simulate(scenario, "greedy", seed=seed)).ticks + 1
scenarios = [skyalloc.load_scenario(name) for name in sys.argv[1:]]
for scenario in scenarios:
    ticks(scenario, 0)
for scenario in scenarios:
    began, played = time.perf_counter(), 0
    while time.perf_counter() < began + 0.5:
        played += sum(ticks(scenario, seed) for seed in range(3))
    print(played / (time.perf_counter() - began))
"""


def tick(arguments):
    """Medians of alternating rounds under ``greedy``. arena-4v10 is ``default`` with no policy."""
    targets = {f"{family}-1": 10 for family in ("flanks", "ring", "scattered", "escorts", "mixed")}
    targets["arena-4v10"] = 5
    files = [CASES / f"{name}.yaml" for name in targets]
    with checked_out(arguments.against) as earlier:
        rounds = [
            [run_in(tree, TICKS_A_SECOND, *files).split() for tree in (ROOT, earlier)] for _ in range(7)
        ]
    table("Scenario", "Ticks a second", f"At {arguments.against}", "Ratio", "Target", "Met")
    for (name, target), (now, then) in zip(
        targets.items(), np.median(np.array(rounds, float), 0).T, strict=True
    ):
        row(name, round(now), round(then), now / then, target, met(now >= target * then))


def times_real_time(scenario: Scenario, policy: str, seed: int) -> float:
    began = time.perf_counter()
    summary = summarise(Engagement(scenario, Allocator(), seed, policy))
    return summary.time_s / (time.perf_counter() - began)


def out_of_range(scenario: Scenario) -> Scenario:
    """The dearest kind of tick: nothing is ever fired, so all twenty missiles are planned each time."""
    blue = scenario.blue.model_copy(update={"missile_range_km": 0.0})
    return scenario.model_copy(update={"blue": blue, "duration_s": 60.0})


def among_zones(scenario: Scenario) -> Scenario:
    """A hundred ten-sided zones, which is the most that a scenario may have."""
    turn = np.linspace(0, 2 * np.pi, 10, endpoint=False)
    ring = 3 * np.column_stack([np.cos(turn), np.sin(turn)])
    centres = [(18 * column - 81, 18 * line - 45) for column in range(10) for line in range(10)]
    zones = [{"points_km": (ring + centre).round(2).tolist()} for centre in centres]
    return Scenario(**scenario.model_dump(exclude_defaults=True) | {"zones": zones})


def real_time(arguments):
    """Planned by default ADCQGA, with one-second ticks."""
    paper, default, seeds = load_scenario("paper-5v16"), load_scenario("default"), arguments.seeds
    rows = [
        ("paper-5v16", paper, "instant", seeds, 100),
        ("paper-5v16, never in range", out_of_range(paper), "instant", seeds, 100),
        ("paper-5v16, among 100 zones", among_zones(paper), "instant", seeds, None),
        ("large-raid", load_scenario("large-raid"), "instant", 1, None),
        ("paper-5v16", paper, "lookahead", seeds, 100),
        ("line-5v16-a", load_scenario(CASES / "line-5v16-a.yaml"), "lookahead", seeds, 100),
        ("escorts, 5 against 16", generate_scenario(5, 16, "escorts"), "lookahead", seeds, 100),
        ("default", default, "lookahead", seeds, None),
        ("large-raid", load_scenario("large-raid"), "lookahead", 1, 1),
        ("escorts, 50 against 160", generate_scenario(50, 160, "escorts"), "lookahead", 1, 1),
    ]
    times_real_time(default, "lookahead", 0)  # compiling, or loading the compiled code, is left out
    table("Scenario", "Policy", "Seeds", "Times real time, median", "Slowest", "Target", "Met")
    for name, scenario, policy, count, target in rows:
        speeds = [times_real_time(scenario, policy, seed) for seed in range(count)]
        verdict = (target, met(min(speeds) >= target)) if target else ("", "")
        row(name, policy, count, round(statistics.median(speeds)), round(min(speeds)), *verdict)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--against", default=FIRST_RELEASE, help="a git revision")
    run_parts(parser, tick, real_time)
