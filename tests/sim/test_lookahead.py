import copy
import math
import pickle
from collections import Counter
from functools import cache
from itertools import islice, product
from math import comb

import numpy as np
import pytest

from allocation.allocator import Allocator
from allocation.heuristics.greedy import greedy_plan
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.outlook import outlook
from sim.policies.conformance import check_policy
from sim.policies.lookahead.forecast import Forecaster
from sim.policies.lookahead.salvo_size import salvo_size
from sim.policies.lookahead.search import Contest
from sim.policies.protocol import Decision
from sim.scenario.file import load_scenario
from sim.scenario.generate import generate_scenario
from solvers.core.errors import SolverError

GREEDY = Allocator("greedy")
STILL = {"speed_mps": 0, "behaviour": "straight"}


def play(scenario, seed=0, allocator=GREEDY):
    return Engagement(scenario, allocator, seed, "lookahead")


def launches(frames, side="blue"):
    return [e for frame in frames for e in frame.events if e.kind == "launch" and e.side == side]


def test_it_conforms():
    check_policy("lookahead")


def test_it_cannot_see_luck(cases, monkeypatch):
    def decisions(draw):
        monkeypatch.setattr("sim.engine.luck.luck", lambda *key: draw)
        frames = list(play(load_scenario(cases / "escorts-1.yaml")))
        arrival = min(e.tick for frame in frames for e in frame.events if e.kind != "launch")
        told = [(launches([frame]), frame.intents, frame.expected_score) for frame in frames]
        return told[: arrival + 1], told[arrival + 1 :]

    (before_hits, after_hits), (before_misses, after_misses) = decisions(0.0), decisions(1.0)
    assert before_hits == before_misses
    assert sum(len(fired) for fired, *_ in before_hits) >= 4
    assert after_hits != after_misses


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("4-targets-1", 0.64),
        ("4-targets-2", 0.30785536),
        ("4-targets-3", 0.2326528),
        ("10-targets-2", 1.43342018),
        ("10-targets-3", 0.97857475),
    ],
)
def test_its_exact_mean_in_each_staged_game_is_the_optimum(cases, monkeypatch, name, optimum):
    """Follow every count of survivors after each salvo, so there is no sampling error."""
    hit = set()
    monkeypatch.setattr("sim.engine.luck.luck", lambda seed, side, target, shot: float(target not in hit))
    known = {}

    def mean(engagement, frame):
        while not (frame.finished or frame.missiles):
            frame = engagement.step()
        key = frame.tick, frame.score, frame.blue.missiles[0], len(frame.missiles)
        if frame.finished or key in known:
            return known.get(key, frame.score)
        shots, miss = Counter(m.target for m in frame.missiles), 1 - frame.missiles[0].kill_probability
        hits = np.ones(1)
        for count in shots.values():
            hits = np.convolve(hits, [miss**count, 1 - miss**count])
        total = 0.0
        for count, chance in enumerate(hits):
            hit.clear()
            hit.update(frame.red.ids.index(target) for target in list(shots)[:count])
            fork = engagement.fork()
            while (after := fork.step()).missiles and not after.finished:
                pass
            total += chance * mean(fork, after)
        known[key] = total
        return total

    engagement = play(load_scenario(cases / f"staged-{name}-salvos.yaml"))
    assert mean(engagement, engagement.step()) == pytest.approx(optimum, abs=5e-4)


