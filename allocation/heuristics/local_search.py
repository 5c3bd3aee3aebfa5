"""Repair or polish a single plan."""

from collections.abc import Callable

import numpy as np

from allocation.heuristics.encoding import genes_of, plan_of, tables_of
from allocation.heuristics.exchange import Descent
from allocation.heuristics.repair import repair_all
from allocation.problem import AllocationProblem, Plan


def repair(problem: AllocationProblem, plan: Plan) -> Plan:
    """Return a plan that keeps every limit and differs little from ``plan``."""
    genes = genes_of(problem, plan)
    repair_all(tables_of(problem), genes.reshape(1, -1))
    return plan_of(problem, genes)


def polish(problem: AllocationProblem, plan: Plan, stop: Callable[[], bool] = lambda: False) -> Plan:
    """Repair ``plan``, then improve it by moves, swaps and longer exchanges, until ``stop`` says so."""
    tables, genes = tables_of(problem), genes_of(problem, plan).reshape(1, -1)
    repair_all(tables, genes)
    Descent(tables).improve(genes, lambda _: stop())
    return plan_of(problem, genes[0])


def compile_ahead() -> None:
    """Put the slowest loops into the compile cache, for another process that will soon want them."""
    problem = AllocationProblem.build([[0.5]], [1.0])
    tables, genes = tables_of(problem), np.zeros((1, 1), np.int64)
    Descent(tables).improve(genes)
    repair_all(tables, genes)
