"""The policy protocol, with the engine's rules, users' policies and decisions from outside."""

import gc
import json
import types
from collections import Counter
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.policies.conformance import check_policy
from sim.policies.instant import Instant
from sim.policies.protocol import Decision, Hold
from sim.recording import Recorder, open_recording
from sim.scenario.file import load_scenario
from sim.scenario.generate import FAMILIES, generate_scenario
from sim.scenario.model import ThreatConstants
from sim.threat.matrices import threat_factors, threat_matrices
from solvers.core.conformance import ConformanceError
from solvers.core.errors import SettingError, SolverError

GREEDY = Allocator("greedy")
STILL = {"speed_mps": 0, "behaviour": "straight"}


def everything(situation, rng):
    """Asks for every launch three times over, whether or not it is allowed."""
    return [(shooter, target) for shooter in range(len(situation.own)) for target in situation.enemy.ids] * 3


def first_allowed(situation, rng):
    return np.argwhere(situation.allowed)[:1]


def test_without_a_policy_greedy_gives_the_events_of_the_first_release(cases):
    released = json.loads((cases / "released-events.json").read_text(encoding="utf-8"))
    for name, expected in released.items():
        events = summarise(Engagement(load_scenario(cases / f"{name}.yaml"), GREEDY, 1)).events
        assert [
            f"{e.tick} {e.kind} {e.shooter} {e.target} {e.kill_probability:.9f}" for e in events
        ] == expected


@given(st.integers(0, 999), st.sampled_from([2.0, 1.5, 0.5]))
def test_the_engines_threats_equal_the_plain_equations(seed, power):
    scenario = generate_scenario(3, 5, "scattered", seed)
    engagement = Engagement(scenario.model_copy(update={"threat": ThreatConstants(lambda2=power)}))
    engagement.step(())
    seen = engagement.situation()
    factors = threat_factors(seen.own, seen.enemy, seen.threat)
    assert np.array_equal(seen.kill_probability, factors.threat)
    assert np.array_equal(seen.distance_km, factors.distance_km)
    assert np.array_equal(seen.danger, threat_matrices(seen.enemy, seen.own, seen.threat)[0].T)


@pytest.mark.parametrize(("rule", "most"), [("all", 2), ("wait", 1)])
@pytest.mark.parametrize("interval_s", [0, 7])
def test_the_rules_hold_whatever_a_policy_asks(make, rule, most, interval_s):
    blue = STILL | {"missiles": 5, "firing_rule": rule, "launch_interval_s": interval_s}
    reds = [(0, 30), (9, 20), (-20, 5), (0, 51)]
    scenario = make([(0, 0), (1, 0)], reds, blue=blue, red=STILL, threat={"w1": 0, "w2": 1}, duration_s=200)
    engagement = Engagement(scenario, policy=everything, seed=2)
    engagement.salvo = 6
    frames = list(engagement)
    fired = [event for event in summarise(frames).events if event.kind == "launch"]
    assert 3 <= len(fired) <= 6
    assert min(event.tick for event in fired) == 1
    assert "R4" not in {event.target for event in fired}
    assert max(max(Counter(m.target for m in f.missiles).values(), default=0) for f in frames) == most
    for shooter in ("B1", "B2"):
        times = [event.time_s for event in fired if event.shooter == shooter]
        assert len(times) <= 5
        assert all(np.diff(times) >= interval_s)
    assert "B1 may not fire at R4: out of range" in {str(each) for frame in frames for each in frame.refused}
    assert summarise(frames).infeasible_plans == len(frames) - 1
    assert summarise(frames).first_refusal == frames[1].refused[0]


def test_a_fighter_pursues_the_target_that_it_holds_but_not_one_that_is_queued(make):
    scenario = make([(0, 0)], [(0, 60), (90, 0), (-70, 0)], red=STILL, duration_s=20)

    def holding(situation, rng):
        return Decision(hold=[Hold("B1", "R2", "a better\nshot", 30), Hold(0, 2, queued=True)])

    last = list(Engagement(scenario, policy=holding))[-1]
    assert last.blue.heading_deg[0] == pytest.approx(92, abs=1)
    assert last.intents == (
        ("B1", "R2", "held", "a better shot", 30),
        ("B1", "R3", "planned", "out of range", None),
    )
    assert (last.policy, last.matrix, last.broke_limits) == ("holding", "", False)


def test_instant_says_why_each_missile_waits(make):
    scenario = make([(0, 0)], [(0, 24)], blue=STILL | {"firing_rule": "wait"}, red=STILL)
    frames = list(islice(Engagement(scenario, GREEDY), 8))
    assert [intent[2:] for intent in frames[2].intents] == [("planned", "waiting out the launch interval", 5)]
    assert [intent[2:] for intent in frames[7].intents] == [
        ("held", "waiting for the result of a missile in flight", 21)
    ]


