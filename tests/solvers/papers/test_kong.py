"""Each operator of Kong 2015 against values worked from its equation."""

import math

import numpy as np
import pytest

from solvers.additions import for_kong
from solvers.core.problem import Problem, total_violation
from solvers.core.protocol import Task
from solvers.papers import kong_2015 as kong
from solvers.papers.kong_2015 import Adcqga, AdcqgaParameters, Dcqga, DcqgaParameters

PI, E = math.pi, math.e


def array(*values):
    return np.array(values, dtype=float)


def drive(kind, parameters, objective, inequalities=None, generations=1):
    """Return the solver and its batches, after the first scoring and some generations."""
    problem = Problem(objective, np.zeros(2), np.ones(2), inequalities)
    solver = kind(Task(*problem.box, np.zeros(2, bool), 10**6), parameters, np.random.default_rng(0))
    batches = []
    while solver.generation < generations:
        batches.append(solver.ask())
        solver.tell(problem.score(batches[-1]))
    return solver, batches


def started(kind, parameters, problem, angles):
    """Return a solver that has scored these first angles, and that first batch."""
    integer = np.zeros(len(problem.lower), bool) if problem.integer is None else problem.integer
    solver = kind(Task(*problem.box, integer, 10**6), parameters, np.random.default_rng(0))
    solver.first_angles = lambda: angles
    first = solver.ask()
    solver.tell(problem.score(first))
    return solver, first


def test_eq_7_maps_both_chains_into_the_bounds():
    problem = Problem(lambda x: x[:, 0], [-10, 2], [10, 6])
    _, points = started(Dcqga, DcqgaParameters(population=2), problem, array([PI / 3, PI], [0, 0]))
    np.testing.assert_allclose(points[::2], [[5, 2], [5 * math.sqrt(3), 4]])


def test_eq_25_takes_the_ceiling_and_never_gives_target_zero():
    problem = Problem(lambda x: x[:, 0], np.ones(4), np.full(4, 16), integer=np.ones(4, bool))
    _, points = started(Dcqga, DcqgaParameters(population=2), problem, array([PI, 0, 1, 4], [0, 0, 0, 0]))
    # 16 (cos r + 1) / 2 is 0, 16, 12.32 and 2.77; 16 (sin 1 + 1) / 2 is 14.73, and for sin 4 it is 1.95.
    assert problem.decode(points)[0].tolist() == [1, 16, 13, 3]
    assert problem.decode(points)[2, 2:].tolist() == [15, 2]


def test_eqs_10_and_11_score_by_objective_or_by_violation():
    violation = total_violation(array([2, -1], [-3, 0]), array([-0.5], [0]), 0.0)
    assert violation.tolist() == [2.5, 0]
    assert kong.fitness(np.column_stack(([7, 9], violation)), violation == 0).tolist() == [2.5, 9]


@pytest.mark.parametrize(
    ("new", "old", "evolves"),
    [
        pytest.param((9, 1), (1, 2), True, id="G-SE"),
        pytest.param((9, 0), (1, 2), True, id="GF-SE"),
        pytest.param((1, 0), (2, 0), True, id="F-SE"),
        pytest.param((2, 0), (2, 0), False, id="no change"),
        pytest.param((0, 1), (2, 0), False, id="turned infeasible"),
        pytest.param((0, 1), (2, 1), False, id="f means nothing when infeasible"),
    ],
)
def test_step_evolution(new, old, evolves):
    assert kong.StepEvolution().better(array(new), array(old))[0] == evolves


def factor(values, feasible):
    return kong.falloff(values, *kong.extremes(values, np.array(feasible, dtype=bool)))


def test_eq_15_scales_feasible_and_infeasible_rows_apart():
    np.testing.assert_allclose(
        factor(array(1, 2, 5, 10, 30), [1, 1, 1, 0, 0]), [1, E**-0.25, 1 / E, 1, 1 / E]
    )


def test_a_uniform_or_undefined_population_has_a_factor_of_one():
    assert factor(array(3, 3, np.inf, np.nan), [1, 1, 1, 1]).tolist() == [1, 1, 1, 1]


def test_eqs_9_and_12_agree_with_the_gate_matrix_and_the_determinant():
    rng = np.random.default_rng(0)
    angles, step = rng.uniform(0, 2 * PI, (4, 5)), rng.random((4, 1))
    problem = Problem(lambda x: x[:, 0], np.zeros(5), np.ones(5))
    solver, _ = started(Dcqga, DcqgaParameters(population=4, step=1), problem, angles)
    best = solver.best_angles = rng.uniform(0, 2 * PI, 5)
    turned = solver.turned(step)
    for (t, i), r in np.ndenumerate(angles):
        a = np.linalg.det([[math.cos(best[i]), math.cos(r)], [math.sin(best[i]), math.sin(r)]])
        theta = -np.sign(a) * step[t, 0]
        gate = array([math.cos(theta), -math.sin(theta)], [math.sin(theta), math.cos(theta)])
        np.testing.assert_allclose(kong.chains(turned[t, i]), gate @ [math.cos(r), math.sin(r)])


def test_a_zero_determinant_takes_a_random_sign():
    assert kong.direction(array(1, 1), array(1, 1), array(0.1, 0.9)).tolist() == [1, -1]


