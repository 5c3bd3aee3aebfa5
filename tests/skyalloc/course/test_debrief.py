import pytest

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.problem import opening_problem
from sim.engine.summary import summarise
from sim.scenario.file import parse_scenario
from skyalloc.course.command.debrief import debrief
from skyalloc.course.command.orders import Orders

GREEDY = Allocator("greedy")
# B1 needs 10 s to turn to R1, and a missile then flies for 10 s. Nose on, it has a chance of 0.9.
TURN = parse_scenario("""
duration_s: 60
blue: {heading_deg: 60, speed_mps: 100, missile_range_km: 70, radar_range_km: 120, missiles: 1,
       missile_speed_mps: 4000, fighters: [{id: B1, x_km: 0, y_km: 0}]}
red: {heading_deg: 0, speed_mps: 100, missile_range_km: 47, radar_range_km: 80, missiles: 0,
      fighters: [{id: R1, x_km: 0, y_km: 40}]}
""")
SHOT = [("B1", "R1")]


def commanded(seed, fire_at):
    engagement, frames = Engagement(TURN, GREEDY, seed, Orders([], SHOT)), []
    while not engagement.finished:
        if len(frames) == fire_at:
            engagement.policy = Orders(SHOT)
        frames.append(engagement.step())
    *_, last = debrief(TURN, seed, frames, GREEDY)
    assert last.done and last.progress == 1
    return summarise(frames), last


@pytest.mark.parametrize("seed", range(3))
def test_a_hasty_shot_costs_the_chance_that_it_gave_up_whatever_its_luck(seed):
    end, report = commanded(seed, fire_at=2)
    chance = end.events[0].kill_probability
    assert opening_problem(TURN).kill_probability[0, 0] < chance < 0.3
    ((tick, _, cost, text),) = report.costly
    assert (tick, cost) == (1, pytest.approx(0.9 - chance, abs=0.04))
    assert f"B1 at R1 ({chance:.0%})" in text and "better shot" in text
    rivals = [summarise(Engagement(TURN, GREEDY, seed, policy)).score for policy in ("lookahead", "instant")]
    assert report.rows[0][1:] == tuple(map(str, (end.score, *rivals)))


def test_a_good_shot_that_misses_is_not_blamed():
    missed = (seed for seed in range(100) if summarise(Engagement(TURN, GREEDY, seed, "lookahead")).score)
    end, report = commanded(next(missed), fire_at=15)
    assert end.count("miss") == 1 and report.costly == [] and "None of your decisions" in report.verdict


def test_never_firing_is_dated_while_there_was_still_time():
    _, report = commanded(0, fire_at=None)
    ((tick, _, cost, text),) = report.costly
    assert 40 <= tick <= 50 and cost == pytest.approx(0.9, abs=0.04)
    assert text == (
        f"You launched no missile between 0:{tick + 1} and the end. "
        "lookahead would have fired B1 at R1 (90%)."
    )


def test_frames_of_another_seed_are_not_priced():
    lucky = next(seed for seed in range(100) if not summarise(Engagement(TURN, GREEDY, seed)).score)
    unlucky = next(seed for seed in range(100) if summarise(Engagement(TURN, GREEDY, seed)).score)
    *_, last = debrief(TURN, unlucky, Engagement(TURN, GREEDY, lucky), GREEDY)
    assert last.done and "does not repeat" in last.verdict
