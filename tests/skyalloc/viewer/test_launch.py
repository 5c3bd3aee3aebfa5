"""Starting and ending the window, and the worker processes behind it."""

import json
import os
import signal
import subprocess
import sys
import time
from importlib import metadata

import numpy as np
import psutil
import pytest
from PIL import Image

from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from skyalloc.viewer import launch as viewer
from skyalloc.viewer.jobs.worker import ProcessWorker
from skyalloc.viewer.ui import theme

PLUGINS = """
import os, pathlib, time
from allocation.heuristics.greedy import greedy_plan

def chatty(problem, rng):
    print("planning")
    return greedy_plan(problem)

def failing(problem, rng):
    if problem.missiles < 4:
        raise KeyError("my bug")
    return greedy_plan(problem)

def crashing(problem, rng):
    os._exit(3)

def endless(problem, rng):
    pathlib.Path(__file__).with_name("started").touch()
    time.sleep(600)
"""


@pytest.fixture
def plugins(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGINS, encoding="utf-8")
    return tmp_path / "mine.py"


@pytest.fixture
def no_display(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"):
        monkeypatch.delenv(name, raising=False)


def start(*arguments):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYGAME")}
    command = [sys.executable, "-c", "from skyalloc.cli.app import main; main()", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return psutil.Popen(command, env=environment | {"SDL_VIDEODRIVER": "dummy"}, **pipes)


def test_a_display_is_found_only_if_there_is_one_or_a_driver_is_named(no_display, monkeypatch, cli):
    assert not viewer.display_available()
    refused = cli("edit")
    assert refused.status == 1 and "needs a display" in refused.err
    monkeypatch.setenv("SDL_VIDEODRIVER", "no-such-driver")
    assert not viewer.display_available()
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    assert viewer.display_available()


def test_a_screenshot_shows_the_whole_window_at_the_time_asked(no_display, skirmish, tmp_path):
    pictures = []
    for at in (0, 12.5):
        assert viewer.save_screenshot(skirmish, at=at, path=tmp_path / "a.png").ticks == int(at)
        pictures.append(np.asarray(Image.open(tmp_path / "a.png")))
    assert pictures[1].shape == (720, 1280, 3) and (pictures[0] != pictures[1]).any()
    for colour in (theme.BLUE, theme.RED, theme.TEXT, theme.ACCENT):
        assert (pictures[1] == colour).all(axis=2).sum() > 100
    assert "SDL_VIDEODRIVER" not in os.environ


def test_pygame_beside_pygame_ce_is_reported_with_the_fix(cli, monkeypatch, tmp_path):
    (tmp_path / "pygame-2.6.1.dist-info").mkdir()
    (tmp_path / "pygame-2.6.1.dist-info" / "METADATA").write_text(
        "Name: pygame\nVersion: 2.6.1", encoding="utf-8"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert metadata.version("pygame") == "2.6.1"
    done = cli("run", "--screenshot", tmp_path / "a.png")
    assert done.status == 1 and "pip uninstall -y pygame pygame-ce" in done.err


def test_the_program_gives_the_headless_events_and_nothing_else_on_stdout(skirmish, skirmish_file, plugins):
    program = start("run", skirmish_file, "--json", "--seed", 5, "--allocator", f"{plugins}:chatty")
    out, err = program.communicate(timeout=200)
    assert program.returncode == 0 and "planning" in err
    assert json.loads(out)["events"] == summarise(Engagement(skirmish, seed=5)).report()["events"] != []


def test_a_failing_plugin_stops_the_run_with_a_message_and_another_can_go_on(launch, plugins):
    user = launch(allocator=f"{plugins}:failing")
    user.key("space")
    user.until(lambda: user.dialog)
    assert "KeyError: 'my bug'" in user.dialog.text and not user.session.playing
    user.key("return")
    user.choose("allocator", "greedy")
    user.go_to(1000)
    assert user.session.at_end and user.dialog is None


def test_a_worker_that_dies_is_reported_and_replaced_and_none_outlives_the_window(launch, plugins):
    def after_a_pause(holds):
        return lambda: time.sleep(0.05) or holds()

    others = set(psutil.Process().children())
    user = launch(allocator=f"{plugins}:crashing", workers=ProcessWorker)
    user.until(after_a_pause(lambda: user.dialog))
    assert "ended unexpectedly" in user.dialog.text
    user.key("return")
    user.choose("allocator", "greedy")
    user.session.seek(3)
    user.until(after_a_pause(lambda: user.session.tick == 3))
    user.window.close()
    assert set(psutil.Process().children()) <= others


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_no_process_is_left_when_the_program_is_stopped_in_a_solve(skirmish_file, plugins, ending):
    program = start("run", skirmish_file, "--allocator", f"{plugins}:endless")
    try:
        while not plugins.with_name("started").exists():
            assert program.poll() is None
            time.sleep(0.1)
        family = program.children(recursive=True)
        program.send_signal(ending)
        _, err = program.communicate(timeout=60)
    finally:
        if program.poll() is None:
            program.kill()
    assert family and "Traceback" not in err
    _, left = psutil.wait_procs(family, timeout=2)
    assert [each for each in left if each.status() != psutil.STATUS_ZOMBIE] == []
