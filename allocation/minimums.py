"""Meet every target's minimum when some pairs are forbidden, or say why that cannot be done."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from solvers.core.problem import Indices
from userfiles.errors import InputError
from userfiles.wording import counted

_NAMES_SHOWN = 5


def cover_minimums(allowed: NDArray[np.bool_], stock: Indices, minimum: Indices) -> Indices:
    """Return a (shooters, targets) table of shots that meets as much of the minimums as any can."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    shooters, targets = allowed.shape
    rows, columns = (allowed & (minimum > 0)).nonzero()
    source, sink = shooters + targets, shooters + targets + 1
    tails = np.concatenate([np.full(shooters, source), rows, shooters + np.arange(targets)])
    heads = np.concatenate([np.arange(shooters), shooters + columns, np.full(targets, sink)])
    room = np.concatenate([stock, minimum[columns], minimum]).astype(np.int32)
    graph = csr_array((room, (tails.astype(np.int32), heads.astype(np.int32))), shape=(sink + 1, sink + 1))
    return maximum_flow(graph, source, sink).flow[:shooters, shooters:source].toarray().astype(np.int64)


def refuse_unmet_minimums(
    allowed: NDArray[np.bool_], stock: Indices, minimum: Indices, salvo: int | None, names: Sequence[str]
) -> None:
    """Raise ``InputError``, naming the targets, unless some plan gives each its minimum."""
    if not minimum.any():
        return
    shots = cover_minimums(allowed, stock, minimum)
    short = (shots.sum(axis=0) < minimum).nonzero()[0]
    if len(short):
        # Gather the targets that compete with the first for its shooters, until no more do.
        rivals, size = np.arange(len(names)) == short[0], 0
        while size < (size := rivals.sum()):
            able = allowed[:, rivals].any(axis=1)
            rivals |= shots[able].any(axis=0)
        who, have = _needing(rivals, minimum, names), stock[able].sum()
        if not able.any():
            raise InputError(f"{who}, but no shooter may fire at it")
        raise InputError(f"{who}, but the shooters that may take those shots have only {have}")
    if salvo is not None and salvo < minimum.sum():
        raise InputError(f"{_needing(minimum > 0, minimum, names)}, but the salvo is {salvo}")


def _needing(chosen: NDArray[np.bool_], minimum: Indices, names: Sequence[str]) -> str:
    listed, needed = list(compress(names, chosen)), int(minimum[chosen].sum())
    more = f" and {len(listed) - _NAMES_SHOWN} more" if len(listed) > _NAMES_SHOWN else ""
    verb = "needs" if len(listed) == 1 else "together need"
    return f"{', '.join(listed[:_NAMES_SHOWN])}{more} {verb} at least {counted(needed, 'missile')}"
