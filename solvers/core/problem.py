"""A constrained minimisation problem, and the scores of a batch of points."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.core.errors import SettingError
from solvers.core.jit import as_kernel, entry_part, kernel_part

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
BatchFunction = Callable[[Array], Array]

_FARTHEST = 1e150  # solvers add and square widths, which must not overflow


class Scored(NamedTuple):
    """A batch of P points that have been evaluated.

    A point that gave NaN anywhere has an infinite objective and violation, so it ranks last.

    Attributes:
        x: The (P, n) points that were really evaluated, after rounding and any repair.
        objective: The value of each point. Lower is better.
        violation: How far each breaks the constraints (G in Kong's Eq. 10). It is 0 only if it keeps them
            all.
        inequalities: The (P, J) values of the inequalities.
        equalities: The (P, K) values of the equalities.
    """

    x: Array
    objective: Array
    violation: Array
    inequalities: Array
    equalities: Array


def ranking(objective: Array, violation: Array) -> Indices:
    """Order points best first: feasible ones by objective, then infeasible ones by violation."""
    return np.lexsort((objective, violation))


def first_ranked(objective: Array, violation: Array) -> int:
    """Return the point that ``ranking`` puts first, without sorting the rest."""
    first = int(objective.argmin())
    if not violation[first]:
        return first
    least = (violation == violation[violation.argmin()]).nonzero()[0]
    return int(least[objective[least].argmin()])


def greatest(values: Array) -> float:
    """Return the greatest of some values, or NaN if one is NaN. On a small array ``max`` is much slower."""
    return values.item(values.argmax())


@kernel_part
def beats(objective: Array, violation: Array, other_objective: Array, other_violation: Array) -> Mask:
    """Tell, element by element, whether a point ranks strictly before another."""
    return (violation < other_violation) | ((violation == other_violation) & (objective < other_objective))


def total_violation(inequalities: Array, equalities: Array, tolerance: float | Array) -> Array:
    """Sum the broken constraints of each point (Eq. 10), letting an equality hold within ``tolerance``."""
    total = np.maximum(inequalities, 0.0).sum(axis=1)
    if equalities.shape[1]:
        total += np.maximum(np.abs(equalities) - tolerance, 0.0).sum(axis=1)
    return total


@entry_part()
def _decode(points: Array, integer: Mask, lower: Array, upper: Array) -> None:
    """Round the whole numbers of a (P, n) batch, as in Kong's Eq. 25, and bring all within their bounds."""
    for row in range(points.shape[0]):
        for gene in range(points.shape[1]):
            x = points[row, gene]
            if integer[gene]:
                x = np.ceil(x - 0.5) + 0.0  # adding 0 turns -0 into 0
            points[row, gene] = np.minimum(np.maximum(x, lower[gene]), upper[gene])


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise ``objective`` within bounds, with ``inequalities`` <= 0 and ``equalities`` = 0.

    Each function maps a (P, n) array to P rows. ``integer`` marks the whole-number variables.
    ``categorical`` says that those numbers are labels, so 3 is no nearer to 4 than to 9. ``improve``
    maps points to better ones before they are scored: a repair or a local search. ``vectorized`` is
    false if the functions loop over a batch, so that a time limit is checked after each point.
    """

    objective: BatchFunction
    lower: Array
    upper: Array
    inequalities: BatchFunction | None = None
    equalities: BatchFunction | None = None
    integer: Mask | None = None
    categorical: bool = False
    improve: BatchFunction | None = None
    equality_tolerance: float = 1e-4
    vectorized: bool = True

    def __post_init__(self) -> None:
        lower, upper = np.array(self.lower, dtype=float), np.array(self.upper, dtype=float)
        if lower.ndim != 1 or lower.shape != upper.shape or not lower.size:
            raise SettingError("bounds need one (low, high) pair per variable, and at least one variable")
        if self.integer is not None:
            lower = np.where(self.integer, np.ceil(lower), lower)
            upper = np.where(self.integer, np.floor(upper), upper)
        usable = (lower >= -_FARTHEST) & (upper <= _FARTHEST) & (lower <= upper)
        if not usable.all():
            rule = f"must be finite (within {_FARTHEST:g}) and hold at least one value"
            raise SettingError(f"the bounds of variable {int(np.argmin(usable))} {rule}")
        object.__setattr__(self, "lower", lower)
        object.__setattr__(self, "upper", upper)

    @cached_property
    def box(self) -> tuple[Array, Array]:
        """The continuous box that solvers search: each whole number gets a cell of width 1 around it."""
        margin = 0.0 if self.integer is None else 0.5 * self.integer
        return self.lower - margin, self.upper + margin

    @cached_property
    def whole(self) -> Mask:
        """Which variables are whole numbers, even where ``integer`` is None."""
        return np.full(len(self.lower), False if self.integer is None else self.integer, dtype=bool)

    def decode(self, points: Array) -> Array:
        """Map points of the box to values of the variables. For whole numbers this is Kong's Eq. 25."""
        x = np.array(points, dtype=float, order="C")
        if x.shape[-1:] != self.lower.shape:  # the kernel checks no bounds
            x = np.broadcast_to(x, (*x.shape[:-1], len(self.lower))).copy()
        as_kernel(_decode)(x.reshape(-1, x.shape[-1]), self.whole, self.lower, self.upper)
        return x

    def score(self, points: Array) -> Scored:
        """Decode, improve and evaluate a (P, n) batch."""
        x = self.decode(points)
        if self.improve is not None:
            x = self.improve(x)
        objective = _columns("objective", self.objective, x)
        if objective.shape[1] != 1:
            raise SettingError(f"the objective must return one value per point, not {objective.shape[1]}")
        objective = objective[:, 0]
        inequalities = _columns("inequalities", self.inequalities, x)
        equalities = _columns("equalities", self.equalities, x)
        violation = total_violation(inequalities, equalities, self.equality_tolerance)
        undefined = np.isnan(objective) | np.isnan(violation)
        if np.count_nonzero(undefined):
            objective = np.where(undefined, np.inf, objective)
            violation[undefined] = np.inf
        return Scored(x, objective, violation, inequalities, equalities)


def _columns(name: str, function: BatchFunction | None, x: Array) -> Array:
    if function is None:
        return np.empty((len(x), 0))
    # The copies keep a function that works in place, or reuses its output, from changing our records.
    values = np.array(function(x.copy()), dtype=float)
    if values.ndim not in (1, 2) or len(values) != len(x):
        raise SettingError(
            f"the {name} function must map a (P, n) array to P rows, "
            f"but gave shape {values.shape} for {x.shape}"
        )
    return values[:, None] if values.ndim == 1 else values
