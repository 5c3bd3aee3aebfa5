"""Cuts: no plan breaks one, and the bounds and lists that count their surcharge are true."""

import itertools

import numpy as np
import pytest
from scipy import sparse

from allocation.exact import solve, solve_exact, tightening, tree
from allocation.exact.budget import Budget
from allocation.exact.cuts import Cuts, broken_cuts
from allocation.exact.incumbent import Incumbent
from allocation.exact.model import SCALE, Model
from allocation.exact.region import MOST_STEPS, Region, Surcharge
from allocation.exact.small import _every_column
from allocation.problem import AllocationProblem
from tests.allocation.exact.test_costs import (
    assert_proves,
    awkward_problem,
    brute_force,
    every_set_milp,
    first_feasible,
    plain_problem,
)


def tightened(problem):
    """Return the root, and its prices with cuts, found from prices of 0."""
    budget = Budget()
    best = Incumbent(problem, budget)
    best.begin()
    region = Region(model := Model(problem, best.objective))
    uncut = region.priced(np.zeros(len(model.supply)), 2 * SCALE, MOST_STEPS, budget)
    return region, tightening.tighten(region, uncut, model.plan_columns(best.plan), budget)


def test_a_stock_of_three_makes_one_double_shot():
    model = Model(AllocationProblem.build([[0.5, 0.5]], [1, 1], 3, cost=0.01), 1.0)
    doubles = model.columns(*np.array([[0, 1], [0, 1], [0, 0], [2, 2]]))
    cuts = broken_cuts(model, doubles, np.array([0.75, 0.75]))
    assert (cuts.use(doubles).toarray().tolist(), cuts.limit.tolist()) == ([[1, 1]], [1])
    assert not len(broken_cuts(model, doubles, np.array([1.0, 0.0])).limit)


@pytest.mark.parametrize("pool", [60_000, 40], ids=["whole pool", "narrow pool"])
def test_the_bound_and_the_list_count_the_surcharge(monkeypatch, pool):
    monkeypatch.setattr(tightening, "_POOL", pool)
    surcharged = 0
    for seed in range(20):
        problem = first_feasible(plain_problem, seed, 7, 8, 3, 0.6)
        region, priced = tightened(problem)
        if priced is None:
            continue
        surcharged += bool(len(priced.surcharge.prices))
        assert priced.bound / SCALE * region.model.objective <= every_set_milp(problem) * (1 + 2e-12)
        every = _every_column(region.model)
        excess = priced.excess(every)
        assert excess.min() > -1e-6
        for slack in (10.0, 1e4):
            listed = region.listed(priced, slack, every.size, MOST_STEPS, Budget())
            assert set(listed.identities()) == set(every.select(excess < slack).identities())
    assert surcharged >= 3


def test_a_list_holds_the_sets_that_only_a_surcharge_makes_cheapest():
    rng = np.random.default_rng(0)
    problem = AllocationProblem.build(rng.random((40, 5)), [1] * 5, 3, max_shots=2, cost=0.01)
    region = Region(model := Model(problem, 5.0))
    cuts, every = Cuts(model, sparse.csr_array(rng.integers(2, size=(6, 46)))), _every_column(model)
    priced = region.priced(np.zeros(41), SCALE, MOST_STEPS, Budget())
    priced = priced._replace(surcharge=Surcharge(cuts, np.full(6, SCALE / 20)))
    lift = np.full(5, np.inf)
    np.minimum.at(lift, every.target, priced.excess(every))
    priced = priced._replace(cheapest=priced.cheapest + lift)
    listed = region.listed(priced, 100.0, every.size, MOST_STEPS, Budget())
    assert set(listed.identities()) == set(every.select(priced.excess(every) < 100).identities())


@pytest.fixture
def cuts_alone(monkeypatch):
    """Leave to the cuts every gap that the prices leave, and return the number of cuts priced each time."""
    monkeypatch.setattr(solve, "is_small", lambda problem: False)
    monkeypatch.setattr(Incumbent, "offer_polished", Incumbent.offer)
    search_core, counts = tree.Tree._search_core, []

    def only_with_cuts(self, region, priced, bound, *sizes):
        if priced.surcharge is None:
            return bound, True
        counts.append(len(priced.surcharge.prices))
        return search_core(self, region, priced, bound, *sizes)

    monkeypatch.setattr(tree.Tree, "_search_core", only_with_cuts)
    return counts


def test_cuts_equal_brute_force(cuts_alone):
    for seed in range(300, 400):
        problem = first_feasible(awkward_problem, seed)
        assert_proves(solve_exact(problem), brute_force(problem))


@pytest.mark.parametrize("core_sizes", [(1500,), (3, 9, 27)], ids=["wide core", "narrow cores"])
def test_cuts_equal_a_plain_milp(monkeypatch, cuts_alone, core_sizes):
    monkeypatch.setattr(tree, "_CUT_CORES", core_sizes)
    for seed, stock in itertools.product(range(3), (2, 3)):
        problem = first_feasible(plain_problem, seed, 16, 24, stock, 0.25)
        assert_proves(solve_exact(problem), every_set_milp(problem))
    assert any(cuts_alone), "no core had a cut"
