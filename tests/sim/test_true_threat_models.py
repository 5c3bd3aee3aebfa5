"""A threat model means what it means in Python, as it is when the run starts."""

import copy
import math
import pickle
import random
from types import ModuleType, SimpleNamespace

import gymnasium
import numpy as np
import pytest

import skyalloc
from sim.threat.matrices import compiled_matrices, pair_between
from sim.threat.model import find_threat_model
from sim.threat.pointer import Pointer, call_at
from skyalloc.env import SkyallocEnv, parallel_env
from skyalloc.viewer.map.field import total_threats

SCENARIO = skyalloc.generate_scenario(2, 3, seed=1, red_missiles=1)

CHANCE, TABLE, SETTINGS, HOLDER = 0.2, np.array([0.2]), {"chance": 0.2}, SimpleNamespace(chance=0.2)
lab = ModuleType("lab")
lab.config = ModuleType("lab.config")
lab.config.CHANCE = 0.2


def play(model, scenario=SCENARIO):
    return skyalloc.simulate(scenario, "greedy", threat_model=model)


def launches(frames):
    """Yield each launch's kill probability, and its pair as worked out from the frame."""
    for frame in frames:
        for event in frame.events:
            if event.kind == "launch":
                own, enemy = (frame.blue, frame.red) if event.side == "blue" else (frame.red, frame.blue)
                rows = own.ids.index(event.shooter), enemy.ids.index(event.target)
                yield event.kill_probability, pair_between(own, rows[0], enemy, rows[1])


def chances(frames):
    return {chance for chance, _ in launches(frames)}


