import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import skyalloc
from sim.recording import open_recording

ROOT = Path(__file__).parents[3]


def program(*arguments, python=(), **environment):
    command = [sys.executable, *python, str(ROOT / "main.py"), *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, env=os.environ | environment, check=False, timeout=200
    )


def test_threats_match_the_independent_matrices(cli, cases, expected):
    report = cli("threats", cases / "scattered-3v4.yaml", "--json").json
    for key in ("blue_to_red", "red_to_blue"):
        np.testing.assert_allclose(report[key], expected["scattered-3v4"][key], rtol=0, atol=1e-9)
    assert "0.706" in cli("threats", cases / "scattered-3v4.yaml").out


def test_allocate_reports_the_proven_optimum(cli, cases, expected):
    report = cli("allocate", cases / "line-5v16-a.yaml", "--json", "--evaluations", 900).json
    assert report["objective"] == pytest.approx(expected["line-5v16-a"]["optimum"], rel=1e-9)
    assert report["lower_bound"] <= report["objective"]
    assert (report["feasible"], report["proven_optimal"], report["evaluations"]) == (True, True, 900)
    assert len(report["assignment"]) == 20
    assert report["assignment"][0].keys() == {"shooter", "target"}


def test_the_gap_of_a_poor_plan_is_to_the_optimum_and_can_be_switched_off(cli, cases, expected):
    arguments = ("allocate", cases / "line-5v16-a.yaml", "--allocator", "greedy", "--json")
    report = cli(*arguments).json
    assert report["gap"] == pytest.approx(report["objective"] / expected["line-5v16-a"]["optimum"] - 1)
    assert not report["proven_optimal"]
    unbounded = cli(*arguments, "--no-bound").json
    assert (unbounded["lower_bound"], unbounded["gap"]) == (None, None)


def test_an_infeasible_plan_exits_1(cli):
    outcome = cli("allocate", "paper-5v16", "--allocator", "dcqga", "--preset", "paper", "--evaluations", 60)
    assert outcome.status == 1
    assert "Infeasible" in outcome.out
    assert "Gap" not in outcome.out


def test_two_fighters_at_one_point(cli, cases, tmp_path):
    text = (cases / "scattered-3v4.yaml").read_text(encoding="utf-8")
    path = tmp_path / "stacked.yaml"
    path.write_text(text.replace("x_km: -11.79, y_km: -25.95", "x_km: 2.72, y_km: -0.89"), encoding="utf-8")
    for name in ("adcqga", "dcqga", "ga"):
        assert cli("allocate", path, "--allocator", name, "--json").json["proven_optimal"]


@pytest.mark.parametrize("command", ["run", "threats", "allocate", "validate"])
def test_a_bad_scenario_gets_file_line_key_and_cause(cli, cases, tmp_path, command):
    path = tmp_path / "bad.yaml"
    text = (cases / "scattered-3v4.yaml").read_text(encoding="utf-8")
    path.write_text(text.replace("speed_mps: 350", "speed_mps: -350"), encoding="utf-8")
    outcome = cli(command, path)
    assert (outcome.status, outcome.out) == (2, "")
    assert f"{path}:5: blue.speed_mps: must be 0 or more" in outcome.err


@pytest.mark.parametrize(
    "options",
    [
        ("--allocator", "nope"),
        ("--preset", "nope"),
        ("--set", "nope=1"),
        ("--set", "polish"),
        ("--set", "polish=perhaps"),
        ("--time-limit", "0"),
        ("--allocator", "missing.py:plan"),
    ],
)
def test_a_bad_option_is_one_line_and_status_2(cli, options):
    outcome = cli("allocate", "paper-5v16", *options)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)


def test_a_plugin_cannot_spoil_the_json_and_its_failure_is_one_line(cli, tmp_path):
    path = tmp_path / "noisy.py"
    path.write_text(
        "print('hello')\ndef plan(problem, rng):\n    return [0, 1]\ndef fail(problem, rng):\n    1 / 0\n",
        encoding="utf-8",
    )
    assert cli("allocate", "lesson-5-greedy-fails", "--allocator", f"{path}:plan", "--json").json["feasible"]
    failed = cli("run", "lesson-5-greedy-fails", "--headless", "--allocator", f"{path}:fail")
    assert failed.status == 1
    assert failed.err.endswith("raised ZeroDivisionError: division by zero (noisy.py:5)\n")


def test_run_repeats_from_its_seed_and_equals_the_api_and_its_recording(cli, tmp_path):
    def events(seed, *more):
        return cli("run", "too-few-missiles", "--headless", "--seed", seed, "--json", *more).json["events"]

    first = events(3, "--record", tmp_path / "run.skyrec")
    assert first == events(3) != events(4)
    assert first == skyalloc.summarise(skyalloc.simulate("too-few-missiles", seed=3)).report()["events"]
    with open_recording(tmp_path / "run.skyrec") as recording:
        assert first == skyalloc.summarise(recording).report()["events"]


