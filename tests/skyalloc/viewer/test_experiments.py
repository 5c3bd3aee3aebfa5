"""Settings in Search, many seeds in Race, and what each view exports."""

import csv
import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import skyalloc
from allocation.allocator import Allocator
from allocation.exact import exact_front
from allocation.problem import AllocationProblem
from skyalloc.batch.store.run_records import RunRecord
from skyalloc.viewer.export.study import matrix_text
from skyalloc.viewer.ui import theme
from skyalloc.viewer.views.race.racing import Spread

METHOD = """
import enum
import numpy as np
from pydantic import Field, model_validator
from solvers.core.protocol import Method, Parameters, StagedSolver

class Shape(enum.Enum):
    FLAT = "flat"
    PEAKED = "peaked"

class Own(Parameters):
    batch: int = Field(default=8, ge=2, le=64, description="Points in a batch")
    shape: Shape = Shape.FLAT

    @model_validator(mode="after")
    def even(self):
        if self.batch % 2:
            raise ValueError("batch must be even")
        return self

class Blind(StagedSolver):
    def __init__(self, task, parameters, rng):
        self.task, self.size, self.rng = task, parameters.batch, rng

    def stages(self):
        while True:
            yield self.rng.uniform(self.task.lower, self.task.upper, (self.size, len(self.task.lower)))
            self.generation += 1

blind = Method(Blind, {"paper": Own(), "tuned": Own()})

def careless(problem, rng):
    return np.random.randint(-1, len(problem.value), problem.missiles)
"""


@pytest.fixture
def plugin(tmp_path):
    (tmp_path / "mine.py").write_text(METHOD, encoding="utf-8")
    return "mine.py"


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def export(user, what, name):
    user.choose("header.Export", what)
    user.type(name)


def searched(user):
    user.wait(2)
    work_until(user, lambda: user.view.progress and user.view.progress.done)
    return user.view.progress.best


def raced(user):
    work_until(user, lambda: user.view.done)


def work_until(user, holds):
    """Let the view work without drawing each step."""
    for _ in range(600):
        if holds():
            break
        user.view.update(0.1)
    user.until(holds, most=1)
    user.wait()


def test_a_search_with_changed_settings_equals_allocate_and_reset_undoes_them(launch, cli):
    user = launch("paper-5v16", Allocator("adcqga", evaluations=500), seed=3)
    user.key("3")
    before = searched(user)
    user.click("search.settings")
    user.fill("setting.population", "8")
    user.fill("setting.step", "0.7")
    user.fill("setting.mutation", "0.05")
    user.click("setting.repair")
    user.click("dialog.Done")
    settings = {"population": 8, "step": 0.7, "mutation": 0.05, "repair": False}
    assert user.view.allocator.settings == settings
    flags = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    done = cli(
        "allocate", "paper-5v16", "--seed", 3, "--evaluations", 500, "--preset", "search", "--json", *flags
    )
    assert searched(user).assignment == json.loads(done.out)["assignment"] != before.assignment
    user.click("search.settings")
    user.click("dialog.Reset")
    assert searched(user).assignment == before.assignment


def test_a_users_method_gets_controls_and_its_own_checks(launch, plugin, written):
    user = launch(allocator=Allocator(f"{plugin}:blind", evaluations=100))
    user.key("3")
    user.click("search.settings")
    assert {"Points in a batch", "≥ 2, ≤ 64"} <= written(user)
    for typed, cause in (("65", "64"), ("7", "even"), ("7", "even"), ("many", "integer"), ("", "integer")):
        user.dialog.fault = ""
        user.click("setting.batch")
        user.key("backspace")
        user.type(typed)
        assert cause in user.dialog.fault and not user.view.allocator.settings
    user.fill("setting.batch", "4")
    user.choose("setting.shape", "peaked")
    user.click("setting.polish")
    assert user.view.allocator.settings == {"batch": 4, "shape": "peaked", "polish": True}
    searched(user)
    assert user.view.progress.generation >= 100 // 4 - 1