def raises(situation, rng):
    yield 1 / 0


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (raises, r"policy 'raises' raised ZeroDivisionError.*test_policies.py"),
        (lambda situation, rng: 7, "must return .shooter, target. pairs"),
        (lambda situation, rng: (0, 0), "must return .shooter, target. pairs"),
        (lambda situation, rng: [(0, -1)], "there is no target -1"),
        (lambda situation, rng: [("R1", "B1")], "there is no shooter 'R1'"),
        (lambda situation, rng: [(0.0, 0)], "there is no shooter 0.0"),
        (lambda situation, rng: Decision(hold=[Hold(0, 0, "x", np.nan)]), "not a finite number"),
        (lambda situation, rng: situation.own.missiles.fill(9), "read-only"),
        (lambda situation, rng: situation.kill_probability.fill(1), "read-only"),
        (lambda situation, rng: situation.ready_s.fill(0), "read-only"),
    ],
)
def test_a_policy_that_breaks_its_contract_is_named(make, policy, message):
    with pytest.raises(SolverError, match=message):
        next(Engagement(make([(0, 0)], [(0, 9)]), policy=policy))


@pytest.mark.parametrize(
    ("policy", "message"), [("lookahed", "did you mean 'lookahead'"), (len, "situation, rng")]
)
def test_a_bad_policy_is_refused_even_for_an_unarmed_red(make, policy, message):
    with pytest.raises(SettingError, match=message):
        next(Engagement(make([(0, 0)], [(0, 9)]), GREEDY, red_policy=policy))


def test_a_situation_leads_to_neither_the_engine_nor_its_luck(cases):
    engagement = Engagement(load_scenario(cases / "escorts-1.yaml"), GREEDY, seed=987654321)
    list(islice(engagement, 30))
    seen, found, waiting = engagement.situation(), {}, []
    assert seen.in_flight
    waiting.append(seen)
    while waiting:
        item = waiting.pop()
        if id(item) not in found and not isinstance(item, type | types.ModuleType | types.FunctionType):
            found[id(item)] = item
            waiting += gc.get_referents(item)
    assert not any(isinstance(item, Engagement) for item in found.values())
    assert 987654321 not in [item for item in found.values() if isinstance(item, int)]


@pytest.mark.parametrize("allocator", [GREEDY, Allocator("ga", evaluations=60)], ids=["greedy", "ga"])
def test_instants_choices_from_outside_give_instants_events(cases, allocator):
    scenario = load_scenario(cases / "mixed-1.yaml")
    engagement, instant, frames = Engagement(scenario, allocator, 3), Instant(), []
    while not engagement.finished:
        decision = instant(engagement.situation())
        frames.append(engagement.step(Decision(decision.launch[::-1], list(decision.hold)[::-1])))
    assert summarise(frames).events == summarise(Engagement(scenario, allocator, 3)).events
    assert frames[-1].policy == "commanded"


def test_a_fork_goes_on_the_same_way_or_with_other_luck(cases):
    engagement = Engagement(load_scenario(cases / "arena-4v10.yaml"), GREEDY, 1)
    list(islice(engagement, 20))
    engagement.situation()
    same, others = engagement.fork(), [engagement.fork(seed) for seed in range(2, 6)]
    endings = {summarise(other).events for other in others}
    assert summarise(same) == summarise(engagement)
    assert len(endings) > 1


def test_expected_kills_and_real_ones_have_one_mean(make):
    scenario = make(
        [(0, 0)],
        [(0, 3)] * 3,
        blue=STILL | {"missiles": 4, "launch_interval_s": 0},
        red=STILL,
        threat={"w1": 0, "w2": 1},
    )
    runs = [summarise(Engagement(scenario, GREEDY, seed)) for seed in range(300)]
    luck = np.array([run.count("hit") - run.expected_kills() for run in runs])
    assert abs(luck.mean()) < 3 * luck.std() / np.sqrt(len(luck))
    assert 0 < np.mean([run.count("wasted") for run in runs]) < 1
    assert all(run.score == 3 - run.count("hit") for run in runs)


@pytest.mark.parametrize("policy", ["lookahead", first_allowed])
def test_a_recording_keeps_the_policy_and_its_reasons(tmp_path, policy):
    scenario = generate_scenario(2, 4, "escorts", missiles=2)
    with Recorder(tmp_path / "run.rec", scenario, 0) as recorder:
        frames = list(recorder.tee(Engagement(scenario, GREEDY, 0, policy, everything)))
    with open_recording(tmp_path / "run.rec") as recording:
        for made, read in zip(frames, recording, strict=True):
            for key in ("policy", "red_policy", "matrix", "intents", "refused", "expected_score"):
                assert getattr(made, key) == getattr(read, key)
            assert made.allocation.objective == pytest.approx(read.allocation.objective)
    assert any(frame.refused for frame in frames)


@pytest.mark.parametrize("family", FAMILIES)
def test_decisions_change_the_result_in_each_family(family):
    def score(policy):
        runs = (
            Engagement(generate_scenario(4, 10, family, seed, 3), GREEDY, seed, policy) for seed in range(3)
        )
        return np.mean([summarise(run).score for run in runs])

    assert score("lookahead") + 0.5 < score("instant") < 10


def test_check_policy_passes_sound_policies_and_names_each_fault():
    check_policy("instant")
    check_policy(first_allowed)
    unseeded = np.random.default_rng(0)
    for policy, fault in (
        (everything, "asked for a launch that is not allowed"),
        (lambda situation, rng: [], "never launched"),
        (lambda situation, rng: first_allowed(situation, rng)[: unseeded.integers(2)], "one seed differ"),
        (lambda situation, rng: [(0, 2)] * int(situation.allowed[0, 2]), "one against one: .*IndexError"),
    ):
        with pytest.raises(ConformanceError, match=fault):
            check_policy(policy)
