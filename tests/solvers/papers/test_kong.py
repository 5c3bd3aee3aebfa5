"""Each operator of Kong 2015 against values worked from its equation."""

import math

import numpy as np
import pytest

from solvers.adcqga import Adcqga, AdcqgaParameters
from solvers.core.problem import Problem, total_violation
from solvers.core.protocol import Task
from solvers.dcqga import Dcqga
from solvers.double_chain import operators
from solvers.double_chain.parameters import DoubleChainParameters
from solvers.double_chain.population import Population, admit, better_chains, is_step_evolution, write_back
from solvers.double_chain.steps import difference_steps, random_steps

PI, E = math.pi, math.e


def array(*values):
    return np.array(values, dtype=float)


def test_eq_7_maps_both_chains_into_the_bounds():
    points = operators.chains(array([PI / 3, PI]), array(-10, 2), array(10, 6))
    np.testing.assert_allclose(points, [[5, 2], [5 * math.sqrt(3), 4]])


def test_eq_25_takes_the_ceiling_and_never_gives_target_zero():
    problem = Problem(lambda x: x[:, 0], np.ones(4), np.full(4, 16), integer=np.ones(4, bool))
    points = operators.chains(array([PI, 0, 1, 4]), *problem.box)
    # 16 (cos r + 1) / 2 is 0, 16, 12.32 and 2.77; 16 (sin 1 + 1) / 2 is 14.73, and for sin 4 it is 1.95.
    assert problem.decode(points)[0].tolist() == [1, 16, 13, 3]
    assert problem.decode(points)[1, 2:].tolist() == [15, 2]


def test_eqs_10_and_11_score_by_objective_or_by_violation():
    violation = total_violation(array([2, -1], [-3, 0]), array([-0.5], [0]), 0.0)
    assert violation.tolist() == [2.5, 0]
    assert operators.fitness(array(7, 9), violation).tolist() == [2.5, 9]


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
    assert is_step_evolution(*map(float, new + old)) is evolves


def test_the_better_chain_is_feasible_first():
    assert better_chains(array(1, 5, 3, 9, 4, 3), array(2, 0, 0, 0, 0, 0)).tolist() == [3, 4, 2]


def test_eq_15_scales_feasible_and_infeasible_rows_apart():
    factor = operators.falloff(array(1, 2, 5, 10, 30), np.array([True, True, True, False, False]))
    np.testing.assert_allclose(factor, [1, E**-0.25, 1 / E, 1, 1 / E])


def test_a_uniform_or_undefined_population_has_a_factor_of_one():
    assert operators.falloff(array(3, 3, np.inf, np.nan), np.ones(4, bool)).tolist() == [1, 1, 1, 1]


def test_eqs_9_and_12_agree_with_the_gate_matrix_and_the_determinant():
    rng = np.random.default_rng(0)
    angles, best, step = rng.uniform(0, 2 * PI, (4, 5)), rng.uniform(0, 2 * PI, 5), rng.random(4)
    turned = operators.rotate(angles, best, step, rng.random((4, 5)))
    for (t, i), r in np.ndenumerate(angles):
        a = np.linalg.det([[math.cos(best[i]), math.cos(r)], [math.sin(best[i]), math.sin(r)]])
        theta = -np.sign(a) * step[t]
        gate = array([math.cos(theta), -math.sin(theta)], [math.sin(theta), math.cos(theta)])
        np.testing.assert_allclose(
            [math.cos(turned[t, i]), math.sin(turned[t, i])], gate @ [math.cos(r), math.sin(r)]
        )


def test_a_zero_determinant_takes_a_random_sign():
    turned = operators.rotate(array([1, 1]), array(1, 1), array(0.25), array([0.1, 0.9]))
    assert turned.tolist() == [[1.25, 0.75]]


def test_eq_14_and_the_best_seen():
    population = Population(np.zeros((3, 1)), array(5, 8, 5), array(0, 3, 0), np.zeros(3))
    rows, trial = np.arange(2), array([1], [2])
    taken = admit(population, rows, trial, rows, array(4.5, 1), array(0, 7), False)
    assert population.change[:2].tolist() == [0.5, 4]
    assert population.angles[:, 0].tolist() == [1, 2, 1]
    assert taken.tolist() == [0, 1, 0]


def test_keep_better_refuses_only_what_worsens():
    population = Population(np.zeros((3, 1)), array(5, 8, 5), np.zeros(3), np.zeros(3))
    rows = np.arange(2)
    assert admit(population, rows, array([1], [2]), rows, array(5, 9), np.zeros(2), True).tolist() == [
        0,
        -1,
        -1,
    ]


