import numpy as np
import pytest

from solvers.additions.constraints import EqualityBand, OscillatingPenalty
from solvers.core.problem import Problem
from solvers.core.ranking import FeasibleFirst, score_table
from solvers.papers.fatemeh_2018 import AdaptivePenalty

# Objective, total violation, and the violations of two constraints.
SCORES = np.array([[-10.0, 0, 0, 0], [-20.0, 3, 3, 0], [-30.0, 9, 3, 6]])
UNDEFINED = np.array([[np.inf, np.inf, 0, 0]])


def test_the_table_holds_each_constraints_violation():
    problem = Problem(lambda x: x[:, 0], [-9], [9], inequalities=lambda x: x - 1, equalities=lambda x: x)
    table = score_table(problem.score(np.array([[3.0], [-2.0], [np.nan]])), 1e-4)
    expected = [[3, 4.9999, 2, 2.9999], [-2, 1.9999, 0, 1.9999], UNDEFINED[0]]
    assert table == pytest.approx(np.array(expected))


def test_eqs_6_and_7_give_the_worked_fitness():
    penalty = AdaptivePenalty(np.vstack((SCORES, UNDEFINED)))
    # |<f>| = 20 and <v> = (2, 2), so k = 20 * 2 / 8.
    assert penalty.coefficients == pytest.approx([5, 5])
    assert penalty.keys(SCORES)[0] == pytest.approx([-10, -5, 15])
    assert penalty.order(np.vstack((UNDEFINED, SCORES))).tolist() == [1, 2, 3, 0]


def test_an_unbroken_constraint_keeps_its_coefficient():
    penalty = AdaptivePenalty(SCORES)
    penalty.adapt(SCORES[:2], 0)
    assert penalty.coefficients == pytest.approx([15 / 1.5, 5])


def test_only_the_penalty_lets_an_infeasible_point_win():
    penalty, nearly = AdaptivePenalty(SCORES), np.array([[-11.0, 0.1, 0.1, 0]])
    assert penalty.better(nearly, SCORES[:1]).all()
    assert not FeasibleFirst().better(nearly, SCORES[:1]).any()


def test_the_band_forgives_equalities_alone_and_then_closes():
    band = EqualityBand(np.vstack((SCORES, SCORES[2:])), equalities=1)
    assert band.keys(SCORES)[1].tolist() == [0, 3, 6]
    assert not band.settled
    band.adapt(SCORES, 1)
    assert band.keys(SCORES)[1].tolist() == [0, 3, 9]
    assert band.settled


def test_the_price_hovers_where_breaking_a_constraint_just_pays():
    rule, prices = OscillatingPenalty(SCORES), []
    for _ in range(30):
        rule.adapt(SCORES, 0)
        prices.append(rule.price)
    assert 0.9 * 10 / 3 < min(prices[-2:]) < 10 / 3 < max(prices[-2:]) < 1.1 * 10 / 3
