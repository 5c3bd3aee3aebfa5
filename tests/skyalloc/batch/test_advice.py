"""A verdict that cannot tell methods apart gives a command that runs, and that removes the cause."""

import shlex
from pathlib import Path

import pytest

from skyalloc.batch.judge.advice import suggest
from skyalloc.batch.session import run_batch

pytestmark = pytest.mark.usefixtures("no_figures")

SMALL = "--seeds", 3, "--evaluations", 400, "--json"
PINNED = "instances: paper-5v16\nallocators: [{name: ga, preset: tuned}, {name: random, preset: tuned}]"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("paper-5v16", "--solvers=ga,random", "--set", "Polish=true", "--out", "my runs"), "local search"),
        (("my study.yaml", "--out=out", "--fresh"), "local search"),
        (("paper-5v16", "--allocators", "dcqga,adcqga", "--preset", "paper"), "without repair"),
    ],
)
def test_the_suggested_command_compares_the_searches(batch, cli, read_runs, arguments, cause):
    Path("my study.yaml").write_text(PINNED, encoding="utf-8")
    first = batch(*arguments, *SMALL).json
    assert cause in first["verdict"] and "cannot tell" in first["verdict"]
    assert not any("Use more seeds" in caution for caution in first["cautions"])
    assert ("take preset out" in first["cautions"][0]) == ("my study.yaml" in arguments)
    program, *suggested = shlex.split(first["cautions"][0].splitlines()[1].replace('"', "'"))
    second = cli(*suggested).json
    assert program == "skyalloc" and second["out"] != first["out"] and "cannot tell" not in second["verdict"]
    rows = read_runs(Path(second["out"]))
    assert len(rows) == 6 and all(row["status"] == "ok" and row["target_evaluations"] != "1" for row in rows)


def test_expected_running_times_equal_a_calculation_from_runs_csv(one_worker, read_runs):
    keys = {"allocators": "ga,random", "presets": "search", "seeds": 8, "evaluations": 300, "jobs": 1}
    result = run_batch({"instances": "paper-5v16", "target_gap": 0.05}, **keys)
    runs = read_runs(result.path)
    assert 0 < sum(bool(row["target_evaluations"]) for row in runs) < len(runs)
    for standing in result.rows("standings"):
        rows = [row for row in runs if row["label"] == standing["label"]]
        spent = sum(int(row["target_evaluations"] or row["evaluations"]) for row in rows)
        reached = sum(bool(row["target_evaluations"]) for row in rows)
        assert standing["ert_evaluations"] == (spent / reached if reached else None)
    assert result.rows("sooner")[0].keys() == result.rows("comparisons")[0].keys()


def test_a_call_from_python_is_given_keywords(one_worker):
    result = run_batch("paper-5v16", allocators="ga,random", seeds=2, evaluations=100, jobs=1)
    assert result.verdict.cautions[0].endswith("with --presets search (in Python, presets='search').")


def test_flags_go_before_a_double_hyphen(make_design):
    design = make_design(command=("--out", "old", "--extend", "--", "-odd.csv"))
    assert suggest(design, "To see", presets="search").endswith(
        "\nskyalloc batch --presets search -- -odd.csv"
    )


def test_a_stored_studys_claim_reaches_the_verdict(one_worker):
    result = run_batch(Path(__file__).parents[2] / "stored" / "v4" / "study.yaml", jobs=1)
    assert result.verdict.headline.startswith("The claim: The GA beats the greedy plan.\nIt is not confirmed")


def test_a_lead_within_a_preset_is_given_with_its_unequal_budgets(one_worker):
    keys = {"allocators": "ga,random", "presets": "paper,search", "seeds": 12, "jobs": 1}
    result = run_batch("paper-5v16", settings={"generations": 50}, **keys)
    line = result.verdict.headline.splitlines()[1]
    assert "significantly better" in line and "budgets unequal" in line
    spent = {row["label"]: row["evaluations"] for row in result.rows()}
    assert f"{spent['ga (search)']:,} for ga, {spent['random (search)']:,} for random" in line


def test_harder_scenarios_are_added_to_the_users_own(make_design):
    design = make_design(command=("--generate", "2v3", "--generate=10v32:2"))
    command = suggest(design, "So", generate="10v32:5").splitlines()[1]
    assert command == "skyalloc batch --generate 2v3 --generate 10v32:5"
