"""The commands in an engagement batch's report give the runs that they name."""

import html
import os
import shlex
import shutil
from pathlib import Path

import pytest

import skyalloc
from sim.scenario.file import dump_scenario
from sim.scenario.generate import generate_scenario

pytestmark = pytest.mark.usefixtures("no_figures", "one_worker")

PLUGINS = """
import numpy as np
def plan(problem, rng):
    return np.random.randint(len(problem.value), size=problem.missiles)
def model(pair):
    return 0.45
def broken(problem, rng):
    raise ValueError("broken")
"""
SCENARIO, MINE = "it's a <raid>.yaml" if os.name != "nt" else "a raid.yaml", "my code.py"
STUDIES = {
    "generated": {
        "generate": {"blue": 2, "red": 5, "formation": "mixed", "first_seed": 3, "missiles": 3},
        "allocators": ["ga", "exact"],
        "presets": "paper",
        "settings": {"population": 6, "generations": None},
        "evaluations": 12,
    },
    "plug-ins": {"source": SCENARIO, "allocators": f"{MINE}:plan", "threat_models": f"{MINE}:model"},
    "policy": {"source": SCENARIO, "allocators": "greedy", "policies": "lookahead", "seeds": 1},
    "bundled": {"source": "default", "allocators": "random", "evaluations": 5, "seeds": 1},
}


@pytest.fixture(autouse=True)
def files(one_worker):
    Path(MINE).write_text(PLUGINS, encoding="utf-8")
    Path(SCENARIO).write_text(dump_scenario(generate_scenario(2, 5, red_missiles=1)), encoding="utf-8")


def run(**keys):
    return skyalloc.run_batch(**{"kind": "engagement", "seeds": 3, "first_seed": 4, "jobs": 1} | keys)


def check_commands(cli, result, rows):
    page = html.unescape((result.path / "report.html").read_text(encoding="utf-8"))
    for replay in {each.commands: each for each in result.replays if each.commands}.values():
        assert all(command in page for command in replay.commands)
        *before, play = (shlex.split(command)[1:] for command in replay.commands)
        assert all(cli(*words).status == 0 for words in before)
        played = cli(*play, "--json").json
        place = replay.label, replay.instance, str(replay.seed), replay.threat_model
        (row,) = (
            row
            for row in rows
            if (row["label"], row["instance"], row["seed"], row.get("threat_model", "")) == place
        )
        assert played["score"] == float(row["objective"]) == replay.score
        assert all(played[key] == int(row[key]) for key in ("ticks", "blue_alive", "red_alive"))
        launches = [each for each in played["events"] if (each["kind"], each["side"]) == ("launch", "blue")]
        assert len(launches) == int(row["missiles_fired"])


@pytest.mark.parametrize("keys", STUDIES.values(), ids=STUDIES)
def test_the_commands_give_the_median_and_worst_runs(cli, read_runs, keys):
    result = run(**keys)
    rows = read_runs(result.path)
    assert len(result.replays) == 2 * len(result.design.contenders)
    for replay in result.replays:
        own = (row for row in rows if row["label"] == replay.label)
        ranked = sorted((row["status"] != "ok", float(row["objective"])) for row in own)
        assert replay.score == ranked[-1 if replay.which == "worst" else len(ranked) // 2][1]
        assert replay.commands, replay.obstacle
    check_commands(cli, result, rows)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"time_limit": 5}, "time limit"),
        ({"source": generate_scenario(1, 1)}, "Python object"),
        ({"allocators": lambda problem, rng: [0] * problem.missiles}, "Python object"),
        ({"allocators": f"{MINE}:broken"}, "failed"),
    ],
)
def test_a_run_that_no_command_repeats_says_why(keys, cause):
    result = run(**{"source": SCENARIO, "allocators": "greedy", "seeds": 1} | keys)
    assert [(each.commands, cause in each.obstacle) for each in result.replays] == [((), True)] * 2


@pytest.mark.parametrize("file", [SCENARIO, MINE])
def test_a_later_report_offers_no_command_for_an_edited_or_missing_file(file):
    path = run(source=SCENARIO, allocators=f"{MINE}:plan", seeds=1).path
    Path(file).write_bytes(Path(file).read_bytes() + b"# edited\n")
    assert "has changed" in skyalloc.report_batch(path).replays[0].obstacle
    Path(file).unlink()
    assert "current folder" in skyalloc.report_batch(path).replays[0].obstacle


def test_the_json_has_the_commands(batch):
    found = batch(SCENARIO, "--kind", "engagement", "--allocators", "greedy", "--seeds", 1, "--json").json
    assert [each["which"] for each in found["replays"] if each["commands"]] == ["median", "worst"]


@pytest.mark.parametrize(
    "folder",
    sorted(Path(__file__).parents[2].glob("stored/*/batch-engage*")),
    ids=lambda path: path.parent.name,
)
def test_a_released_folder_gives_true_commands_or_a_reason(cli, read_runs, folder):
    result = skyalloc.report_batch(shutil.copytree(folder, "old"))
    assert result.replays and all(bool(each.commands) != bool(each.obstacle) for each in result.replays)
    check_commands(cli, result, read_runs(result.path))


def test_the_default_budget_cannot_be_asked_for_where_the_scenario_has_its_own(cli, read_runs):
    scenario = generate_scenario(2, 5, red_missiles=2)
    own = {"allocator": "random", "preset": "paper", "evaluations": 3}
    sides = {side: getattr(scenario, side).model_copy(update=own) for side in ("blue", "red")}
    Path(SCENARIO).write_text(dump_scenario(scenario.model_copy(update=sides)), encoding="utf-8")
    assert "--evaluations" in run(source=SCENARIO, allocators="ga", seeds=1).replays[0].obstacle
    result = run(source=SCENARIO, allocators="ga", seeds=1, evaluations=20)
    assert result.replays[0].commands
    check_commands(cli, result, read_runs(result.path))