def test_the_size_of_a_salvo_is_the_best_by_brute_force():
    @cache
    def after(targets, missiles, salvos, chance, most, size):
        if size > targets * most or size > missiles:
            return np.inf
        spreads = (
            s for s in product(range(most + 1), repeat=targets) if sum(s) == size and list(s) == sorted(s)
        )
        return min(
            sum(
                np.prod(
                    [
                        (1 - chance) ** n if lives else 1 - (1 - chance) ** n
                        for n, lives in zip(s, ends, strict=True)
                    ]
                )
                * best(sum(ends), missiles - size, salvos - 1, chance, most)
                for ends in product((0, 1), repeat=targets)
            )
            for s in spreads
        )

    def best(targets, missiles, salvos, chance, most):
        sizes = range(missiles + 1) if salvos and targets else ()
        return min((after(targets, missiles, salvos, chance, most, size) for size in sizes), default=targets)

    for game in product((1, 3), (4, 7), (1, 2, 3), (0.3, 0.8), (2, 4)):
        assert after(*game, salvo_size(*game)) == pytest.approx(best(*game), abs=2e-4)
    assert salvo_size(80, 160, 1, 0.5, 2) == 160


@pytest.mark.parametrize(
    ("red", "blue"),
    [
        ((0, -30, {"heading_deg": 90}), {}),
        ((60, 70, {"heading_deg": 200}), {}),
        ((-25, 40, {"heading_deg": 90}), {"behaviour": "straight"}),
        ((0, -44, {"speed_mps": 420}), {}),
        ((30, 70), {"waypoints_km": [(-10, 10)]}),
    ],
    ids=["behind", "out of range", "crossing a straight flier", "escaping", "after a waypoint"],
)
def test_the_forecast_is_what_the_engine_then_gives(make, red, blue):
    engagement = Engagement(make([(0, 0)], [red], blue=blue, duration_s=300), GREEDY)
    ahead, chances = Forecaster().renew(engagement.situation().board), []
    while (seen := engagement.situation()).time_s < 250:
        chances.append(seen.kill_probability[0, 0] * (seen.distance_km[0, 0] <= 50))
        engagement.step(Decision(hold=[(0, 0)]))
    assert ahead.best[0, 0] == pytest.approx(max(chances), abs=0.02)
    assert max(chances[max(int(ahead.wait_s[0, 0]) - 2, 0) :][:6]) == pytest.approx(max(chances), abs=0.02)


def near_and_behind(pair):
    return math.exp(-pair.distance_km / pair.missile_range_km) * (0.5 + pair.aspect_deg / 360)


def best_at_mid_range(pair):
    return 0.1 + 0.6 * math.exp(-(((pair.distance_km - 25) / 8) ** 2))


def first_forecast(engagement):
    return list(islice(engagement, 2))[1].expected_score


def test_a_users_threat_model_sets_the_forecast_and_the_moment_of_launch(make):
    scenario = make([(0, 0)], [(0, 45)], blue={"missiles": 1}, red=STILL)
    frames = list(Engagement(scenario, GREEDY, 0, "lookahead", threat_model=best_at_mid_range))
    assert launches(frames)[0].kill_probability == pytest.approx(0.7, abs=0.01)
    assert frames[1].expected_score == pytest.approx(0.3, abs=0.02)
    assert first_forecast(play(scenario)) == pytest.approx(0, abs=0.01)


def best_off_the_nose(pair):
    return 0.05 + 0.85 * math.exp(-(((pair.angle_deg - 40) / 15) ** 2))


def test_the_forecast_holds_where_turning_to_a_target_spoils_the_shot(cases, monkeypatch):
    monkeypatch.setattr(
        Contest, "offer", lambda self, schedule: None
    )  # no search hides a poor first schedule
    scenario = load_scenario(cases / "mixed-1.yaml")
    runs = [
        list(Engagement(scenario, GREEDY, seed, "lookahead", None, best_off_the_nose)) for seed in range(6)
    ]
    assert np.mean([frames[-1].score - frames[1].expected_score for frames in runs]) == pytest.approx(
        0, abs=1.5
    )
    assert np.mean([shot.kill_probability for frames in runs for shot in launches(frames)]) > 0.75


