"""A loop gives the same numbers compiled as on whole arrays, and a user's function compiles none."""

import numpy as np
import pytest

import skyalloc
from allocation.heuristics.encoding import GeneProblem, tables_of
from allocation.heuristics.repair import repair_all
from solvers.core import population
from solvers.core.array_loops import compiled_loop
from solvers.core.problem import Problem, decode_in_place
from solvers.core.solve import solve


@pytest.mark.parametrize("form", [compiled_loop, lambda loop: loop], ids=["compiled", "numpy"])
def test_both_forms_give_what_is_worked_by_hand(form):
    points = np.array([[1.5, 1.5], [1.6, 9.0], [-4.0, -0.25]])
    form(decode_in_place)(points, np.array([True, False]), np.array([0.0, -1.0]), np.array([3.0, 2.0]))
    assert points.tolist() == [[1, 1.5], [2, 2], [0, -0.25]]

    form(population.put_rows)(points, np.array([2, 0]), np.full((2, 2), 7.0), np.array([0]))
    assert points.tolist() == [[1, 1.5], [2, 2], [7, 7]]


@pytest.mark.parametrize("solver", ["adcqga", "fcqiea", "hrcqea"])
def test_a_search_is_the_same_in_both_forms(solver, monkeypatch):
    problem = Problem(
        lambda x: ((x - np.arange(6)) ** 2).sum(axis=1),
        np.zeros(6),
        np.full(6, 9),
        lambda x: 20 - x.sum(axis=1),
        integer=np.ones(6, bool),
        categorical=True,
        improve=np.sort,
    )
    compiled = solve(problem, solver, evaluations=600)
    monkeypatch.setattr(population, "compiled_loop", lambda loop: loop)
    plain = solve(problem, solver, evaluations=600)
    assert len(plain.history) > 1
    assert [at[:3] for at in plain.history] == [at[:3] for at in compiled.history]


def test_a_users_function_asks_for_no_compiled_loop(monkeypatch):
    monkeypatch.setattr(population, "compiled_loop", lambda loop: pytest.fail(f"{loop} was compiled"))
    found = skyalloc.minimize(lambda x: (x**2).sum(axis=1), [(-1, 1)] * 2, evaluations=500)
    assert found.objective < 0.01


def test_allocation_scores_in_one_pass_what_the_general_route_does():
    rng = np.random.default_rng(0)
    tables = tables_of(skyalloc.AllocationProblem.build(rng.random((4, 5)), rng.random(5), 2, max_shots=2))
    points = rng.uniform(-1, 6, (20, 8))
    for improve, feasible in ((None, False), (lambda batch: repair_all(tables, batch), True)):
        genes = GeneProblem(tables, improve)
        scored = genes.score(points)
        assert (not scored.violation.any()) == feasible
        for own, general in zip(scored, Problem.score(genes, points), strict=True):
            np.testing.assert_array_equal(own, general)