def test_eq_16():
    probability = operators.mutation_probability(array(1, 3, 5, 0, 0), array(0, 0, 0, 2, 6), 0.2, 2 / 5)
    np.testing.assert_allclose(probability, 0.08 * array(1 / E, E**-0.5, 1, 1 / E, 1))


def test_eq_17():
    probability = operators.replacement_probability(array(0, 1, 2, 3), 0.2)
    np.testing.assert_allclose(probability, 0.2 * 3 / 4 * array(0, 1 / E, E**-0.5, 1))


def test_the_not_gate_swaps_the_amplitudes_of_one_qbit():
    before = np.random.default_rng(1).uniform(0, 2 * PI, (2, 6))
    after = before.copy()
    assert operators.mutate(after, array(1, 0), np.random.default_rng(2)).tolist() == [True, False]
    ((row, gene),) = np.argwhere(after != before)
    assert row == 0
    assert math.cos(after[0, gene]) == pytest.approx(math.sin(before[0, gene]))
    assert math.sin(after[0, gene]) == pytest.approx(math.cos(before[0, gene]))


def test_write_back_puts_the_repaired_sine_chain_into_the_cosine_chain():
    trial, lower, upper = array([0.3, 5.0]), array(0, 0), array(10, 10)
    asked = operators.chains(trial, lower, upper)
    scored = asked.copy()
    scored[1, 0] = 2.0
    write_back(trial, np.array([1]), asked, scored, np.array([lower, upper, [0, 0]]))
    np.testing.assert_allclose(operators.chains(trial, lower, upper)[0], scored[1])
    assert np.abs(trial).max() <= PI


def test_random_steps_turn_the_asked_number_of_qbits_toward_the_best():
    draws = np.random.default_rng(3).random((4000, 22))
    turned = random_steps(np.ones((4000, 20)), np.full(20, 2.0), np.full(4000, 0.5), 3.0, 0.0, draws) - 1
    assert (turned > 0).sum(axis=1).mean() == pytest.approx(3, abs=0.2)
    assert turned.min() == 0
    assert turned[turned > 0].mean() == pytest.approx(0.25, abs=0.01)


def test_a_difference_step():
    angles, scales = array([-1.0], [2.0], [0.5]), np.tile([0.5, 1.0], (3, 1))
    draws = np.tile([0.0, 0.0, 0.4, 0.0, 0.0], (3, 1))  # the leader is row 2, the pair rows 1 and 2
    turned = difference_steps(angles, np.array([2, 0, 1]), np.full(3, 0.8), scales, draws)
    assert turned[0, 0] == pytest.approx(-(1 + 0.5 * (0.8 * (0.5 - 1) + (2 - 0.5))))


def drive(kind, parameters, objective, inequalities=None, generations=1):
    """Return the solver and its batches, after the first scoring and some generations."""
    problem = Problem(objective, np.zeros(2), np.ones(2), inequalities)
    solver = kind(Task(*problem.box, np.zeros(2, bool), 10**6), parameters, np.random.default_rng(0))
    batches = []
    while solver.generation < generations:
        batches.append(solver.ask())
        solver.tell(problem.score(batches[-1]))
    return solver, batches


@pytest.mark.parametrize(("betters_at", "rotations"), [(1, 1), (3, 3), (99, 5)])
def test_the_adaptive_evolution_process_stops_at_a_step_evolution_or_at_q_max(betters_at, rotations):
    calls = iter(range(99))
    _, batches = drive(
        Adcqga, AdcqgaParameters(mutation=0), lambda x: np.full(len(x), float(next(calls) < betters_at))
    )
    assert len(batches) == 1 + rotations


def test_dcqga_rotates_once_a_generation_by_at_most_theta_0():
    _, batches = drive(Dcqga, DoubleChainParameters(mutation=0), lambda x: x.sum(axis=1), generations=4)
    assert len(batches) == 5
    assert 0 < np.abs(np.diff(batches, axis=0)).max() <= 0.001 * PI / 2


def test_replacement_copies_the_best_over_infeasible_individuals():
    settings = AdcqgaParameters(mutation=0, replacement=1)
    solver, _ = drive(Adcqga, settings, lambda x: x[:, 0], inequalities=lambda x: np.ones(len(x)))
    assert (solver.angles == solver.population.angles[-1]).all()
