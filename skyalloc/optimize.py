"""Minimize a user's own function with any of the solvers."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.driver import Result, whole
from solvers.core.errors import SettingError
from solvers.core.problem import Array, BatchFunction, Mask, Problem
from solvers.core.protocol import Method
from solvers.core.solve import solve

Function = Callable[[Array], ArrayLike]
Constraints = Function | Iterable[Function] | None

_ONE_POINT = "if it takes one point at a time, pass vectorized=False"


def minimize(
    fn: Function,
    bounds: ArrayLike,
    *,
    solver: str | Method | object = "adcqga",
    seed: int = 0,
    evaluations: int | None = None,
    preset: str = "tuned",
    settings: Mapping[str, object] | None = None,
    inequalities: Constraints = None,
    equalities: Constraints = None,
    integer: bool | int | Iterable[int] | None = None,
    equality_tolerance: float = 1e-4,
    time_limit: float | None = None,
    vectorized: bool = True,
    x0: ArrayLike | None = None,
    callback: Callable[[Result], object] | None = None,
    maximize: bool = False,
) -> Result:
    """Search for the point at which a function is least, within bounds and constraints.

    Args:
        fn: Maps a (P, n) array of points to P values. An exception in it reaches you unchanged.
        bounds: A (low, high) for each variable.
        solver: A bundled name, ``file.py:name``, ``module:name``, a ``Method``, or a pymoo algorithm as a
            class or an instance.
        seed: The seed of the random numbers, 0 or more. One seed gives one result.
        evaluations: The most points to try. The default is 50,000, or no limit if there is one on time or on
            ``generations``.
        preset: ``paper`` for the method as printed, or ``tuned`` for it with the additions.
        settings: Single settings to change in the preset, by name.
        inequalities: A function, or a list of them, whose values must be 0 or less. Each gives P values or a
            (P, J) array.
        equalities: The same, for values that must be 0.
        integer: The whole-number variables: their indices, a mask of booleans, or True for all.
        equality_tolerance: How far from 0 an equality may be and still hold.
        time_limit: Stop after this many seconds.
        vectorized: False if every function takes one point at a time.
        x0: A point within the bounds to start from.
        callback: Called with the best result so far after each batch of points. It stops the search by
            returning true or raising ``StopIteration``.
        maximize: Seek the greatest value instead. Results keep the function's own sign.

    Returns:
        The best point found. Check ``feasible``: if no point kept the constraints, this is the one that broke
        them least.

    Raises:
        SettingError: An argument cannot be used.
        SolverError: Your own solver failed.
    """
    lower, upper = _bounds(bounds)
    if not 0 <= equality_tolerance < np.inf:
        raise SettingError(f"equality_tolerance must be 0 or more, not {equality_tolerance}")
    if not (callback is None or callable(callback)):
        raise SettingError(f"callback must be a function, not {type(callback).__name__}")
    objective = _batched("fn", fn, vectorized)
    problem = Problem(
        (lambda x: -objective(x)) if maximize else objective,
        lower,
        upper,
        _joined("inequalities", inequalities, vectorized),
        _joined("equalities", equalities, vectorized),
        _mask(integer, len(lower)),
        equality_tolerance=equality_tolerance,
        vectorized=vectorized,
    )

    def signed(result: Result) -> Result:
        if not maximize:
            return result
        history = tuple(step._replace(objective=-step.objective) for step in result.history)
        return replace(result, objective=-result.objective, history=history)

    def stops(result: Result) -> bool:
        try:
            return bool(callback and callback(signed(result)))
        except StopIteration:
            return True

    found = solve(
        problem,
        solver,
        preset=preset,
        settings=settings,
        seed=whole("seed", seed),
        evaluations=None if evaluations is None else whole("evaluations", evaluations),
        time_limit=time_limit,
        start=None if x0 is None else _start(x0, lower, upper),
        callback=None if callback is None else stops,
    )
    return signed(found)


def _start(x0: ArrayLike, lower: Array, upper: Array) -> Array:
    try:
        start = np.array(x0, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        start = np.empty(0)
    if start.shape != lower.shape:
        raise SettingError(f"x0 must be {len(lower)} numbers, one per variable")
    for index in np.flatnonzero(~((lower <= start) & (start <= upper))):
        raise SettingError(f"x0[{index}] is {start[index]:g}, outside ({lower[index]:g}, {upper[index]:g})")
    return start


def _bounds(bounds: ArrayLike) -> Array:
    try:
        pairs = np.array(bounds, dtype=float)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise SettingError("bounds must be a list with a (low, high) pair of numbers for each variable")
    return pairs.T


def _mask(integer: bool | int | Iterable[int] | None, size: int) -> Mask | None:
    if integer is None or isinstance(integer, bool | np.bool_):
        return np.ones(size, dtype=bool) if integer else None
    given = np.array(list(integer) if isinstance(integer, Iterable) else [integer])
    if not given.size:
        return None
    if given.dtype == bool:
        if given.shape != (size,):
            raise SettingError(f"a mask for integer needs {size} entries, one per variable, not {given.size}")
        return given
    could_be_mask = given.shape == (size,) and np.isin(given, (0, 1)).all()
    hint = "for a mask, write True and False in place of 1 and 0"
    if given.ndim != 1 or given.dtype.kind not in "iu" or ((given < -size) | (given >= size)).any():
        raise SettingError(f"integer must be a mask of booleans, or indices from 0 to {size - 1}")
    if len(set(given.tolist())) < len(given):
        raise SettingError(f"integer repeats an index: {hint}")
    if could_be_mask and not isinstance(integer, Set | range | int | np.integer):
        taken = f"integer={given.tolist()} is taken as indices, so every variable is a whole number"
        warnings.warn(f"{taken}: {hint}, or pass integer=True to say that this is meant", stacklevel=3)
    return np.isin(np.arange(size), given % size)


def _batched(name: str, function: object, vectorized: bool) -> BatchFunction:
    """Return a function of a batch that gives (P, J) numbers, or says what is wrong with the user's."""
    if not callable(function):
        raise SettingError(f"{name} must be a function, not {type(function).__name__}")

    def call(x: Array) -> Array:
        try:
            answer = function(x) if vectorized else [function(point) for point in x]
        except (IndexError, TypeError, ValueError) as error:
            if vectorized:
                error.add_note(f"{name} was given a {x.shape} array: {_ONE_POINT}")
            raise
        values = _numbers(name, answer)
        if vectorized and _lists_columns(answer, len(x)):
            values = values.T
        elif len(x) == 1 and values.ndim < (1 if name == "fn" else 2):  # squeezed
            values = values.reshape(1, -1)
        if values.ndim not in (1, 2) or len(values) != len(x):
            raise SettingError(
                f"{name} must map a (P, n) array to P rows, but gave shape {values.shape} for {x.shape}; "
                f"{_ONE_POINT}"
            )
        return values.reshape(len(x), -1)

    return call


def _lists_columns(answer: object, points: int) -> bool:
    """Tell whether this is ``[g1, g2, ...]``, an array per constraint. Shape alone fails when P equals J."""
    return isinstance(answer, list | tuple) and all(
        isinstance(column, np.ndarray) and column.shape == (points,) for column in answer
    )


def _numbers(name: str, answer: object) -> Array:
    try:
        values = np.array(answer)
    except ValueError:
        raise SettingError(f"{name} must return the same count of numbers for every point") from None
    if values.dtype.kind == "b" and name != "fn":
        raise SettingError(f"{name} must return numbers, not True or False: for a <= b, return a - b")
    if values.dtype.kind not in "biuf":
        raise SettingError(f"{name} must return real numbers, not {values.flat[:1].tolist()}")
    return values.astype(float, copy=False)


def _joined(name: str, given: Constraints, vectorized: bool) -> BatchFunction | None:
    if given is None:
        return None
    if not isinstance(given, Iterable):
        return _batched(name, given, vectorized)
    parts = [_batched(f"{name}[{index}]", function, vectorized) for index, function in enumerate(given)]
    return (lambda x: np.hstack([part(x.copy()) for part in parts])) if parts else None
