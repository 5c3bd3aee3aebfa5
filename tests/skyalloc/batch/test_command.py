import errno
import hashlib
import json
import shutil
from pathlib import Path

import pytest

from allocation.allocator import Allocator
from sim.engine.engagement import Engagement
from sim.engine.summary import summarise
from sim.scenario.generate import generate_scenario
from skyalloc.batch.read.study import bundled_studies, load_study
from skyalloc.batch.run.preparation import prepare_study
from skyalloc.batch.store.journal import Journal
from skyalloc.sources import load_problem
from solvers.core.solve import solve
from solvers.problems import find_problem

OUT = Path("out")
PLUGINS = """
import time

def raises(problem, rng):
    print("chatter")
    raise ValueError("no plan today")

def short(problem, rng):
    return [0]

def piles_up(problem, rng):
    problem.value.flags.writeable = True
    problem.value[:] = 0
    return [0] * problem.missiles

def hangs(problem, rng):
    time.sleep(100)
"""
ORACLE = """
from solvers.core.protocol import Method

class Oracle:
    "Tries three feasible points of g24: far from its optimum, 0.0002 short, and 0.00002 short."

    def __init__(self, task, parameters, rng):
        self.short = [1.0, 2e-4, 2e-5]

    def ask(self):
        return [[2.329520197477607, 3.17849307411768 - (self.short.pop(0) if self.short else 1.0)]]

    def tell(self, scored):
        pass

oracle = Method(Oracle)
"""


pytestmark = pytest.mark.usefixtures("no_figures")


