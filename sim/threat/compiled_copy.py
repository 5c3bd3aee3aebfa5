"""Compile a user's threat model, and compare the copy with Python, whose answers are the true ones.

numba's arithmetic is not always Python's: its integers overflow, ``2 ** -1`` is 0, and ``math.sqrt(-1)``
raises nothing. No list of such cases would be complete, so the two are asked about the same pairs.
"""

import ctypes
import math
import warnings
from collections.abc import Sequence
from functools import lru_cache
from types import CellType, FunctionType
from typing import Any

import numba
import numpy as np

from sim.threat.model import ThreatFunction
from sim.threat.pair import ThreatPair, listed
from sim.threat.snapshot import Snapshot, is_users_function
from solvers.core.problem import Array

_ROUNDING = 1e-11
_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p)


def _spread(count: int) -> Array:
    """Return pairs of every kind, of which about half are within missile range."""
    distance, angle, aspect, speed, target_speed, reach, radar = np.random.default_rng(0).random((7, count))
    reach = 10 + 140 * reach
    speeds = 100 + 600 * speed, 100 + 600 * target_speed
    angles = 180 * angle**2, 180 * aspect
    return np.column_stack([4 * reach * distance**2, *angles, *speeds, reach, reach * (1 + radar)])


SPREAD = _spread(1024)


class CompiledCopy:
    """A snapshot of a model as a C function at ``address``, which returns NaN where the model fails.

    Once the two are found to differ, ``difference`` names the pair, and no new run uses the copy.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self.function, self.difference = snapshot.function, ""
        self._compiled = _compile(snapshot.function)
        self.address: int = self._compiled.address
        self._call = _C_FUNCTION(self.address)
        self.compare(SPREAD)

    def answers(self, pairs: Array) -> list[float]:
        """Return the compiled answer to each row of a contiguous array."""
        first, step = pairs.ctypes.data, pairs.shape[1] * pairs.itemsize
        return list(map(self._call, range(first, first + len(pairs) * step, step)))

    def compare(self, pairs: Array) -> None:
        """Look for a difference on each row of ``pairs``."""
        with np.errstate(all="ignore"):
            for numbers, answer in zip(pairs.tolist(), self.answers(pairs), strict=True):
                if not self.agrees(numbers, answer):
                    return

    def agrees(self, numbers: Sequence[float], answer: float) -> bool:
        """Tell whether Python gives this compiled answer to a pair's numbers. If not, keep the difference."""
        pair = tuple.__new__(ThreatPair, numbers)
        true = python_answer(self.function, pair)
        if true == answer or same(true, answer):
            return True
        said = [f"{each:.12g}" if 0 <= each <= 1 else "no number from 0 to 1" for each in (true, answer)]
        self.difference = (
            f"gives {said[0]} in Python but {said[1]} when compiled, for the pair ({listed(pair)})"
        )
        return False


def python_answer(function: ThreatFunction, pair: ThreatPair) -> float:
    """Return a function's answer, or NaN if it raises."""
    try:
        return float(function(pair))
    except Exception:
        return math.nan


def same(one: float, other: float) -> bool:
    """Tell whether two answers are the same threat but for rounding, or are both failures."""
    if 0 <= one <= 1:
        return 0 <= other <= 1 and abs(one - other) <= _ROUNDING
    return not 0 <= other <= 1


@lru_cache(maxsize=64)
def copies_of(snapshot: Snapshot) -> list[CompiledCopy]:
    """Return a list that holds the snapshot's latest copy, or is empty if numba cannot compile it."""
    try:
        return [CompiledCopy(snapshot)]
    except Exception:
        return []


def _compile(model: ThreatFunction) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        function = _jitted(model, {})

        @numba.cfunc(numba.float64(numba.types.CPointer(numba.float64)))
        def guarded(at: Any) -> float:
            try:
                return function(ThreatPair(at[0], at[1], at[2], at[3], at[4], at[5], at[6])) + 0.0
            except Exception:
                return math.nan

    return guarded


def _jitted(value: Any, done: dict[FunctionType, Any]) -> Any:
    """Return a compiled copy of a plain function, which calls such copies in turn. Leave all else alone."""
    if not is_users_function(value):
        return value
    if value not in done:
        names, cells = dict(value.__globals__), tuple(CellType() for _ in value.__closure__ or ())
        copy = FunctionType(value.__code__, names, value.__name__, value.__defaults__, cells)
        done[value] = numba.njit(boundscheck=True)(copy)
        names |= {name: _jitted(names[name], done) for name in value.__code__.co_names if name in names}
        for cell, original in zip(cells, value.__closure__ or (), strict=True):
            cell.cell_contents = _jitted(original.cell_contents, done)
    return done[value]
