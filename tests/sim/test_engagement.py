import json
import pickle
from collections import Counter
from itertools import islice, pairwise

import numpy as np
import pytest

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.problem import frame_problem, opening_problem
from sim.engine.summary import summarise
from sim.scenario.file import load_scenario
from sim.scenario.model import ThreatConstants
from solvers.core.errors import SettingError

GREEDY = Allocator("greedy")
STILL = {"speed_mps": 0, "behaviour": "straight"}


def launches(frames):
    return [event for frame in frames for event in frame.events if event.kind == "launch"]


def test_the_mean_of_many_single_salvos_is_eq_19(cases):
    """The fighters barely move in the one short tick on which all twenty missiles are fired."""
    case = load_scenario(cases / "line-5v16-a.yaml")
    at_once = {"launch_interval_s": 0, "missile_speed_mps": 1e6, "missile_range_km": 120}
    far_off_the_nose = ThreatConstants(lambda1=20)
    blue = case.blue.model_copy(update=at_once | {"behaviour": "straight"})
    scenario = case.model_copy(update={"blue": blue, "tick_s": 0.2, "threat": far_off_the_nose})
    surviving = []
    for seed in range(400):
        _, salvo, last = Engagement(scenario, GREEDY, seed)
        assert len(launches([salvo])) == 20
        surviving.append(salvo.allocation.problem.value[last.red.alive].sum())
    half_width = 2.58 * np.std(surviving, ddof=1) / np.sqrt(len(surviving))
    assert abs(np.mean(surviving) - salvo.allocation.objective) < half_width
    assert half_width < 0.1 * salvo.allocation.objective


@pytest.mark.parametrize("name", ["scattered-3v4", "line-5v16-a", "line-5v16-b"])
def test_the_cases_run_to_an_end_with_the_defaults(cases, name):
    scenario = load_scenario(cases / f"{name}.yaml")
    summary = summarise(Engagement(scenario))
    assert summary.outcome in ("red_destroyed", "missiles_spent")
    assert (
        summary.red_alive
        == len(scenario.red.fighters) - summary.count("hit")
        < len(scenario.red.fighters) / 2
    )
    assert summary.infeasible_plans == 0
    report = json.loads(json.dumps(summary.report()))
    assert all(type(report[key]) is int for key in ("ticks", "blue_alive", "red_alive", "missiles_fired"))
    assert report["missiles_fired"] == sum(event["kind"] == "launch" for event in report["events"])


