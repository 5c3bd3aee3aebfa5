"""Opening, replaying and exporting, from the window and from the command line."""

import csv
import errno
import gc
import json
import os
import shutil
import subprocess
import tracemalloc
from unittest.mock import Mock

import numpy as np
import pytest
from PIL import Image, ImageSequence

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.recording import Recorder, open_recording
from sim.recording.frames import to_record
from sim.scenario.generate import generate_scenario
from skyalloc.viewer.export import mp4
from skyalloc.viewer.export.gif import palette, write_gif
from skyalloc.viewer.run.frame_store import FrameStore
from skyalloc.viewer.ui import theme


@pytest.fixture
def frames(skirmish):
    return list(Engagement(skirmish))


@pytest.fixture
def recording(tmp_path, skirmish, frames):
    with Recorder(tmp_path / "run.rec", skirmish, 0) as recorder:
        summarise(recorder.tee(frames))
    return tmp_path / "run.rec"


def count(picture, colour):
    return (np.abs(np.asarray(picture.convert("RGB"), dtype=int) - colour).max(axis=2) <= 16).sum()


def test_the_picker_opens_bundled_scenarios_and_browses_folders(user, skirmish_file, tmp_path):
    user.click("header.Open")
    user.click("file.pincer")
    assert user.run.draft.path.name == "pincer.yaml" and user.session.playing
    (tmp_path / "week 3").mkdir()
    shutil.copy(skirmish_file, tmp_path / "week 3")
    user.key("ctrl o")
    user.click("file.week 3")
    user.click("file.skirmish.yaml")
    assert user.session.scenario.name == "Skirmish"


@pytest.mark.parametrize("content", [b"version: 1\nblu: {}", b"\x89PNG\0\0", b"\x1f\x8bjunk", b"", None])
def test_a_bad_dropped_file_gets_a_message_and_changes_nothing(user, tmp_path, content):
    path, session = tmp_path / "bad.yaml", user.session
    path.mkdir() if content is None else path.write_bytes(content)
    user.drop(path)
    assert user.dialog.title == "bad.yaml cannot be opened" and "bad.yaml" in user.dialog.text
    assert user.session is session


def test_a_replay_equals_the_live_run_and_never_asks_an_allocator(user, recording, frames, monkeypatch):
    user.go_to(12)
    area = user.camera.rect
    live = user.pixels(area)
    monkeypatch.setattr(Allocator, "start", None)
    user.drop(recording)
    user.go_to(12)
    assert (user.pixels(area) == live).all()
    user.go_to(1000)
    assert list(map(to_record, user.session.timeline)) == list(map(to_record, frames))
    assert user.dialog is None


