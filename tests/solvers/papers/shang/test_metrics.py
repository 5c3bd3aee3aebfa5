import numpy as np
import pytest

from solvers.papers.shang_2013 import metrics

TRUE = np.array([[0.0, 4], [2, 2], [4, 0]])


def test_spacing_follows_equation_15():
    # The nearest city-block distances are 2, 2 and 6.
    assert metrics.spacing(np.array([[0.0, 4], [1, 3], [4, 0]])) == pytest.approx((16 / 3) ** 0.5)
    assert metrics.spacing(TRUE) == metrics.spacing(TRUE[:1]) == 0


def test_spread_follows_equation_16():
    assert metrics.spread(TRUE, TRUE) == 1
    assert metrics.spread(np.array([[1.0, 9], [3, 3]]), TRUE) == pytest.approx(((0.25 + 0.0625) / 2) ** 0.5)
    assert metrics.spread(TRUE + 10, TRUE) == 0


def test_generational_distance_follows_equation_17():
    assert metrics.generational_distance(np.array([[0.0, 7], [8, 0]]), TRUE) == pytest.approx(5 / 2)


def test_igd_counts_what_is_not_covered():
    assert metrics.inverted_generational_distance(TRUE[1:2], TRUE) == pytest.approx(2 * 8**0.5 / 3)


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_hypervolume_counts_the_dominated_cells(objectives):
    front = np.random.default_rng(objectives).integers(0, 8, (12, objectives)).astype(float)
    cells = np.indices([6] * objectives).reshape(objectives, -1).T
    dominated = (front[:, None] <= cells).all(axis=2).any(axis=0).sum()
    assert metrics.hypervolume(front, np.full(objectives, 6.0)) == dominated > 0
    assert metrics.hypervolume(front, np.zeros(objectives)) == 0
