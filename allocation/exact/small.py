"""Solve a problem whose sets of shots can all be listed. It compiles nothing, so it starts at once."""

import numpy as np

from allocation.exact.budget import Budget
from allocation.exact.columns import Columns
from allocation.exact.core import Core
from allocation.exact.incumbent import Incumbent
from allocation.exact.master import Master
from allocation.exact.model import SCALE, Model
from allocation.problem import AllocationProblem
from solvers.core.problem import Indices

MOST_COLUMNS = 4000


def list_sets(stock: Indices, most: int, room: int) -> Indices | None:
    """Return a row for every set of up to ``most`` shots, or None if there are more than ``room``."""
    if len(stock) > min(room, 64):
        return None
    sets = np.zeros((1, 0), np.int64)
    for held in stock.tolist():
        choices = np.minimum(held, most - sets.sum(axis=1)) + 1
        if choices.sum() > room:
            return None
        taken = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
        sets = np.column_stack([np.repeat(sets, choices, axis=0), taken])
    return sets


def is_small(problem: AllocationProblem) -> bool:
    """Return whether ``search_small`` can list every column."""
    most = min(int(problem.ceiling.max(initial=0)), problem.shots)
    return list_sets(problem.stock, most, MOST_COLUMNS // max(len(problem.value), 1)) is not None


def search_small(best: Incumbent, model: Model, budget: Budget) -> None:
    """Solve the LP over every column, and then a MILP over those that could close the gap."""
    columns, master = _every_column(model), Master(model, budget)
    master.add(columns)
    relaxed = master.solve()
    if relaxed is None:
        return
    priced = columns.priced_cost(relaxed.prices)
    cheapest = np.full(len(model.value), np.inf)
    np.minimum.at(cheapest, columns.target, priced)
    bound = model.bound(cheapest, relaxed.prices)
    best.offer(model.completed_plan(relaxed.whole_shots()))
    best.raise_bound(model, bound)
    if not best.proven and not best.outgrows(model):
        gap = best.cost(model) - bound
        core = Core(model, columns.select(priced - cheapest[columns.target] < gap), gap, bound)
        shots, bound, _ = core.solve(model.plan_columns(best.plan), budget)
        best.offer(None if shots is None else model.completed_plan(shots))
        best.raise_bound(model, bound)


def _every_column(model: Model) -> Columns:
    """List the sets that keep the limits, bar those that alone cost more than the first plan."""
    sets = list_sets(model.stock, int(model.ceiling.max()), MOST_COLUMNS)
    assert sets is not None
    load = sets.sum(axis=1)
    target, row = np.nonzero((model.floor[:, None] <= load) & (load <= model.ceiling[:, None]))
    column, shooter = np.nonzero(sets[row])
    columns = model.columns(target, column, shooter, sets[row[column], shooter])
    return columns.select(columns.cost < 2 * SCALE)
