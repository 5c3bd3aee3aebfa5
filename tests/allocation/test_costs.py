"""The problem with costs and forbidden pairs: what it accepts, how it scores, and when it refuses."""

from itertools import product

import numpy as np
import pytest

from allocation.problem import HELD, AllocationProblem
from userfiles.errors import InputError

CHANCE, VALUE = [[0.5, 0.8], [0.9, 0.1]], [10, 5]


@pytest.mark.parametrize(("cost", "spent"), [(1, 2), ([1, 3], 4), ([[1, 2], [4, 8]], 6)])
def test_the_objective_adds_the_cost_of_the_shots_fired(cost, spent):
    problem = AllocationProblem.build(CHANCE, VALUE, cost=cost)
    assert problem.objective(np.array([1, 0])) == pytest.approx(2 + spent)
    assert problem.objective(np.array([HELD, HELD])) == 15
    assert problem.broken_limits(np.array([HELD, HELD])) == []


@pytest.mark.parametrize(
    "given",
    [
        {"kill_probability": np.ma.masked_invalid([[0.5, np.nan], [0.9, 0.1]])},
        {"kill_probability": CHANCE, "allowed": [[True, False], [True, True]]},
        {"kill_probability": CHANCE, "cost": [[0, np.inf], [0, 0]]},
        {"kill_probability": CHANCE, "cost": np.ma.masked_equal([[0, 9], [0, 0]], 9)},
    ],
)
def test_a_forbidden_shot_breaks_a_limit_and_gains_nothing(given):
    problem = AllocationProblem.build(value=VALUE, **given)
    assert problem.broken_limits(np.array([1, 0])) == ["W1 may not fire at T2"]
    assert problem.objective(np.array([1, 0])) == pytest.approx(6)


@pytest.mark.parametrize(
    "given", [{"cost": -1}, {"cost": [1, 2, 3]}, {"cost": np.nan}, {"allowed": [1, 0]}, {"allowed": CHANCE}]
)
def test_bad_costs_and_masks_are_refused(given):
    with pytest.raises(InputError, match=next(iter(given))):
        AllocationProblem.build(CHANCE, VALUE, **given)


def test_minimums_are_refused_just_when_no_plan_meets_them():
    rng, refused = np.random.default_rng(0), 0
    for _ in range(150):
        allowed, stock, least = rng.random((3, 3)) < 0.6, rng.integers(0, 3, 3), rng.integers(0, 3, 3) // 2
        choices = [[HELD, *allowed[row].nonzero()[0]] for row in np.repeat(range(3), stock)]
        possible = any(all(plan.count(t) >= least[t] for t in range(3)) for plan in product(*choices))
        try:
            AllocationProblem.build(np.full((3, 3), 0.5), [1] * 3, stock, min_shots=least, allowed=allowed)
        except InputError as error:
            assert not possible and str(error).startswith("T")
            refused += 1
        else:
            assert possible
    assert refused > 10


def test_the_refusal_names_the_targets_that_compete():
    allowed = [[1, 1, 0], [0, 0, 1], [0, 0, 1]]
    with pytest.raises(InputError, match=r"T1, T2 together need at least 2 missiles, but .* only 1"):
        AllocationProblem.build(np.full((3, 3), 0.5), [1] * 3, min_shots=1, allowed=allowed)
