import numpy as np
import pytest

from sim.engine.luck import luck
from sim.engine.problem import opening_problem
from sim.engine.summary import summarise
from sim.scenario.file import load_scenario
from skyalloc.course.practice.exercises import make_exercise
from skyalloc.course.practice.flight import compare_plans, fly
from skyalloc.course.practice.tempting import tempting_plans

WAIT = load_scenario("lesson-6-wait-and-see").model_copy(update={"tick_s": 10.0, "duration_s": 120.0})
ONE_EACH = [("B1", "R1"), ("B1", "R2"), ("B2", "R3"), ("B2", "R4")]


def launches(frames):
    return [(e.shooter, e.target) for e in summarise(frames).events if e.kind == "launch"]


def test_a_plan_is_flown_as_it_stands_however_poor():
    plan = [("B1", "R2"), ("B2", "R2")]
    assert sorted(launches(fly(load_scenario("lesson-2-angle"), plan))) == plan


def test_both_plans_meet_the_same_luck_and_end_as_the_dice_say():
    scenario = WAIT.model_copy(update={"stages": 1})
    problem, crossed = opening_problem(scenario), [("B2", "R1"), ("B2", "R2"), ("B1", "R3"), ("B1", "R4")]
    *_, last = compare_plans(scenario, crossed, ONE_EACH, seeds=30)
    draws = np.array([[luck(seed, "blue", target, 0) for target in range(4)] for seed in range(30)])
    for ends, shooters in ((last.mine, [1, 1, 0, 0]), (last.best, [0, 0, 1, 1])):
        survives = draws >= problem.kill_probability[shooters, range(4)]
        assert [end.threat_left for end in ends] == pytest.approx(survives @ problem.value)
    assert last.done and "better on 0 of 30" in last.verdict and "more threat" in last.verdict
    assert np.sum(last.histogram, axis=0)[1:] == pytest.approx(1) and not last.note


def test_the_second_salvo_goes_only_to_survivors():
    second_salvos = 0
    for seed in range(8):
        events = summarise(fly(WAIT, ONE_EACH, seed)).events
        missed = {e.target for e in events if e.kind == "miss" and e.missile <= 4}
        assert {e.target for e in events if e.kind == "launch" and e.missile > 4} == missed
        second_salvos += bool(missed)
    assert second_salvos


@pytest.mark.parametrize("seed", [None, 0, 1])
def test_on_distance_only_the_tempting_plan_runs_out_of_time(seed):
    scenario = load_scenario("lesson-1-distance") if seed is None else make_exercise("distance", seed)
    tempting = opening_problem(scenario).pairs(tempting_plans("distance", scenario)[0].plan)
    *_, last = compare_plans(scenario, tempting, seeds=1)
    assert last.mine[0].late and not last.best[0].late and "time was up" in last.note


def test_a_shot_whose_chance_has_changed_is_pointed_out():
    scenario = load_scenario("lesson-1-distance").model_copy(update={"duration_s": 200.0})
    *_, last = compare_plans(scenario, [("B1", "R1"), ("B2", "R2")], seeds=1)
    assert "B2 could not fire at R2" in last.note and "not 48%" in last.note
