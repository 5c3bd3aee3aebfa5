import math
import pickle
from itertools import pairwise

import pytest

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.recording import Recorder, open_recording
from sim.scenario.file import load_scenario
from sim.scenario.generate import generate_scenario
from skyalloc.course.command.orders import OrderError, Orders, pause_reason

GREEDY = Allocator("greedy")
DISTANCE = load_scenario("lesson-1-distance").model_copy(update={"duration_s": 200.0})


def play(scenario, seed, changes):
    """Play as the window does: new orders before some ticks, each sent to another process."""
    engagement, frames = Engagement(scenario, GREEDY, seed, Orders()), []
    while not engagement.finished:
        if len(frames) in changes:
            engagement.policy = pickle.loads(pickle.dumps(changes[len(frames)]))
        frames.append(engagement.step())
    return frames


@pytest.mark.parametrize(
    "scenario",
    [load_scenario("mutual-exchange"), generate_scenario(3, 7, "ring", 2, 3, 1)],
    ids=["duel", "ring"],
)
def test_instants_choices_give_instants_events_and_the_game_replays(scenario, tmp_path):
    scenario = scenario.model_copy(update={"red": scenario.red.model_copy(update={"allocator": "greedy"})})
    instant = list(Engagement(scenario, GREEDY, 5, "instant"))
    changes = {
        frame.tick: Orders(
            [(e.shooter, e.target) for e in reversed(frame.events) if (e.side, e.kind) == ("blue", "launch")],
            [(intent.shooter, intent.target) for intent in frame.intents],
        )
        for frame in instant
    }
    with Recorder(tmp_path / "game.skyrec", scenario, 5) as recorder:
        student = summarise(recorder.tee(play(scenario, 5, changes)))
    assert student.count("hit") > 2 and student.events == summarise(instant).events
    assert (student.policy, student.infeasible_plans) == ("commanded", 0)
    with open_recording(tmp_path / "game.skyrec") as recording:
        assert summarise(recording) == student


def test_each_order_to_fire_goes_once_as_soon_as_it_may_and_is_never_refused():
    scenario = generate_scenario(2, 3, "line", 1, 4)
    frames = play(scenario, 0, {1: Orders([("B1", "R1")] * 2 + [("B2", "R1"), ("B2", "R2")], [("B1", "R3")])})
    fired = [(e.tick, e.shooter, e.target) for e in summarise(frames).events if e.kind == "launch"]
    assert [tick for tick, *_ in fired[:2]] == [1, 1] and not any(frame.refused for frame in frames)
    assert [target for *_, target in fired].count("R2") == 1 and "R3" not in {target for *_, target in fired}
    assert max(sum(missile.target == "R1" for missile in frame.missiles) for frame in frames) == 2
    assert Orders.standing(frames[-1]) == Orders([], [("B1", "R3")])


def test_clicks_become_orders():
    frame = play(DISTANCE.model_copy(update={"duration_s": 1.0}), 0, {})[0]
    orders = Orders.standing(frame).assign(frame, "B1", "R2", hold=True).assign(frame, "B2", "R1")
    assert orders == Orders([("B2", "R1")], [("B1", "R2")])
    assert orders.release("B1") == Orders([("B2", "R1"), ("B1", "R2")])
    assert orders.restrain(target="R1") == Orders([], [("B1", "R2"), ("B2", "R1")])
    assert orders.withdraw(target="R2").free(frame, "B1") == 1
    for shooter, target, cause in (("B1", "R1", "no missile left"), ("R1", "B1", "not on that side")):
        with pytest.raises(OrderError, match=cause):
            orders.assign(frame, shooter, target)


def test_play_pauses_when_a_held_missile_comes_in_range():
    frames = play(DISTANCE, 0, {0: Orders([("B1", "R1")], [("B2", "R2")])})
    reasons = {frame.tick: pause_reason(before, frame) for before, frame in pairwise(frames[:60])}
    apart_km = {each.tick: math.dist(each.blue.position_km[1], each.red.position_km[1]) for each in frames}
    assert reasons.pop(min(tick for tick, km in apart_km.items() if km <= 50)) == "R2 is now in range of B2."
    assert len([reason for reason in reasons.values() if reason]) == 1  # the result of B1's shot