def halves(pair):
    return 0.9 * 2 ** -int(pair.distance_km // 30)


def metres(pair):
    half_at = 70_000
    return 1 / (1 + (pair.distance_km * 1000) ** 4 / half_at**4)


def guarded(pair):
    try:
        return min(0.9, math.sqrt(1 - pair.distance_km / 45))
    except Exception:
        return 0.0


@pytest.mark.parametrize("model", [halves, metres, guarded])
def test_a_model_that_compiles_falsely_runs_in_python(model, caplog):
    frames = list(play(model))
    found = list(launches(frames))
    assert found and all(chance == pytest.approx(model(pair)) for chance, pair in found)
    assert f"'{model.__name__}' runs in Python" in caplog.text and "(distance_km=" in caplog.text
    fleets, chosen = (frames[0].blue, frames[0].red, SCENARIO.threat), find_threat_model(model)
    true = skyalloc.threats(SCENARIO, threat_model=model).blue_to_red
    assert compiled_matrices(*fleets, chosen)[0] == pytest.approx(true)
    totals = total_threats(*fleets, chosen, (-20.0, 20.0, 20.0, -20.0))
    distances_km = np.hypot(*(frames[0].red.position_km - (-20, 20)).T).tolist()
    assert totals[0, 0] == pytest.approx(sum(model(SimpleNamespace(distance_km=km)) for km in distances_km))


def arithmetic(rng, depth):
    if not depth:
        whole = f"int(pair.distance_km // {rng.choice([7, 30])})"
        return rng.choice([whole, whole, "pair.distance_km / 45", "int(pair.speed_mps)", "2", "70_000"])
    one, other = arithmetic(rng, depth - 1), arithmetic(rng, depth - 1)
    forms = [f"({one}) ** {power}" for power in (-1, 2, 5, 9)] + [f"2 ** -int(({one}) % 5)"]
    forms += [f"({one}) {sign} ({other})" for sign in ("/", "//", "%", "*", "-")]
    return rng.choice([*forms, f"math.sqrt(3 - ({one}))", f"({one}) if pair.angle_deg < 20 else ({other})"])


@pytest.mark.parametrize("seed", range(12))
def test_every_launch_has_pythons_value_or_the_run_stops_with_the_cause(seed):
    rng, names = random.Random(seed), {"math": math}
    body = f"return min(0.9, 0.1 + abs({arithmetic(rng, 2)}) % 7 / 8)"
    if rng.random() < 0.5:
        body = f"try:\n        {body}\n    except Exception:\n        return 0.3"
    exec(f"def model(pair):\n    {body}", names)
    model = names["model"]
    try:
        found = list(launches(play(model)))
    except skyalloc.SolverError as error:
        assert "(distance_km=" in str(error)
        assert "in_python" in str(error) or isinstance(
            error.__cause__.__cause__, ArithmeticError | ValueError
        )
    else:
        assert found and all(chance == pytest.approx(model(pair), abs=1e-9) for chance, pair in found)


def false_only_at(speed_mps, within_km):
    """A model whose copy is false only for one speed, which the spread does not have."""

    def narrow(pair):
        return 2 ** -int(pair.speed_mps == speed_mps and pair.distance_km <= within_km) * 0.5 + 0.25

    return narrow


def env_chances(env, seed=0):
    env.reset(seed=seed)
    return finish(env)


def finish(env):
    found, ended = set(), False
    env.action_space.seed(0)
    while not ended:
        *_, ended, _, info = env.step(env.action_space.sample())
        found |= {event.kill_probability for event in info["events"]}
    return found


def test_a_difference_at_the_opening_alone_is_found():
    speed_mps = SCENARIO.blue.traits("speed_mps")[1]
    assert next(play(false_only_at(speed_mps, 1e9))).threats[0][1] == pytest.approx(0.5)


@pytest.mark.parametrize("in_env", [False, True])
def test_a_difference_in_mid_run_stops_it_and_says_what_to_do(in_env):
    scenario = skyalloc.generate_scenario(1, 1, seed=1, red_missiles=0)
    blue = scenario.blue.model_copy(update={"missile_range_km": 20.0 + in_env})
    scenario = scenario.model_copy(update={"blue": blue})
    model = false_only_at(blue.traits("speed_mps")[0], 20.0 + in_env)

    def run():
        if in_env:
            return env_chances(SkyallocEnv(scenario, threat_model=model))
        return chances(play(model, scenario))

    with pytest.raises(skyalloc.SolverError, match=r"0.5 in Python but 0.25 .*`narrow.in_python = True`"):
        run()
    model.in_python = True
    assert run() == {0.5}


def test_a_model_can_ask_to_run_in_python():
    def model(pair):
        return 0.5

    model.in_python = True
    assert not Pointer(find_threat_model(model)).compiled


def test_a_compiled_model_cannot_read_beyond_its_table():
    table = np.zeros(10)
    pointer = Pointer(find_threat_model(lambda pair: 0.5 + 0.25 * (table[int(pair.distance_km / 100)] == 7)))
    near, far = (skyalloc.ThreatPair(km, 0, 0, 300, 300, 70, 120) for km in (950, 1050))
    assert pointer.compiled and call_at(pointer.address, near) == 0.5
    assert math.isnan(call_at(pointer.address, far))


def reading_several_kinds():
    """One model for several kinds of constant, so that its copy at 0.2 is compiled only once."""
    chance = 0.2

    def change(value):
        nonlocal chance
        chance = value

    return lambda pair: max(lab.config.CHANCE, TABLE[0], chance), change


def from_a_global(pair):
    return CHANCE


GREATEST, change_closure = reading_several_kinds()
KEPT = {
    "global": (from_a_global, lambda value: globals().update(CHANCE=value)),
    "package": (GREATEST, lambda value: setattr(lab.config, "CHANCE", value)),
    "array": (GREATEST, TABLE.fill),
    "closure": (GREATEST, change_closure),
}
LIVE = {
    "dict": (lambda pair: SETTINGS["chance"], lambda value: SETTINGS.update(chance=value)),
    "object": (lambda pair: HOLDER.chance, lambda value: setattr(HOLDER, "chance", value)),
}


@pytest.fixture(autouse=True)
def first_constants():
    for _, change in (KEPT | LIVE).values():
        change(0.2)


@pytest.mark.parametrize("kind", [*KEPT, *LIVE])
def test_a_constant_is_read_when_a_run_starts(kind):
    model, change = (KEPT | LIVE)[kind]
    env, replayed = (SkyallocEnv(SCENARIO, threat_model=model, ticks_per_step=5) for _ in range(2))
    assert chances(play(model)) == env_chances(env) == {0.2}
    begun = play(model)
    env.reset(seed=0)
    replayed.reset(seed=0)
    change(0.5)
    assert chances(play(model)) == {0.5}
    rests = [
        lambda: chances(begun.fork()),
        lambda: chances(copy.deepcopy(begun)),
        lambda: chances(begun),
        lambda: finish(env),
        lambda: set(replayed.situation.kill_probability.ravel()),
    ]
    for rest in rests:
        if kind in KEPT:
            assert rest() == {0.2}
        else:
            with pytest.raises(skyalloc.SolverError, match="only between runs"):
                rest()
    assert env_chances(env) == set(env.situation.kill_probability.ravel()) == {0.5}


def test_a_cut_off_that_moves_between_the_sampled_pairs_is_heeded():
    def model(pair):
        return 0.5 if pair.distance_km < cut_off_km else 0.25

    for cut_off_km, chance in (30.0, 0.25), (30.001, 0.5):  # noqa: B007 - the model reads it
        pointer = Pointer(find_threat_model(model))
        assert call_at(pointer.address, skyalloc.ThreatPair(30.0005, 0, 0, 300, 300, 70, 120)) == chance


def test_a_stale_copy_is_compiled_once_more():
    def read(module):
        return module.CHANCE

    config = ModuleType("config")
    for config.CHANCE in 0.2, 0.5:
        frames = play(lambda pair: read(config))
        assert frames.situation().board.threat_rule.fast and chances(frames) == {config.CHANCE}


def test_a_pickled_run_does_not_go_on_under_another_constant(monkeypatch):
    stored = pickle.dumps(play(from_a_global))
    assert chances(pickle.loads(stored)) == {0.2}
    monkeypatch.setitem(globals(), "CHANCE", 0.5)
    with pytest.raises(skyalloc.SolverError, match="only between runs"):
        next(pickle.loads(stored))


def test_each_game_of_many_keeps_the_constant_that_it_began_with():
    model, change = KEPT["global"]
    given = {"scenario": SCENARIO, "threat_model": model, "ticks_per_step": 5}
    many, both = gymnasium.make_vec("Skyalloc-v0", 2, **given), parallel_env(**given)
    many.reset(seed=0)
    both.reset(seed=0)
    change(0.5)
    many.reset(options={"reset_mask": np.array([False, True])})
    many.action_space.seed(0)
    found = [set(), set()]
    while not all(found):
        for kept, events in zip(found, many.step(many.action_space.sample())[4]["events"], strict=True):
            kept |= {event.kill_probability for event in events}
    assert found == [{0.2}, {0.5}]
    both.reset(seed=0)
    events = ()
    while not events:
        events = both.step({side: both.action_space(side).sample() for side in both.agents})[4]["blue"][
            "events"
        ]
    assert events[0].kill_probability == 0.5
