import itertools

import numpy as np
import pytest

from allocation.exact.budget import Budget
from allocation.exact.model import SCALE, Model
from allocation.exact.region import Branch, Region
from allocation.problem import AllocationProblem

STOCK = [3, 1, 2, 2, 3]
SETS = np.array(list(itertools.product(*(range(stock + 1) for stock in STOCK))))


@pytest.fixture(params=range(25))
def case(request):
    """One target's region and prices, with the sets it allows and their costs by plain enumeration."""
    rng = np.random.default_rng(request.param)
    chance, least = rng.uniform(0.01, rng.uniform(0.1, 1), 5), rng.integers(0, 4)
    most = least + rng.integers(2, 8)
    problem = AllocationProblem.build(chance[:, None], [1.0], STOCK, min_shots=least, max_shots=most)
    prices = np.append(chance * rng.uniform(0.2, 0.5, 5), rng.uniform(0, 0.02)) * SCALE * rng.random()
    branch = Branch(0, 0, *sorted(rng.integers(0, 3, 2)))
    load = SETS.sum(axis=1)
    sets = SETS[(least <= load) & (load <= most) & (branch.least <= SETS[:, 0]) & (SETS[:, 0] <= branch.most)]
    cost = SCALE * ((1 - chance) ** sets).prod(axis=1) + sets @ (prices[:-1] + prices[-1])
    return Region(Model(problem, 1.0), (branch,)), prices, sets, cost


def test_finds_the_cheapest_set(case):
    region, prices, sets, cost = case
    priced = region.priced(prices, 100 * SCALE, 10**6, Budget())
    assert priced.cheapest[0] == pytest.approx(cost.min(), rel=1e-12)
    assert priced.columns.counts.tolist() == [sets[cost.argmin()].tolist()]


def test_lists_every_set_within_the_slack(case):
    region, prices, sets, cost = case
    priced, slack = region.priced(prices, 100 * SCALE, 10**6, Budget()), SCALE / 20
    wanted = sets[cost < cost.min() + slack].tolist()
    assert sorted(region.listed(priced, slack, 1000, 10**6, Budget()).counts.tolist()) == wanted
    assert region.listed(priced, slack, len(wanted) - 1, 10**6, Budget()) is None


def test_a_search_cut_short_still_gives_a_bound():
    # With prices in step with -log(1 - p), pricing is subset sum, and the bound prunes little.
    chance = np.random.default_rng(0).uniform(0.05, 0.3, 14)
    region = Region(Model(AllocationProblem.build(chance[:, None], [1.0]), 1.0))
    prices = np.append(-np.log1p(-chance), 0) * SCALE / 4
    short, full = (region.priced(prices, SCALE, steps, Budget()) for steps in (1, 10**6))
    assert (short.complete, full.complete) == (False, True)
    assert (
        0.99 * full.cheapest[0] < short.cheapest[0] <= full.cheapest[0] < short.columns.priced_cost(prices)[0]
    )
