"""The operators of QPSO, SP-QPSO and SP-UCI."""

import numpy as np
import pytest

from solvers.core.driver import Search
from solvers.core.problem import Problem
from solvers.papers.fatemeh_2018 import centroidal_points, choose_simplices, quantum_move, simplex_trials
from solvers.presets import METHODS

METHOD = METHODS["sp-qpso"]
PAPER = METHOD.preset("paper")


def test_eqs_2_to_5_give_the_worked_positions():
    x, own_best = np.array([[0.0], [7.0]]), np.array([[2.0], [6.0]])
    draws = np.array([[0.5, 0.25], [1 - np.exp(-1), 1 - np.exp(-2)], [0.1, 0.9]])[..., None]
    # mbest = 4 and the attractors are 2 and 3, so the moves are 2 + 0.5 * 4 * 1 and 3 - 0.5 * 3 * 2.
    assert quantum_move(x, own_best, own_best[:1], 0.5, draws).ravel() == pytest.approx([4, 0])


def test_the_tessellation_of_a_line_is_evenly_spaced():
    points = np.sort(centroidal_points(4, 1, np.random.default_rng(0)).ravel())
    assert points == pytest.approx([1 / 8, 3 / 8, 5 / 8, 7 / 8], abs=0.03)


def test_simplex_trials_reflect_and_contract_the_worst_vertex():
    simplex = np.array([[0.0, 0.0], [2.0, 0.0], [1.0, 3.0]])
    reflected, contracted, drawn = simplex_trials(simplex, np.array([1.0, -1.0]))
    assert reflected.tolist() == [1, -3]
    assert contracted.tolist() == [1, 1.5]
    assert drawn == pytest.approx([1 + np.sqrt(1 + 2), -np.sqrt(3 + 2)])


def test_a_simplex_has_the_best_point_and_favours_good_ones():
    ranks = choose_simplices(4000, 7, np.random.default_rng(0))
    assert ranks.shape == (4000, 4)
    assert (np.diff(ranks, axis=1) > 0).all()
    assert (ranks[:, 0] == 0).all()
    assert (np.diff(np.bincount(ranks.ravel())) < 0).all()


@pytest.mark.parametrize(
    ("settings", "sizes"),
    [
        ({}, [200, 2, *[200] * 10, 200]),
        ({"dimension_check": False}, [200, *[200] * 10, 200]),
        ({"resampling": False, "iterations": 2}, [200, 2, 200, 200]),
    ],
)
def test_a_shuffle_checks_dimensions_flies_and_resamples(settings, sizes):
    seen = []

    def objective(x):
        seen.append(len(x))
        return x[:, 0]

    # The fixed variable is the one direction that a fresh population lacks.
    problem = Problem(objective, [0, 0, 5], [1, 1, 5])
    Search(problem, METHOD, PAPER.updated(settings), seed=0, evaluations=10**6).step()
    assert seen == sizes


@pytest.mark.parametrize("name", ["qpso", "sp-qpso"])
def test_a_result_does_not_depend_on_the_signs_that_eigh_picks(name, monkeypatch):
    def best():
        # A thin slanting valley makes the complexes lose a direction.
        problem = Problem(lambda x: (x[:, 0] - x[:, 1]) ** 2 * 1e4 + x[:, 0] ** 2, [-1, -1], [2, 2])
        return Search(problem, METHODS[name], METHODS[name].preset("tuned"), seed=0, evaluations=1500).run().x

    def flipped(matrix, eigh=np.linalg.eigh):
        found = eigh(matrix)
        return found._replace(eigenvectors=-found.eigenvectors)

    usual = best()
    monkeypatch.setattr(np.linalg, "eigh", flipped)
    assert best().tolist() == usual.tolist()