def test_a_saved_study_gives_the_numbers_of_its_race(launch, plugin, tmp_path, written):
    rng = np.random.default_rng(1)
    names = ("=1+1", "Ünal", "c, d", "W4")
    limits = {"min_shots": [1, 0, 0, 0, 0, 0], "max_shots": 2, "allowed": rng.random((4, 6)) < 0.8}
    problem = AllocationProblem.build(
        rng.random((4, 6)), rng.uniform(5, 20, 6), 2, cost=rng.random((4, 6)), shooters=names, **limits
    )
    user = launch()
    user.opening.load_matrix(problem, tmp_path / "costs.csv")
    user.wait()
    view = user.view
    view.allocators = [Allocator("ga", "paper"), Allocator("ga", "paper"), Allocator("greedy")]
    view.allocators.append(Allocator(f"{plugin}:careless"))
    user.choose("race.budget", "500 evaluations")
    user.choose("race.seeds", "5 seeds")
    user.click("settings.1")
    user.fill("setting.population", "6")
    user.click("dialog.Done")
    raced(user)
    export(user, "Results", "results")
    export(user, "Study", "elsewhere/race")
    batch = skyalloc.run_batch(tmp_path / "elsewhere/race.yaml", out=tmp_path / "out", jobs=1)
    theirs = {(row["label"], row["seed"]): row for row in batch.rows()}
    ours = table(tmp_path / "results.csv")
    assert len(ours) == len(theirs) == 20
    for row in ours:
        other = theirs[row["label"], int(row["seed"])]
        assert (float(row["objective"]), int(row["evaluations"])) == (
            other["objective"],
            other["evaluations"],
        )
        assert (row["hit"], row["feasible"]) == (str(other["hit"]), str(other["feasible"]))
        assert (float(row["gap"]) if row["gap"] else None) == pytest.approx(other["gap"])
    assert [row["objective"] for row in ours[:5]] != [row["objective"] for row in ours[5:10]]
    shown = written(user)
    assert "careless" in shown
    for standing in batch.standings:
        assert f"{round(5 * standing.hit)}/5" in shown
        assert f"{standing.median:.2%}" in shown or not 1e-4 < standing.median < 0.1


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"salvo": 0},
        {"salvo": 2, "min_shots": 1, "max_shots": [1, 2, 3]},
        {"cost": 0},
        {"cost": [[1, np.inf, 0.1], [2, 3, 1 / 3]], "min_shots": [0, 1, 0]},
        {"shooters": ("T1", "T2"), "targets": ("W1", "W2", "W3")},
        {"shooters": ("1", "2"), "targets": ("value", "=A1", "敵")},
    ],
)
def test_a_saved_matrix_reads_back_equal(tmp_path, more):
    problem = AllocationProblem.build([[1 / 3, 1e-20, 1], [0, 0.5, 0.7]], [0.1, 0, 7], [2, 1], **more)
    (tmp_path / "m.json").write_text(matrix_text(problem), encoding="utf-8")
    loaded = skyalloc.load_problem(tmp_path / "m.json")
    for name in vars(replace(problem)).keys() - {"origin"}:
        assert np.array_equal(getattr(loaded, name), getattr(problem, name)), name


def test_the_opening_race_gives_the_verdict_of_a_batch(launch, tmp_path, prose):
    user = launch("default", Allocator(evaluations=300), policy="instant")
    user.key("4")
    names = ["adcqga", "dcqga", "ga", "random"]
    assert [(each.name, each.preset) for each in user.view.entrants] == [(name, "search") for name in names]
    raced(user)
    assert user.view.verdict in prose(user) and "significantly" in user.view.verdict
    batch = skyalloc.run_batch(
        "default",
        allocators=names,
        presets=["search"],
        evaluations=300,
        seeds=10,
        out=tmp_path / "out",
        jobs=1,
    )
    theirs = batch.verdict.headline.replace(" (search)", "").replace("on default", "on this problem")
    assert user.view.verdict == re.sub(r" In seconds, [^.]*\.", "", theirs)
    user.click("race.paper")
    assert {each.preset for each in user.view.entrants} == {"paper"} and not user.view.verdict


def test_a_problem_with_nothing_to_assign_has_no_race(user, tmp_path, written):
    user.opening.load_matrix(AllocationProblem.build([[0.5]], [1], salvo=0), tmp_path / "m.csv")
    user.wait(20, 1.0)
    assert "nothing to assign" in user.view.verdict and "10/10" not in written(user)


