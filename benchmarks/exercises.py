"""Check 100 exercises on each topic: how they differ, how much worse the tempting answer is, and the time.

python benchmarks/exercises.py [TOPIC ...] [--seeds 100] [--flights 20]
"""

import argparse
import time

import numpy as np

from allocation.practice import best_plan
from sim.engine.problem import opening_problem
from skyalloc.course.exercises import TOPICS, make_exercise
from skyalloc.course.flight import compare_plans
from skyalloc.course.tempting import tempting_plans


def measure(topic: str, seeds: int, flights: int) -> str:
    """Return a row of the table."""
    make_exercise(topic, seeds)  # loads the solver
    seconds, gaps, tables, answers, flown = [], [], [], set(), []
    for seed in range(seeds):
        began = time.perf_counter()
        scenario = make_exercise(topic, seed)
        seconds.append(time.perf_counter() - began)
        problem = opening_problem(scenario)
        best = best_plan(problem, scenario.stages)
        tempting = min((plan for _, plan in tempting_plans(topic, scenario)), key=problem.objective)
        gaps.append(problem.objective(tempting) / best.objective - 1)
        # Sorted, so that the same numbers under other names count as the same exercise.
        tables.append((*np.sort(problem.kill_probability, None).round(2), *np.sort(problem.value).round(2)))
        answers.add(tuple(sorted(problem.pairs(best.plan))))
        if flights:
            *_, last = compare_plans(scenario, problem.pairs(tempting), seeds=flights)
            flown.append([np.mean([end.threat_left for end in ends]) for ends in (last.mine, last.best)])
    in_flight = f"{np.divide(*np.sum(flown, axis=0)) - 1:.0%}" if flights else ""
    return (
        f"| `{topic}` | {len(set(tables))} | {len(answers)} | {min(gaps):.1%} | {np.median(gaps):.0%} "
        f"| {in_flight} | {1000 * np.median(seconds):.0f} | {1000 * max(seconds):.0f} |"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", default=list(TOPICS))
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--flights", type=int, default=0, help="also fly both plans on this many seeds")
    given = parser.parse_args()
    print("| Topic | Tables | Answers | Least gap | Median gap | Flown | Median ms | Most ms |")
    print("| --- " * 8 + "|")
    for name in given.topics:
        print(measure(name, given.seeds, given.flights), flush=True)
