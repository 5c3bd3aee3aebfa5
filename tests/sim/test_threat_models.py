"""A user's threat model: what can be one, how it fails, and that it reaches every consumer."""

import json
import math
import signal
from dataclasses import dataclass, fields, replace
from functools import partial

import numba
import numpy as np
import pytest

import skyalloc
from sim.engine.frame import Frame
from sim.outlook import outlook
from sim.recording.frames import from_record, to_record
from sim.threat import pointer
from sim.threat.matrices import pairs_between
from sim.threat.model import find_threat_model

SCENARIO = skyalloc.generate_scenario(3, 4, seed=1, red_missiles=1)


def falling(pair, scale=30.0):
    return math.exp(-pair.distance_km / scale) * (0.5 + pair.aspect_deg / 360)


def closure(scale):
    return lambda pair: falling(pair, scale)


class Callable:
    def __call__(self, pair):
        return falling(pair)


def play(model, scenario=SCENARIO, seed=0):
    return skyalloc.simulate(scenario, "greedy", seed=seed, threat_model=model)


def by_hand(model, attackers, targets):
    return np.array([[float(model(pair)) for pair in row] for row in pairs_between(attackers, targets)])


@pytest.mark.parametrize(
    ("model", "compiled"),
    [
        (closure(20.0), True),
        (closure(50.0), True),
        (partial(falling, scale=9.0), True),
        (numba.njit(falling), True),
        (lambda pair: pair.angle_deg < 30, True),
        (lambda pair: int(pair.aspect_deg < 30), True),
        (eval("lambda pair: np.where(pair.angle_deg < 30, np.tanh(0.5), 0.1)", {"np": np}), True),
        (Callable(), False),
    ],
)
def test_any_kind_of_function_gives_in_the_engine_what_it_gives_in_python(model, compiled):
    frames = play(model)
    for frame in next(frames), next(frames):
        assert frame.threats[0] == pytest.approx(by_hand(model, frame.blue, frame.red))
        assert frame.threats[1] == pytest.approx(by_hand(model, frame.red, frame.blue))
        assert skyalloc.threats(frame, threat_model=model).blue_to_red == pytest.approx(frame.threats[0])
    assert pointer.Pointer(find_threat_model(model)).compiled == compiled


def test_the_note_on_speed_appears_once(caplog):
    seen = []

    def remembering(pair):
        seen.append(pair)
        return 0.5

    for _ in range(2):
        next(play(remembering).fork())
    assert seen and caplog.text.count("'remembering' runs in Python") == 1


def raises_when_near(pair):
    if pair.distance_km < pair.missile_range_km + 1:
        raise ValueError("too near")
    return 0.5


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (raises_when_near, "raised ValueError: too near"),
        (lambda pair: 0.5 if pair.distance_km > pair.missile_range_km else None, "returned None"),
        (lambda pair: math.nan, "returned nan"),
        (lambda pair: "high", "returned 'high'"),
        (lambda pair: -0.25, "returned -0.25"),
        (lambda pair: json.loads("0.5" if pair.distance_km > pair.missile_range_km else "2"), "returned 2"),
    ],
)
def test_a_failure_names_the_pair(model, cause):
    with pytest.raises(skyalloc.SolverError, match=rf"{cause}.* [BR]\d against [BR]\d \(distance_km="):
        list(play(model))


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer that raises a signal")
def test_ctrl_c_is_not_lost_wherever_in_a_callback_it_lands():
    from sim.threat.matrices import threat_matrices

    scenario, model = skyalloc.generate_scenario(30, 60), find_threat_model(Callable())
    frame = next(play(model, scenario))
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        for _ in range(30):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_VIRTUAL, 0.002)
                for _ in range(20):
                    threat_matrices(frame.blue, frame.red, scenario.threat, model)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def test_equation_20_as_a_users_model_gives_the_built_in_events():
    scenario = skyalloc.load_scenario("default")
    w1, w2, lambda1, lambda2 = (getattr(scenario.threat, key) for key in ("w1", "w2", "lambda1", "lambda2"))

    def equation_20(pair):
        near = (pair.radar_range_km - pair.distance_km) / (pair.radar_range_km - pair.missile_range_km)
        ahead = math.exp(-lambda1 * math.radians(pair.angle_deg) ** lambda2)
        fast = min(max(1.5 - pair.target_speed_mps / pair.speed_mps, 0.1), 1.0)
        return w1 * min(max(near, 0.0), 1.0) * ahead + w2 * fast

    own, built_in = (skyalloc.summarise(play(model, scenario)).events for model in (equation_20, None))
    assert own and [event[:-1] for event in own] == [event[:-1] for event in built_in]
    assert [event[-1] for event in own] == pytest.approx([event[-1] for event in built_in])


