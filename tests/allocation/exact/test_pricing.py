import itertools
from functools import cache

import numpy as np
import pytest

from allocation.exact.budget import Budget
from allocation.exact.model import SCALE, Model
from allocation.exact.region import Branch, Region
from allocation.problem import AllocationProblem


def table(columns, shooters):
    counts = np.zeros((columns.size, shooters), int)
    counts[columns.owner, columns.shooter] = columns.taken
    return counts.tolist()


@cache
def every_set(stock, most):
    chosen = (
        c
        for size in range(most + 1)
        for c in itertools.combinations_with_replacement(range(len(stock)), size)
    )
    sets = np.array([np.bincount(each, minlength=len(stock)) for each in chosen])
    return sets[(sets <= stock).all(axis=1)]


@pytest.fixture(params=range(60))
def case(request):
    """One target's region and prices, with the sets it allows and their costs by plain enumeration.

    Odd cases have enough shooters for the pass that rules most of them out.
    """
    rng = np.random.default_rng(request.param)
    stock, longest = ((3, 1, 2, 2, 3) * 5 + (1,), 4) if request.param % 2 else ((3, 1, 2, 2, 3), 10)
    chance, least = rng.uniform(0.01, rng.uniform(0.1, 1), len(stock)), rng.integers(0, 4)
    most = min(least + rng.integers(2, 8), longest)
    problem = AllocationProblem.build(chance[:, None], [1.0], stock, min_shots=least, max_shots=most)
    prices = (
        np.append(chance * rng.uniform(0.2, 0.5, len(stock)), rng.uniform(0, 0.02))
        * SCALE
        * 4
        * rng.random() ** 2
    )
    branch = Branch(0, 0, *sorted(rng.integers(0, 3, 2)))
    sets = every_set(stock, longest)
    load = sets.sum(axis=1)
    sets = sets[(least <= load) & (load <= most) & (branch.least <= sets[:, 0]) & (sets[:, 0] <= branch.most)]
    cost = SCALE * ((1 - chance) ** sets).prod(axis=1) + sets @ (prices[:-1] + prices[-1])
    return Region(Model(problem, 1.0), (branch,)), prices, sets, cost


def test_finds_the_cheapest_set(case):
    region, prices, sets, cost = case
    priced = region.priced(prices, 100 * SCALE, 10**6, Budget())
    assert priced.cheapest[0] == pytest.approx(cost.min(), rel=1e-12)
    assert table(priced.columns, len(prices) - 1) == [sets[cost.argmin()].tolist()]


def test_lists_every_set_within_the_slack(case):
    region, prices, sets, cost = case
    priced, slack = region.priced(prices, 100 * SCALE, 10**6, Budget()), SCALE / 20
    wanted = sorted(sets[cost < cost.min() + slack].tolist())
    assert sorted(table(region.listed(priced, slack, 30_000, 10**6, Budget()), len(prices) - 1)) == wanted
    assert region.listed(priced, slack, len(wanted) - 1, 10**6, Budget()) is None


def test_a_search_cut_short_still_gives_a_bound():
    # With prices in step with -log(1 - p), pricing is subset sum, and the bound prunes little.
    chance = np.random.default_rng(0).uniform(0.05, 0.3, 20)
    region = Region(Model(AllocationProblem.build(chance[:, None], [1.0]), 1.0))
    prices = np.append(-np.log1p(-chance), 0) * SCALE / 4
    short, full = (region.priced(prices, SCALE, steps, Budget()) for steps in (1, 10**7))
    assert (short.complete, full.complete) == (False, True)
    assert 0.99 * full.cheapest[0] < short.cheapest[0] <= full.cheapest[0]
    assert full.columns.priced_cost(prices)[0] <= short.columns.priced_cost(prices)[0]


@pytest.mark.parametrize(
    ("chance", "least", "left"), [([0.0, 0.5], 1, 1.0), ([1.0, 0.5], 2, 0.0)], ids=["useless", "sure kill"]
)
def test_an_idle_shot_is_taken_where_it_meets_the_minimum_most_cheaply(chance, least, left):
    """The first shooter's missiles cost 0.1 each, and the second's 0.9."""
    problem = AllocationProblem.build(np.transpose([chance]), [1.0], 2, min_shots=least)
    priced = Region(Model(problem, 1.0)).priced(np.array([0.1, 0.9, 0]) * SCALE, 9 * SCALE, 1000, Budget())
    assert priced.cheapest[0] == pytest.approx((left + 0.1 * least) * SCALE)
    assert table(priced.columns, 2) == [[least, 0]]
