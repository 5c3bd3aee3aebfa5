import numpy as np
import pytest

from solvers.papers.fatemeh_2018 import deal, inside, lost_directions, multinormal


def test_ranked_points_are_dealt_like_cards():
    assert deal(np.array([5, 3, 1, 0, 2, 4]), 2).tolist() == [[5, 1, 2], [3, 0, 4]]


def test_a_plane_has_lost_its_normal():
    points = np.random.default_rng(0).random((2000, 3))
    points[:, 2] = points[:, 1]
    (direction,) = lost_directions(points)
    assert np.abs(direction @ [0, 1, -1]) == pytest.approx(np.sqrt(2) * np.linalg.norm(direction))


def test_a_narrow_variable_is_not_lost_but_a_collapsed_one_is():
    points = np.random.default_rng(0).random((50, 3))
    assert len(lost_directions(points * [1, 1e-6, 1])) == 0
    (direction,) = lost_directions(points * [1, 0, 1])
    assert np.flatnonzero(np.abs(direction) > 1e-9).tolist() == [1]


def test_resampling_has_the_mean_and_covariance_of_its_complex():
    points = np.array([[0.0, 1.0], [1.0, 3.0], [2.0, 2.0], [5.0, 6.0]])
    drawn = multinormal(np.tile(points, (5000, 1, 1)), np.random.default_rng(0)).reshape(-1, 2)
    assert drawn.mean(axis=0) == pytest.approx([2, 3], abs=0.05)
    assert np.cov(drawn.T) == pytest.approx(np.cov(points.T), rel=0.05)


def test_a_stray_coordinate_lands_halfway_to_its_bound():
    assert inside(np.array([-3, 0.3, 1.5]), np.array([0.4, 0.9, 0.6])) == pytest.approx([0.2, 0.3, 0.8])
