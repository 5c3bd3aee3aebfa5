import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.papers import hossain


def test_eq_10_centres_the_sum():
    assert hossain.displacement(np.array([[0.1, 0.2, 0.9, 1.0]])) == pytest.approx([0.2])


@given(st.floats(-200, 200))
def test_eq_13_equals_reflecting_again_and_again(x):
    expected = x
    while not -1 <= expected <= 4:
        expected = 2 * 4 - expected if expected > 4 else 2 * -1 - expected
    assert hossain.reflect(np.array([x]), np.array([-1.0]), np.array([4.0])) == pytest.approx([expected])


def test_reflection_keeps_tiny_values_and_fixed_variables():
    reflected = hossain.reflect(np.array([1e-120, 9.0]), np.array([-100.0, 2.0]), np.array([100.0, 2.0]))
    assert reflected.tolist() == [1e-120, 2.0]


def test_eq_15_points_toward_the_swarms_best():
    assert hossain.rotation_angle(np.array([1.0]), np.array([0.75]), np.pi) == pytest.approx([-np.pi / 4])


@pytest.mark.parametrize(
    ("failures", "alpha", "beta"),
    [
        (0, 0.6, 0.8),
        (1, 0.6 * np.sqrt(3) / 2 - 0.4, 0.3 + 0.8 * np.sqrt(3) / 2),  # Eq. 14 with theta = pi/6
        (4, 0.6, 0.8),  # Eq. 16 from here on
        (5, 0.3, np.sqrt(0.91)),
        (14, 0.2, np.sqrt(0.96)),
    ],
)
def test_failures_rotate_a_qubit_and_then_shrink_it(failures, alpha, beta):
    updated = hossain.update_qubits(np.array([0.6 + 0.8j]), np.array([failures]), np.array([np.pi / 6]), 1)
    assert updated == pytest.approx([complex(alpha, beta)])


@pytest.mark.parametrize(("progress", "count"), [(0, 8), (0.5, 4), (0.99, 1), (1, 1)])
def test_eq_18_rounds_up(progress, count):
    assert hossain.multiple_gene_count(30, progress) == count


def test_eqs_21_to_23_blend_a_particle_with_the_average():
    own, partner, shares = np.array([[2.0, 0.0]]), np.array([[6.0, 10.0]]), np.array([[0.25, 1.0]])
    assert hossain.arithmetic_crossover(own, partner, shares).tolist() == [[3.5, 0.0], [2.5, 5.0]]
