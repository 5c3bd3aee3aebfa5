"""Repair or polish a single plan."""

from collections.abc import Callable

from allocation.encoding import genes_of, plan_of, tables_of
from allocation.exchange import Descent
from allocation.problem import AllocationProblem, Plan
from allocation.repair import repair_all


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
