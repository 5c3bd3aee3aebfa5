"""The ways worth trying to spread one salvo's shots over a class of equal targets.

Moving a shot between two equal targets keeps the chance that both survive. If it lowers the sum of their
chances it is therefore better, whatever follows. So no target is listed that would still be hit harder
than the least hit one after giving up a shot. With equal shots, that leaves only the even spread.
"""

from typing import NamedTuple

import numpy as np

from allocation.staged.spending import Spending, TooLargeError
from solvers.core.problem import Array, Indices

MOST_SPREADS = 150_000
_SURE = 1e6
"""The strength of a shot that cannot miss."""


class Spreads(NamedTuple):
    """Spread i gives the state ``last[i]`` to one target, and spread ``parent[i]`` to the others.

    It covers ``alive[i]`` targets, and fires the state ``shots[i]`` in all. Spread 0 has no target.
    """

    parent: Indices
    last: Indices
    alive: Indices
    shots: Indices

    def states(self, spread: int) -> list[int]:
        """Return the shots at each target of one spread."""
        found = []
        while spread:
            found.append(int(self.last[spread]))
            spread = self.parent[spread]
        return found

    def survivors(self, survival: Array) -> Array:
        """Return the chance of each count of survivors, by spread. ``survival`` is one target's, by state."""
        chance = np.zeros((len(self.alive), self.alive.max() + 1))
        chance[0, 0] = 1.0
        for alive in range(1, chance.shape[1]):
            rows = np.flatnonzero(self.alive == alive)
            lives, others = survival[self.last[rows], None], chance[self.parent[rows], :alive]
            chance[rows, :alive] = others * (1 - lives)
            chance[rows, 1 : alive + 1] += others * lives
        return chance


class Options(NamedTuple):
    """Every class's spreads. Those of class c that fire state s are ``first[c, s]`` to ``first[c, s + 1]``.

    Spread i covers ``alive[i]`` targets, of which k survive with chance ``chance[start[i] + k]``. ``stride``
    is what one more target of a class adds to a column's number.
    """

    first: Indices
    alive: Indices
    start: Indices
    chance: Array
    stride: Indices


def useful_sets(spending: Spending, miss: Array, most: int) -> Indices:
    """Return the states of up to ``most`` shots in which each shot lowers one target's chance."""
    counts, total = spending.counts, spending.total
    idle = counts[:, miss == 1].any(axis=1) | (counts[:, miss == 0].any(axis=1) & (total > 1))
    return np.flatnonzero((total <= most) & ~idle)


def list_spreads(spending: Spending, miss: Array, targets: int, most: int, largest_salvo: int) -> Spreads:
    """List the spreads over up to ``targets`` equal targets, each of which may get ``most`` shots."""
    sets = useful_sets(spending, miss, min(most, largest_salvo))
    each = np.where(miss > 0, -np.log(np.where(miss > 0, miss, 1.0)), _SURE)
    sets = sets[np.argsort(spending.counts[sets] @ each, kind="stable")]
    counts = spending.counts[sets]
    strength = counts @ each
    less_one = strength - np.where(counts > 0, each, np.inf).min(axis=1, initial=np.inf)
    # The least hit target comes first, and sets how hard the others may be hit unless it is full.
    allowed = np.where(
        spending.total[sets] < most, strength * (1 + 1e-12) + 1e-12 * each[miss > 0].sum(), np.inf
    )
    reach = np.searchsorted(np.minimum.accumulate(less_one[::-1])[::-1], allowed, side="right")
    stock, by_key = spending.counts.max(axis=0), np.argsort(spending.key)

    least = latest = np.arange(len(sets))
    none, shots = np.zeros(1, np.int64), sets
    layers = [(none, none, none, none), (np.zeros_like(sets), sets, np.ones_like(sets), sets)]
    listed = 1 + len(sets)
    for alive in range(2, targets + 1):
        width = np.maximum(reach[least] - latest, 0)
        if width.sum() > 20 * MOST_SPREADS:
            raise TooLargeError
        row = np.repeat(np.arange(len(width)), width)
        added = np.arange(len(row)) - (np.cumsum(width) - width - latest)[row]
        fits = spending.total[shots[row]] + spending.total[sets[added]] <= largest_salvo
        fits &= less_one[added] <= allowed[least[row]]
        row, added = row[fits], added[fits]
        fits = (spending.counts[shots[row]] + counts[added] <= stock).all(axis=1)
        row, latest = row[fits], added[fits]
        key = spending.key[shots[row]] + spending.key[sets[latest]]
        least, shots = least[row], by_key[np.searchsorted(spending.key[by_key], key)]
        layers.append((listed - len(width) + row, sets[latest], np.full(len(row), alive), shots))
        listed += len(row)
        if listed > MOST_SPREADS:
            raise TooLargeError
    return Spreads(*map(np.concatenate, zip(*layers, strict=True)))