def test_eq_14_is_the_change_of_the_better_chain():
    solver, batches = drive(Dcqga, DcqgaParameters(mutation=0, gradient="difference"), lambda x: x[:, 0])
    parent, child = (batch[:, 0].reshape(2, -1).min(axis=0) for batch in batches)
    np.testing.assert_allclose(solver.change, np.abs(parent - child))
    assert solver.best[0, 0] == min(parent.min(), child.min())


def test_eq_13_turns_each_qbit_least_where_its_own_slope_is_steepest():
    problem = Problem(lambda x: x[:, 0] ** 2 - x[:, 1] ** 3, [0, 0], [1, 1])
    angles = np.random.default_rng(0).uniform(0, 2 * PI, (5, 2))
    solver, _ = started(Dcqga, DcqgaParameters(population=5, mutation=0), problem, angles.copy())
    slopes = solver.members.points ** [1, 2] * [2, 3]
    for _ in ("the derivatives", "both chains"):
        solver.tell(problem.score(solver.ask()))
    expected = 0.001 * PI * np.exp(-(slopes - slopes.min(axis=0)) / np.ptp(slopes, axis=0))
    np.testing.assert_allclose(np.abs(solver.angles - angles), expected, rtol=1e-5)


def test_eq_16_measures_against_the_best_and_worst_of_the_whole_run():
    solver, _ = drive(Adcqga, AdcqgaParameters(population=3), lambda x: x[:, 0])
    solver.members.scores[:, 0] = [-10, 0, 10]
    solver.badness()
    solver.members.scores[:, 0] = [0, 0, 5]
    np.testing.assert_allclose(solver.badness(), [E**-0.5, E**-0.5, E**-0.25])


def test_eqs_16_and_17():
    badness = kong.falloff(array(1, 2, 3), 3, 1)
    np.testing.assert_allclose(
        kong.mutation_probability(badness, 0.2, 2 / 5), 0.08 * array(1 / E, E**-0.5, 1)
    )
    chance = kong.replacement_probability(badness, 0.2, np.array([True, False, False]))
    np.testing.assert_allclose(chance, 0.2 * 2 / 3 * array(0, E**-0.5, 1))


def test_the_not_gate_swaps_the_amplitudes_of_one_qbit():
    before = np.random.default_rng(1).uniform(0, 2 * PI, (2, 6))
    after = before.copy()
    assert kong.not_gate(after, array(1, 0), np.random.default_rng(2)).tolist() == [True, False]
    ((row, gene),) = np.argwhere(after != before)
    assert row == 0
    assert math.cos(after[0, gene]) == pytest.approx(math.sin(before[0, gene]))
    assert math.sin(after[0, gene]) == pytest.approx(math.cos(before[0, gene]))


def test_write_back_puts_the_repaired_sine_chain_into_the_cosine_chain():
    problem = Problem(lambda x: x[:, 0], [0, 0], [10, 10], improve=lambda x: x - [1, 0])
    parameters = for_kong.DcqgaParameters(population=2, write_back=True)
    solver, first = started(for_kong.Dcqga, parameters, problem, array([0.3, 5.0], [0.3, 5.0]))
    np.testing.assert_allclose(5 + 5 * np.cos(solver.angles[0]), first[2] - [1, 0])
    assert np.abs(solver.angles).max() <= PI


def test_keep_better_refuses_what_worsens():
    for keep in (True, False):
        parameters = for_kong.DcqgaParameters(step=1, keep_better=keep)
        solver, batches = drive(for_kong.Dcqga, parameters, lambda x: x[:, 0], generations=3)
        first = batches[0][:, 0].reshape(2, -1).min(axis=0)
        assert (solver.members.scores[:, 0] <= first).all() == keep


def test_random_steps_turn_the_asked_number_of_qbits_toward_the_best():
    draws = np.random.default_rng(3).random((4000, 22))
    turned = np.zeros((4000, 20))
    for_kong.random_steps(turned, np.ones((1, 20)), np.full((4000, 1), 0.5), 3.0, 0.0, draws)
    assert (turned > 0).sum(axis=1).mean() == pytest.approx(3, abs=0.2)
    assert turned.min() == 0
    assert turned[turned > 0].mean() == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(("betters_at", "rotations"), [(1, 1), (3, 3), (99, 5)])
def test_the_adaptive_evolution_process_stops_at_a_step_evolution_or_at_q_max(betters_at, rotations):
    calls = iter(range(99))
    _, batches = drive(
        Adcqga,
        AdcqgaParameters(mutation=0, gradient="difference"),
        lambda x: np.full(len(x), float(next(calls) < betters_at)),
    )
    assert len(batches) == 1 + rotations


def test_dcqga_rotates_once_a_generation_by_at_most_theta_0():
    _, batches = drive(
        Dcqga, DcqgaParameters(mutation=0, gradient="difference"), lambda x: x.sum(axis=1), generations=4
    )
    assert len(batches) == 5
    assert 0 < np.abs(np.diff(batches, axis=0)).max() <= 0.001 * PI / 2


def test_replacement_copies_the_best_over_infeasible_individuals():
    settings = AdcqgaParameters(mutation=0, replacement=1)
    solver, _ = drive(Adcqga, settings, lambda x: x[:, 0], inequalities=lambda x: np.ones(len(x)))
    assert (solver.angles == solver.best_angles).all()
