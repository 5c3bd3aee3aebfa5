"""The two loops of the dynamic program. A table has a row per state of spending, and a column per count
of targets alive in each class, with the first class as the highest digit."""

import numpy as np

from allocation.staged.spending import Spending
from allocation.staged.spreads import Options
from solvers.core.jit import compiled
from solvers.core.problem import Array, Indices


@compiled
def add_last_target(
    table: Array, spending: Spending, left: Array, column: int, width: int, least: int
) -> None:
    """Fill ``width`` columns of the last salvo's table from the ``width`` before, with one target more.

    ``left`` is that target's value after each state of shots. Rows under ``least`` missiles are skipped.
    """
    for step in range(len(spending.end)):
        cost, before = left[spending.shots[step]], spending.before[step]
        if cost < np.inf and spending.total[before] >= least:
            into, others = table[before, column:], table[spending.end[step], column - width :]
            for cell in range(width):
                into[cell] = min(into[cell], others[cell] + cost)


@compiled
def try_salvos(
    later: Array, table: Array, spending: Spending, options: Options, end: int, least: int, best: Indices
) -> None:
    """Lower ``table`` by every salvo that ends in state ``end``, whose values by survivors are ``later``.

    The expectation is taken one class at a time, so salvos that begin alike share that work. A salvo starts
    with at least ``least`` missiles spent. If that is 0 it is the first, ``table`` is one cell, and ``best``
    gets its spreads. A negative ``best[-1]``, which another thread may set, ends the loop.
    """
    first, alive, start, chance, stride = options
    steps, total, before, shots = spending.first, spending.total, spending.before, spending.shots
    last = len(stride) - 1
    values = np.empty(2 * len(later))
    for cell in range(len(later)):
        values[cell] = later[cell]
    # For each class: the step and spread in hand, where each ends, the column so far, and its values.
    stack = np.zeros((last + 1, 6), np.int64)
    stack[0, 0], stack[0, 1] = steps[end] - 1, steps[end + 1]
    if last == 0 and least == 0:
        stack[0, 0] = steps[end + 1] - 2
    level = 0
    while level >= 0 and best[-1] >= 0:
        step, last_step, spread, last_spread = (
            stack[level, 0],
            stack[level, 1],
            stack[level, 2],
            stack[level, 3],
        )
        column, source = stack[level, 4], stack[level, 5]
        if level == last:
            for each in range(step + 1, last_step):
                state = before[each]
                if total[state] < least:
                    break
                for tried in range(first[level, shots[each]], first[level, shots[each] + 1]):
                    mean = 0.0
                    for k in range(alive[tried] + 1):
                        mean += chance[start[tried] + k] * values[source + k]
                    if least:
                        table[state, column + alive[tried]] = min(table[state, column + alive[tried]], mean)
                    elif mean < table[0, 0] * (1 - 1e-14):
                        table[0, 0], best[last] = mean, tried
                        for earlier in range(last):
                            best[earlier] = stack[earlier, 2] - 1
            level -= 1
            continue
        while spread == last_spread and step + 1 < last_step and total[before[step + 1]] >= least:
            step += 1
            spread, last_spread = first[level, shots[step]], first[level, shots[step] + 1]
        if spread == last_spread:
            level -= 1
            continue
        stack[level, 0], stack[level, 2], stack[level, 3] = step, spread + 1, last_spread
        width = stride[level]
        into = source + (stride[level - 1] if level else len(later))
        weight = chance[start[spread]]
        for cell in range(width):
            values[into + cell] = weight * values[source + cell]
        for k in range(1, alive[spread] + 1):
            weight = chance[start[spread] + k]
            for cell in range(width):
                values[into + cell] += weight * values[source + k * width + cell]
        level, state = level + 1, before[step]
        # The first salvo starts from nothing, so its last class takes all the shots that remain.
        stack[level, 0] = steps[state + 1] - 2 if level == last and least == 0 else steps[state] - 1
        stack[level, 1], stack[level, 2], stack[level, 3] = steps[state + 1], 0, 0
        stack[level, 4], stack[level, 5] = column + alive[spread] * width, into
