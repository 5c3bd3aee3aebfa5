import numpy as np
import pytest

from solvers.additions.for_shang import exchange
from solvers.papers.shang_2013.qicca import cooperate, rotate, rotation_angles


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def algorithm_1(alpha, angle):
    """Steps 2 to 4 as printed: the gate of Eq. 8, then halving."""
    gate = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    turned = (gate @ [alpha, np.sqrt(1 - alpha**2)])[0]
    while not 0 <= turned <= 1:
        turned = (turned + alpha) / 2
    return turned


def test_rotation_follows_algorithm_1(rng):
    alpha, angle = rng.random(2000) ** 3, rng.uniform(-1, 1, 2000)
    assert (np.arccos(alpha) + angle > np.pi / 2).sum() > 100
    np.testing.assert_allclose(rotate(alpha, angle), list(map(algorithm_1, alpha, angle)), atol=1e-12)


@pytest.mark.filterwarnings("error")
def test_rotation_ends_on_the_bounds():
    turned = rotate(np.array([0.0, 0.0, 1.0, 5e-324]), np.array([0.5, -0.5, 0.5, 0.5]))
    np.testing.assert_allclose(turned, [0, np.sin(0.5), np.cos(0.5), 0], atol=1e-15)


@pytest.mark.parametrize(("progress", "low", "high"), [(0, 0.2, 1), (0.5, 0.02, 0.1), (1, 0.002, 0.01)])
def test_steps_shrink_by_equation_11_and_take_three_directions(rng, progress, low, high):
    angles = rotation_angles(9000, progress, 0.2, 0.01, rng)
    sizes = np.abs(angles[angles != 0])
    assert (sizes.min(), sizes.max()) == pytest.approx((low, high), rel=0.02)
    assert np.unique(np.sign(angles), return_counts=True)[1] == pytest.approx([3000] * 3, rel=0.06)


def test_cooperation_follows_equation_14(rng):
    # With one point a side, y = (a + b) / 2 + (u1 - u2) (b - a) / 2: a triangular spread along their line.
    bred = cooperate(np.array([[0.0, 1.0]]), np.array([[2.0, 5.0]]), 20_000, rng)
    np.testing.assert_allclose(bred[:, 1], 1 + 2 * bred[:, 0], atol=1e-12)
    assert bred[:, 0].mean() == pytest.approx(1, abs=0.02)
    assert bred[:, 0].var() == pytest.approx(2 / 3, rel=0.05)


def test_exchange_takes_half_the_variables_from_one_donor(rng):
    mixed = exchange(np.zeros((200, 30)), np.array([[1.0] * 30, [2.0] * 30]), rng)
    assert (mixed > 0).mean() == pytest.approx(0.5, abs=0.03)
    assert {frozenset(row) for row in mixed} == {frozenset({0, 1}), frozenset({0, 2})}
