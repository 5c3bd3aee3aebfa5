"""Read Andersen's format: ``W T mu``, the values, and ``weapon target probability`` for each pair."""

import numpy as np

from allocation.formats.blocks.words import Words
from userfiles.tables.table import Block


def holds_pairs(words: Words, targets: int) -> bool:
    """Return whether the values are followed by lines of two whole numbers and a third."""
    if not words.start_lines([targets, targets + 3]):
        return False
    first_lines = words.words[targets : targets + 9]
    counted = all(map(str.isdecimal, first_lines[::3] + first_lines[1::3]))
    # A 3 x 3 matrix of 0s and 1s looks like a list of pairs, so there the count of numbers decides.
    return counted and (words.widths[0] == 1 or targets != 3 or len(words) >= 12)


def pair_blocks(words: Words, shooters: int, targets: int) -> list[Block]:
    """Return the matrix and the values. Weapons and targets count from 0, or both from 1."""
    faults, pairs = words.faults, shooters * targets
    _check_length(words, shooters, targets)
    rows, columns, chances = words.numbers[targets:].reshape(-1, 3).T
    if rows.min() == columns.min() == 1:
        rows, columns = rows - 1, columns - 1
    starts = targets + 3 * np.arange(pairs)
    for at in starts[~(np.isin(rows, np.arange(shooters)) & np.isin(columns, np.arange(targets)))]:
        cause = f"expected a weapon from 0 to {shooters - 1} and a target from 0 to {targets - 1}"
        faults.add(cause, words.line(at))
    for at in starts[~((chances >= 0) & (chances <= 1))]:
        faults.add(
            f"a kill probability must lie between 0 and 1, not {words.words[at + 2][:40]}", words.line(at)
        )
    faults.raise_if_any()
    _, firsts = np.unique(rows * targets + columns, return_index=True)
    for at in np.delete(starts, firsts):
        faults.add(
            f"weapon {words.words[at]} and target {words.words[at + 1]} are given twice", words.line(at)
        )
    faults.raise_if_any()
    return [
        Block("", chances[firsts].reshape(shooters, targets), "lines"),
        words.block("value", 0, (targets,)),
    ]


def _check_length(words: Words, shooters: int, targets: int) -> None:
    faults, pairs = words.faults, shooters * targets
    starts = words.starts[words.starts >= targets]
    for at in starts[:-2][np.diff(starts)[:-1] != 3]:
        raise faults.refusal("expected 'weapon target probability' on one line", words.line(at))
    if (held := (len(words) - targets) // 3) < pairs:
        cause = f"the file is cut off after {held:,} of {pairs:,} lines of 'weapon target probability'"
        raise faults.refusal(cause, words.line(len(words)))
    if len(words) > targets + 3 * pairs:
        cause = f"more numbers than {shooters} shooters and {targets} targets need"
        raise faults.refusal(cause, words.line(targets + 3 * pairs))
