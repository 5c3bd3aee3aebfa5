import csv
import gzip
import json
import tracemalloc
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyacmi import Acmi

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.recording import Recorder, open_recording
from sim.recording.export_acmi import write_acmi
from sim.recording.export_csv import write_csv
from sim.scenario.file import load_scenario
from sim.scenario.model import ThreatConstants
from userfiles.errors import InputError


def record(path, scenario, frames):
    with Recorder(path, scenario, seed=3) as recorder:
        for frame in frames:
            recorder.write(frame)
    return path


def contents(frame):
    def plan(allocation):
        problem = allocation.problem
        arrays = (problem.kill_probability, problem.value, problem.floor, problem.ceiling, allocation.plan)
        steps = [step[:3] for step in allocation.history]
        return [array.tolist() for array in arrays], allocation.assignment, allocation.evaluations, steps

    plans = {key: value and plan(value) for key, value in vars(frame).items() if key.endswith("allocation")}
    return vars(frame) | plans


def rewritten(source, target, line, change):
    lines = [json.loads(each) for each in gzip.decompress(source.read_bytes()).splitlines()]
    change(lines[line])
    target.write_bytes(
        b"".join(gzip.compress(json.dumps(x, separators=(",", ":")).encode() + b"\n") for x in lines)
    )
    return target


@pytest.fixture(scope="module")
def whole(exchange, tmp_path_factory):
    return record(tmp_path_factory.mktemp("recording") / "run.rec", *exchange)


def test_a_replay_equals_the_live_run_and_solves_nothing(exchange, whole, monkeypatch):
    scenario, frames = exchange
    monkeypatch.delattr(Allocator, "start")
    recording = open_recording(whole)
    assert (recording.scenario, recording.seed, recording.warning) == (scenario, 3, None)
    assert list(map(contents, recording)) == list(map(contents, frames))
    assert [frame.tick for frame in recording[-3::2]] == [frames[-3].tick, frames[-1].tick]


def test_changes_made_during_the_run_are_kept(tmp_path):
    engagement = Engagement(load_scenario("paper-5v16"), Allocator("greedy"))
    frames = list(islice(engagement, 2))
    engagement.allocator, engagement.salvo = Allocator("ga", "paper", evaluations=100), 3
    engagement.threat = ThreatConstants(w1=0.5, w2=0.5)
    frames += islice(engagement, 2)
    recording = open_recording(record(tmp_path / "run.rec", engagement.scenario, frames))
    assert list(map(contents, recording)) == list(map(contents, frames))
    assert [(f.allocator, f.threat.w1) for f in recording] == [("greedy", 0.8)] * 2 + [("ga", 0.5)] * 2
    assert recording.warning is None


def test_one_seed_gives_one_file(tmp_path):
    scenario = load_scenario("lesson-1-distance")
    first, second = (record(tmp_path / name, scenario, Engagement(scenario, seed=3)) for name in "ab")
    assert first.read_bytes() == second.read_bytes()


@given(st.floats(0, 0.9999), st.booleans())
def test_a_cut_or_damaged_file_opens_to_its_last_whole_frame(exchange, whole, share, cut):
    data, path = whole.read_bytes(), whole.with_name("broken.rec")
    at = int(share * len(data))
    path.write_bytes(data[:at] + (b"" if cut else b"\xff" * 12 + data[at + 12 :]))
    whole_members = data[:at].count(data[:10])
    try:
        recording = open_recording(path)
    except InputError as error:
        assert "cut off" in str(error) and whole_members <= 2
        return
    with recording:
        assert "last whole frame" in recording.warning
        assert whole_members - 2 <= len(recording) <= whole_members - 1
        assert contents(recording[-1]) == contents(exchange[1][len(recording) - 1])


def test_frames_can_be_read_while_the_run_has_not_closed(exchange, tmp_path):
    scenario, frames = exchange
    with Recorder(tmp_path / "run.rec", scenario) as recorder:
        list(recorder.tee(frames[:5]))
        with open_recording(tmp_path / "run.rec") as so_far:
            assert len(so_far) == 5 and so_far.warning


@pytest.mark.parametrize("written", [0, 5])
def test_a_failed_run_leaves_the_earlier_file_whole(exchange, tmp_path, caplog, written):
    scenario, frames = exchange
    path = tmp_path / "run.rec"
    path.write_bytes(b"earlier")
    with pytest.raises(KeyboardInterrupt), Recorder(path, scenario) as recorder:
        list(recorder.tee(frames[:written]))
        raise KeyboardInterrupt
    assert path.read_bytes() == b"earlier"
    assert [len(open_recording(kept)) for kept in tmp_path.glob("*.partial.*")] == [5] * bool(written)
    assert ("run.partial.rec" in caplog.text) == bool(written)
    record(path, scenario, frames[:2])
    assert len(open_recording(path)) == 2 and list(tmp_path.iterdir()) == [path]


