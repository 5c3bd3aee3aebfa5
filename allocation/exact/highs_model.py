"""The set-partitioning rows and columns, as HiGHS takes them."""

from typing import TYPE_CHECKING

import highspy
import numpy as np

from allocation.exact.columns import Columns
from allocation.exact.model import Model

if TYPE_CHECKING:
    from allocation.exact.cuts import Cuts


def partitioning(model: Model) -> highspy.Highs:
    """Return a silent model with no columns, and a row for each target, each shooter and the salvo."""
    highs = highspy.Highs()
    # Presolve finds nothing to remove here, and takes several times as long as the solve.
    configure(highs, output_flag=False, threads=1, presolve="off")
    ones = np.ones(len(model.value))
    upper = np.concatenate([ones, model.stock, [model.problem.shots if model.salvo_binds else np.inf]])
    lower = np.concatenate([ones, np.full(len(model.stock) + 1, -np.inf)])
    highs.addRows(len(upper), lower, upper, 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    return highs


def configure(highs: highspy.Highs, **options: float | str) -> None:
    """Set options. A release of HiGHS that lacks one ignores it."""
    for name, setting in options.items():
        highs.setOptionValue(name, setting)


def add_cuts(highs: highspy.Highs, cuts: "Cuts", columns: Columns) -> None:
    """Add a row for each cut, over ``columns``, which are the last that HiGHS holds."""
    use, limit = cuts.use(columns), cuts.limit
    column = (use.indices + highs.getNumCol() - columns.size).astype(np.int32)
    starts, lower = use.indptr[:-1].astype(np.int32), np.full(len(limit), -np.inf)
    highs.addRows(len(limit), lower, limit, use.nnz, starts, column, use.data.astype(float))


def add_columns(highs: highspy.Highs, model: Model, columns: Columns, cuts: "Cuts | None" = None) -> None:
    """Add each column with its target's row, its shooters' rows, the salvo's and those of ``cuts``."""
    count, entries = columns.size, model.with_salvo(columns)
    first = entries.start[:-1]
    row = np.insert(entries.shooter + len(model.value), first, columns.target).astype(np.int32)
    taken = np.insert(entries.taken, first, 1).astype(float)
    starts = (first + np.arange(count)).astype(np.int32)
    if cuts is not None:
        use = cuts.use(columns).tocsc()
        places = np.repeat(starts, np.diff(use.indptr))
        row = np.insert(row, places, use.indices + len(model.value) + len(model.supply))
        taken, starts = np.insert(taken, places, use.data), (starts + use.indptr[:-1]).astype(np.int32)
    highs.addCols(count, columns.cost, np.zeros(count), np.full(count, np.inf), len(row), starts, row, taken)
