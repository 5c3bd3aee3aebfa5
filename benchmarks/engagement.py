"""How much faster than real time an engagement runs headless, replanned on every one-second tick."""

import argparse
import statistics
import time

from instances import CASES
from tables import met, row, table

from allocation.allocator import Allocator
from sim.engagement import Engagement
from sim.scenario import Scenario
from sim.scenario_file import load_scenario
from sim.summary import summarise

TARGET = 100


def times_real_time(scenario: Scenario, allocator: Allocator, seed: int) -> float:
    began = time.perf_counter()
    summary = summarise(Engagement(scenario, allocator, seed))
    return summary.time_s / (time.perf_counter() - began)


def out_of_range(scenario: Scenario) -> Scenario:
    """The dearest kind of tick: nothing is ever fired, so all twenty missiles are planned each time."""
    blue = scenario.blue.model_copy(update={"missile_range_km": 0.0})
    return scenario.model_copy(update={"blue": blue, "duration_s": 60.0})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    seeds = parser.parse_args().seeds
    paper, default = load_scenario("paper-5v16"), Allocator()
    rows = [
        ("paper-5v16", paper, default, seeds, True),
        ("line-5v16-a", load_scenario(CASES / "line-5v16-a.yaml"), default, seeds, True),
        ("line-5v16-b", load_scenario(CASES / "line-5v16-b.yaml"), default, seeds, True),
        ("paper-5v16, never in range", out_of_range(paper), default, seeds, True),
        ("paper-5v16", paper, Allocator("greedy"), seeds, False),
        ("default", load_scenario("default"), default, seeds, False),
        ("large-raid", load_scenario("large-raid"), default, 1, False),
    ]
    # Compiling, or loading the compiled code, happens once in a process and is left out.
    times_real_time(paper, default, 0)
    table("Scenario", "Allocator", "Seeds", "Times real time, median", "Slowest", "Target", "Met")
    for name, scenario, allocator, count, judged in rows:
        speeds = [times_real_time(scenario, allocator, seed) for seed in range(count)]
        verdict = (TARGET, met(min(speeds) >= TARGET)) if judged else ("", "")
        row(name, allocator.label, count, round(statistics.median(speeds)), round(min(speeds)), *verdict)


if __name__ == "__main__":
    main()
