"""The headline and the summary agree with a tally of the events, in generated engagements."""

import re
from collections import Counter

import pytest

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.outlook import outlook
from sim.scenario.generate import generate_scenario
from skyalloc.viewer.run.story import headline, summary_lines, summary_row, summary_title


def numbers(text):
    words = re.findall(r"[-+]?\d+(?:\.\d+)?|\bnone\b", text.replace("−", "-"))
    return [0 if word == "none" else float(word) for word in words]


def check_headline(frame, tally, stock):
    said = headline(frame, fired=bool(tally))
    if not tally and not frame.finished:
        assert "nobody has fired" in said and numbers(said) == [stock, len(frame.red)]
        return {}
    assert numbers(said)[:4] == [tally["blue", "hit"], len(frame.red), tally["red", "hit"], len(frame.blue)]
    assert ("It is over" in said) == frame.finished
    if frame.finished:
        return {}
    flying = +Counter(
        {
            side: tally[side, "launch"] - sum(tally[side, kind] for kind in ("hit", "miss", "wasted"))
            for side in ("blue", "red")
        }
    )
    assert {side: int(count) for count, side in re.findall(r"(\d+) (\w+) missile", said)} == flying
    assert ("no missile" in said) == (not flying)
    return flying


def check_summary(scenario, frames, tally):
    summary, last = summarise(frames), frames[-1]
    arrived = [event for frame in frames for event in frame.events if event.kind in ("hit", "miss")]
    worth = {side: sum(e.kill_probability for e in arrived if e.side == side) for side in last.fleets}
    for side, enemy in (("blue", "red"), ("red", "blue")):
        size, kills = len(last.fleets[side]), tally[side, "hit"]
        counts = size - tally[enemy, "hit"], size, tally[side, "launch"], tally[side, "wasted"]
        row = numbers(" ".join(summary_row(summary, side, last.fleets[side])))
        assert row == pytest.approx([*counts, worth[side], kills, kills - worth[side]], abs=0.051)
    kills, lost = tally["blue", "hit"], tally["red", "hit"]
    score, decisions, luck = map(numbers, summary_lines(summary, outlook(frames[0], scenario), frames[1]))
    assert score[:2] == [len(last.red) - kills, lost]
    shots = kills + tally["blue", "miss"]
    assert decisions == pytest.approx([shots, worth["blue"], tally["blue", "wasted"]], abs=0.051)
    assert luck == pytest.approx([kills, kills - worth["blue"]], abs=0.051)
    title = summary_title(summary)
    assert title.endswith(f"Score {len(last.red) - kills + lost}")
    assert title.startswith(("Red is destroyed", "Both")) == (kills == len(last.red))


def test_the_headline_and_the_summary_say_only_what_happened():
    seen = set()
    for seed in range(18):
        formation = ("line", "ring", "wedge")[seed % 3]
        scenario = generate_scenario(1 + seed % 4, 2 + seed % 5, formation, seed, 2, seed % 2 * 2)
        frames, tally = list(Engagement(scenario, Allocator("greedy"), seed, "instant")), Counter()
        for frame in frames:
            tally.update((event.side, event.kind) for event in frame.events)
            seen.add(tuple(check_headline(frame, tally, 2 * len(frame.blue))))
        check_summary(scenario, frames, tally)
    assert seen == {(), ("blue",), ("red",), ("blue", "red")}