def test_one_function_changes_every_consumer():
    def constant(pair):
        return 0.25

    launches = skyalloc.summarise(play(constant)).events
    assert {event.kill_probability for event in launches} == {0.25}
    assert (skyalloc.threats(SCENARIO, threat_model=constant).red_to_blue == 0.25).all()
    found = skyalloc.allocate(SCENARIO, "exact", threat_model=constant)
    shots = np.bincount(found.plan[found.plan >= 0], minlength=4)
    assert found.objective == pytest.approx((3 * 0.25 * 0.75**shots).sum())
    assert skyalloc.score(SCENARIO, found, threat_model=constant).objective == pytest.approx(found.objective)
    for at in None, 2:
        traded = skyalloc.tradeoff(SCENARIO, at=at, exact=False, evaluations=200, threat_model=constant)
        assert (traded.problem.kill_probability == 0.25).all()
        assert "'constant'" in skyalloc.describe(traded.problem)


def test_the_bound_holds_under_a_model_that_beats_kongs_best():
    scenario = skyalloc.generate_scenario(2, 4, seed=1, missiles=2, red_missiles=0)
    frames = list(play(lambda pair: 1.0, scenario))
    as_if_kong = replace(frames[0], threat_model="kong", threats=None)
    assert outlook(frames[0], scenario).bound <= frames[-1].score < outlook(as_if_kong, scenario).bound


def test_a_recording_opens_whole_without_the_models_code(tmp_path, cli):
    file, path = tmp_path / "mine.py", tmp_path / "run.rec"
    file.write_text("def near(pair):\n    return 1 / (1 + pair.distance_km / 50 + pair.angle_deg / 90)\n")
    with skyalloc.Recorder(path, SCENARIO) as recorder:
        frames = list(recorder.tee(play(f"{file}:near")))
    file.write_text("raise SystemExit('the model was run')\n")
    with skyalloc.open_recording(path) as recording:
        for live, read in zip(frames, recording, strict=True):
            assert to_record(read) == to_record(live)
            assert read.allocation.objective == live.allocation.objective
            assert not live.red_allocation or read.red_allocation.objective == live.red_allocation.objective
            assert np.array_equal(skyalloc.threats(read).red_to_blue, skyalloc.threats(live).red_to_blue)
            assert outlook(read, SCENARIO) == outlook(live, SCENARIO)
    assert "mine.py:near" in cli("replay", path, "--headless").out
    assert cli("export", path, tmp_path / "run.csv").status == 0


def test_a_recording_has_room_for_the_threats_of_large_fleets(tmp_path, monkeypatch):
    monkeypatch.setattr("sim.recording.file.MAX_RECORD_BYTES", 50_000)
    monkeypatch.setattr("sim.recording.file._LONG_LINE_BYTES", 50_000)
    scenario = skyalloc.generate_scenario(50, 160)
    frame = next(play(closure(20.0), scenario))
    assert len(json.dumps(to_record(frame))) > 150_000
    with skyalloc.Recorder(tmp_path / "run.rec", scenario) as recorder:
        recorder.write(frame)
    with skyalloc.open_recording(tmp_path / "run.rec") as recording:
        assert np.array_equal(recording[0].threats[1], frame.threats[1])


def test_false_threats_in_a_record_are_refused():
    frame = next(play(closure(20.0)))
    to_red, to_blue = frame.threats
    for threats in None, (to_blue, to_red), (to_red, to_blue + 1), (to_red, to_blue * math.nan):
        with pytest.raises(ValueError):
            from_record(
                json.dumps(to_record(replace(frame, threats=threats))).encode(), frame.blue, frame.red
            )


def test_a_new_field_of_a_frame_reaches_its_record_with_a_limit():
    @dataclass(frozen=True, eq=False)
    class Wider(Frame):
        fuel: tuple[float, ...] = ()

    frame = next(play(None))
    record = to_record(Wider(*(getattr(frame, each.name) for each in fields(frame)), (0.5, 0.25)))

    def read(record):
        return from_record(json.dumps(record).encode(), frame.blue, frame.red, Wider)

    assert read(record).fuel == (0.5, 0.25)
    assert read(to_record(frame)).fuel == ()
    with pytest.raises(ValueError, match="at most"):
        read(record | {"fuel": [0.0] * 50_000})


@pytest.mark.parametrize("command", ["run", "threats", "allocate", "score", "tradeoff"])
def test_each_command_takes_a_model_and_names_it(command, cli, tmp_path):
    file, scenario, plan = tmp_path / "mine.py", tmp_path / "s.yaml", tmp_path / "plan.csv"
    file.write_text("print('loaded')\nhalf = lambda pair: 0.5\nbad = lambda pair: 7\n")
    plan.write_text("shooter,target\nB1,R1\n")
    skyalloc.save_scenario(SCENARIO, scenario)
    rest = {"run": ["--headless"], "score": [plan], "tradeoff": ["--no-exact"]}.get(command, [])
    rest += ["--threat-model"]
    assert cli(command, scenario, *rest, f"{file}:half", "--json").json["threat_model"] == f"{file}:half"
    assert "mine.py:half'" in cli(command, scenario, *rest, f"{file}:half").out
    failed = cli(command, scenario, *rest, f"{file}:bad")
    assert failed.status == 1 and "B1 against R1" in failed.err
    if command not in ("run", "threats"):
        (tmp_path / "m.csv").write_text("0.5,0.4\n0.3,0.2\n")
        refused = cli(command, tmp_path / "m.csv", "--values", "1,2", *rest, f"{file}:half")
        assert refused.status == 2 and "only with a scenario" in refused.err
