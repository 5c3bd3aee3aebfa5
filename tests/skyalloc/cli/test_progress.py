"""What a long command shows while it works, what Ctrl-C leaves, and what a time limit covers."""

import time
from dataclasses import replace

import pytest

import skyalloc
from allocation.allocator import Allocator
from allocation.tradeoff.tracker import TradeOffTracker
from skyalloc.cli.output import print_table
from skyalloc.cli.progress import ProgressLine


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("skyalloc.cli.progress._QUIET_SECONDS", 0)


def interrupt_after_first_report(monkeypatch, kind, method):
    real = getattr(kind, method)

    def interrupted(*arguments, progress, **more):
        def report(found):
            progress(found)
            raise KeyboardInterrupt

        return real(*arguments, progress=report, **more)

    monkeypatch.setattr(kind, method, interrupted)


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        ("allocate paper-5v16 --allocator greedy", ("best ", "gap ")),
        ("tradeoff lesson-5-greedy-fails", ("100%", "best ", "gap ")),
        ("run pincer --headless --allocator greedy", (" of at most ", "score ")),
    ],
)
def test_progress_goes_to_a_terminal_only_and_leaves_the_json_clean(cli, request, arguments, shown):
    assert cli(*arguments.split(), "--json").err == ""
    request.getfixturevalue("terminal")
    outcome = cli(*arguments.split(), "--json")
    assert outcome.json and all(part in outcome.err for part in shown)


def test_a_quick_command_shows_no_line(monkeypatch):
    monkeypatch.setattr(time, "perf_counter", iter([0, 0.1, 3]).__next__)
    line = ProgressLine("Searching")
    line.update("Searching", best=5, bound=4)
    assert [str(line), str(line)] == ["", "3 s  Searching  best 5  gap 25%"]


def test_ctrl_c_prints_the_best_plan_so_far(cli, monkeypatch, cases, expected):
    interrupt_after_first_report(monkeypatch, Allocator, "solve")
    outcome = cli("allocate", cases / "line-5v16-a.yaml", "--json")
    assert (outcome.status, outcome.json["interrupted"], len(outcome.json["assignment"])) == (130, True, 20)
    assert outcome.json["lower_bound"] == pytest.approx(expected["line-5v16-a"]["optimum"])
    assert "best plan so far" in cli("allocate", "pincer").out


@pytest.mark.parametrize("allocator", ["adcqga", "exact"])
def test_ctrl_c_before_or_without_a_search_still_prints_a_plan(cli, monkeypatch, allocator):
    def interrupt(line, activity, **figures):
        if figures:
            raise KeyboardInterrupt

    monkeypatch.setattr(ProgressLine, "update", interrupt)
    outcome = cli("allocate", "paper-5v16", "--allocator", allocator, "--json")
    assert (outcome.status, outcome.json["feasible"]) == (130, True)
    assert ("greedy plan" in outcome.err) == (allocator != "exact")


def test_ctrl_c_prints_the_front_so_far(cli, monkeypatch):
    interrupt_after_first_report(monkeypatch, TradeOffTracker, "update")
    outcome = cli("tradeoff", "lesson-5-greedy-fails", "--pick", 1)
    assert (outcome.status, "Best plan within 1" in outcome.out) == (130, True)


@pytest.mark.parametrize("search_needs", [1, 100])
def test_the_search_and_the_bound_share_one_time_limit(monkeypatch, search_needs):
    """On a clock that only they move, with a bound that would take for ever."""
    clock = [0.0]

    def certify(found, time_limit, progress=None):
        clock[0] += time_limit
        return replace(found, lower_bound=clock[0] / 1000)

    def solve(allocator, problem, seed, progress):
        seconds = min(search_needs, allocator.time_limit)
        clock[0] += seconds
        return replace(real(Allocator("greedy"), problem), seconds=seconds)

    real = Allocator.solve
    monkeypatch.setattr(Allocator, "solve", solve)
    monkeypatch.setattr("skyalloc.bounded_search.certify", certify)
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    found = skyalloc.allocate("paper-5v16", time_limit=10)
    assert (clock[0], found.seconds) == pytest.approx((10, min(search_needs, 8)))
    assert found.lower_bound > 0


def test_a_gap_over_a_bound_of_0_is_put_in_words(cli, tmp_path):
    (tmp_path / "m.csv").write_text(",A,B\nX,1,0.5\nY,0.5,1\nvalue,3,3\n", encoding="utf-8")
    (tmp_path / "p.csv").write_text("X,B\nY,A\n", encoding="utf-8")
    printed = cli("score", tmp_path / "m.csv", tmp_path / "p.csv").out
    assert "the bound is 0" in printed and "inf%" not in printed


@pytest.mark.parametrize(
    "arguments",
    ["allocate {} --allocator greedy", "threats {}", "tradeoff {}", "run {} --headless --allocator greedy"],
)
def test_a_result_starts_with_what_was_read(cli, arguments):
    first = cli(*arguments.format("lesson-5-greedy-fails").split()).out.splitlines()[0]
    assert first.startswith("Read") and all(
        part in first for part in ("2 shooters", "2 missiles", "2 targets")
    )


def test_a_long_table_is_aligned_without_rich(capsys, monkeypatch):
    monkeypatch.setattr("rich.table.Table", None)
    print_table("", ["Name", "n"], [["蓝", 1]] + [["x" * 100, 2]] * 500)
    assert capsys.readouterr().out.splitlines()[1:3] == ["蓝" + " " * 100 + "1", "x" * 100 + "  2"]
