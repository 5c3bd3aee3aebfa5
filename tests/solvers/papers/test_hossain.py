from dataclasses import replace

import numpy as np
import pytest

from solvers.core.driver import Search
from solvers.core.problem import Problem
from solvers.core.solve import solve
from solvers.presets import METHODS
from solvers.problems.knapsack import knapsack_benchmark

METHOD = METHODS["hrcqea"]
PAPER = METHOD.preset("paper")


def first_generation(parameters, objective, size):
    batches = []

    def recorded(x):
        batches.append(x)
        return objective(x)

    problem = Problem(recorded, np.zeros(size), np.ones(size))
    Search(problem, METHOD, parameters, seed=0, evaluations=10**6).step()
    return batches


def test_a_generation_is_2n_single_gene_trials_under_hill_climbing():
    swarm, *trials = first_generation(PAPER, lambda x: x.sum(axis=1), 6)
    assert len(trials) == 9 + 3  # Eq. 29
    for trial in trials:
        assert (trial != swarm).sum(axis=1).tolist() == [1] * 10
        swarm = np.where((trial.sum(axis=1) < swarm.sum(axis=1))[:, None], trial, swarm)


def test_multiple_gene_mutation_and_crossover_come_when_due():
    parameters = PAPER.updated({"multiple_period": 1, "crossover_period": 1, "generations": 100})
    swarm, *trials = first_generation(parameters, lambda x: np.zeros(len(x)), 12)
    several, crossed = trials[24], trials[25:]
    # Nothing is ever better on a flat objective, so every trial comes from the first swarm.
    assert set((several[:, None] != swarm).sum(axis=2).min(axis=1)) == {3}  # Eq. 18
    assert 0 < len(several) < 10  # Eq. 19 leaves out the best particle at least
    assert [len(batch) for batch in crossed] == [20] * 10


@pytest.mark.parametrize("categorical", [True, False])
def test_tuned_comes_within_half_a_percent_on_a_knapsack(categorical):
    benchmark = knapsack_benchmark(100, seed=9)
    result = solve(replace(benchmark.problem, categorical=categorical), "hrcqea", evaluations=30_000)
    assert result.feasible
    assert 0.995 <= result.objective / benchmark.best_known <= 1
