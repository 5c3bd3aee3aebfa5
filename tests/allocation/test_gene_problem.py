"""Allocation's own scoring of genes equals the general route."""

import numpy as np

import skyalloc
from allocation.heuristics.encoding import GeneProblem, tables_of
from allocation.heuristics.repair import repair_all
from solvers.core.problem import Problem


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
