"""What the seven solvers built on PopulationSolver have in common."""

from dataclasses import replace

import numpy as np
import pytest

from allocation.allocator import Allocator
from sim.engine.problem import opening_problem
from sim.scenario.file import load_scenario
from solvers.additions.shared import SharedAdditions, SharedParameters
from solvers.core.driver import Search
from solvers.core.problem import Problem
from solvers.core.protocol import Method
from solvers.core.registry import find_method
from solvers.core.solve import solve
from solvers.papers import binary_qea, fatemeh_2018, kong_2015
from solvers.problems import find_problem
from solvers.problems.functions import function_benchmark

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FAMILY = ["fcqiea", "tcqiea", "qea", "hrcqea", "qpso", "sp-qpso", "sp-uci"]
BOWL = function_benchmark("sphere", dimensions=4, shift_seed=5).problem


def started(name, preset, problem, start=None):
    method = find_method(name)
    parameters = method.preset(preset, categorical=problem.categorical)
    return Search(problem, method, parameters, seed=0, evaluations=5000, start=start)


@pytest.mark.parametrize("name", FAMILY)
def test_both_presets_beat_sampling_on_a_shifted_bowl(name):
    control = solve(BOWL, "random", evaluations=4000).objective
    assert solve(BOWL, name, preset="paper", evaluations=4000).objective < control
    assert solve(BOWL, name, evaluations=4000).objective < control / 1000


@pytest.mark.parametrize("name", sorted(set(FAMILY) - {"qea"}))
def test_tuned_presets_follow_an_equality(name):
    result = solve(find_problem("g11").problem, name, evaluations=8000)
    assert result.feasible
    assert result.objective == pytest.approx(0.7499, abs=1e-2)


@pytest.mark.parametrize("name", ["fcqiea", "hrcqea"])
def test_tuned_presets_leave_the_local_minima_of_a_shifted_rastrigin(name):
    problem = function_benchmark("rastrigin", dimensions=8, shift_seed=11).problem
    assert solve(problem, name, evaluations=25_000).objective < 0.01  # the next minimum is 0.995


@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize("name", FAMILY)
def test_the_warm_start_is_in_the_first_population(name, preset):
    start = np.array([-100.0, 12.5, 99.0, 100.0])
    points = started(name, preset, BOWL, start).solver.ask()
    assert np.abs(points - start).max(axis=1).min() < 1e-4


@pytest.mark.parametrize("name", FAMILY)
def test_each_allocates_near_the_optimum_without_local_search(name, cases, expected):
    problem = opening_problem(load_scenario(cases / "line-5v16-a.yaml"))
    allocation = Allocator(name, settings={"polish": False}).solve(problem)
    assert allocation.feasible
    # Sampling with the same repair ends some 50% or more above it.
    assert allocation.objective < 1.15 * expected["line-5v16-a"]["optimum"]


@pytest.mark.parametrize("name", ["fcqiea", "tcqiea", "qea", "hrcqea"])
def test_there_is_one_angle_a_variable_and_it_moves(name):
    search = started(name, "tuned", BOWL)
    search.step()
    before = search.solver.angles.copy()
    for _ in range(3):
        search.step()
    assert before.shape[1] == 4
    assert not np.array_equal(before, search.solver.angles)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("hrcqea", {"crossover_period": 1, "multiple_period": 1, "crossovers": 1}),
        ("sp-qpso", {"points": 4, "iterations": 1}),
    ],
)
@pytest.mark.parametrize("value", [0.0, np.nan, -np.inf])
def test_operators_that_come_late_in_a_paper_run_survive_degenerate_problems(name, settings, value):
    problem = Problem(lambda x: np.full(len(x), value), [0, 1], [1, 1], inequalities=lambda x: x - 0.5)
    assert solve(problem, name, preset="paper", settings=settings, evaluations=300).generations > 2


class Still(SharedAdditions):
    """Scores the same two points for ever."""

    starts = 0

    def initialize(self):
        self.starts += 1
        yield from ()

    def evolve(self):
        self.members = yield from self.evaluate(np.array([[0.2, 1.2], [0.9, 2.8]]))


def run_still(problem, **settings):
    search = Search(problem, Method(Still), SharedParameters(**settings), seed=0, evaluations=6)
    search.run()
    return search.solver


def test_write_back_takes_repairs_but_not_rounding():
    problem = Problem(
        lambda x: x[:, 0], [0, 0], [1, 3], integer=np.array([False, True]), improve=lambda x: x.clip(0.5, 2)
    )
    assert run_still(problem, write_back=True).members.points.tolist() == [[0.5, 1.2], [0.9, 2.0]]
    assert run_still(problem).members.points.tolist() == [[0.2, 1.2], [0.9, 2.8]]


def test_a_restart_needs_the_setting_and_a_population_that_agrees():
    sloped = Problem(lambda x: x[:, 0], [0, 0], [1, 3])
    flat = replace(sloped, objective=lambda x: np.ones(len(x)))
    assert run_still(flat, restart=True).starts == 4
    assert run_still(flat).starts == run_still(sloped, restart=True).starts == 1


@pytest.mark.parametrize(
    ("name", "printed"),
    [("adcqga", kong_2015.Adcqga), ("qea", binary_qea.Qea), ("sp-uci", fatemeh_2018.SpUci)],
)
def test_a_paper_preset_is_the_printed_class_with_nothing_added(name, printed):
    problem, bare = find_problem("g06").problem, Method(printed, find_method(name).presets)
    one, other = (solve(problem, each, preset="paper", evaluations=400) for each in (name, bare))
    assert one.x.tolist() == other.x.tolist()
