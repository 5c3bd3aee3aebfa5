"""How fast an engagement runs headless: against real time, against an earlier commit, and by threat model."""

import argparse
import math
import statistics
import tempfile
import time
from itertools import product

import numpy as np
from earlier import LAST_RELEASE, ROOT, answering_in, checked_out, run_in
from instances import CASES
from tables import met, row, run_parts, table

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.scenario.file import load_scenario
from sim.scenario.generate import generate_scenario
from sim.scenario.model import Scenario

FRAMES_A_SECOND = """
import sys, time, skyalloc
allocator, reading, *files = sys.argv[1:]
def frames(scenario, seed):
    played = skyalloc.simulate(scenario, allocator, seed=seed)
    if reading == "whole":
        return len([(frame.allocation, frame.missiles, frame.intents) for frame in played])
    return skyalloc.summarise(played).ticks + 1
for scenario in map(skyalloc.load_scenario, files):
    frames(scenario, 0)
    began, played = time.perf_counter(), 0
    while time.perf_counter() < began + 0.3:
        played += frames(scenario, 1)
    print(played / (time.perf_counter() - began))
"""

FIRST_START = """
import os, sys, time
began = time.perf_counter()
os.environ["NUMBA_CACHE_DIR"] = sys.argv[1]
import skyalloc
engagement = skyalloc.simulate(sys.argv[2])
next(engagement)
print(time.perf_counter() - began)
list(engagement)
print(time.perf_counter() - began)
"""

UNDER_A_MODEL = """
import math, sys, time, gymnasium, skyalloc
SCALE = 40.0
def model(pair):
    return math.exp(-pair.distance_km / SCALE) * (0.5 + pair.aspect_deg / 360)
def engagements():
    for seed in range(5):
        frames = skyalloc.simulate("default", "greedy", seed=seed, policy="instant", threat_model=model)
        skyalloc.summarise(frames)
def episodes(steps, games=None, **given):
    given |= {"id": "skyalloc.env:Skyalloc-v0", "threat_model": model, "ticks_per_step": 20}
    env = gymnasium.make_vec(num_envs=games, **given) if games else gymnasium.make(**given)
    env.action_space.seed(0)
    actions = [env.action_space.sample() for _ in range(steps)]
    def play():
        env.reset(seed=0)
        for action in actions:
            ended = env.step(action)[2]
            if not games and ended:
                env.reset()
    return play
works = {
    "Engagements": engagements,
    "One environment": episodes(500),
    "One environment, a new line-up each episode": episodes(200, family="line"),
    "64 environments": episodes(15, 64),
}
for line in sys.stdin:
    began = time.process_time()
    works[line.strip()]()
    print(time.process_time() - began, flush=True)
"""
UNCHECKED = "77fb478"  # it never compared a compiled model with Python


def tick(arguments):
    """Medians of alternating rounds of ``instant``, keeping only the summary or reading each frame whole."""
    names = "ring-1", "escorts-1", "arena-4v10", "line-50v160"
    files = [CASES / f"{name}.yaml" for name in names]
    table("Scenario", "Allocator", "Read", "Frames a second", f"At {arguments.against}", "Ratio")
    with checked_out(arguments.against) as earlier:
        for way in (("greedy", "summary"), ("greedy", "whole"), ("adcqga", "summary")):
            rounds = [
                [run_in(tree, FRAMES_A_SECOND, *way, *files).split() for tree in (ROOT, earlier)]
                for _ in range(3)
            ]
            for name, (now, then) in zip(names, np.median(np.array(rounds, float), 0).T, strict=True):
                row(name, *way, round(now), round(then), now / then)


def first_start(arguments):
    """Seconds to the first frame and to the last, with nothing compiled."""
    table("Scenario", "Tree", "First frame", "Last frame")
    with checked_out(arguments.against) as earlier:
        for name in ("default", "paper-5v16"):
            for label, tree in (("This", ROOT), (arguments.against, earlier)):
                with tempfile.TemporaryDirectory() as cache:
                    row(name, label, *map(float, run_in(tree, FIRST_START, cache, name).split()))


def eq_20(pair):
    """Kong's model as a user would write it, so that the same engagement is played."""
    falling = (pair.radar_range_km - pair.distance_km) / (pair.radar_range_km - pair.missile_range_km)
    ahead = math.exp(-3 * math.radians(pair.angle_deg) ** 2)
    fast = min(max(1.5 - pair.target_speed_mps / pair.speed_mps, 0.1), 1.0)
    return 0.8 * min(max(falling, 0.0), 1.0) * ahead + 0.2 * fast


def threat_models(arguments):
    """The time that a user's compiled model takes, as a multiple of the built-in's. The best of five."""

    def seconds(scenario, policy, model):
        began = time.process_time()
        summary = summarise(Engagement(scenario, Allocator("greedy"), 1, policy, threat_model=model))
        return (time.process_time() - began) / (summary.ticks + 1)

    table("Scenario", "Policy", "Times the built-in's", "Target", "Met")
    for name, policy in product(("escorts-1", "line-50v160"), ("instant", "lookahead")):
        scenario = load_scenario(CASES / f"{name}.yaml")
        own, built_in = np.min([[seconds(scenario, policy, it) for it in (eq_20, None)] for _ in range(5)], 0)
        row(name, policy, own / built_in, 2, met(own <= 2 * built_in))


def checked_models(arguments):
    """Processor time under a compiled model, over that with no comparison. The median of 25 paired rounds."""
    table("Work", f"Times {UNCHECKED}", "Target", "Met")
    one = "One environment"
    with (
        checked_out(UNCHECKED) as earlier,
        answering_in(ROOT, UNDER_A_MODEL) as now,
        answering_in(earlier, UNDER_A_MODEL) as then,
    ):
        for work in ("Engagements", one, f"{one}, a new line-up each episode", "64 environments"):
            ratio = statistics.median([float(now(work)) / float(then(work)) for _ in range(26)][1:])
            row(work, ratio, 1.1, met(ratio <= 1.1))


def times_real_time(scenario: Scenario, policy: str, seed: int) -> float:
    began = time.process_time()
    summary = summarise(Engagement(scenario, Allocator(), seed, policy))
    return summary.time_s / (time.process_time() - began)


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
    """Game time over processor time, planned by default ADCQGA, with one-second ticks."""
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
        ("escorts, 500 against 1,600", generate_scenario(500, 1600, "escorts"), "lookahead", 1, 1),
    ]
    # Leave compiling out. Lookahead, zones and the auctions of a large problem each have loops of their own.
    for scenario in (default, among_zones(paper), load_scenario("large-raid")):
        times_real_time(scenario, "lookahead" if scenario is default else "instant", 0)
    table("Scenario", "Policy", "Seeds", "Times real time, median", "Slowest", "Target", "Met")
    for name, scenario, policy, count, target in rows:
        speeds = [times_real_time(scenario, policy, seed) for seed in range(count)]
        verdict = (target, met(min(speeds) >= target)) if target else ("", "")
        row(name, policy, count, round(statistics.median(speeds)), round(min(speeds)), *verdict)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--against", default=LAST_RELEASE, help="a git revision")
    run_parts(parser, tick, first_start, threat_models, checked_models, real_time)
