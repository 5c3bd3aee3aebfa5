"""Each bundled scenario does what its text says. Best plans come from trying every plan."""

import re
from itertools import product

import numpy as np
import pytest

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.fleet import Fleet
from sim.engine.problem import opening_problem
from sim.engine.summary import summarise
from sim.scenario.file import bundled_scenarios, load_scenario
from sim.threat.matrices import threat_factors

GREEDY = Allocator("greedy")


def lesson(name):
    scenario = load_scenario(name)
    problem = opening_problem(scenario)
    plans = [np.array(plan) for plan in product(range(len(problem.value)), repeat=problem.missiles)]
    best = min((plan for plan in plans if not problem.broken_limits(plan)), key=problem.objective)
    blue, red = Fleet.from_side(scenario.blue), Fleet.from_side(scenario.red)
    return problem, best, threat_factors(blue, red, scenario.threat)


@pytest.mark.parametrize("name", bundled_scenarios())
def test_every_scenario_loads_and_says_what_it_is_for(name):
    scenario = load_scenario(name)
    assert scenario.name != "Untitled"
    assert len(scenario.lesson) > 80


def test_the_default_starts_out_of_range_and_is_busy_for_a_minute():
    frames = list(Engagement(load_scenario("default")))
    summary = summarise(frames)
    busy = {int(event.time_s // 20) for event in summary.events}
    assert 3 < summary.events[0].time_s < 15
    assert busy >= {0, 1, 2} and 60 <= summary.time_s < 200
    assert summary.count("launch", "red") and summary.count("hit") and summary.count("miss")


def test_the_papers_case_has_the_values_of_table_8():
    scenario = load_scenario("paper-5v16")
    keys = ("speed_mps", "missile_range_km", "radar_range_km")
    assert [[getattr(side, key) for key in keys] for side in scenario.sides.values()] == [
        [350, 70, 120],
        [300, 47, 80],
    ]
    assert tuple(dict(scenario.threat).values()) == (0.8, 0.2, 3, 2)
    assert opening_problem(scenario).kill_probability.shape == (5, 16)
    assert opening_problem(scenario).missiles == 20


def test_too_few_missiles_leaves_four_targets_alone():
    problem = opening_problem(load_scenario("too-few-missiles"))
    assert sorted(np.bincount(GREEDY.solve(problem).plan, minlength=10)) == [0] * 4 + [1] * 6


def test_lesson_1_leaves_the_furthest_target():
    problem, best, factors = lesson("lesson-1-distance")
    assert factors.angle_factor.min() > 0.9 and np.ptp(factors.speed_factor) == 0
    assert problem.pairs(best) == [("B1", "R2"), ("B2", "R1")]
    assert problem.value.argmin() == 2 and (problem.kill_probability.argmin(axis=1) == 2).all()
    assert problem.kill_probability[0, 1] > 1.5 * problem.kill_probability[1, 1]


def test_in_lesson_1_a_longer_shot_is_never_the_better_one():
    problem, _, factors = lesson("lesson-1-distance")
    by_distance = problem.kill_probability.ravel()[factors.distance_km.ravel().argsort()]
    assert np.diff(by_distance).max() < 1e-4


@pytest.mark.parametrize("name", [name for name in bundled_scenarios() if re.match("lesson-[1-6]-", name)])
def test_a_shooters_lines_to_its_targets_lie_apart(name):
    scenario = load_scenario(name)
    for shooter in scenario.blue.fighters:
        offsets = [(each.x_km - shooter.x_km, each.y_km - shooter.y_km) for each in scenario.red.fighters]
        assert np.diff(np.sort(np.degrees(np.arctan2(*np.transpose(offsets))))).min() > 10


def test_lesson_2_leaves_the_nearest_target():
    problem, best, factors = lesson("lesson-2-angle")
    assert (factors.distance_factor == 1).all() and np.ptp(factors.speed_factor) == 0
    assert (factors.distance_km.argmin(axis=1) == 1).all() and problem.value.argmin() == 1
    assert (
        best.tolist()
        == factors.angle_deg.argmin(axis=1).tolist()
        == factors.distance_km.argmax(axis=1).tolist()
    )


def test_lesson_3_takes_neither_the_greatest_threat_nor_the_easiest():
    problem, best, factors = lesson("lesson-3-speed")
    assert factors.distance_km == pytest.approx(40) and factors.angle_factor.min() > 0.99
    assert (problem.kill_probability.argmax(), best[0], problem.value.argmax()) == (0, 1, 2)


def test_lesson_4_does_not_give_the_spare_to_the_greatest_threat():
    problem, best, _ = lesson("lesson-4-second-shot")
    assert problem.value.argmax() == 1 and problem.kill_probability[:, 1].min() > 0.8
    assert np.bincount(best).tolist() == [1, 1, 2]
    assert (problem.value * (1 - problem.kill_probability.max(axis=0))).argmax() == 2


def test_lesson_5_beats_greedy_by_half():
    problem, best, _ = lesson("lesson-5-greedy-fails")
    greedy = next(Engagement(load_scenario("lesson-5-greedy-fails"))).allocation
    assert problem.pairs(greedy.plan) == [("B1", "R1"), ("B2", "R2")]
    assert problem.objective(best) < greedy.objective / 2


def test_lesson_6_saves_missiles_by_waiting():
    at_once = load_scenario("lesson-6-wait-and-see").model_copy(update={"tick_s": 4})
    waiting = at_once.model_copy(update={"blue": at_once.blue.model_copy(update={"firing_rule": "wait"})})

    def means(scenario):
        ends = [summarise(Engagement(scenario, GREEDY, seed)) for seed in range(40)]
        return np.mean([(end.missiles_fired, end.red_alive, end.time_s) for end in ends], axis=0)

    fired, alive, seconds = means(waiting) - means(at_once)
    assert fired < -2 and alive <= 0 and seconds > 0