def test_a_recording_never_replaces_its_scenario(cli, tmp_path):
    path = tmp_path / "mine.yaml"
    skyalloc.save_scenario(skyalloc.load_scenario("pincer"), path)
    assert cli("run", path, "--headless", "--record", path).status == 2
    assert skyalloc.load_scenario(path).name == "Pincer"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_it_says_so_and_runs_headless(cli, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"):
        monkeypatch.delenv(name, raising=False)
    outcome = cli("run", "lesson-1-distance", "--json")
    assert "No display" in outcome.err
    assert outcome.json["missiles_fired"] > 0


@pytest.mark.parametrize(
    ("failure", "status", "line"),
    [
        (KeyboardInterrupt(), 130, "Interrupted."),
        (OSError(errno.ENOSPC, "No space left on device"), 1, "No space left on device"),
    ],
)
def test_ctrl_c_and_a_full_disk_end_with_one_line_and_keep_the_earlier_file(
    cli, monkeypatch, tmp_path, failure, status, line
):
    def fail(_):
        raise failure

    path = tmp_path / "kept.skyrec"
    path.write_bytes(b"earlier")
    monkeypatch.setattr(os, "fsync", fail)
    outcome = cli("run", "lesson-1-distance", "--headless", "--record", path, "--force")
    assert outcome.status == status
    assert line in outcome.err
    assert outcome.err.strip().count("\n") == 0
    assert path.read_bytes() == b"earlier"


def test_list_and_validate(cli):
    listed = cli("list", "--json").json
    assert {"default", "paper-5v16"} <= listed["scenarios"].keys()
    assert {"adcqga", "exact"} <= listed["allocators"].keys()
    assert cli("list", "--settings", "adcqga", "--json").json["paper"]["polish"] is False
    kinds = [cli("validate", name, "--json").json["kind"] for name in ("pincer", "kong-2015")]
    assert kinds == ["scenario", "study"]
    missing = cli("validate", "pinser", "--json")
    assert (missing.status, missing.json["valid"]) == (2, False)


@pytest.mark.parametrize(
    "arguments", [["--help"], ["list"], ["validate", "default"], ["validate", "kong-2015"]]
)
def test_light_commands_import_nothing_heavy(arguments):
    done = program(*arguments, python=["-X", "importtime"])
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.decode().splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert not imported & {"numba", "pygame", "matplotlib"}


def test_names_survive_a_console_that_cannot_show_them(cases, tmp_path):
    path = tmp_path / "names.yaml"
    text = (cases / "scattered-3v4.yaml").read_text(encoding="utf-8")
    path.write_text(text.replace("B1", "'[b]蓝一'"), encoding="utf-8")
    assert b"[b]\\u84dd" in program("threats", path, PYTHONIOENCODING="cp1252").stdout
    assert (
        json.loads(program("threats", path, "--json", PYTHONIOENCODING="cp1252").stdout)["blue"][0]
        == "[b]蓝一"
    )


def test_python_takes_a_budget_such_as_1e3_and_names_a_bad_argument():
    assert skyalloc.allocate("pincer", evaluations=1e3, bound=False).evaluations == 1000
    with pytest.raises(skyalloc.SettingError, match="seed must be a whole number"):
        skyalloc.allocate("pincer", seed=1.5)
    with pytest.raises(skyalloc.InputError):
        skyalloc.allocate([[0.5]])
    with pytest.raises(skyalloc.SettingError, match="bounds of variable 0"):
        skyalloc.minimize(lambda x: x[:, 0], [(-1e308, 1e308)])


def test_a_limit_on_generations_alone_lifts_the_default_budget(cli):
    found = cli("optimize", "sphere", "--solver", "ga", "--set", "generations=1000", "--json").json
    assert found["evaluations"] == 1000 * 60


def test_a_scenario_saved_as_json_is_json(cli, tmp_path):
    assert cli("generate", "--out", tmp_path / "a.json").status == 0
    assert len(json.loads((tmp_path / "a.json").read_bytes())["red"]["fighters"]) == 16
    assert skyalloc.load_scenario(tmp_path / "a.json") == skyalloc.generate_scenario(5, 16)


def test_refusals_name_the_real_cause(cli, tmp_path):
    table = tmp_path / "m.csv"
    table.write_text("0.5\n", encoding="utf-8")
    for arguments, status, cause in (
        (("threats", table), 2, "needs a scenario"),
        (("export", "a.skyrec", tmp_path / "a.csv", "--at", 5), 2, "for pictures and clips"),
        (("batch", "fda1", "--evaluations", 3, "--out", tmp_path / "out"), 2, "one for each moment"),
    ):
        outcome = cli(*arguments)
        assert outcome.status == status and cause in outcome.err