def test_a_model_that_runs_in_python_plays_the_same(make):
    def in_python(pair):
        return float(repr(near_and_behind(pair)))  # numba cannot compile this

    scenario = make([(0, 0)], [(10, 30), (-20, 30, {"missiles": 1})], duration_s=60)
    slow, fast = (
        Engagement(scenario, GREEDY, 0, "lookahead", None, it) for it in (in_python, near_and_behind)
    )
    assert [it.situation().board.threat_rule.fast for it in (slow, fast)] == [False, True]
    assert summarise(slow).events == summarise(fast).events != ()


def test_a_model_that_fails_only_in_a_forecast_names_the_pair(make):
    def fails_near(pair):
        return 2.0 if pair.distance_km < 30 else 0.5

    scenario = make([(0, 0, {"missiles": 0}), (5, 0)], [(0, 45)], red=STILL)
    with pytest.raises(SolverError, match="B2 against R1"):
        first_forecast(Engagement(scenario, GREEDY, 0, "lookahead", threat_model=fails_near))


def test_a_zone_changes_the_forecast(make):
    wall = [{"points_km": [(-90, 10), (90, 10), (90, 40), (-90, 40)]}]
    sides = {"blue": {"missile_range_km": 15}, "red": STILL, "duration_s": 200}
    open_sky, walled = make([(0, 0)], [(0, 50)], **sides), make([(0, 0)], [(0, 50)], zones=wall, **sides)
    assert first_forecast(play(open_sky)) < 0.01
    assert first_forecast(play(walled)) == summarise(play(walled)).score == 1


def test_the_rollouts_lower_the_real_score(make, monkeypatch):
    """Waiting for the best shot lets the enemy fire first. Only rollouts can see that."""

    def nearer_is_better(pair):
        return 1 - 0.5 * min(pair.distance_km / 50, 1.0)

    red = {"missiles": 2, "missile_range_km": 35, "allocator": "greedy"}
    scenario = make([(0, 0)], [(0, 52)], blue={"missile_speed_mps": 20_000, "missiles": 4}, red=red)

    def mean_score():
        games = (
            Engagement(scenario, GREEDY, seed, "lookahead", None, nearer_is_better) for seed in range(12)
        )
        return np.mean([summarise(game).score for game in games])

    searched = mean_score()
    monkeypatch.setattr(Contest, "offer", lambda self, schedule: None)
    assert searched < mean_score() - 0.3


def test_a_copy_and_a_pickle_play_on_the_same(cases):
    engagement = play(load_scenario(cases / "escorts-1.yaml"))
    list(islice(engagement, 25))
    twins = copy.deepcopy(engagement), pickle.loads(pickle.dumps(engagement))
    first, *others = ([(it.events, it.expected_score) for it in each] for each in (engagement, *twins))
    assert others == [first, first]


def test_it_turns_before_it_fires_and_says_until_when(make):
    frames = list(play(make([(0, 0)], [(0, -30)], blue={"missiles": 1}, red=STILL)))
    (shot,), (intent,) = launches(frames), frames[3].intents
    assert (
        shot.kill_probability
        > 0.99
        > 0.3
        > launches(Engagement(make([(0, 0)], [(0, -30)], red=STILL), GREEDY))[0].kill_probability
    )
    assert (intent.state, intent.reason) == ("held", "waiting for a better shot: 20% now, 100% at best")
    assert intent.until_s == pytest.approx(shot.time_s, abs=3)


@pytest.mark.parametrize(("duration_s", "at_first"), [(30, 2), (200, 1)])
def test_it_looks_before_a_second_shot_only_when_there_is_time(make, duration_s, at_first):
    scenario = make([(0, 0)], [(0, 30)], blue={"launch_interval_s": 1}, duration_s=duration_s)
    assert len(launches(islice(play(scenario), 15))) == at_first


def test_its_one_missile_goes_to_the_armed_enemy(make):
    blue = {"missiles": 1, "missile_range_km": 70, "missile_speed_mps": 3000}
    scenario = make([(0, 0)], [(0, 30), (25, 70, {"missiles": 1, "missile_range_km": 30})], blue=blue)
    assert [shot.target for shot in launches(play(scenario))] == ["R2"]


