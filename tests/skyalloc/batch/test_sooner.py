"""Who is sooner, what each preset adds, and a study's claim, judged on made-up runs held in memory."""

import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from skyalloc.batch.judge.ranking import rank_contenders
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.selection import Selection
from skyalloc.batch.judge.verdict import reach_verdict
from skyalloc.batch.store.records import Claim, Contender
from skyalloc.batch.store.run_records import Reference, RunRecord

BUDGET = 2000


def run(reached=None, *, gap=0.0, batch=20, pace=1e-4):
    """A run that reaches the target after ``reached`` evaluations, or never."""
    trace = [(batch, 9.0)] * (reached != batch) + [(reached or BUDGET, gap)]
    target = {"target_evaluations": reached, "target_seconds": reached * pace} if reached else {}
    work = {"evaluations": BUDGET, "seconds": BUDGET * pace}
    return RunRecord(number=0, objective=1 + gap, feasible=True, gap=gap, trace=trace, **work, **target)


def arriving(first, **keys):
    return [run(first + 20 * index, **keys) for index in range(10)]


def ending(gap):
    return [run(gap=gap + index / 100) for index in range(10)]


def contender(label):
    name, _, preset = label.rstrip(")").partition(" (")
    parameters = {"population": 100, "repair": preset != "paper", "polish": preset == "tuned"}
    return Contender(label=label, name=name, preset=preset, settings={}, parameters=parameters)


@pytest.fixture
def judge(make_design):
    def judged(runs, **changes):
        by_seed = list(zip(*runs.values(), strict=True))
        design = make_design(seeds=len(by_seed), contenders=[*map(contender, runs)], **changes)
        records = [each for seed in by_seed for each in seed]
        stored = SimpleNamespace(runs=records, references=[Reference(number=0, value=1.0, proven=True)])
        numbers = np.arange(design.runs).reshape(1, design.seeds, -1).transpose(2, 0, 1)
        results = Results(stored, Selection(design, [0], numbers))
        ranking = rank_contenders(results)
        return reach_verdict(results, ranking), ranking

    return judged


def test_misses_and_failures_are_charged_to_the_runs_that_arrive(judge):
    mixed = [run(100), run(300), run(gap=0.5), RunRecord(number=0, error="oops")]
    a, b = judge({"a": mixed, "b": [run(gap=0.2)] * 4})[1].standings
    assert (a.ert_evaluations, b.ert_evaluations) == ((100 + 300 + 2000 + 2000) / 2, None)
    assert a.ert_seconds == pytest.approx(0.22)


def test_the_sooner_in_evaluations_need_not_be_the_sooner_in_seconds(judge):
    verdict, _ = judge({"cheap": arriving(900, pace=1e-5), "frugal": arriving(100, pace=1e-3)})
    assert verdict.headline.startswith(
        "In evaluations, frugal reaches a gap of 1% significantly sooner than cheap on one. "
        "In seconds, cheap is sooner than frugal."
    )
    assert "190 for frugal, 990 for cheap" in verdict.evidence[-2]
    assert verdict.evidence[-1].startswith("In seconds, cheap is significantly sooner than frugal")


def test_a_miss_ranks_last(judge):
    (pair,) = judge({"risky": arriving(40)[:2] + ending(0.5)[:8], "steady": arriving(1000)})[1].sooner
    expected = mannwhitneyu([*range(1000, 1200, 20)], [40, 60, *range(9000, 9008)], method="exact")
    assert (pair.better, pair.effect) == ("steady", pytest.approx(0.8))
    assert pair.p_value == pytest.approx(expected.pvalue, abs=0.005)


def test_a_smaller_first_batch_is_not_sooner(judge):
    verdict, ranking = judge({"small": [run(20, batch=20)] * 10, "large": [run(200, batch=200)] * 10})
    assert ranking.sooner[0].p_value == 1
    assert "cannot tell them apart" in verdict.headline and "so easy" in verdict.headline
    assert "--generate" in verdict.cautions[0] and "generate='" in verdict.cautions[0]


def called_different(judge, studies, spread, seeds=10):
    """Return the share of studies in which two copies of a method differ by any test.

    The final gap is drawn apart from the time to the target, which gives the tests the most separate chances.
    """
    rng = np.random.default_rng(24)

    def draw():
        reached = 20 * int(2 + rng.lognormal(2.5, 0.6))
        return run(reached, gap=rng.uniform(0, spread), pace=1e-4 * rng.lognormal(0, 0.1))

    count = 0
    for _ in range(studies):
        ranking = judge({label: [draw() for _ in range(seeds)] for label in "ab"})[1]
        count += any(
            p.significant for p in (*ranking.comparisons, *ranking.sooner, *ranking.sooner_in_seconds)
        )
    return count / studies


@pytest.mark.parametrize("spread", [0.0, 0.01], ids=["all end optimal", "final gaps vary"])
def test_two_copies_of_a_method_are_seldom_called_different(judge, monkeypatch, spread):
    monkeypatch.setattr("skyalloc.batch.judge.ranking.bootstrap", lambda _: None)  # most of the time
    assert 0.01 < called_different(judge, 300, spread) <= 0.065


def test_a_second_test_of_a_pair_is_stricter_only_if_the_first_had_a_chance(judge):
    def timed(first, spread):
        return [run(first + 20 * index, gap=spread * index) for index in range(10)]

    for spread, factor in ((0, 1), (1e-4, 5)):
        (pair,) = judge({"a": timed(100, spread), "b": timed(200, spread)})[1].sooner
        assert pair.p_holm == pytest.approx(factor * pair.p_value)


def test_methods_are_compared_within_each_preset(judge):
    verdict, _ = judge(
        {
            "a (paper)": ending(2),
            "b (paper)": ending(1),
            "a (search)": arriving(100),
            "b (search)": arriving(900),
            "a (tuned)": [run(20)] * 10,
            "b (tuned)": [run(20)] * 10,
        }
    )
    paper, search, tuned = verdict.headline.splitlines()
    assert paper == "As printed (paper): b is significantly better than a."
    assert "a reaches a gap of 1% significantly sooner than b." in search
    assert "a and b tie" in tuned and "local search reaches a gap of 1% at the start of every run" in tuned
    assert verdict.evidence[-2:] == [
        "Going from paper to search adds repair. That makes a and b significantly better and sooner.",
        "Going from search to tuned adds local search. That makes a and b significantly sooner.",
    ]
    assert not verdict.cautions


@pytest.mark.parametrize(
    ("order", "outcome"),
    [
        ("ac", "It holds here"),
        ("abc", "not confirmed here: under paper, there is no significant lead of a over b"),
        ("cab", "does not hold here: under paper, b is significantly better than c, and a is"),
        ("az", "claim is not tested"),
    ],
)
def test_a_claim_is_judged_in_its_own_preset(judge, order, outcome):
    runs = {
        "a (paper)": ending(1),
        "b (paper)": ending(1.005),
        "c (paper)": ending(2),
        "c (tuned)": ending(0.1),
    }
    verdict, _ = judge(runs, claim=Claim(text="So they say.", preset="paper", order=tuple(order)))
    assert outcome in (verdict.cautions[-1] if "z" in order else verdict.headline)


def test_judging_needs_no_plotting_library():
    code = "import sys, skyalloc.batch.judge.verdict; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
