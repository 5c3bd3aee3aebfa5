"""The rule of thumb that each topic warns against, and the plan that it leads to."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.heuristics.greedy import greedy_plan
from allocation.problem import AllocationProblem, Plan
from sim.engine.fleet import Fleet
from sim.engine.problem import opening_problem
from sim.scenario.model import Scenario
from sim.threat.matrices import threat_factors
from skyalloc.course.practice.attempt import best_plan
from solvers.core.problem import Array


class Tempting(NamedTuple):
    """A rule of thumb, worded as the subject of a sentence, and its plan."""

    rule: str
    plan: Plan


def tempting_plans(topic: str, scenario: Scenario) -> list[Tempting]:
    """Return the topic's tempting plans, or greedy's for any other. Of a rule's choices the best is taken."""
    problem = opening_problem(scenario)
    if topic in ("distance", "angle"):
        return [Tempting("Pairing the nearest fighters first", _nearest_first(problem, scenario))]
    if topic == "speed":
        speeds = np.array(scenario.red.traits("speed_mps"))
        return [
            Tempting("Going for the fastest", _favouring(problem, speeds)),
            Tempting("Going for the slowest", _favouring(problem, -speeds)),
        ]
    if topic == "second-shot":
        return [Tempting("Doubling up on the greatest threat", _favouring(problem, problem.value))]
    if topic == "wait-and-see":
        return [Tempting("Firing everything at once", best_plan(problem).plan)]
    return [Tempting("Taking the best single shot each time", greedy_plan(problem))]


def _nearest_first(problem: AllocationProblem, scenario: Scenario) -> Plan:
    blue, red = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)
    nearness = 1 / (2 + threat_factors(blue, red, scenario.threat).distance_km)
    return greedy_plan(replace(problem, kill_probability=nearness, value=np.ones(len(red))))


def _favouring(problem: AllocationProblem, rank: Array) -> Plan:
    """Return the best plan that gives each missile beyond the minimums to a target of the highest rank."""
    load = problem.floor.copy()
    load[np.argsort(-rank, kind="stable")[: problem.shots - load.sum()]] += 1
    return best_plan(replace(problem, min_shots=load, max_shots=load)).plan
