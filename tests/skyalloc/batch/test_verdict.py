import math

import pytest

from skyalloc.batch.judge.ranking import rank_contenders
from skyalloc.batch.judge.results import Results
from skyalloc.batch.judge.verdict import reach_verdict
from skyalloc.batch.judge.wording import show_p
from skyalloc.batch.kinds import number, share

LOW = [index / 100 for index in range(10)]
HIGH = [1 + gap for gap in LOW]
NEAR = [gap + 0.005 for gap in LOW]


@pytest.fixture
def judge(stored):
    def judged(outcomes, **changes):
        results = Results(stored(outcomes, **changes))
        ranking = rank_contenders(results)
        return reach_verdict(results, ranking), ranking

    return judged


@pytest.mark.parametrize(
    ("outcomes", "headline"),
    [
        ({"a": [LOW]}, "Only a ran on i0"),
        ({"a": [HIGH], "b": [LOW]}, "b is significantly better than a on i0."),
        ({"a": [LOW], "b": [NEAR]}, "The difference between a and b is not significant on i0."),
        ({"a": [LOW[:3]], "b": [HIGH[:3]]}, "The difference between a and b is not significant"),
        (
            {"a": [LOW], "b": [NEAR], "c": [HIGH]},
            "a ranks first on i0, but its lead over b is not significant.",
        ),
        ({"a": [LOW], "b": [LOW], "c": [HIGH]}, "a and b tie for first place on i0, with no significant"),
        (
            {"a": [LOW], "b": [LOW], "c": [NEAR], "d": [HIGH]},
            "a and b tie for first place on i0, but their lead over c is not significant.",
        ),
        ({"a": [LOW, HIGH], "b": [HIGH, LOW]}, "is not significant on these 2 instances."),
        ({"a": [["failed"] * 3], "b": [["infeasible"] * 3]}, "No run gave a feasible result."),
    ],
)
def test_the_headline_claims_what_the_tests_show(judge, outcomes, headline):
    assert headline in judge(outcomes)[0].headline


def test_holms_correction_withdraws_a_finding_that_one_test_alone_would_make(judge):
    verdict, ranking = judge({"a": [LOW[:4]], "b": [HIGH[:4]], "c": [HIGH[4:8]]})
    pair = ranking.between("a", "b")
    assert (pair.p_value, pair.p_holm) == pytest.approx((2 / 70, 6 / 70))
    assert "not significant" in verdict.headline


def test_failed_and_infeasible_runs_count_against_an_allocator_everywhere(judge):
    lucky = [0.0] * 4 + ["failed"] * 8 + ["infeasible"] * 8
    verdict, ranking = judge({"lucky": [lucky], "steady": [[0.5] * 20]})
    steady, lucky = ranking.standings
    assert (lucky.best, lucky.median, lucky.worst) == (0, math.inf, math.inf)
    assert (lucky.feasible, lucky.hit, lucky.failed) == (0.2, 0.2, 8)
    assert (steady.mean_rank, lucky.mean_rank) == pytest.approx((1.2, 1.8))
    assert ranking.comparisons[0].effect == pytest.approx(0.8)
    assert verdict.headline.startswith("steady is significantly better")
    assert sum("8 of lucky" in caution for caution in verdict.cautions) == 2


def test_runs_without_a_result_stay_in_the_convergence_band(stored):
    results = Results(stored({"a": [[0.0, 0.2, 0.4, "failed", "infeasible"]]}))
    checkpoints = results.checkpoints()
    bands = dict(zip(checkpoints, results.progress(0, checkpoints).T, strict=True))
    assert bands[7] == pytest.approx([math.inf] * 3 + [0])
    assert bands[10] == pytest.approx([1.2, 1.4, math.inf, 0.6])
    assert bands[100] == pytest.approx([0.2, 0.4, math.inf, 0.6])


def test_rounding_in_the_last_bits_is_no_difference(judge):
    assert judge({"a": [[0.25] * 30], "b": [[0.25 + 1e-15] * 30]})[1].comparisons[0].p_value == 1


def test_over_a_bound_of_zero_a_feasible_plan_still_beats_a_failure(judge):
    unbounded = {"objective": 0.1, "feasible": True, "gap": math.inf}
    assert judge({"a": [["failed"] * 8], "b": [[unbounded] * 8]})[1].beats("b", "a")


def test_engagements_are_paired_by_seed(judge):
    def costs(extra):
        return [[{"objective": luck + extra, "feasible": True} for luck in range(0, 80, 10)]]

    pair = judge({"a": costs(1), "b": costs(0)}, kind="engagement")[1].comparisons[0]
    assert (pair.better, pair.effect, pair.p_value) == ("b", 1, pytest.approx(2 / 2**8))


def test_rounding_never_shows_all_for_most_or_significant_for_not():
    assert [share(part) for part in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]
    assert [show_p(p) for p in (0.0004, 0.04996, 0.05, 1.0)] == ["< 0.001", "0.049", "0.050", "1.000"]
    assert [number(x) for x in (0, 1.5e-7, 999.7, -30665.5, 2e12)] == [
        "0",
        "1.5e-7",
        "1,000",
        "-30,666",
        "2e12",
    ]