def test_a_cut_off_recording_plays_to_its_last_whole_frame_with_a_warning(user, recording, frames, cli):
    recording.write_bytes(recording.read_bytes()[: recording.stat().st_size * 2 // 3])
    user.drop(recording)
    assert "cut off" in user.dialogs.toast
    user.go_to(1000)
    assert 0 < user.session.tick < frames[-1].tick
    assert to_record(user.session.frame) == to_record(frames[user.session.tick])
    done = cli("replay", recording, "--headless", "--json")
    assert (done.status, done.json["ticks"]) == (0, user.session.tick) and "cut off" in done.err


def test_memory_does_not_grow_with_the_run(launch):
    idle = generate_scenario(10, 40, missiles=0).model_copy(update={"duration_s": 1e4})
    armed = idle.red.model_copy(update={"missiles": 1, "missile_range_km": 0.0, "allocator": "greedy"})
    user = launch(idle.model_copy(update={"red": armed}), "greedy")

    def held_at(tick):
        user.session.seek(tick)
        while user.session.waiting:
            user.run.update(0)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early, late = held_at(15), held_at(55)
    finally:
        tracemalloc.stop()
    assert user.session.tick == 55
    assert late - early < 40 * 800, "a tick costs under a quarter of one of its 10 by 40 matrices"


def test_a_full_temporary_folder_pauses_the_run_and_loses_no_frame(user, frames, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(FrameStore, "append", full)
        user.key("space")
        user.until(lambda: user.dialog)
    assert "No space left" in user.dialog.text and not user.session.playing
    user.key("return")
    user.go_to(1000)
    assert user.run.summary() == summarise(frames)


def test_a_recording_that_cannot_be_written_can_still_be_exported(user, skirmish_file, frames, tmp_path):
    user.run.record(skirmish_file / "run.skyrec")
    user.wait()
    assert user.dialog.title == "Recording has stopped"
    user.key("return")
    user.go_to(1000)
    user.key("ctrl e")
    user.type("skirmish.yaml/run.skyrec")
    user.until(lambda: getattr(user.dialog, "title", "") == "Nothing was exported")
    user.key("return")
    user.key("ctrl e")
    user.click("format.skyrec")
    user.click("dialog.Save")
    user.until(lambda: user.dialog is None)
    with open_recording(tmp_path / "scenario.skyrec") as saved:
        assert summarise(saved) == summarise(frames)


def test_the_window_exports_its_own_picture_and_a_clip_at_its_speed(user, tmp_path):
    user.go_to(10)
    user.key("2")
    user.wait()
    seen = user.pixels()
    user.choose("header.Export", "Window")
    user.key("return")
    assert (np.asarray(Image.open(tmp_path / "scenario.png")).swapaxes(0, 1) == seen)[:, 48:].all()
    user.choose("speed", "20×")
    user.choose("header.Export", "Window")
    user.type("clip.gif")
    user.until(lambda: user.dialog is None)
    with Image.open(tmp_path / "clip.gif") as clip:
        assert sum(picture.info["duration"] for picture in ImageSequence.Iterator(clip)) == 500
    user.choose("header.Export", "Window")
    user.type("run.html")
    user.until(lambda: user.dialog is None)
    assert '"time":10.0,' in (tmp_path / "run.html").read_text(encoding="utf-8")


def test_a_gif_decodes_to_the_pictures_that_went_in(tmp_path):
    pixels = np.random.default_rng(0).choice(palette(), (3, 20, 30))
    pixels = pixels[[0, 0, 1, 1, 2]]
    pixels[3, 5:9, 7:9] = theme.RED
    list(write_gif(map(Image.fromarray, pixels), tmp_path / "a.gif", 20))
    with Image.open(tmp_path / "a.gif") as clip:
        assert np.array_equal(
            [np.asarray(each.convert("RGB")) for each in ImageSequence.Iterator(clip)], pixels
        )


def test_export_writes_a_picture_and_a_gif_at_the_stated_speed(cli, recording, tmp_path):
    assert cli("export", recording, tmp_path / "a.PNG", "--at", 5).status == 0
    picture = Image.open(tmp_path / "a.PNG")
    assert picture.size == (960, 540) and min(count(picture, theme.BLUE), count(picture, theme.RED)) > 200
    assert (
        cli(
            "export",
            recording,
            tmp_path / "a.gif",
            "--at",
            2,
            "--until",
            14,
            "--speed",
            8,
            "--size",
            "480x270",
        ).status
        == 0
    )
    with Image.open(tmp_path / "a.gif") as clip:
        pictures = [(each.info["duration"], each.convert("RGB")) for each in ImageSequence.Iterator(clip)]
    assert sum(duration for duration, _ in pictures) == 1500
    assert pictures[0][1] != pictures[-1][1] and count(pictures[-1][1], theme.RED) > 30


@pytest.mark.skipif(not shutil.which("ffprobe"), reason="needs ffmpeg")
def test_an_mp4_plays_at_the_stated_speed(cli, recording, tmp_path):
    assert (
        cli("export", recording, tmp_path / "a.mp4", "--until", 20, "--speed", 20, "--size", "401x301").status
        == 0
    )
    probe = ["ffprobe", "-v", "error", "-of", "json", "-show_format", tmp_path / "a.mp4"]
    assert float(json.loads(subprocess.check_output(probe))["format"]["duration"]) == pytest.approx(
        1, abs=0.02
    )


def test_export_hands_tables_to_their_writers(cli, recording, frames, tmp_path):
    assert (
        cli("export", recording, tmp_path / "a.csv").status
        == cli("export", recording, tmp_path / "a.acmi").status
        == 0
    )
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as table:
        assert {int(row["tick"]) for row in csv.DictReader(table)} == set(range(len(frames)))
    assert "FileVersion=2.2" in (tmp_path / "a.acmi").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["a.avi"], 2, ".gif"),
        (["a.gif", "--speed", "0"], 2, "--speed"),
        (["a.gif", "--size", "big"], 2, "--size"),
        (["a.png", "--at", "9999"], 2, "the end is at"),
        (["run.rec"], 2, "the recording itself"),
        (["a.mp4"], 1, "MP4 needs ffmpeg"),
    ],
)
def test_export_refuses_clearly_and_leaves_no_file(cli, recording, monkeypatch, arguments, status, cause):
    monkeypatch.chdir(recording.parent)
    monkeypatch.setenv("PATH", "")
    done = cli("export", recording, *arguments)
    assert done.status == status and cause in done.err
    assert list(recording.parent.iterdir()) == [recording]


def test_the_window_says_when_an_export_would_replace_another_kind_of_file(user, tmp_path):
    (tmp_path / "marks.csv").write_text("name,mark", encoding="utf-8")
    user.key("ctrl e")
    user.type("marks.csv")
    assert "It is not an exported engagement" in user.dialog.text
    assert (tmp_path / "marks.csv").read_text(encoding="utf-8") == "name,mark"


@pytest.mark.parametrize(
    ("status", "printed", "closed", "cause"),
    [
        pytest.param(
            -25,
            b"",
            errno.EPIPE,
            "File size limit",
            marks=pytest.mark.skipif(os.name != "posix", reason="a signal"),
        ),
        (1, b"No space left on device\n", errno.EINVAL, "No space left"),
        (0, b"", errno.EINVAL, "ended before the clip did"),
    ],
)
def test_a_failed_mp4_gives_its_cause(tmp_path, monkeypatch, status, printed, closed, cause):
    def start(command, stdin, stdout, stderr):
        stderr.write(printed)
        refuse = Mock(side_effect=OSError(closed, "closed"))
        return Mock(stdin=Mock(write=refuse, close=refuse), returncode=status, wait=lambda: status)

    monkeypatch.setattr(mp4, "find_ffmpeg", lambda: "ffmpeg")
    monkeypatch.setattr(subprocess, "Popen", start)
    with pytest.raises(OSError, match=cause):
        list(mp4.write_mp4([Image.new("RGB", (2, 2))], tmp_path / "a.mp4", 30, (2, 2)))
