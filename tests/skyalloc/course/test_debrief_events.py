"""Each sentence of a debrief agrees with the events of the engagement, whatever was ordered."""

import re

import numpy as np
import pytest

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.scenario.file import load_scenario
from sim.scenario.generate import generate_scenario
from skyalloc.course.command.debrief import debrief
from skyalloc.course.command.decisions import _describe, _Forecasts, choices
from skyalloc.course.command.orders import Orders
from userfiles.wording import clock

GREEDY = Allocator("greedy")


def seconds(text):
    minutes, rest = text.split(":")
    return 60 * int(minutes) + float(rest)


def check_decision(costly, frames):
    launches = [(f, e) for f in frames for e in f.events if (e.side, e.kind) == ("blue", "launch")]
    said = costly.text.split(" lookahead would")[0]
    if wait := re.fullmatch(r".* launched no missile between (\S+) and (the end|\S+)\.", said):
        until = np.inf if wait[2] == "the end" else seconds(wait[2])
        assert wait[1] == clock(costly.time_s) and seconds(wait[1]) < until
        assert not [e for f, e in launches if seconds(wait[1]) <= f.time_s < until], said
        return "wait"
    fired = [(f, e) for f, e in launches if f.tick == costly.tick + 1]
    named = [f"{e.shooter} at {e.target} ({e.kill_probability:.0%})" for _, e in fired]
    player = "You" if fired[0][0].policy == "commanded" else "instant, playing for you,"
    more = f" and {len(named) - 3} more" if len(named) > 3 else ""
    assert said == f"{player} fired {', '.join(named[:3])}{more}."
    return "shot"


def check_every_decision(scenario, seed, frames):
    """Word the cheap decisions too, which a debrief leaves out."""
    forecasts = _Forecasts()
    made = choices(scenario, seed, frames, GREEDY)
    return [check_decision(_describe(choice, 0.1, forecasts), frames) for choice in made]


@pytest.mark.parametrize("seed", range(5))
def test_a_debrief_of_random_orders_says_only_what_happened(seed):
    rng = np.random.default_rng(seed)
    scenario = generate_scenario(2, 3, ("line", "ring", "wedge")[seed % 3], seed, 2, seed % 2)
    engagement, frames = Engagement(scenario, GREEDY, seed, "instant"), []
    takes_over, stops = (60 if seed == 3 else 0), (90 if seed == 4 else np.inf)
    while not engagement.finished and len(frames) < stops:
        if len(frames) == takes_over or (len(frames) > takes_over and rng.random() < 0.04):
            shots = [(f"B{rng.integers(1, 3)}", f"R{rng.integers(1, 4)}") for _ in range(2)]
            engagement.policy = Orders(shots[:1], shots[1:])
        frames.append(engagement.step())
    *_, report = debrief(scenario, seed, frames, GREEDY)
    assert check_every_decision(scenario, seed, frames)
    for costly in report.costly:
        check_decision(costly, frames)

    events = [event for frame in frames for event in frame.events if event.side == "blue"]
    kinds, mine = [event.kind for event in events], {row[0]: row[1] for row in report.rows}
    for label, kind in (("Missiles fired", "launch"), ("Hits", "hit"), ("Wasted", "wasted")):
        assert int(mine[label]) == kinds.count(kind)
    red_left, blue_lost = frames[-1].red.alive.sum(), (~frames[-1].blue.alive).sum()
    assert (int(mine["Red left"]), int(mine["Blue lost"])) == (red_left, blue_lost)
    luck = kinds.count("hit") - sum(e.kill_probability for e in events if e.kind in ("hit", "miss"))
    assert (f"{'good' if luck > 0 else 'bad'} luck: {luck:+.1f}" in report.verdict) == (abs(luck) >= 1)
    assert ("You stopped" in report.verdict) == (not frames[-1].finished)
    assert ("None of your decisions" in report.verdict) == (not report.costly)
    for name in ("lookahead", "instant") if frames[-1].finished else ():
        *_, last = Engagement(scenario, GREEDY, seed, name)
        lead = last.score - red_left - blue_lost
        word = f"{'beat' if lead > 0 else 'trailed'} {name} by {abs(lead)}" if lead else f"matched {name}"
        assert word in report.verdict


def test_one_order_for_each_target_is_not_called_firing_nothing():
    scenario = load_scenario("default")
    orders = Orders((f"B{n % 4 + 1}", f"R{n + 1}") for n in range(10))
    frames = list(Engagement(scenario, GREEDY, 0, orders))
    waits = [choice for choice in choices(scenario, 0, frames, GREEDY) if not choice.launches]
    assert check_decision(_describe(waits[-1], 0.1, _Forecasts()), frames) == "wait"
    assert sum(e.kind == "launch" for f in frames[: waits[-1].last_tick] for e in f.events) > 0
