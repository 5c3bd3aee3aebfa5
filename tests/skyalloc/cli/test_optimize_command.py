import numpy as np
import pytest

from solvers.problems import find_problem


def test_json_describes_the_point_that_it_gives(cli):
    outcome = cli("optimize", "G24", "--evaluations", 8000, "--seed", 2, "--json")
    report = outcome.json
    scored = find_problem("g24").problem.score(np.array([report["x"]]))
    assert (outcome.status, report["feasible"], report["evaluations"]) == (0, True, 8000)
    assert (report["objective"], report["violation"]) == (scored.objective[0], scored.violation[0])
    assert report["objective"] == pytest.approx(report["best_known"], abs=0.01)


def test_an_infeasible_result_says_so_and_exits_1(cli):
    arguments = "optimize", "g05", "--solver", "random", "--evaluations", 100
    text, data = cli(*arguments), cli(*arguments, "--json")
    assert text.status == data.status == 1
    assert "NO: the violation" in text.out
    assert (data.json["feasible"], data.json["success"]) == (False, False)


def test_fda_runs_qicca_through_the_moments(cli):
    arguments = "optimize", "fda1", "--evaluations", 1000, "--moments", 3, "--set", "archive=7"
    report = cli(*arguments, "--json").json
    assert [moment["time"] for moment in report["moments"]] == [0, 0.1, 0.2]
    assert report["objective"] == pytest.approx(np.mean([moment["igd"] for moment in report["moments"]]))
    assert report["evaluations"] == 1000
    assert len(report["x"]) == len(report["moments"][-1]["front"]) <= 7
    assert f"{report['igd']:.4g}" in cli(*arguments).out.splitlines()[-1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("fda6", "unknown problem"),
        ("fda1 --solver ga", "its solver is qicca"),
        ("fda1 --time-limit 1", "--time-limit"),
        ("g01 --solver qicca", "one fixed objective"),
        ("g01 --moments 2", "one fixed objective"),
        ("g01 --set populaton=3", "did you mean 'population'"),
        ("g01 --preset best", "unknown preset"),
    ],
)
def test_bad_input_exits_2(cli, arguments, cause):
    outcome = cli("optimize", *arguments.split(), "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


@pytest.mark.parametrize(("problem", "evaluations"), [("g24", range(1, 500)), ("fda1", [200])])
def test_ctrl_c_prints_the_best_so_far_and_exits_130(cli, monkeypatch, problem, evaluations):
    shares = []

    def update(self, activity, share=None, **_):
        shares.extend([share] if share else [])
        if len(shares) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr("skyalloc.cli.progress.ProgressLine.update", update)
    outcome = cli("optimize", problem, "--evaluations", 1000, "--json")
    assert (outcome.status, outcome.json["interrupted"]) == (130, True)
    assert outcome.json["evaluations"] in evaluations
    assert shares[-1] == outcome.json["evaluations"] / 1000
