"""Number the ways in which missiles can have been spent, and the salvos that lead from one to another."""

from typing import NamedTuple

import numpy as np

from solvers.core.problem import Indices

MOST_STEPS = 5_000_000


class TooLargeError(Exception):
    """A table of the dynamic program would pass its limit."""


class Spending(NamedTuple):
    """States, each a count of missiles by shooter class, in order of their ``total``. State 0 is none.

    A step is a state ``end`` split into two: ``before`` and the ``shots`` fired since. The steps of state s
    are ``first[s]`` to ``first[s + 1]``, fewest shots first. ``key`` adds up as the counts do.
    """

    counts: Indices
    key: Indices
    total: Indices
    first: Indices
    end: Indices
    before: Indices
    shots: Indices


def list_spending(stock: Indices, missiles: int, largest_salvo: int) -> Spending:
    """List the states of at most ``missiles`` in all, and the steps of at most ``largest_salvo``."""
    if np.log2(stock + 1.0).sum() > 62 or _count_steps(stock, missiles, largest_salvo) > MOST_STEPS:
        raise TooLargeError
    radix = np.cumprod(stock + 1) // (stock + 1)
    end, shots, spent, fired = np.zeros((4, 1), np.int64)
    for unit, held in zip(radix, stock, strict=True):
        row, more = _ranges(np.minimum(held, missiles - spent) + 1)
        part, now = _ranges(np.minimum(more, largest_salvo - fired[row]) + 1)
        row, more = row[part], more[part]
        end, shots = end[row] + more * unit, shots[row] + now * unit
        spent, fired = spent[row] + more, fired[row] + now
    key, total = end[fired == 0], spent[fired == 0]
    by_total = np.lexsort((key, total))
    key, total = key[by_total], total[by_total]
    by_key = np.argsort(key)
    end, before, shots = (by_key[np.searchsorted(key[by_key], each)] for each in (end, end - shots, shots))
    order = np.argsort(end * len(key) + shots)
    first = np.searchsorted(end[order], np.arange(len(key) + 1))
    counts = key[:, None] // radix % (stock + 1)
    return Spending(counts, key, total, first, end[order], before[order], shots[order])


def _ranges(lengths: Indices) -> tuple[Indices, Indices]:
    """Return every (i, k) with k under ``lengths[i]``."""
    row = np.repeat(np.arange(len(lengths)), lengths)
    return row, np.arange(len(row)) - (np.cumsum(lengths) - lengths)[row]


def _count_steps(stock: Indices, missiles: int, largest_salvo: int) -> float:
    """Count the steps without listing them, from a table by missiles spent and missiles just fired."""
    if missiles * largest_salvo > 2 * MOST_STEPS:
        return np.inf
    ways = np.zeros((missiles + 1, largest_salvo + 1))
    ways[0, 0] = 1
    for held in stock.tolist():
        fired, grown = ways.copy(), ways.copy()
        reach = np.flatnonzero(ways.any(axis=1))[-1] + 1
        # After k rounds, ``fired`` counts the ways with up to k of this class in the salvo.
        for more in range(1, min(held, missiles) + 1):
            rows = min(reach, missiles + 1 - more)
            if more <= largest_salvo:
                fired[:rows, more:] += ways[:rows, :-more]
            grown[more : more + rows] += fired[:rows]
        ways = grown
        if ways.sum() > MOST_STEPS:
            break
    return float(ways.sum())