def test_memory_does_not_grow_with_the_length_of_the_run(exchange, tmp_path):
    scenario, frames = exchange

    def peak(ticks):
        tracemalloc.start()
        record(tmp_path / f"{ticks}.rec", scenario, (replace(frames[0], tick=tick) for tick in range(ticks)))
        assert sum(1 for _ in open_recording(tmp_path / f"{ticks}.rec")) == ticks
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(200) < 1.3 * peak(20)


@pytest.mark.parametrize(
    ("line", "change", "cause"),
    [
        (0, lambda header: header.update(version=99, scenario=None), "version 99 is newer"),
        (0, lambda header: header.update(format="other"), "not a Skyalloc recording"),
        (0, lambda header: header["scenario"]["blue"].update(allocator="os:system"), "never runs code"),
        (2, lambda frame: frame["blue"]["alive"].pop(), "frame 1"),
        (2, lambda frame: frame["allocation"]["plan"].append(0), "frame 1"),
        (2, lambda frame: frame["allocation"].update(targets=[99] * 6), "frame 1"),
        (2, lambda frame: frame.update(missiles=[[1, "blue", "B1", "nobody", 1, 0, 0, 1]]), "frame 1"),
        (2, lambda frame: frame["red"].update(heading_deg=[np.nan] * 6), "frame 1"),
    ],
)
def test_an_altered_recording_is_refused_clearly(whole, tmp_path, line, change, cause):
    with pytest.raises(InputError, match=cause):
        list(open_recording(rewritten(whole, tmp_path / "altered.rec", line, change)))


@pytest.mark.parametrize(
    "data", [b"", b"version: 1\n", gzip.compress(b"[" * 9999), gzip.compress(bytes(2**25))], ids=len
)
def test_other_files_are_refused(tmp_path, data):
    (tmp_path / "other").write_bytes(data)
    with pytest.raises(InputError, match="not a Skyalloc recording"):
        open_recording(tmp_path / "other")


def test_the_csv_has_every_fighter_missile_and_event(exchange, whole, tmp_path):
    _, frames = exchange
    write_csv(open_recording(whole), tmp_path / "run.csv")
    with (tmp_path / "run.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    track = [
        [float(row["x_km"]), float(row["y_km"])]
        for row in rows
        if (row["kind"], row["id"]) == ("fighter", "R2")
    ]
    assert track == [frame.red.position_km[1].tolist() for frame in frames]
    assert sum(row["kind"] == "missile" for row in rows) == sum(len(frame.missiles) for frame in frames)
    events = [
        (row["kind"], row["id"], row["target"]) for row in rows if row["kind"] not in ("fighter", "missile")
    ]
    assert events == [(event.kind, event.shooter, event.target) for event in summarise(frames).events]


def test_pyacmi_reads_the_acmi(exchange, whole, tmp_path):
    scenario, frames = exchange
    write_acmi(open_recording(whole), tmp_path / "run.acmi")
    acmi, summary = Acmi(), summarise(frames)
    acmi.load_acmi(str(tmp_path / "run.acmi"))
    assert (float(acmi.file_version), acmi.title) == (2.2, scenario.name)
    assert len(acmi.objects) == 12 + summary.missiles_fired
    fighters = {each.pilot(): each for each in acmi.objects.values() if each.pilot()}
    assert sum(not each.removed_at for each in fighters.values()) == summary.blue_alive + summary.red_alive
    east, north = frames[10].red.position_km[1]
    assert (fighters["R2"].u(10), fighters["R2"].v(10)) == pytest.approx((1000 * east, 1000 * north), abs=0.1)
    assert fighters["R2"].latitude(10) == pytest.approx(north / 111.195)


def test_names_stay_text_in_both_exports(make, tmp_path):
    scenario = make([(0, 0, {"id": "=1+1"})], [(0, 9, {"id": "Ёж,Color=Green\\"})], name="a,b", duration_s=2)
    recording = open_recording(record(tmp_path / "run.rec", scenario, Engagement(scenario)))
    write_csv(recording, tmp_path / "run.csv")
    write_acmi(recording, tmp_path / "run.acmi")
    assert ",=1+1" not in (tmp_path / "run.csv").read_text(encoding="utf-8")
    assert "Pilot=Ёж\\,Color=Green/,Coalition=Red" in (tmp_path / "run.acmi").read_text(encoding="utf-8")
