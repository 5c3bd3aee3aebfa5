"""Sets of shots, stored sparsely. Each is a column of the set-partitioning problem."""

from typing import NamedTuple

import numpy as np

from solvers.core.problem import Array, Indices


class Shots(NamedTuple):
    """A sparse table: ``taken`` missiles go from ``shooter`` to ``target``. An LP's counts are fractions."""

    target: Indices
    shooter: Indices
    taken: np.ndarray

    def merged(self) -> "Shots":
        """Return the table in order of target and shooter, with each pair once and none that is 0."""
        width = int(self.shooter.max(initial=0)) + 1
        pair, place = np.unique(self.target * width + self.shooter, return_inverse=True)
        count = np.bincount(place, self.taken, len(pair)).astype(self.taken.dtype)
        target, shooter = np.divmod(pair[count != 0], width)
        return Shots(target, shooter, count[count != 0])


class Columns(NamedTuple):
    """Set c is for ``target[c]``, and ``cost[c]`` is the value that survives it plus the cost of its shots.

    Its entries are ``start[c]`` to ``start[c + 1]``: each is ``taken`` missiles from ``shooter``.
    """

    target: Indices
    cost: Array
    start: Indices
    shooter: Indices
    taken: Indices

    @property
    def size(self) -> int:
        """The number of columns."""
        return len(self.target)

    @property
    def owner(self) -> Indices:
        """The column of each entry."""
        return np.repeat(np.arange(self.size), self.start[1:] - self.start[:-1])

    @property
    def load(self) -> Indices:
        """The missiles in each set."""
        running = np.concatenate([[0], np.cumsum(self.taken)])[self.start]
        return running[1:] - running[:-1]

    def select(self, which: np.ndarray) -> "Columns":
        """Return the columns picked by a mask or by indices."""
        first = self.start[:-1][which]
        length = self.start[1:][which] - first
        start = np.concatenate([[0], np.cumsum(length)])
        entry = np.arange(start[-1]) + np.repeat(first - start[:-1], length)
        return Columns(self.target[which], self.cost[which], start, self.shooter[entry], self.taken[entry])

    def joined(self, other: "Columns") -> "Columns":
        """Return these columns followed by ``other``."""
        moved = other._replace(start=other.start[1:] + self.start[-1])
        return Columns._make(np.concatenate(pair) for pair in zip(self, moved, strict=True))

    def priced_cost(self, prices: Array) -> Array:
        """Return each set's cost plus the prices of its missiles. The last price is the salvo's."""
        paid = self.taken * (prices[:-1] + prices[-1])[self.shooter]
        return self.cost + np.bincount(self.owner, paid, self.size)

    def shots(self, weight: Array | None = None) -> Shots:
        """Return the shots of all these sets together, each set counting ``weight`` times."""
        owner = self.owner
        count = self.taken if weight is None else self.taken * weight[owner]
        return Shots(self.target[owner], self.shooter, count).merged()

    def identities(self) -> np.ndarray:
        """Return a hash of each column. In 64 bits, a clash is too rare to matter."""
        mixed = _scrambled((self.shooter << 32) + self.taken)
        running = np.concatenate([np.zeros(1, np.uint64), np.cumsum(mixed)])[self.start]
        return running[1:] - running[:-1] + _scrambled(~self.target)

    def unseen(self, seen: set[int]) -> "Columns":
        """Return the columns that are not in ``seen``, and add them to it."""
        identities = self.identities().tolist()
        fresh = np.array([identity not in seen for identity in identities], dtype=bool)
        seen.update(identities)
        return self.select(fresh)


def _scrambled(numbers: Indices) -> np.ndarray:
    """Mix the bits of each number, with the multipliers of SplitMix64."""
    bits = numbers.astype(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return bits ^ (bits >> np.uint64(31))
