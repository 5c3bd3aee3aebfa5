import time

import numpy as np
import pytest

from skyalloc.optimize import minimize

SQUARE = [(-5, 5), (-5, 5)]


def bowl(x):
    return ((x - [1.3, 2.6]) ** 2).sum(axis=-1)


def test_finds_the_minimum_and_repeats():
    first, again = (minimize(bowl, SQUARE, seed=4, evaluations=5e3) for _ in range(2))
    assert first.feasible
    assert first.evaluations == 5000
    assert first.x == pytest.approx([1.3, 2.6], abs=1e-3)
    assert first.x.tolist() == again.x.tolist()


@pytest.mark.parametrize(
    "options",
    [
        {"inequalities": lambda x: x - [1, 2]},
        {"inequalities": [lambda x: x[:, 0] - 1, lambda x: x[:, 1:] - 2]},
        {"inequalities": lambda x: [x[:, 0] - 1, x[:, 1] - 2]},
        {"inequalities": lambda x: [[a - 1, b - 2] for a, b in x], "equalities": []},
        {"inequalities": lambda x: [x[0] - 1, x[1] - 2], "vectorized": False},
        {"inequalities": lambda x: x[:, 0] - 1, "equalities": lambda x: x[:, 1] - 2},
    ],
)
def test_constraints_in_every_form(options):
    result = minimize(bowl, SQUARE, evaluations=6000, **options)
    assert result.feasible
    assert result.x == pytest.approx([1, 2], abs=5e-3)


def test_a_list_of_columns_is_read_rightly_when_the_batch_is_square():
    options = {"solver": "random", "settings": {"population": 2}, "evaluations": 200}
    listed = minimize(bowl, SQUARE, inequalities=lambda x: [x[:, 0] - 1, x[:, 1] + 2], **options)
    assert (
        listed.x.tolist() == minimize(bowl, SQUARE, inequalities=lambda x: x - [1, -2], **options).x.tolist()
    )


@pytest.mark.parametrize(
    ("integer", "x"),
    [
        ([1], [1.3, 3]),
        (0, [1, 2.6]),
        ({-1}, [1.3, 3]),
        ([True, False], [1, 2.6]),
        (True, [1, 3]),
        ([], [1.3, 2.6]),
    ],
)
def test_integers_in_every_form(integer, x):
    assert minimize(bowl, SQUARE, integer=integer, evaluations=4000).x == pytest.approx(x, abs=1e-2)


def test_an_impossible_problem_is_infeasible():
    result = minimize(bowl, SQUARE, inequalities=lambda x: 6 - x[:, 0], evaluations=3000)
    assert not result.feasible
    assert result.violation == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bounds": (0, 1)}, "pair"),
        ({"bounds": [(0, 1), (2,)]}, "pair"),
        ({"bounds": [(0, 1), (0, None)]}, "variable 1"),
        ({"bounds": [(1, 0), (0, 1)]}, "variable 0"),
        ({"fn": 3}, "must be a function"),
        ({"fn": lambda x: x[0] ** 2 + x[1] ** 2}, "vectorized=False"),
        ({"fn": lambda x: None}, "real numbers"),
        ({"fn": lambda x: x}, "one value per point"),
        ({"inequalities": lambda x: x[:, 0] < 1}, "a - b"),
        ({"inequalities": [bowl, "x < 1"]}, r"inequalities\[1\]"),
        ({"inequalities": {"type": "ineq", "fun": bowl}}, "must be a function"),
        ({"integer": [2]}, "indices from 0 to 1"),
        ({"integer": [True]}, "2 entries"),
        ({"integer": [1, 1]}, "True and False"),
        ({"integer": [0.5]}, "indices"),
        ({"x0": [1]}, "2 numbers"),
        ({"x0": [1, 6]}, r"x0\[1\] is 6, outside"),
        ({"x0": [float("nan"), 0]}, r"x0\[0\]"),
        ({"callback": 3}, "callback must be a function"),
        ({"evaluations": 2.5}, "whole number"),
        ({"evaluations": 0}, "at least 1"),
        ({"seed": None}, "whole number"),
        ({"equality_tolerance": -1}, "0 or more"),
        ({"solver": "adcqg"}, "did you mean"),
    ],
)
def test_refusals_name_the_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        minimize(**{"fn": bowl, "bounds": SQUARE, **options})


