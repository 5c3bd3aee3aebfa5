import itertools

import numpy as np
import pytest
from scipy import stats

from skyalloc.batch.judge.statistics import bootstrap, effect_size, holm, rank_test, wins


def strata(*rows):
    return np.array(rows, dtype=float)


def test_three_runs_wholly_apart_are_two_of_twenty_splits():
    assert rank_test(strata([1, 2, 3]), strata([4, 5, 6])) == pytest.approx((0.1, 1.0))
    assert rank_test(strata([4, 5, 6]), strata([1, 2, 3])) == pytest.approx((0.1, 0.0))


@pytest.mark.parametrize(("runs", "method"), [(4, "exact"), (20, "exact"), (80, "asymptotic")])
def test_one_stratum_is_the_mann_whitney_test(runs, method):
    first, second = np.random.default_rng(runs).normal([[[0.0]], [[0.4]]], size=(2, 1, runs))
    if method == "asymptotic":
        first, second = first.round(), second.round()
    peer = stats.mannwhitneyu(second[0], first[0], method=method)
    assert rank_test(first, second) == pytest.approx((peer.pvalue, peer.statistic / runs**2))


def test_hit_or_miss_samples_give_fishers_exact_test():
    first, second = strata([0] * 50), strata([0] * 46 + [1] * 4)
    assert rank_test(first, second).p_value == pytest.approx(stats.fisher_exact([[50, 0], [46, 4]]).pvalue)


def test_one_run_in_each_stratum_is_the_sign_test():
    first, second = strata([0] * 9 + [2] * 2 + [1] * 4).T, np.ones((15, 1))
    assert rank_test(first, second) == pytest.approx((stats.binomtest(9, 11).pvalue, 11 / 15))


@pytest.mark.parametrize("seed", range(6))
def test_strata_with_ties_match_every_permutation(seed):
    both = np.random.default_rng(seed).integers(4, size=(3, 6)) * strata([1], [100], [0.01])
    ranks = stats.rankdata(both, axis=1) - 3.5
    sums = [[sum(half) for half in itertools.combinations(row, 3)] for row in ranks]
    totals = np.abs([sum(pick) for pick in itertools.product(*sums)])
    assert rank_test(both[:, :3], both[:, 3:]).p_value == pytest.approx(
        np.mean(totals >= abs(ranks[:, :3].sum()))
    )


def test_many_strata_reject_a_true_null_about_one_time_in_twenty():
    rng = np.random.default_rng(0)
    rejected = [rank_test(*rng.integers(5, size=(2, 30, 20))).p_value < 0.05 for _ in range(400)]
    assert 0.025 < np.mean(rejected) < 0.075


def test_runs_without_a_result_rank_worst_and_tie_with_each_other():
    assert wins(strata([1e300, np.inf]), strata([np.inf, np.inf])) == pytest.approx([0.75])
    assert rank_test(strata([np.inf] * 5), strata([np.inf] * 5)) == (1.0, 0.5)


def test_holm_steps_down_and_never_reorders():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.7, 0.6]) == [1.0, 1.0]
    assert holm([]) == []


def test_effect_sizes_are_named_on_both_sides_of_a_half():
    names = [effect_size(effect) for effect in (0.5, 0.44, 0.64, 0.29, 1.0)]
    assert names == ["negligible", "small", "medium", "large", "large"]


def test_the_interval_of_a_mean_is_near_the_normal_one():
    sample = np.random.default_rng(1).normal(size=(1, 400))
    reach = 1.96 * sample.std() / 20
    assert bootstrap(sample, np.mean) == pytest.approx(
        (sample.mean() - reach, sample.mean() + reach), abs=0.01
    )


def test_the_interval_of_a_median_is_near_the_binomial_one():
    # The 41st and 61st of 101 values bracket the median with a chance of 95%.
    assert bootstrap(strata(range(1, 102))) == pytest.approx((41, 61), abs=1)


def test_the_bootstrap_keeps_strata_apart_and_keeps_failures():
    assert bootstrap(strata([1, 1], [9, 9]), np.mean) == (5, 5)
    assert bootstrap(strata([0, 0, 0, np.inf, np.inf])) == (0, np.inf)
    assert bootstrap(strata([1], [2])) is None
