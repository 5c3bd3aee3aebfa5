"""Zero-half cuts: limits that every plan keeps, and that the LP breaks by using fractions of sets.

Add up some rows of the problem, halve the sum, and round both sides down. From one shooter's row, this says
that a stock of three makes one double shot and not one and a half. Any choice of rows gives a true limit, so
the search for good ones cannot spoil a bound.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from allocation.exact.columns import Columns
from allocation.exact.model import Model
from solvers.core.problem import Array

_TIGHT = 1e-6
_LEAST_BREACH = 0.025
_MOST_AT_ONCE = 150


class Cuts(NamedTuple):
    """Each row of ``sums`` marks the targets, shooters and salvo whose rows one cut adds up."""

    model: Model
    sums: sparse.csr_array

    @property
    def limit(self) -> Array:
        """The most that a plan may use of each cut."""
        return self.sums @ _limits(self.model) // 2

    def use(self, columns: Columns) -> sparse.csr_array:
        """Return how much of each cut each set uses, with a row for each cut."""
        use = self.sums @ _rows(self.model, columns)
        use.data //= 2
        use.eliminate_zeros()
        return use

    def select(self, which: np.ndarray) -> "Cuts":
        """Return the cuts picked by a mask."""
        return self._replace(sums=self.sums[which])

    def joined(self, other: "Cuts") -> "Cuts":
        """Return these cuts followed by ``other``."""
        return self._replace(sums=sparse.vstack([self.sums, other.sums], format="csr"))


def no_cuts(model: Model) -> Cuts:
    """Return an empty list of cuts."""
    return Cuts(model, sparse.csr_array((0, len(_limits(model))), dtype=np.int8))


def broken_cuts(model: Model, columns: Columns, weight: Array) -> Cuts:
    """Return cuts that are broken by using each set ``weight`` times, the deepest for their length first.

    A sum with an odd limit is broken by a half, less half of what rounding loses: the weight of the sets
    whose count is odd, and the room left in its rows. Gaussian elimination modulo 2 makes the counts of the
    heaviest sets even, and each sum on the way is tried.
    """
    rows, limits = _rows(model, columns), _limits(model)
    room = np.maximum(limits - rows @ weight, 0.0)
    near = np.flatnonzero(room < 1 - 2 * _LEAST_BREACH)
    # A row of the table is a sum: the sets with an odd count, the rows in it, and whether its limit is odd.
    table = np.hstack(
        [rows[near].toarray() % 2 == 1, np.eye(len(near), dtype=bool), limits[near, None] % 2 == 1]
    )
    loss, unused = np.concatenate([weight, room[near], [0.0]]), room[near] < _TIGHT
    depth: dict[tuple[int, ...], float] = {}

    def try_sums(changed: np.ndarray) -> None:
        odd = table[changed[table[changed, -1]]]
        breach = (1 - odd @ loss) / 2
        for each in np.flatnonzero(breach > _LEAST_BREACH):
            members = near[odd[each, columns.size : -1]]
            depth[tuple(members.tolist())] = breach[each] / len(members) ** 0.5

    try_sums(np.arange(len(near)))
    for column in np.argsort(-weight, kind="stable"):
        odd = np.flatnonzero(table[:, column])
        if len(pivots := odd[unused[odd]]):
            pivot = pivots[table[pivots].sum(axis=1).argmin()]
            unused[pivot], others = False, odd[odd != pivot]
            table[others] ^= table[pivot]
            try_sums(others)
    chosen = sorted(depth, key=depth.__getitem__, reverse=True)[:_MOST_AT_ONCE]
    sums = np.zeros((len(chosen), len(limits)), np.int8)
    for cut, members in enumerate(chosen):
        sums[cut, list(members)] = 1
    return Cuts(model, sparse.csr_array(sums))


def _rows(model: Model, columns: Columns) -> sparse.csr_array:
    """Return what each set takes from each target's row, each shooter's and the salvo's."""
    entries, targets = model.with_salvo(columns), len(model.value)
    row = np.concatenate([columns.target, entries.shooter + targets])
    column = np.concatenate([np.arange(columns.size), entries.owner])
    taken = np.concatenate([np.ones(columns.size, np.int64), entries.taken])
    return sparse.csr_array((taken, (row, column)), shape=(targets + len(model.supply), columns.size))


def _limits(model: Model) -> Array:
    return np.concatenate([np.ones(len(model.value)), model.supply])