@pytest.mark.parametrize(
    ("vectorized", "a_call", "a_point"), [(False, 0.02, 0), (True, 0, 0.02), (True, 0.1, 0)]
)
def test_a_slow_function_stops_within_one_call_of_the_time_limit(monkeypatch, vectorized, a_call, a_point):
    clock = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])

    def slow(x):
        clock[0] += a_call + a_point * len(x)
        return bowl(x)

    result = minimize(slow, SQUARE, time_limit=1, vectorized=vectorized)
    assert 1 - 1e-9 <= clock[0] <= 1.001 + a_call + a_point
    assert result.evaluations > (10 if vectorized and a_call else 49)


def rosenbrock(x):
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


SMOOTH = {
    "bowl": (bowl, 2, {"inequalities": lambda x: x.sum(axis=1) - 3}, 0.405),
    "valley": (rosenbrock, 5, {}, 0),
    "ball": (lambda x: x.sum(axis=1), 4, {"inequalities": lambda x: (x * x).sum(axis=1) - 1}, -2),
    "plane": (lambda x: x * x @ [1, 2, 2], 3, {"equalities": lambda x: x.sum(axis=1) - 1}, 0.9999**2 / 2),
}


@pytest.mark.parametrize("name", SMOOTH)
def test_a_small_budget_solves_a_smooth_problem_from_every_seed(name):
    function, size, options, least = SMOOTH[name]

    def solved(result):
        return result.feasible and abs(result.objective - least) < 1e-6

    for seed in range(20):
        assert solved(
            minimize(function, [(-5, 5)] * size, seed=seed, evaluations=3000, callback=solved, **options)
        )


def test_a_list_that_could_be_a_mask_says_that_it_was_taken_as_indices():
    with pytest.warns(UserWarning, match=r"integer=\[1, 0\] is taken as indices") as caught:
        assert minimize(bowl, SQUARE, integer=[1, 0], evaluations=500).x.tolist() == [1, 3]
    assert caught[0].filename == __file__


def test_x0_is_scored_first_and_refined():
    def needle(x):
        return -np.maximum(1e-4 - bowl(x), 0)

    assert minimize(needle, SQUARE, x0=[1.3, 2.6], evaluations=1).x.tolist() == [1.3, 2.6]
    assert minimize(needle, SQUARE, x0=[1.303, 2.597], evaluations=200).objective == pytest.approx(-1e-4)
    assert minimize(needle, SQUARE, evaluations=200).objective == 0


@pytest.mark.parametrize("stop", [lambda: True, lambda: next(iter(()))])
def test_a_callback_sees_the_best_so_far_and_can_stop_the_search(stop):
    seen = []
    result = minimize(bowl, SQUARE, callback=lambda best: seen.append(best) or (len(seen) == 3 and stop()))
    assert len(seen) == 3
    assert (result.evaluations, result.objective) == (seen[-1].evaluations, seen[-1].objective)


def test_maximizing_reports_the_functions_own_values():
    seen = []
    result = minimize(lambda x: 7 - bowl(x), SQUARE, maximize=True, evaluations=300, callback=seen.append)
    assert result.x == pytest.approx([1.3, 2.6], abs=1e-4)
    assert result.objective == result.history[-1].objective == seen[-1].objective == pytest.approx(7)
    assert result.history[0].objective < result.objective


def test_a_function_of_one_point_gets_a_hint_even_when_it_raises():
    with pytest.raises(IndexError) as raised:
        minimize(lambda x: x[0] + x[1], SQUARE, x0=[0, 0])
    assert "vectorized=False" in raised.value.__notes__[0]