def test_a_fighter_that_is_about_to_be_lost_spends_its_missiles(make):
    red = [(0, 20, {"missiles": 1, "missile_speed_mps": 2000})]
    scenario = make([(0, 0)], red, blue={"missile_speed_mps": 500})
    assert len(launches(islice(play(scenario), 12))) == 2
    assert len(launches(islice(play(make([(0, 0)], [(0, 20)], blue={"missile_speed_mps": 500})), 12))) == 1


def test_a_shot_that_an_edge_keeps_from_its_best_is_still_taken(make):
    arena = [(-40, -40), (40, -40), (40, 40), (-40, 40)]
    scenario = make([(20, 0)], [(39.9, 20)], blue={"missile_range_km": 15}, red=STILL, arena_km=arena)
    first = launches(play(scenario))[0]
    assert first.time_s < 120
    assert first.kill_probability > 0.6


def test_the_allocator_assigns_every_missile(cases):
    solved = set()

    def spy(problem, rng):
        plan = greedy_plan(problem)
        solved.update(problem.pairs(plan))
        return plan

    fired = launches(play(load_scenario(cases / "mixed-1.yaml"), allocator=Allocator(spy)))
    assert len(fired) >= 10
    assert {(shot.shooter, shot.target) for shot in fired} <= solved
    idle = Allocator(lambda problem, rng: [-1] * problem.missiles)
    assert not launches(islice(play(load_scenario(cases / "ring-1.yaml"), allocator=idle), 40))


def test_it_keeps_the_limits_with_any_allocator_and_a_salvo(cases):
    engagement = play(
        load_scenario(cases / "ring-1.yaml"), allocator=Allocator("dcqga", "paper", evaluations=40)
    )
    engagement.salvo = 5
    frames = list(engagement)
    assert len(launches(frames)) == 5
    assert not any(frame.refused for frame in frames)


def test_red_may_look_ahead_too():
    scenario = generate_scenario(3, 3, "scattered", 1, missiles=0, red_missiles=2)
    scenario = scenario.model_copy(update={"red": scenario.red.model_copy(update={"allocator": "greedy"})})
    instant, ahead = (
        launches(Engagement(scenario, red_policy=name), "red") for name in ("instant", "lookahead")
    )
    assert min(shot.kill_probability for shot in ahead) > 0.8 > min(shot.kill_probability for shot in instant)


def test_the_bound_is_the_known_limit_and_the_forecast_is_near_it(cases):
    scenario = load_scenario(cases / "ring-1.yaml")
    frames = list(play(scenario))
    best = 0.8 + 0.2 * (1.5 - 300 / 350)
    limit = sum((10 - hits) * comb(12, hits) * best**hits * (1 - best) ** (12 - hits) for hits in range(10))
    assert outlook(frames[0], scenario).bound == pytest.approx(limit)
    assert outlook(frames[1], scenario)[:2] == (pytest.approx(limit, abs=0.1), True)
    assert outlook(frames[-1], scenario) == (summarise(frames).score, False, frames[-1].score)


def test_the_bound_holds_in_the_middle_of_an_exchange():
    scenario = generate_scenario(2, 3, "line", 1, missiles=1, red_missiles=1)
    engagement = Engagement(
        scenario.model_copy(update={"red": scenario.red.model_copy(update={"allocator": "greedy"})}), GREEDY
    )
    frame = next(frame for frame in engagement if sum(m.side == "red" for m in frame.missiles) == 3)
    scores = [summarise(engagement.fork(seed)).score for seed in range(150)]
    ahead = outlook(frame, scenario)
    # Everything is in the air, so the bound is the mean itself.
    assert ahead.bound == pytest.approx(ahead.expected) == pytest.approx(np.mean(scores), abs=0.15)