def test_a_band_holds_the_middle_half_and_counts_an_infeasible_run_as_worst():
    curves = [[(1, 9), (10, 1)], [(1, 8), (100, 2)], [(10, 3)], [(100, 4)], []]
    spread = Spread.of(
        [RunRecord(number=0, evaluations=100, trace=each, objectives=[y for _, y in each]) for each in curves]
    )
    at = {mark: levels for mark, *levels in zip(*spread, strict=True)}
    assert (at[1], at[10], at[100]) == ([9, math.inf, math.inf], [3, 8, math.inf], [2, 3, 4])


def test_a_race_fills_in_and_exports_its_curves_and_chart(launch, tmp_path, monkeypatch):
    monkeypatch.setattr("skyalloc.viewer.views.race.racing._REPORT_SECONDS", -1)
    user = launch("paper-5v16", Allocator("greedy", evaluations=200))
    user.key("4")
    user.view.allocators = [Allocator("greedy"), Allocator("ga", "paper", {"repair": True})]
    user.choose("race.seeds", "5 seeds")
    user.until(lambda: len(user.view.finishes.get(1, ())) == 2)
    assert not user.view.done and 1 in user.view.spreads
    raced(user)
    export(user, "Curves", "curves")
    export(user, "Chart", "chart")
    ends = sorted(user.view.entrants[1].solve(user.session.problem(), seed).objective for seed in range(5))
    last = table(tmp_path / "curves.csv")[-1]
    assert [float(last[key]) for key in ("lower_quartile", "median", "upper_quartile")] == pytest.approx(
        ends[1:4]
    )
    with Image.open(tmp_path / "chart.png") as picture:
        assert (np.asarray(picture)[100:700] == theme.GOLD).all(axis=2).sum() > 300


def test_search_trade_off_and_explain_export_what_they_show(launch, tmp_path):
    user = launch(allocator=Allocator("ga", evaluations=200))
    problem = user.session.problem()
    user.key("3")
    best = searched(user)
    export(user, "Curve", "curve")
    export(user, "Plan", "plan")
    assert float(table(tmp_path / "curve.csv")[-1]["objective"]) == pytest.approx(best.objective)
    assert table(tmp_path / "plan.csv") == best.assignment
    user.choose("allocator", "greedy")
    user.key("end")
    user.wait(2)
    export(user, "Plan", "steps")
    assert table(tmp_path / "steps.csv") == Allocator("greedy").solve(problem).assignment
    user.key("5")
    user.until(lambda: user.view.fronts.complete)
    export(user, "Front", "front")
    exact = [plan.objective for plan in exact_front(problem)]
    assert [float(row["exact"]) for row in table(tmp_path / "front.csv")] == pytest.approx(exact)
    user.key("2")
    for what, name in (("Matrix", "matrix.csv"), ("Problem", "problem.json")):
        export(user, what, name)
        loaded = skyalloc.load_problem(tmp_path / name)
        for key in ("kill_probability", "value", "stock", "min_shots", "max_shots"):
            assert np.array_equal(getattr(loaded, key), getattr(problem, key))
    user.click("attacker.red")
    export(user, "Matrix", "red")
    assert [row["shooter"] for row in table(tmp_path / "red.csv")] == ["R1", "R2", "R3"]


def test_names_stay_text_and_other_files_stay_whole(user, tmp_path):
    user.opening.load_matrix(AllocationProblem.build([[0.5]], [1], shooters=("=1+1",)), tmp_path / "m.csv")
    user.key("3")
    searched(user)
    export(user, "Plan", "plan")
    assert table(tmp_path / "plan.csv") == [{"shooter": "'=1+1", "target": "T1"}]
    (tmp_path / "race.matrix.json").write_text("{}", encoding="utf-8")
    before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
    for key, what, name in (("3", "Curve", "plan"), ("4", "Study", "race")):
        user.key(key)
        export(user, what, name)
        assert user.dialog.title == "Nothing was saved"
        user.key("return")
        user.key("escape")
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()} == before