def test_runs_are_those_of_allocate_scored_against_the_known_optimum(batch, cases, expected, read_runs):
    path = cases / "line-5v16-a.yaml"
    flags = "--allocators", "ga,exact", "--seeds", 2, "--first-seed", 5, "--set", "polish=false"
    outcome = batch(path, *flags, "--evaluations", 300, "--out", OUT, "--json")
    assert (outcome.status, outcome.json["runs"], outcome.json["standings"][0]["label"]) == (0, 4, "exact")
    rows = read_runs(OUT)
    assert list(rows[0])[:6] == ["instance", "allocator", "seed", "objective", "feasible", "gap"]
    assert [(row["allocator"], row["seed"]) for row in rows] == [
        (a, s) for a in ("ga", "exact") for s in "56"
    ]
    optimum = expected[path.stem]["optimum"]
    for row in rows[:2]:
        alone = Allocator("ga", settings={"polish": False}, evaluations=300).solve(
            load_problem(path), int(row["seed"])
        )
        assert (float(row["objective"]), row["evaluations"]) == (alone.objective, "300")
        assert float(row["gap"]) == pytest.approx(alone.objective / optimum - 1)
    assert (rows[2]["gap"], rows[2]["hit"]) == ("0.0", "True")
    design = json.loads((OUT / "study.json").read_bytes())
    assert design["instances"][0]["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert design["contenders"][0]["parameters"]["polish"] is False
    assert "numpy" in design["environments"][0]


def test_faulty_plugins_fail_alone_and_the_status_is_1(batch, read_runs):
    Path("mine.py").write_text(PLUGINS, encoding="utf-8")
    names = ",".join(f"mine.py:{name}" for name in ("raises", "short", "piles_up", "hangs"))
    flags = "--generate", "2v3", "--allocators", f"{names},greedy", "--seeds", 1, "--timeout", 2, "--out", OUT
    outcome = batch(*flags, "--json")
    assert (outcome.status, outcome.json["failed"]) == (1, 3)
    raises, short, piles_up, hangs, greedy = read_runs(OUT)
    assert "ValueError: no plan today" in raises["error"]
    assert "must return 8 target indices" in short["error"]
    assert "timed out" in hangs["error"]
    assert (piles_up["status"], piles_up["gap"], greedy["status"]) == ("infeasible", "", "ok")
    assert float(piles_up["objective"]) > float(greedy["objective"])

    Path("mine.py").write_text(PLUGINS + "# edited", encoding="utf-8")
    refused = batch(*flags)
    assert (refused.status, "different study (it differs in: allocators)" in refused.err) == (2, True)


def test_presets_and_sweeps_multiply_only_the_allocators_that_have_them(shared_sandboxes, tmp_path):
    text = """
    instances: [paper-5v16]
    allocators: [greedy, ga, {name: ga, label: mine, preset: tuned, set: {population: 7}}]
    presets: [paper, tuned]
    sweep: {population: [10, 20]}
    """
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    design = prepare_study(load_study(tmp_path / "study.yaml"), shared_sandboxes).design
    assert {each.label: each.parameters.get("population") for each in design.contenders} == {
        "greedy": None,
        **{f"ga ({preset}, population={n})": n for preset in ("paper", "tuned") for n in (10, 20)},
        "mine": 7,
    }


@pytest.mark.parametrize("name", bundled_studies())
def test_every_bundled_study_resolves(shared_sandboxes, name):
    design = prepare_study(load_study(name), shared_sandboxes).design
    assert len(design.contenders) >= 2
    assert design.description


def test_folders_and_matrices_share_a_default_budget_and_a_default_folder(batch, cases, read_runs):
    for folder in ("a", "b"):
        Path(folder).mkdir()
        shutil.copy(cases / "scattered-3v4.yaml", folder)
    Path("a/README.txt").write_text("Notes", encoding="utf-8")
    Path("a/m.json").write_text('{"kill_probability": [[0.5, 0.9]], "value": [1, 2]}', encoding="utf-8")
    flags = "a", "b", "--allocators", "ga,random", "--preset", "paper", "--seeds", 1, "--json"
    out = Path(batch(*flags).json["out"])
    rows = read_runs(out)
    assert [row["instance"] for row in rows[::2]] == [
        "m",
        *(str(Path(f, "scattered-3v4.yaml")) for f in "ab"),
    ]
    assert [row["evaluations"] for row in rows[::2]] == [row["evaluations"] for row in rows[1::2]]
    assert (out.parent, batch(*flags).json["resumed"]) == (Path("results"), 6)


def test_an_engagement_is_the_one_that_run_plays(batch, read_runs):
    flags = "--generate", "2v5", "--kind", "engagement", "--allocators", "greedy", "--seeds", 3
    assert batch(*flags, "--out", OUT).status == 0
    for seed, row in enumerate(read_runs(OUT)):
        alone = summarise(Engagement(generate_scenario(2, 5), Allocator("greedy"), seed))
        assert [float(row[key]) for key in ("objective", "red_lost", "ticks")] == [
            alone.red_alive,
            5 - alone.red_alive,
            alone.ticks,
        ]
        assert (row["outcome"] == "win") == (alone.red_alive == 0)
    assert (OUT / "tables" / "outcomes.tex").exists()


def test_problems_are_scored_against_the_best_known_value(batch, read_runs):
    Path("mine.py").write_text(ORACLE, encoding="utf-8")
    flags = "--solvers", "mine.py:oracle,random", "--seeds", 1, "--evaluations", 500
    assert batch("g24", *flags, "--out", OUT).status == 0
    oracle, sampling = read_runs(OUT)
    alone = solve(find_problem("g24").problem, "random", evaluations=500)
    assert float(sampling["gap"]) == pytest.approx((alone.objective + 5.5080132716) / 5.5080132716)
    assert (sampling["hit"], sampling["target_evaluations"]) == ("False", "")
    assert (oracle["hit"], oracle["target_evaluations"]) == ("True", "3")


def test_moving_fronts_are_scored_by_igd(batch, read_runs):
    outcome = batch("fda1", "--seeds", 1, "--evaluations", 1000, "--out", OUT)
    (row,) = read_runs(OUT)
    assert f"median IGD of {float(row['objective']):.3g}" in outcome.out


def test_a_time_budget_lifts_the_budget_of_evaluations(batch, read_runs):
    flags = "--generate", "2v3", "--allocators", "random", "--preset", "paper", "--seeds", 1
    batch(*flags, "--time-limit", 0.3, "--out", OUT)
    (row,) = read_runs(OUT, timings=True)
    assert float(row["seconds"]) >= 0.3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "give a FILE"),
        (("kong",), "did you mean 'kong-2015'"),
        (("kong-2015", "default"), "must be the only FILE"),
        (("default", "default"), "more than once"),
        (("default", "g01"), "cannot mix"),
        (("g01", "--kind", "engagement"), "optimization problem"),
        (("g01", "--allocators", "greedy"), "unknown solver 'greedy'"),
        (("default", "--allocators", "gredy"), "did you mean 'greedy'"),
        (("default", "--allocators", "ga,ga"), "listed twice"),
        (("default", "--allocators", "absent.py:f"), "cannot read the plug-in"),
        (("default", "--allocators", "ga", "--set", "populaton=3"), "did you mean 'population'"),
        (("default", "--allocators", "ga", "--sweep", "population=10,many"), "population=many"),
        (("default", "--time-limit", "nan"), "finite"),
        (("--generate", "five"), "such as 5v16"),
    ],
)
def test_bad_input_is_refused_before_any_folder_is_made(batch, tmp_path, arguments, cause):
    outcome = batch(*arguments)
    assert (outcome.status, outcome.out, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in outcome.err


def test_a_full_disk_ends_in_one_line_and_the_study_resumes(batch, monkeypatch):
    flags = "--generate", "2v3", "--allocators", "greedy", "--seeds", 4, "--out", OUT, "--json"
    add = Journal.add

    class Full:
        def write(self, data):
            with (OUT / "runs.jsonl").open("ab") as file:
                file.write(data[:9])
            raise OSError(errno.ENOSPC, "No space left on device")

    def fill_up(journal, entry):
        with pytest.MonkeyPatch.context() as disk:
            if entry.number == 2:
                disk.setattr(journal, "_file", Full())
            add(journal, entry)

    monkeypatch.setattr(Journal, "add", fill_up)
    stopped = batch(*flags)
    assert (stopped.status, stopped.err.count("\n")) == (1, 1)
    assert "No space left" in stopped.err and "runs.jsonl" in stopped.err
    monkeypatch.setattr(Journal, "add", add)
    assert batch(*flags).json["resumed"] == 2
    assert len((OUT / "references.jsonl").read_bytes().splitlines()) == 1


def test_a_folder_that_cannot_be_made_ends_in_one_line(batch):
    Path("file").touch()
    outcome = batch("--generate", "2v3", "--allocators", "greedy", "--out", "file/out")
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)
