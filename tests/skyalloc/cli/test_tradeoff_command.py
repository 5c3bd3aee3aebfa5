import json

import pytest


@pytest.fixture
def small(cases):
    return cases / "scattered-3v4.yaml"


@pytest.fixture
def matrix(tmp_path):
    path = tmp_path / "matrix.json"
    path.write_text(json.dumps({"kill_probability": [[0.5, 0.1], [0.2, 0.9]], "value": [10, 0]}), "utf-8")
    return path


def test_reaches_the_exact_front_at_5_against_16(cli, cases, expected):
    report = cli("tradeoff", cases / "line-5v16-a.yaml", "--pick", 7, "--json").json
    assert report["hypervolume_share"] >= 0.99
    assert [point["missiles"] for point in report["exact"]] == list(range(21))
    assert report["exact"][-1]["objective"] == pytest.approx(expected["line-5v16-a"]["optimum"])
    assert report["picked"] == report["front"][7]
    assert len(report["picked"]["assignment"]) == 7


def test_prints_the_front_and_the_picked_plan(cli, matrix):
    lines = [line.split() for line in cli("tradeoff", matrix, "--pick", 1).out.splitlines()]
    assert ["1", "5.000000", "50.0%", "5.000000", "0.00%"] in lines
    assert lines[-1] == ["W1", "T1", "0.500"]


def test_a_pick_beyond_the_front_takes_its_end(cli, matrix):
    report = cli("tradeoff", matrix, "--pick", 99, "--no-exact", "--json").json
    assert (report["picked"]["missiles"], report["exact"], report["hypervolume_share"]) == (2, [], None)


def test_follows_at_the_interval_up_to_the_time_asked(cli, small):
    arguments = "tradeoff", small, "--every", 2, "--at", 5
    moments = cli(*arguments, "--json").json["moments"]
    assert [moment["time_s"] for moment in moments] == [0, 2, 4, 5]
    assert moments[0]["front"] != moments[-1]["front"]
    alone = cli("tradeoff", small, "--at", 5, "--json").json
    assert alone["exact"] == moments[-1]["exact"]
    assert len(cli(*arguments).out.splitlines()) == 3 + 4


def test_says_when_the_engagement_ends_first(cli, small):
    outcome = cli("tradeoff", small, "--at", 1e6, "--json")
    assert f"ends at {outcome.json['time_s']:g} s" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--follow", "only a scenario"),
        ("--at inf", "finite"),
        ("--set x=1", "unknown"),
        ("--time-limit 0", "time"),
    ],
)
def test_bad_input_exits_2(cli, matrix, arguments, cause):
    outcome = cli("tradeoff", matrix, *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
