import numpy as np
import pytest

from solvers.core.multiobjective import Points
from solvers.papers.shang_2013.selection import select, u_measure


def numbered(objectives):
    return Points(np.arange(len(objectives), dtype=float)[:, None], np.array(objectives, dtype=float))


def line(*positions):
    return np.array([(each, 10 - each) for each in positions], dtype=float)


@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
@pytest.mark.parametrize("seed", range(5))
def test_selection_keeps_exactly_what_equation_7_keeps(objectives, seed):
    values = np.random.default_rng(seed).integers(0, 8, (60, objectives))
    wanted = {tuple(a) for a in values if not any((b <= a).all() and (b < a).any() for b in values)}
    assert [tuple(row) for row in select(numbered(values), 60).objectives] == sorted(wanted)


def test_the_first_of_equals_stands_and_undefined_points_fall():
    kept = select(numbered([(np.nan, 0), (1, 1), (1, 1), (0, np.inf), (-np.inf, 0)]), 5)
    assert kept.x.tolist() == [[1]]


def test_thinning_drops_the_crowded_and_keeps_the_ends():
    kept = select(numbered(line(0, 0.1, 0.2, 4.9, 5, 5.1, 9.9, 10)), 3).objectives[:, 0]
    assert kept.tolist() == pytest.approx([0, 5, 10], abs=0.11)
    assert (kept[0], kept[-1]) == (0, 10)
    assert len(select(numbered(line(0, 5, 10)), 1).x) == 1


def test_u_measure_of_two_objectives_follows_table_1():
    # The gaps from end to end are 2, 3, 4 and 1, times the root of 2.
    assert u_measure(line(5, 2, 9), line(0, 10)) == pytest.approx((2 * 5 / 3) ** 0.5)
    assert u_measure(line(2.5, 5, 7.5), line(0, 10)) == pytest.approx(0)


def test_u_measure_of_three_objectives_follows_table_1():
    # Each corner is itself the extreme on one side of each objective, or shares that value with it.
    corners = np.eye(3)
    gaps = [0, 0, 0, 0, 0, 0] + [2**0.5] * 12
    assert u_measure(corners, corners) == pytest.approx(np.std(gaps, ddof=1))
