"""The greedy allocator where shots have costs, so that a target's best shooter changes as it is hit."""

import numpy as np

from allocation.heuristics.encoding import plan_of, tables_of
from allocation.heuristics.pricing import Tables, price
from allocation.heuristics.shortfalls import fill_shortfalls
from allocation.problem import AllocationProblem, Plan
from solvers.core.jit import compiled_in_place
from solvers.core.problem import Array, Indices
from solvers.core.protocol import Observer


def paying_shots(problem: AllocationProblem, observer: Observer | None = None) -> Plan:
    """Take the best shot while one pays or a minimum needs it, then mend any minimum that is still short."""
    tables, targets = tables_of(problem), len(problem.value)
    genes = np.full((1, problem.missiles), targets, np.int64)
    taken = np.full(problem.shots, -1, np.int64)
    _take_shots(
        tables._replace(miss=tables.miss.T.copy(), cost=tables.cost.T.copy()),
        problem.shots,
        genes[0],
        problem.stock.cumsum(),
        problem.stock.copy(),
        tables.value.copy(),
        np.full(targets, -np.inf),
        np.zeros(targets, np.int64),
        taken,
    )
    if observer:
        for missile in taken[taken >= 0].tolist():
            observer("shot", missile=missile, target=int(genes[0, missile]))
    fill_shortfalls(tables, genes)
    return plan_of(problem, genes[0])


@compiled_in_place
def _take_shots(
    by_slot: Tables,
    shots: int,
    genes: Indices,
    ends: Indices,
    left: Indices,
    surviving: Array,
    bound: Array,
    load: Indices,
    taken: Indices,
) -> None:
    """Take missiles off the rail. ``by_slot`` is transposed, and ``ends`` is past each shooter's missiles.

    Prices only rise, so a target's last best price is a ``bound``, and it is priced again only if that wins.
    ``taken`` gets the missiles in the order of their choice.
    """
    owed, paying = 0, True
    for target in range(len(load)):
        owed += by_slot.floor[target]
    while shots and (paying or owed):
        paying = paying and owed < shots
        limit = by_slot.ceiling if paying else by_slot.floor
        least, chosen, firing = 0.0 if paying else np.inf, -1, 0
        for target in range(len(load)):
            if bound[target] < least and load[target] < limit[target]:
                miss, cost, lowest, best = by_slot.miss[target], by_slot.cost[target], np.inf, 0
                for shooter in range(len(left)):
                    change = price(surviving[target], miss[shooter], cost[shooter], 1.0, 0.0)
                    if change < lowest and left[shooter]:
                        lowest, best = change, shooter
                bound[target] = lowest
                if lowest < least:
                    least, chosen, firing = lowest, target, best
        if chosen >= 0:
            missile = ends[firing] - left[firing]
            genes[missile], taken[len(taken) - shots] = chosen, missile
            surviving[chosen] *= by_slot.miss[chosen, firing]
            owed -= load[chosen] < by_slot.floor[chosen]
            left[firing], load[chosen], shots = left[firing] - 1, load[chosen] + 1, shots - 1
        elif paying:
            paying = False
        else:
            return
