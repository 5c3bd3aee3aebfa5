import numpy as np
import pytest
from numpy import pi

from solvers.core.driver import Search
from solvers.core.problem import Problem
from solvers.core.registry import find_method
from solvers.papers.zhang_2014 import chains, not_gate, rotate


def test_four_chains_are_the_coordinates_of_the_three_angles():
    # sin p sin t = sqrt(3)/2 * 1/2 for p = pi/3 and t = pi/6.
    expected = [np.sqrt(6) / 8, np.sqrt(6) / 8, 0.25, np.sqrt(3) / 2]
    assert chains(np.array([pi / 4, pi / 3, pi / 6])) == pytest.approx(expected)


def test_three_chains_are_bloch_coordinates():
    assert chains(np.array([pi / 3, pi / 6])) == pytest.approx([0.25, np.sqrt(3) / 4, np.sqrt(3) / 2])


def test_every_qubit_is_normalised():
    angles = np.random.default_rng(0).uniform(-7, 7, (3, 5, 4))
    assert (chains(angles) ** 2).sum(axis=0) == pytest.approx(np.ones((5, 4)))


def test_rotation_takes_the_short_way_and_leaves_an_equal_angle():
    turned = rotate(np.array([1.0, 0.0, 6.0, 0.5]), np.array(0.5), 0.1)
    assert turned == pytest.approx([0.9, 0.1, 6.1, 0.5])


def test_the_not_gate_swaps_amplitudes_of_all_angles_of_the_chosen_qubits():
    angles = np.array([[[0.2, 0.3]], [[1.0, 2.0]]])
    gated = not_gate(angles, np.array([[True, False]]))
    assert np.cos(gated[..., 0]) == pytest.approx(np.sin(angles[..., 0]))
    assert np.array_equal(gated[..., 1], angles[..., 1])


@pytest.mark.parametrize(("name", "count", "step"), [("fcqiea", 4, 0.015), ("tcqiea", 3, 0.01)])
def test_a_paper_generation_scores_every_chain_and_turns_by_the_printed_step(name, count, step):
    method = find_method(name)
    problem = Problem(lambda x: x.sum(axis=1), np.zeros(3), np.ones(3))
    search = Search(problem, method, method.preset("paper").updated({"mutation": 0}), seed=1, evaluations=999)
    search.step()
    before = search.solver.angles.copy()
    search.step()
    assert search.evaluations == 3 * 20 * count
    turns = np.abs(search.solver.angles - before) / pi
    assert np.unique(turns.round(9)) == pytest.approx([0, step])