def test_one_seed_gives_one_engagement():
    scenario = load_scenario("paper-5v16")
    first, again, other = (summarise(Engagement(scenario, seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


def test_the_opening_frame_is_the_static_allocation():
    scenario, allocator = load_scenario("paper-5v16"), Allocator("ga", evaluations=200)
    opening = next(Engagement(scenario, allocator, seed=5))
    assert (opening.tick, opening.events) == (0, ())
    assert opening.allocation.assignment == allocator.solve(opening_problem(scenario), 5).assignment


def test_allocators_meet_the_same_luck(make):
    """The shots go in opposite orders, and one allocator draws random numbers, yet the same targets fall."""
    scenario = make(
        [(0, 0)] * 6, [(0, 30)] * 6, blue=STILL | {"missiles": 1}, red=STILL, threat={"w1": 0, "w2": 1}
    )
    forward = Allocator(lambda problem, rng: np.arange(6))
    shuffled = Allocator(lambda problem, rng: rng.permutation(6))
    survivors = set()
    for seed in range(8):
        ends = [list(Engagement(scenario, by, seed))[-1].red.alive.tolist() for by in (forward, shuffled)]
        assert ends[0] == ends[1]
        survivors.add(tuple(ends[0]))
    assert len(survivors) > 4


def test_lines_hold_still_unless_the_plan_is_bettered(make):
    """Equal fighters make many equal plans, among which a cold search would jump."""
    scenario = make([(0, 0)] * 3, [(0, 70)] * 5, blue=STILL, red=STILL, duration_s=15)
    plans = {tuple(frame.allocation.plan) for frame in Engagement(scenario, Allocator("random"))}
    assert len(plans) == 1


def test_a_missile_in_flight_counts_toward_the_limits_and_discounts_the_value(make):
    scenario = make([(0, 0)], [(0, 30)], blue=STILL | {"missiles": 4}, red=STILL)
    frames = list(islice(Engagement(scenario), 20))
    opening, one_away, two_away = (frames[tick].allocation.problem for tick in (0, 2, 19))
    assert [(p.min_shots[0], p.max_shots[0]) for p in (opening, one_away, two_away)] == [
        (1, 2),
        (0, 1),
        (0, 0),
    ]
    assert [p.value[0] for p in (opening, one_away, two_away)] == pytest.approx([0.9, 0.09, 0.009])
    assert [event.tick for event in launches(frames)] == [1, 5]
    assert frame_problem(frames[1], scenario.limits).value == pytest.approx([0.09])


def test_a_missile_closes_at_a_constant_speed_even_on_a_faster_target(make):
    fleeing = {"heading_deg": 0, "speed_mps": 2000}
    scenario = make([(0, 0)], [(0, 18)], blue=STILL | {"missiles": 1, "missile_speed_mps": 1000}, red=fleeing)
    frames = list(Engagement(scenario))
    gaps = [frame.red.position_km[0, 1] - missile.y_km for frame in frames for missile in frame.missiles]
    assert gaps == pytest.approx(list(range(20, 0, -1)))
    assert frames[-1].tick == 21


def test_waiting_keeps_one_missile_in_the_air_per_target(make):
    def most_in_the_air(rule):
        blue = {"firing_rule": rule, "launch_interval_s": 0}
        frames = Engagement(make([(0, 0), (1, 0)], [(0, 30), (5, 30)], blue=blue))
        return max(max(Counter(m.target for m in frame.missiles).values(), default=0) for frame in frames)

    assert (most_in_the_air("all"), most_in_the_air("wait")) == (2, 1)


def test_red_shoots_back_and_a_missile_outlives_its_shooter(make):
    certain = {"threat": {"w1": 1, "w2": 0}, "blue": STILL | {"missiles": 1}}
    scenario = make([(0, 0)], [(0, 30)], red=STILL | {"missiles": 1, "missile_speed_mps": 500}, **certain)
    summary = summarise(Engagement(scenario))
    assert [(event.tick, event.shooter) for event in summary.events if event.kind == "hit"] == [
        (26, "B1"),
        (61, "R1"),
    ]
    assert summary.outcome == "both_destroyed"


def test_a_plan_that_breaks_the_limits_does_not_break_them_in_the_air(make):
    scenario = make([(0, 0)], [(0, 30), (2, 30), (4, 30)], blue={"missiles": 4, "launch_interval_s": 0})
    frames = list(islice(Engagement(scenario, Allocator(lambda problem, rng: [0] * problem.missiles)), 10))
    assert [event.target for event in launches(frames)] == ["R1", "R1"]
    assert summarise(frames).infeasible_plans == 10


def test_a_missile_that_another_target_is_owed_stays_on_the_rail(make):
    scenario = make([(0, 0)], [(0, 30), (2, 30)], blue={"launch_interval_s": 0})
    frames = islice(Engagement(scenario, Allocator(lambda problem, rng: [0] * problem.missiles)), 10)
    assert [event.target for event in launches(frames)] == ["R1"]


@pytest.mark.parametrize(
    ("red_place", "blue", "outcome", "ticks", "fired"),
    [
        ((0, 30), {"missiles": 0}, "missiles_spent", 1, 0),
        ((0, 0), STILL | {"missiles": 1}, "red_destroyed", 1, 1),
        ((0, 51), STILL, "time_up", 30, 0),
    ],
    ids=["no missiles", "at one point", "never in range"],
)
def test_edge_cases_end(make, red_place, blue, outcome, ticks, fired):
    scenario = make([(0, 0)], [red_place], blue=blue, red=STILL, duration_s=30, threat={"w1": 1, "w2": 0})
    frames = list(Engagement(scenario))
    summary = summarise(frames)
    assert (summary.outcome, summary.ticks, summary.missiles_fired) == (outcome, ticks, fired)
    assert [frame.finished for frame in frames] == [False] * ticks + [True]


def test_the_allocator_constants_and_salvo_change_between_ticks():
    engagement = Engagement(load_scenario("paper-5v16"), GREEDY)
    before = next(engagement)
    engagement.allocator, engagement.salvo = Allocator("random", evaluations=50), 7
    engagement.threat = ThreatConstants(w1=0, w2=1)
    after = list(islice(engagement, 12))
    assert (before.allocator, after[0].allocator) == ("greedy", "random")
    assert after[0].allocation.problem.kill_probability == pytest.approx(1.5 - 300 / 350)
    assert 5 < len(launches(after)) == 7 - engagement.salvo <= 7


def test_a_bad_allocator_is_refused_even_with_nothing_to_plan(make):
    with pytest.raises(SettingError, match="unknown allocator"):
        next(Engagement(make([(0, 0)], [(0, 9)], blue={"missiles": 0}), Allocator("gredy")))


def test_frames_are_snapshots_that_cross_processes(exchange):
    _, frames = exchange
    assert all(earlier.blue != later.blue for earlier, later in pairwise(frames[:10]))
    with pytest.raises(ValueError, match="read-only"):
        frames[0].blue.alive[0] = False
    assert summarise(pickle.loads(pickle.dumps(frames))) == summarise(frames)
