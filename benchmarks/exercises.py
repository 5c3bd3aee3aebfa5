"""Check 100 exercises on each topic: how they differ, how much worse the tempting answer is, and the time.

python benchmarks/exercises.py [TOPIC ...] [--seeds 100] [--flights 20] [--level 2]

With --marks it makes a class of 24 at each level instead, and marks every legal plan of each exercise.
"""

import argparse
import itertools
import time

import numpy as np

from allocation.problem import HELD, AllocationProblem
from allocation.staged import salvo_value
from sim.engine.problem import opening_problem
from skyalloc.course.practice.attempt import best_plan, percent_score
from skyalloc.course.practice.exercises import LEVELS, TOPICS, make_exercise
from skyalloc.course.practice.flight import compare_plans
from skyalloc.course.practice.marks import scale_for
from skyalloc.course.practice.tempting import tempting_plans


def measure(topic: str, seeds: int, flights: int, level: int | None) -> str:
    """Return a row of the table."""
    make_exercise(topic, seeds)  # loads the solver
    seconds, gaps, tables, answers, flown = [], [], [], set(), []
    for seed in range(seeds):
        began = time.perf_counter()
        scenario = make_exercise(topic, seed, level)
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


def legal_plans(problem: AllocationProblem, stages: int) -> list[np.ndarray]:
    """Return each legal plan once. A shooter's missiles are alike, and a first salvo may keep some back."""
    choices = range(HELD if stages > 1 else 0, len(problem.value))
    aims = itertools.product(*(itertools.combinations_with_replacement(choices, n) for n in problem.stock))
    plans = (np.array(sum(aim, ())) for aim in aims)
    return [plan for plan in plans if (plan.max() != HELD if stages > 1 else not problem.broken_limits(plan))]


def measure_marks(topic: str, level: int, students: int = 24) -> str:
    """Return a row of mean marks, each with the plain share of the same plans in brackets as the control."""
    make_exercise(topic, students, level)  # loads the solver
    began = time.process_time()
    scenarios = [make_exercise(topic, seed, level) for seed in range(students)]
    each_ms = 1000 * (time.process_time() - began) / students
    rows, plans = [], []
    for scenario in scenarios:
        scale = scale_for(scenario, level)
        problem = scale.best.problem
        plans = plans or legal_plans(problem, scenario.stages)
        left = sorted(map(salvo_value(problem) if scenario.stages > 1 else problem.objective, plans))
        left.append(min(plan.objective for plan in scale.tempting.values()))
        marks = np.interp(left, *zip(*scale.points, strict=True)).round().clip(max=99)
        marks[np.array(left) <= left[0]] = 100
        plain = [percent_score(each, scale.best.objective, problem.value.sum()) for each in left]
        rows.append([(np.mean(each[:-1]), each[-1], each[1]) for each in (marks, plain)])
    means = " | ".join(f"{mark:.0f} ({plain:.0f})" for mark, plain in np.mean(rows, axis=0).T)
    size = f"{len(problem.stock)}, {problem.missiles}, {len(problem.value)}"
    return f"| `{topic}` | {level} | {size} | {len(plans):,} | {means} | {each_ms:.0f} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", default=list(TOPICS))
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--flights", type=int, default=0, help="also fly both plans on this many seeds")
    parser.add_argument("--level", type=int, choices=LEVELS)
    parser.add_argument("--marks", action="store_true", help="mark every legal plan, at one level or all")
    given = parser.parse_args()
    if given.marks:
        print("| Topic | Level | Size | Plans | Random | Tempting | Second best | Mean ms |")
        levels = [given.level] if given.level else LEVELS
        rows = (measure_marks(name, level) for name in given.topics for level in levels)
    else:
        print("| Topic | Tables | Answers | Least gap | Median gap | Flown | Median ms | Most ms |")
        rows = (measure(name, given.seeds, given.flights, given.level) for name in given.topics)
    print("| --- " * 8 + "|")
    for row in rows:
        print(row, flush=True)
