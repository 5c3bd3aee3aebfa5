"""The rules of launching at their very limits, and what a frame says of a policy's own choices."""

from itertools import islice

import numpy as np
import pytest

from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.policies.protocol import Decision, Hold
from solvers.core.errors import SettingError

STILL = {"speed_mps": 0, "behaviour": "straight"}


def fire_at_the_first(situation, rng):
    return [(0, 0)]


def hold_fire(situation, rng):
    return []


@pytest.mark.parametrize(("distance_km", "fired"), [(50, 1), (50.000001, 0)])
def test_a_target_exactly_at_the_missiles_range_may_be_fired_at(make, distance_km, fired):
    scenario = make([(0, 0)], [(0, distance_km)], blue=STILL | {"missiles": 1}, red=STILL, duration_s=3)
    assert summarise(Engagement(scenario, policy=fire_at_the_first)).missiles_fired == fired


def test_rounding_never_adds_a_tick_to_the_launch_interval(make):
    """In floating point, 0.1 + 0.2 is more than 0.3."""
    blue, limits = STILL | {"missiles": 9, "launch_interval_s": 0.2}, {"max_per_target": 9}
    scenario = make([(0, 0)], [(0, 30)], blue=blue, red=STILL, limits=limits, tick_s=0.1, duration_s=2)
    events = summarise(Engagement(scenario, policy=fire_at_the_first)).events
    assert [event.tick for event in events] == list(range(1, 18, 2))


def test_a_policys_choice_is_shown_at_its_target_after_another_is_down(make):
    def fire_and_hold(situation, rng):
        return Decision(np.argwhere(situation.allowed[:, :1]), [Hold("B1", "R2")])

    blue, certain = STILL | {"firing_rule": "wait"}, {"w1": 1, "w2": 0}
    scenario = make([(0, 0)], [(0, 3), (0, 60), (0, 70)], blue=blue, red=STILL, threat=certain)
    last = list(islice(Engagement(scenario, policy=fire_and_hold), 10))[-1]
    assert last.red.alive.tolist() == [False, True, True]
    assert last.allocation.problem.pairs(last.allocation.plan) == [("B1", "R2")]


def test_a_launch_refused_to_red_is_not_counted_against_blue(make):
    scenario = make([(0, 0)], [(0, 60)], blue=STILL, red=STILL | {"missiles": 1}, duration_s=3)
    frames = list(Engagement(scenario, policy=hold_fire, red_policy=fire_at_the_first))
    assert [refusal.side for frame in frames for refusal in frame.refused] == ["red"] * 3
    summary = summarise(frames)
    assert (summary.infeasible_plans, summary.first_refusal) == (0, None)


@pytest.mark.parametrize("row", [-1, 2])
@pytest.mark.parametrize("lost", ["missiles", "fighters"])
def test_a_fleet_loses_nothing_from_a_row_that_it_does_not_have(make, lost, row):
    scenario = make([(0, 0), (5, 0)], [(0, 40)], blue=STILL | {"missiles": 1}, red=STILL)
    fleet = next(Engagement(scenario, policy=hold_fire)).blue
    left = fleet.without(missiles=[0], fighters=np.array([1]))
    assert (left.missiles[0], left.alive.tolist()) == (0, [True, False])
    with pytest.raises(SettingError, match=f"there is no .* {row}"):
        fleet.without(**{lost: [row]})
