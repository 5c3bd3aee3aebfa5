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
