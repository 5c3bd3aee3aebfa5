"""Check a debrief's costs against whole engagements, and time it.

    python benchmarks/debrief.py [FORMATION ...] [--rollouts 30]

``instant`` stands in for the student. Its dearest decision is played on by ``lookahead``, with and without
that decision, on the same fresh luck. As a control, ``lookahead`` is debriefed too: it should have no cost.
"""

import argparse
import time

import numpy as np

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.scenario.generate import generate_scenario
from skyalloc.course.command.debrief import debrief
from skyalloc.course.command.decisions import Choice, choices

GREEDY = Allocator("greedy")


def played_cost(choice: Choice, seed: int) -> int:
    """Return the score after the choice less that without it, with ``lookahead`` playing on."""
    made, rival = choice.start.fork(seed), choice.start.fork(seed)
    while (frame := made.step()).tick < choice.last_tick and not frame.finished:
        pass
    made.policy = rival.policy = "lookahead"
    return (frame if made.finished else summarise(made)).score - summarise(rival).score


def measure(formation: str, rollouts: int) -> str:
    """Return a row of the table."""
    scenario = generate_scenario(4, 10, formation, 1, 3)
    *_, control = debrief(scenario, 0, Engagement(scenario, GREEDY, 0, "lookahead"), GREEDY)
    frames = list(Engagement(scenario, GREEDY, 0, "instant"))
    began = time.perf_counter()
    *_, report = debrief(scenario, 0, frames, GREEDY)
    seconds, said, played = time.perf_counter() - began, "", ""
    if report.costly:
        dearest = report.costly[0]
        made = choices(scenario, 0, frames, GREEDY)
        choice = next(each for each in made if each.last_tick > dearest.tick)
        costs = [played_cost(choice, seed) for seed in range(1, rollouts + 1)]
        said, played = (
            f"{dearest.cost:.2f}",
            f"{np.mean(costs):.2f} ± {np.std(costs, ddof=1) / rollouts**0.5:.2f}",
        )
    named = f"{len(report.costly)} | {len(control.costly)}"
    return f"| `{formation}` | {named} | {said} | {played} | {seconds:.1f} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formations", nargs="*", default=["ring", "scattered", "mixed", "ambush"])
    parser.add_argument("--rollouts", type=int, default=30)
    given = parser.parse_args()
    print("| Formation | Named for instant | For lookahead | Dearest, as priced | As played | Seconds |")
    print("| --- " * 6 + "|")
    for name in given.formations:
        print(measure(name, given.rollouts), flush=True)
