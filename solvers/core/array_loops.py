"""Loops that are written once, and run either compiled or as whole-array NumPy.

On a small population a NumPy call costs more than its arithmetic, so a compiled loop is several times faster.
But a user's function should not wait for the compiler, and a loop in Python would be far too slow. So write

    for row in every(rows):
        for gene in every(genes):
            points[row, gene] = pick(points[row, gene] < lower[gene], lower[gene], points[row, gene])

Compiled, that visits each element. In Python ``every`` gives one slice, and the body runs once, on whole
arrays. The body must therefore make sense both ways: no element may depend on another, a row's own value is
read by ``of_row``, and a choice is made by ``pick`` and not by ``if``.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from solvers.core.jit import Kernel, as_kernel


def every(count: int) -> Iterable[Any]:
    """Return the indices of an axis: one at a time if compiled, or else all at once."""
    return (slice(count),)


def of_row(values: Any, row: Any) -> Any:
    """Return the one value that a row has, in a form that goes with each of its genes."""
    return values[row, None]


def pick(condition: Any, chosen: Any, otherwise: Any) -> Any:
    """``np.where``, which in compiled code chooses between two numbers."""
    return np.where(condition, chosen, otherwise)


def anywhere(condition: Any) -> bool:
    """Tell whether a condition holds for any element in hand, so that needless work can be skipped."""
    return bool(np.count_nonzero(condition))


@cache
def compiled_loop(loop: Kernel) -> Kernel:
    """Return a function that uses this module, compiled. It may make and return no array."""
    _define_compiled_forms()
    return as_kernel(loop)


@cache
def _define_compiled_forms() -> None:
    from numba.extending import overload

    overload(every)(lambda count: lambda count: range(count))
    overload(of_row)(lambda values, row: lambda values, row: values[row])
    overload(anywhere)(lambda condition: lambda condition: condition)
    overload(pick)(
        lambda condition, chosen, otherwise: (
            lambda condition, chosen, otherwise: chosen if condition else otherwise
        )
    )
