import numpy as np
import pytest

from solvers.core.protocol import Task
from solvers.papers.binary_qea import BinaryCode, rotate


def code(count, *, integer, gray=False, bits=3):
    task = Task(np.zeros(1), np.full(1, float(count)), np.array([integer]), evaluations=1)
    return BinaryCode(task, bits, gray)


@pytest.mark.parametrize(("gray", "cell"), [(False, 6), (True, 4)])
def test_bits_number_a_cell_with_the_highest_first(gray, cell):
    bits = np.array([[True, True, False]])
    assert code(1, integer=False, gray=gray).decode(bits).item() == (cell + 0.5) / 8


def test_gray_neighbours_differ_in_one_bit():
    bits = code(1, integer=False, gray=True, bits=6).encode((np.arange(64)[:, None] + 0.5) / 64)
    assert ((bits[1:] != bits[:-1]).sum(axis=1) == 1).all()


@pytest.mark.parametrize("gray", [False, True])
@pytest.mark.parametrize(("count", "length"), [(1, 1), (2, 1), (5, 3), (16, 4), (161, 8)])
def test_every_whole_number_survives_a_round_trip_in_the_fewest_bits(count, length, gray):
    binary, values = code(count, integer=True, gray=gray), np.arange(count)[:, None]
    assert binary.length == length
    assert np.array_equal(np.floor(binary.decode(binary.encode((values + 0.5) / count)) * count), values)


@pytest.mark.parametrize("angle", [0.5, 2.0, 4.0, -0.5])
def test_a_worse_string_turns_toward_the_best_where_it_differs(angle):
    bits, best = np.array([[False, True, True]] * 2), np.array([[True, False, True]])
    turned = rotate(np.full((2, 3), angle), bits, best, np.array([True, False]), 0.1)
    assert np.sign(np.sin(turned) ** 2 - np.sin(angle) ** 2).round().tolist() == [[1, -1, 0], [0, 0, 0]]
    assert np.abs(turned[0, :2] - angle) == pytest.approx([0.1, 0.1])
